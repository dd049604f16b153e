import io

import pytest
import xlsxwriter
from support import BUNDLED, CRC, invoke

import ratestudy


@pytest.mark.parametrize(
    ("figure", "rating"),
    [
        ({"name": "crc.FARR", "printed": "11.6", "in": "millions"}, "match"),
        ({"name": "crc.NR", "printed": "($58,559)", "in": "thousands"}, "match"),
        ({"name": "crc.WLP", "printed": "88%"}, "match"),
        ({"name": "crc.tier", "printed": "III"}, "match"),
        ({"name": "crc.FARR", "printed": "11.5", "in": "millions"}, "rounding difference"),
        ({"name": "crc.CRC", "printed": "2.27"}, "unexplained"),
        ({"name": "crc.NR", "printed": "58,559,000"}, "unexplained"),
        ({"name": "crc.CRC", "printed": "2.52", "reason": "Transposed", "recomputed": "2.25"}, "known difference"),
        ({"name": "crc.CRC", "printed": "2.52", "reason": "Transposed", "recomputed": "9.99"}, "unexplained"),
        ({"name": "crc.CRC", "printed": "2.52", "treat_as": "open"}, "open difference"),
        ({"name": "crc.CRC", "printed": "2.52", "treat_as": "open", "recomputed": "9.99"}, "unexplained"),
        ({"name": "crc.CRC", "printed": "2.25", "treat_as": "fitted"}, "fitted"),
        ({"name": "crc.CRC", "printed": "2.52", "treat_as": "fitted", "reason": "Inferred"}, "unexplained"),
    ],
)
def test_a_figure_is_rated_at_its_printed_precision_and_only_an_unexplained_one_fails(write, figure, rating):
    done = invoke("check", write(crc=CRC, published=[figure | {"where": "Table 11"}]))
    assert done.stdout.startswith(rating)
    assert done.exit_code == (rating == "unexplained")


def test_an_illustrative_result_never_matches(write):
    folder = write(crc=CRC | {"illustrative": True}, published=[{"name": "crc.CRC", "printed": "2.25", "where": "x"}])
    assert ratestudy.load(folder).ties[0].rating == "illustrative, not compared"


def test_a_figure_that_names_no_result_is_bad_input(write):
    done = invoke("check", write(crc=CRC, published=[{"name": "crc.FAR", "printed": "1", "where": "x"}]))
    assert done.exit_code == 2
    assert "crc.FARR" in done.stderr


@pytest.mark.parametrize("name", BUNDLED)
def test_no_bundled_figure_is_unexplained_or_rests_on_made_up_inputs(name):
    assert not {tie.rating for tie in ratestudy.load(name).ties} & {"unexplained", "illustrative, not compared"}


@pytest.mark.parametrize(("charge", "known", "unexplained", "follows"), [("2.27", 1, 0, 1), ("2.37", 1, 1, 0)])
def test_a_figure_counts_once_and_a_follower_counts_with_its_cause(write, charge, known, unexplained, follows):
    published = [
        {"name": "crc.FE", "printed": "676"},
        {"name": "crc.FE", "printed": "676"},
        {"name": "crc.FARR", "printed": "11,555,800"},
        {"name": "crc.FARR", "printed": "11,655,800", "reason": "A misprint"},  # over 5,135,000 MWh, that is 2.27
        {"name": "crc.CRC", "printed": charge, "follows": "crc.FARR"},
    ]
    said = invoke("check", write(crc=CRC, published=[row | {"where": "x"} for row in published])).stdout
    assert (
        f"recomputed: {3 - follows}. Matches: 1; fitted: 0; rounding differences: 0; known differences: {known}" in said
    )
    assert f"unexplained: {unexplained}" in said
    assert ("follow from: 1" in said) == bool(follows)


@pytest.mark.parametrize(
    ("name", "stored", "look", "printed", "rating"),
    [
        ("crc.CRC_unrounded", 2.25, "0.0000", "2.2500", "unexplained"),  # it is 2.2504
        ("crc.CRC_unrounded", 2.2549, "0.00", "2.25", "match"),
        ("crc.WLP", 0.88, "0.0%", "88.0%", "unexplained"),
        ("crc.WLP", 0.8812, "0%", "88%", "match"),
        ("crc.NR", -58559000.4, '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_)', "-58,559,000", "match"),
        ("crc.FARR", 11600000, '0.0,,"M"', "11.6e6", "match"),
        ("crc.FE", 676, "General", "676", "match"),
    ],
)
def test_a_figure_from_a_workbook_has_the_precision_that_its_cell_shows(write, name, stored, look, printed, rating):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["where", "name", "printed"])
        sheet.write_row(3, 1, ["Table 11", name, stored], book.add_format({"num_format": look}))
    (tie,) = ratestudy.load(write({"p.xlsx": saved.getvalue()}, crc=CRC, published="p.xlsx")).ties
    assert (tie.figure.printed, tie.rating) == (printed, rating)


def test_the_bundled_tie_outs_claim_no_more_than_is_known():
    ratings = {tie.figure.printed: tie.rating for name in BUNDLED for tie in ratestudy.load(name).ties}
    assert {ratings[printed] for printed in ("5,034", "-4.5")} == {"open difference"}
    assert {ratings[printed] for printed in ("48,104", "13,000", "39.04", "42.66")} == {"fitted"}
    assert {ratings[printed] for printed in ("279,660", ".11")} == {"follows from another"}
    assert not {"417,000", "12.19", "5.18"} & set(ratings)


def test_the_brochures_own_errors_show_as_differences():
    ties = ratestudy.load("wapa-190").ties
    differing = {tie.figure.printed for tie in ties if tie.rating != "match"}
    assert differing >= {
        "3,397",
        "2010",
        "5,034",
        "10,280",
        "-1.25",
        "-363,000",
        "-4.5",
        "21.6",
        "34.6",
        "0.40",
        "1.66",
        "117,598,000",
        "354",
    }
    assert all(tie.cause for tie in ties if tie.rating != "match")
    assert len(ties) >= 140
