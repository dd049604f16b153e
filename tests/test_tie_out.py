import pytest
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
    assert {tie.rating for tie in ratestudy.load(name).ties} <= {"match", "rounding difference", "known difference"}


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
