"""A table for each of a study's own worksheets, and a sentence on what it comes to."""

from ratestudy.chapters.worksheets.inputs import Inputs, Worksheet, WorksheetLine
from ratestudy.chapters.worksheets.lines import VALUE, Key, Lines
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report


def _basis(row: WorksheetLine, made: dict[int | None, Line | None]) -> str:
    """A line's formulas in words and its numbers' sources, with the years of each if there are several."""
    cells = {str(year): cell for year, cell in row.by_year.items()} | ({} if row.value is None else {VALUE: row.value})
    columns: dict[str, list[str]] = {}
    for column, cell in cells.items():
        lines = (made[year] for year in made if (str(year) == column if column != VALUE else year not in row.by_year))
        *_, line = [None, *(each for each in lines if each is not None)]
        columns.setdefault(line.printed if isinstance(cell, str) and line is not None else row.cite(column), []).append(
            column
        )
    if len(columns) == 1:
        return next(iter(columns))
    return "\n".join(f"{', '.join(each).replace(VALUE, 'Other years')}: {text}" for text, each in columns.items())


def _add_table(report: Report, name: str, sheet: Worksheet, lines: Lines) -> None:
    """A number that holds for every year has a column of its own, so that in the workbook it is one cell."""
    years = sheet.years
    has_value = not years or any(Key(name, row) in lines.made for row in sheet.named)
    heads = [*["Any year" if years else "Value"] * has_value, *map(str, years)]
    table = report.table(name, sheet.title, "Line", "Name", *heads, "Unit", "Formula or source", note=sheet.note or "")
    for row in sheet.lines:
        if not row.name:
            table.heading(row.caption or "")
            continue
        made = {year: lines.made.get(Key(name, row.name, year)) for year in (*[None] * has_value, *years)}
        if not years and (line := made[None]) is not None:
            table.working[len(table.rows)] = line
        table.add(row.caption or row.name, row.name, *made.values(), (row.unit or "").strip("%"), _basis(row, made))


def lay_out(report: Report, inputs: Inputs, lines: Lines) -> None:
    for name, sheet in inputs.sheets.items():
        _add_table(report, name, sheet, lines)
        ends = (line for result, line in report.sheet.headlines.items() if result.startswith(f"{name}."))
        if said := [f"{line.label}: {line}" for line in ends]:
            report.findings.append(f"{sheet.title}. {'; '.join(said)}.")
