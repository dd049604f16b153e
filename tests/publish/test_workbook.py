"""The workbook's formulas, recalculated by LibreOffice, against `calc --set`."""

import io
from decimal import Decimal

import openpyxl
import pytest
from support import BUNDLED, through_libreoffice

import ratestudy
from ratestudy.chapters.repayment import audit
from ratestudy.publish import workbook

NOTICES = ("Headlines", "B3"), ("Headlines", "A4")
OM = "firm_power.lines.WAPA O&M.proposed"
CHANGES = [
    ("example-formula-rate", {"worksheets.template.lines.line_plant.value": 7e8}),
    ("example-drought-adder", {"firm_power.lines.Drought purchases.proposed": 31e6}),
    ("example-annual-charge", {"worksheets.charge.lines.rate.value": 0.055}),
    (
        "example-true-up-interest",
        {"transmission.years.2025.collected_usd": 49e6, "worksheets.carrying.lines.rate.2026": 0.07},
    ),
    *((name, {}) for name in BUNDLED),
    ("example-outlook", {"firm_bills.usage.Example City.2026-11.energy_kwh": 1234567}),
    ("wapa-190", {"crc.price_usd_mwh": 45, OM: 65e6, "crc.beginning_balance_usd": 120_000_000}),
    ("wapa-190", {"crc.price_usd_mwh": 11, "crc.hydro_gwh": 3500, "crc.beginning_balance_usd": 120_000_001}),
    ("wapa-190", {"crc.beginning_balance_usd": 60_000_000, "transmission.years.2021.collected_usd": 70e6}),
    (
        "wapa-190",
        {"crc.beginning_balance_usd": 151e6, "crc.hydro_gwh": 5200, "firm_power.current_rates.energy_mills": 14},
    ),
    ("wapa-207", {"base_resource.requirement_usd": 83_500_000.01, "ancillary.pass_throughs.2.amount_usd": -999.97}),
    (
        "wapa-207",
        {
            "base_resource.first_preference.Example County.load_mwh": 99e3,
            "transmission_service.rate.requirement_usd": 4e7,
        },
    ),
    (
        "wapa-207",
        {"transmission_service.rate.posted_usd_kw_month": 1.79, "ancillary.regulation.posted_usd_kw_month": 4},
    ),
    ("wapa-207", {"base_resource.midyear.first_preference.Example County.load_mwh": 110_120}),  # exactly half a point
    (
        "example-basin",
        {
            "firm_bills.usage.Example City.2026-02.energy_kwh": 1234567,
            "firm_bills.usage.Example City.2026-03.peak_kw": 7e4,
        },
    ),
]


def cells(book):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in book
        for row in sheet
        for cell in row
        if cell.value is not None
    }


def opened(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def edited(data, changes):
    """As a reviewer would: find each input's cell in the list of inputs, and type over it."""
    book = opened(data)
    places = {row[0]: row[5] for row in book["Inputs"].iter_rows(min_row=4, values_only=True)}
    for key, value in changes.items():
        sheet, _, cell = places[key].rpartition("!")
        book[sheet.strip("'")][cell] = value
    return book


def same_row(place, found, expected):
    """A list of the largest items keeps the order of its own run, so a row may stand one off in another's."""
    sheet, (column, row) = place[0], openpyxl.utils.cell.coordinate_from_string(place[1])
    near = (at for at in (row, row - 1, row + 1) if expected.get((sheet, f"A{at}")) == found.get((sheet, f"A{row}")))
    return sheet, f"{column}{next(near, row)}"


@pytest.fixture(scope="module")
def books():
    return {name: workbook.render(ratestudy.load(name)) for name in dict(CHANGES)}


@pytest.fixture(scope="module")
def recalculated(books, libreoffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    paths = [folder / f"{number}.xlsx" for number in range(len(CHANGES))]
    for path, (name, changes) in zip(paths, CHANGES, strict=True):
        edited(books[name], changes).save(path)  # this also drops every stored value
    return through_libreoffice(libreoffice, paths, folder / "out")


@pytest.mark.parametrize("number", range(len(CHANGES)))
def test_every_formula_recalculates_to_what_calc_gives(books, recalculated, number):
    name, changes = CHANGES[number]
    study = ratestudy.load(name, changes)
    expected = cells(opened(workbook.render(study) if changes else books[name], data_only=True))
    found = cells(openpyxl.load_workbook(recalculated[number], data_only=True))
    formulas = [place for place, value in cells(opened(books[name])).items() if str(value).startswith("=")]
    assert found["Headlines", "B3"] == len(changes)
    compared = [place for place in formulas if place[1] != "A3" and place not in NOTICES]  # not the notices of change
    assert len(compared) > (300 if name in BUNDLED else 10)
    expected = {place: expected[same_row(place, found, expected)] for place in compared}
    wrong = {p: (found.get(p), expected[p]) for p in compared if found.get(p) != pytest.approx(expected[p], abs=1e-4)}
    assert wrong == {}
    lines = study.book.lines()
    for row, (result, line) in enumerate(lines.items(), 4):
        assert found["Results", f"A{row}"] == result
        if isinstance(line.value, Decimal):
            assert found["Results", f"C{row}"] == pytest.approx(line.plain, abs=1e-4)


def test_no_worksheet_line_of_a_chapter_without_a_solver_is_a_pasted_value():
    lines = ratestudy.load("wapa-190").book.lines()
    pasted = {name.rpartition(".")[2] for name, line in lines.items() if line.formula is None and not line.key}
    assert pasted == {"first_year", "pinch_year", "shortage_trigger", "basis"}


def test_inputs_are_marked_and_cited_and_headings_frozen(books):
    sheet = opened(books["wapa-190"])["Cost Recovery Charge"]
    label, _, value, _, source = next(row for row in sheet.iter_rows(max_col=5) if row[1].value == "FFC")
    assert (label.value, value.value) == ("Forecast market price", 30.57)
    assert source.value.startswith("WAPA-190 brochure, Table 11. Changing it alone leaves PAE")
    assert (value.fill.fgColor.rgb, value.number_format) == ("FFFFF6CC", "#,##0.00_);(#,##0.00)")
    assert sheet.freeze_panes


@pytest.mark.parametrize("most_rows", [400, 10], ids=["by investment", "by interest rate"])
def test_the_ledger_passes_its_own_checks_until_a_payment_is_moved(libreoffice, tmp_path, monkeypatch, most_rows):
    monkeypatch.setattr(audit, "MOST_ROWS", most_rows)
    study = ratestudy.load("example-basin", ["drought.release=null", "firm_bills=null"])
    data = workbook.render(study)
    rows = list(opened(data, data_only=True)["Ledger checks"].iter_rows(values_only=True))
    assert not any("NO" in row for row in rows)
    for row in (row for row in rows if str(row[0]).isdigit()):
        assert row[2] == pytest.approx(study.value(f"repayment.years.{row[0]}.interest_usd"), abs=0.01)
    book = opened(data)
    payment = next(
        c for row in book["Ledger payments"].iter_rows(min_row=6, min_col=4) for c in row if (c.value or 0) > 1e5
    )
    payment.value, payment.offset(column=-1).value = 0, payment.value / 2 + payment.offset(column=-1).value
    book.save(tmp_path / "moved.xlsx")
    (path,) = through_libreoffice(libreoffice, [tmp_path / "moved.xlsx"], tmp_path / "out")
    rows = list(openpyxl.load_workbook(path, data_only=True)["Ledger checks"].iter_rows(values_only=True))
    assert any(row[3] == "NO" for row in rows), "a due date"
    assert any(row[6] == "NO" for row in rows), "a year's cash"


def test_it_opens_on_live_headlines_with_charts_of_its_own(books):
    book = opened(books["wapa-190"])
    rows = {row[0].value: row for row in book.active.iter_rows(max_col=3)}
    assert (book.active.title, rows["Composite rate, proposed"][2].value) == ("Headlines", 28.17)
    assert rows["Composite rate, proposed"][1].value.startswith("='Firm power'!")
    assert rows["Proposed amount, WAPA O&M"][0].hyperlink.location.startswith("'Firm power'!")
    assert rows["Cost Recovery Charge"][0].hyperlink.location == "'Cost Recovery Charge'!A1"
    assert len(book.active._charts) == 3


def test_a_total_of_hundreds_of_scattered_terms_stays_live(write, libreoffice, tmp_path):
    usage = [
        {"customer": f"Town {at}", "month": "2021-01", "crod_kw": 1, "peak_kw": 1, "energy_kwh": 1000}
        for at in range(300)
    ]
    study = ratestudy.load(write(firm_bills={"energy_mills": 10, "capacity_usd_kw_month": 5, "usage": usage}))
    edited(workbook.render(study), {"firm_bills.usage.Town 299.2021-01.energy_kwh": 8000}).save(tmp_path / "a.xlsx")
    (path,) = through_libreoffice(libreoffice, [tmp_path / "a.xlsx"], tmp_path / "out")
    rows = openpyxl.load_workbook(path, data_only=True)["Firm power bills"].iter_rows(values_only=True)
    assert next(row[7] for row in rows if row[0] == "All customers") == 300 * 15 + 70


def test_a_charts_axis_is_in_the_unit_that_it_names(books):
    charts = opened(books["example-basin"])["Headlines"]._charts
    looks = {c.y_axis.title.tx.rich.p[0].r[0].t: c.y_axis.number_format.formatCode for c in charts}
    assert (looks["$1,000"][:7], looks["Chance of a charge (%)"][:6]) == ("#,##0,_", "#,##0%")


def test_a_large_workbook_goes_to_disk_row_by_row_and_loses_no_cell(books, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_IN_MEMORY", 0)
    assert cells(opened(workbook.render(ratestudy.load("example-basin")))) == cells(opened(books["example-basin"]))


@pytest.mark.parametrize(("what", "most"), [("rows", 100), ("columns", 3)])
def test_more_than_a_sheet_holds_is_refused_and_not_dropped(monkeypatch, what, most):
    monkeypatch.setattr(workbook, f"MOST_{what.upper()}", most)
    with pytest.raises(ratestudy.InputError, match=f"{most} {what}.*Leave xlsx out of --formats"):
        workbook.render(ratestudy.load("wapa-190"))
