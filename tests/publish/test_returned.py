"""A workbook that a reviewer edited and sent back."""

import io
import json

import openpyxl
import pytest
from support import ROOT, cell, invoke, through_libreoffice

import ratestudy
from ratestudy.publish import workbook

OM = "firm_power.lines.WAPA O&M.proposed"
FORMAT1 = ROOT / "tests/format1"


@pytest.fixture(scope="module")
def written():
    return workbook.render(ratestudy.load("wapa-190"))


@pytest.fixture
def book(written):
    return openpyxl.load_workbook(io.BytesIO(written))


def compared(book, tmp_path, *more, run="wapa-190"):
    book.save(tmp_path / "back.xlsx")
    return invoke("compare", run, tmp_path / "back.xlsx", "--json", *more)


def changed(done):
    return {change["name"]: change["b"] for change in json.loads(done.stdout)["inputs"]}


def test_the_changed_inputs_are_recomputed_and_can_be_kept_as_an_overlay(book, tmp_path):
    cell(book, OM).value = 55_000_000
    cell(book, "crc.hydro_gwh").value = f"={cell(book, 'crc.allocation_gwh').coordinate}*0.8"
    done = compared(book, tmp_path, "--overlay", tmp_path / "theirs.yaml")
    assert changed(done) == {OM: 55_000_000, "crc.hydro_gwh": 4108}
    found = json.loads(done.stdout)
    composite = next(each for each in found["headlines"] if each["name"].endswith("composite_mills"))
    assert (composite["a"], composite["b"], found["not_applied"]) == (28.17, 27.18, [])  # 141,988,000 ÷ 5,223,885
    assert ratestudy.load(tmp_path / "theirs.yaml").value("firm_power.proposed.composite_mills") == 27.18
    assert compared(book, tmp_path, "--overlay", tmp_path / "theirs.yaml").exit_code == 2


def test_an_overwritten_formula_is_reported_and_not_believed(book, tmp_path):
    cell(book, "firm_power.proposed.composite_mills", "Results").value = 20
    cell(book, "crc.NB", "Results").value = "=1+1"
    cell(book, "crc.revenue_usd").value = None
    found = json.loads(compared(book, tmp_path).stdout)
    assert (found["inputs"], found["results"]) == ([], [])
    emptied, *overwritten = found["not_applied"]
    assert "crc.revenue_usd, which keeps the run's value: it is empty" in emptied
    assert ['overwritten with "20"' in overwritten[0], '"=1+1"' in overwritten[1], len(overwritten)] == [True, True, 2]


def test_what_libreoffice_saves_is_no_edit(libreoffice, tmp_path):
    for name in ("wapa-207", "example-outlook", "example-formula-rate"):
        (tmp_path / f"{name}.xlsx").write_bytes(workbook.render(ratestudy.load(name)))
    for path in through_libreoffice(libreoffice, sorted(tmp_path.glob("*.xlsx")), tmp_path / "out"):
        found = json.loads(invoke("compare", path.stem, path, "--json").stdout)
        assert (found["inputs"], found["not_applied"][:3]) == ([], [])


def test_an_input_below_an_inserted_row_is_still_found(book, tmp_path):
    # A spreadsheet moves every reference as well. The list of inputs is all that is read of them.
    target, sheet = cell(book, OM), book["Firm power"]
    row = target.row
    for other in book:
        for each in (each for cells in other.iter_rows() for each in cells if each.data_type == "f"):
            each.value = shifted(each.value, other.title, row)
    target.value = 1
    sheet.insert_rows(row)
    sheet.cell(row, 1, "Our new cost"), sheet.cell(row, 3, 5_000_000)
    done = compared(book, tmp_path)
    assert changed(done) == {OM: 1}
    assert json.loads(done.stdout)["not_applied"] == [
        f'Firm power: row {row} was inserted, with "Our new cost", "5000000". That is not applied.'
    ]


def shifted(formula, sheet, row):
    tokens = openpyxl.formula.Tokenizer(formula).items
    for token in (token for token in tokens if token.subtype == "RANGE"):
        title, mark, cells = token.value.rpartition("!")
        if (title.strip("'") or sheet) == "Firm power":
            ends = map(openpyxl.utils.cell.coordinate_from_string, cells.split(":"))
            token.value = title + mark + ":".join(f"{column}{at + (at >= row)}" for column, at in ends)
    return "=" + "".join(token.value for token in tokens)


def test_a_bad_value_is_refused_at_its_cell(book, tmp_path):
    cell(book, "crc.hydro_gwh").value = "about 4,000"
    done = compared(book, tmp_path)
    assert done.exit_code == 2
    assert f"back.xlsx, Cost Recovery Charge!{cell(book, 'crc.hydro_gwh').coordinate}, crc.hydro_gwh" in done.stderr


def test_another_studys_workbook_and_a_file_that_is_none_are_refused(book, tmp_path):
    assert "was not made from wapa-194" in compared(book, tmp_path, run="wapa-194").stderr
    del book["Inputs"]
    assert "no Inputs sheet" in compared(book, tmp_path).stderr
    (tmp_path / "text.xlsx").write_text("hello")
    assert "cannot be read as a workbook" in invoke("compare", "wapa-190", tmp_path / "text.xlsx").stderr


def test_a_workbook_of_release_1_0_is_read(tmp_path):
    book = openpyxl.load_workbook(FORMAT1 / "study.xlsx")
    cell(book, OM).value = 55_000_000
    done = compared(book, tmp_path, run=FORMAT1 / "study")
    assert changed(done) == {OM: 55_000_000}
    assert "only its inputs are read" in json.loads(done.stdout)["not_applied"][0]


def test_rows_and_columns_that_moved_without_their_references_are_known_by_their_words(book, tmp_path):
    target, sheet = cell(book, OM), book["Firm power"]
    target.value, row = 55_000, target.row
    for one, other in zip(sheet[row], sheet[row + 1], strict=True):
        one.value, other.value = other.value, one.value
    sheet.insert_rows(row - 1)
    sheet.insert_cols(2)
    sheet.cell(row - 3, 2, "Ours")
    done = compared(book, tmp_path)
    found = json.loads(done.stdout)
    assert changed(done) == {OM: 55_000}
    assert "meant in thousands" in found["doubts"][0]
    assert [text.partition(". ")[0] for text in found["not_applied"]] == [
        "Firm power: column B was inserted",
        f'Firm power!B{row - 3} was filled with "Ours"',
    ]
