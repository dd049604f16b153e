import io

import openpyxl
import pytest
import xlsxwriter
from support import LINES, firm_power, invoke, workbook

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.read import limits
from ratestudy.read.study_file.model import Row, parts

ROWS = [line.split(",") for line in LINES.splitlines()]
TWINS = {
    "byte-order mark": LINES.encode("utf-8-sig"),
    "UTF-16 with tabs": LINES.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": LINES.encode("utf-16-le"),
    "Windows-1252": LINES.replace("\n", "\r\n").encode("cp1252"),
    "no-break space": LINES.replace(" ", "\u00a0"),
    "old line ends": LINES.replace("\n", "\r"),
    "semicolons": LINES.replace(",", ";").replace("1200", "1,200"),
    "title and margin": 'Revenue, by item\n"($)"\n\n' + "".join(f",,{line},\n" for line in LINES.splitlines()),
    "footnotes": LINES + ",,,\n1/ Includes salinity,,,\nSource: work plans, 2021\n",
    "a gap between rows": LINES.replace("offset", ",,,\noffset"),
    "headings": LINES.replace("group,item,current,proposed", " Group , ITEM,Current ($),Proposed"),
    "accounting": LINES.replace("1200", '" $1,200 "').replace("-200,0", "(200), $ -  "),
    "workbook": workbook(Notes=[["Read me"]], Lines=[["Title"], [], *(["", *row] for row in ROWS)]),
}


@pytest.mark.parametrize("twin", TWINS)
def test_a_table_reads_the_same_however_it_was_saved(calc, twin):
    found = calc({"lines.csv": TWINS[twin]}, firm_power=firm_power())["firm_power"]
    assert (found["current"]["net_requirement_usd"], found["proposed"]["net_requirement_usd"]) == (900, 1200.5)
    assert list(found["lines"]) == ["O&M", "Peña refund", "Wheeling"]


def test_columns_sheet_and_scale_are_options_of_a_table(calc):
    book = workbook(Old=ROWS, New=[["Kind", *ROWS[0][1:]], ["expense", "All", 1, 2.5]])
    spec = {"file": "a.xlsx", "sheet": "new", "columns": {"group": "kind"}, "scale": 1000}
    assert calc({"a.xlsx": book}, firm_power=firm_power(spec))["firm_power"]["proposed"]["net_requirement_usd"] == 2500


def with_error():
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ROWS[0])
        sheet.write_row(1, 0, ROWS[1][:3])
        sheet.write_formula(1, 3, "=#REF!", None, "#REF!")
    return saved.getvalue()


def never_calculated():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (ROWS[0], ["expense", "All", "=1+1", 2]):
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (LINES + "expense,O&M,1,1\n", 'the item "O&M" is a duplicate of row 2'),
        (LINES + "expense,Late,,\n", "current is blank for Late"),
        (LINES.replace("1200", "1,200"), "row 2: the row has more cells than there are headings"),
        (LINES.replace("1200", '"1.234,5"'), 'row 2, column "current": "1.234,5" is ambiguous'),
        (LINES.replace(",", ";").replace("1500.5", "1.500"), 'row 2: "1.500" is ambiguous'),
        (LINES.encode() + "expense,Peña,1,1".encode("cp1252"), "not text in UTF-8"),
        (LINES.replace("Peña", "Возврат").encode("cp1251"), "not text in UTF-8"),
        (LINES.replace("current", "curent"), 'the heading "curent" is unknown. Write current'),
        (LINES.replace("current", "proposed"), "the column proposed stands twice"),
        (LINES.replace("item", "what"), "no column is headed item"),
        (LINES.replace("offset", "sundry"), "Use one of: expense, principal, offset"),
        (with_error(), 'row 2, column "proposed": the cell holds the spreadsheet error #REF!'),
        (never_calculated(), 'row 2, column "current": the formula was never calculated'),
        (workbook(Old=ROWS, New=ROWS), "the sheets Old, New all have"),
        (workbook(Lines=ROWS)[:900], "damaged"),
        (workbook(Lines=[*ROWS, *[[]] * 9000, [*[""] * 9000, "far"]]), "limit of 20,000,000 cells"),
        (ROWS[0][0] + ",item\n", "no rows"),
        (b"", "no column is headed"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_doubtful_table_is_refused_by_place_and_cause(refusal, data, message):
    found = refusal({"lines.csv": data}, firm_power=firm_power())
    assert "lines.csv" in found
    assert message in found


def test_what_is_left_out_is_said(write):
    text = LINES.replace("proposed", "proposed,Remarks") + "\nDraft\n"
    said = invoke("calc", write({"lines.csv": text}, firm_power=firm_power())).stderr
    assert "these columns are not read: Remarks" in said
    assert 'row 6 is taken as a note: "Draft"' in said


@pytest.mark.parametrize(("limit", "value"), [("TABLE_ROWS", 2), ("COLUMNS", 3), ("TEXT_LENGTH", 9)])
def test_a_table_past_a_limit_is_refused(refusal, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert f"limit of {value} " in refusal({"lines.csv": LINES}, firm_power=firm_power())


def test_a_file_past_the_size_limit_is_refused_unread(write):
    folder = write(firm_power=firm_power())
    with (folder / "lines.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "larger than the limit" in invoke("calc", folder).stderr


def test_scale_knows_every_money_column():
    pending, rows = [chapter.module.Inputs for chapter in CHAPTERS.values() if not chapter.follows], set()
    while pending:
        fields = pending.pop().model_fields.values()
        found = {
            part
            for field in fields
            for part in parts(field.annotation)
            if isinstance(part, type) and hasattr(part, "unit_of")
        }
        pending += found
        rows |= {model for model in found if issubclass(model, Row) and not model.is_verbatim}  # worksheets never scale
    money = [
        (row, name)
        for row in rows
        for name in row.model_fields
        if "usd" in name or name in ("proposed", "by_year", "actual")
    ]
    assert len(money) > 20
    assert [(row, name) for row, name in money if not row.unit_of(name).name.startswith(("$", "mills"))] == []
