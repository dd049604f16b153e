"""Worked examples that a rate order prints. Each has inputs of its own, and goes through an ordinary chapter."""

from collections.abc import Iterator

from ratestudy.chapters.ancillary import Inputs as Ancillary
from ratestudy.chapters.base_resource import Inputs as BaseResource
from ratestudy.chapters.book import Book
from ratestudy.chapters.imbalance import Inputs as Imbalance
from ratestudy.errors import Fault, InputError, suggest
from ratestudy.read.study_file.fields import Name, Names, about
from ratestudy.read.study_file.model import Model
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet

CHAPTERS = ("base_resource", "imbalance", "ancillary")


class Example(Model):
    title: Name = about("What the example shows")
    note: Name | None = about("A remark to print under its tables", None)
    tables: Names = about("The chapter's tables to print, as their CSV files name them; by default all", [])
    base_resource: BaseResource | None = about("As the section of that name", None)
    imbalance: Imbalance | None = about("As the section of that name", None)
    ancillary: Ancillary | None = about("As the section of that name", None)

    def faults(self) -> Iterator[Fault]:
        if sum(getattr(self, name) is not None for name in CHAPTERS) != 1:
            yield self.fault("", "an example has exactly one section", f"Give one of: {', '.join(CHAPTERS)}")


class Inputs(Model):
    cases: dict[Name, Example] = about("The examples, by the name that their results go under")


def calculate(inputs: Inputs, sheet: Sheet) -> list[Report]:
    reports = []
    for name, example in inputs.cases.items():
        chapter = next(chapter for chapter in CHAPTERS if getattr(example, chapter))
        reports.append(own := Book({chapter: getattr(example, chapter)}).report(chapter))
        for key in (key for key in example.tables if key not in own.tables):
            raise InputError(example.fault("tables", f"the example has no table {key}", suggest(key, own.tables)))
        for line in own.sheet.lines:
            sheet.add(line).rests_on = line.rests_on and sheet.rests_on
        for path, line in own.sheet.results.items():
            sheet.under(name, *path[:-1]).keep(path[-1], line)
        sheet.remarks += own.sheet.remarks
    return reports


def lay_out(report: Report, inputs: Inputs, reports: list[Report]) -> None:
    for number, (example, own) in enumerate(zip(inputs.cases.values(), reports, strict=True), 1):
        for key in example.tables or own.tables:
            table = report.tables[f"{number}-{key}"] = own.tables[key]
            table.title = f"{example.title}: {table.title}"
            table.is_detail = False
            table.note = " ".join(filter(None, (table.note, example.note)))
        report.readings += own.readings
