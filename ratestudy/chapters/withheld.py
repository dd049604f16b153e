"""The totals that a public study has in place of its confidential chapters. They are given, and not calculated."""

from typing import Annotated

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.errors import listed
from ratestudy.read.study_file.fields import Name, Names, Number, Whole, about
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import PLAIN, SHARE, YEAR, Unit
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet

UNITS = {"%": SHARE, "year": YEAR}


class Total(Row):
    identity = ("result",)
    is_verbatim = True
    result: Name = about("The result's name in the full study")
    words: Name = about("What it is")
    value: Annotated[Number, PLAIN] = about("Its value in the full study")
    shown_in: Name | None = about("Its unit", None)
    places: Whole = about("The decimals that it is shown to", 0)


class Inputs(Model):
    chapters: Names = about("The chapters that are left out; `run --public` writes this section")
    totals: Rows[Total] = about("Those of their results that give no customer away", [])


def _title(chapter: str) -> str:
    return CHAPTERS[chapter].title if chapter in CHAPTERS else chapter


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    for row in inputs.totals:
        unit = UNITS.get(row.shown_in or "", Unit(row.shown_in or "")).to(row.places)
        line, (*path, last) = sheet.fixed(None, row.words, unit, row.value), row.result.split(".")
        line.illustrative, line.rests_on, line.source = row.origin.illustrative, (), "The full study"
        sheet.under(*path).keep(last, line)


def lay_out(report: Report, inputs: Inputs, _: None) -> None:
    titles = listed(map(_title, inputs.chapters))
    report.findings.append(f"These chapters have confidential inputs, or rest on them, and are left out: {titles}.")
    for chapter in inputs.chapters:
        table = report.table(chapter if chapter in CHAPTERS else "other", f"{_title(chapter)}: totals", "Item", "Value")
        table.marked = False  # it is marked if its own figures are
        for line in (report[row.result] for row in inputs.totals if row.result.startswith(f"{chapter}.")):
            table.add(line.label + f" ({line.unit.name})" * bool(line.unit.name.strip("%")), line)
        if not table.rows:
            report.notes.append(f"{_title(chapter)} has no total that can be given without giving a customer away.")
