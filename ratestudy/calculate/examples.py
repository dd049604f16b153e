"""Worked examples that a rate order prints. Each has inputs of its own, and goes through an ordinary chapter."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from ratestudy.calculate import ancillary, base_resource, imbalance
from ratestudy.calculate.ancillary.inputs import Inputs as Ancillary
from ratestudy.calculate.base_resource.inputs import Inputs as BaseResource
from ratestudy.calculate.imbalance.inputs import Inputs as Imbalance
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Charge, Sheet
from ratestudy.errors import Fault, InputError, suggest
from ratestudy.read import values
from ratestudy.read.fields import Name, about, reads
from ratestudy.read.model import Model
from ratestudy.read.spec import as_list

CHAPTERS: dict[str, Any] = {"base_resource": base_resource, "imbalance": imbalance, "ancillary": ancillary}


class Example(Model):
    title: Name = about("What the example shows")
    note: Name | None = about("A remark to print under its tables", None)
    tables: Annotated[list[str], reads(lambda given: [values.text(name) for name in as_list(given)])] = about(
        "The chapter's tables to print, as their CSV files name them; by default all", []
    )
    base_resource: BaseResource | None = about("As the section of that name", None)
    imbalance: Imbalance | None = about("As the section of that name", None)
    ancillary: Ancillary | None = about("As the section of that name", None)

    def faults(self) -> Iterator[Fault]:
        if sum(getattr(self, name) is not None for name in CHAPTERS) != 1:
            yield self.fault("", "an example has exactly one section", f"Give one of: {', '.join(CHAPTERS)}")


class Inputs(Model):
    cases: dict[Name, Example] = about("The examples, by the name that their results go under")


@dataclass
class _Alone:
    """The book of an example, in which there is no other chapter."""

    sections: dict[str, Any]

    def sheet(self, name: str) -> Sheet:
        raise KeyError(name)

    def find(self, name: str) -> Line | None:
        return None

    def is_illustrative(self, section: str) -> bool:
        return any(model.origin.illustrative for inputs in self.sections.values() for model in inputs.walk())

    def charges(self, before: str = "") -> list[Charge]:
        return []


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    for number, (name, example) in enumerate(inputs.cases.items(), 1):
        chapter = next(chapter for chapter in CHAPTERS if getattr(example, chapter))
        own = Sheet(chapter, _Alone({chapter: getattr(example, chapter)}))
        own.rests_on = (sheet.name,)
        CHAPTERS[chapter].calculate(getattr(example, chapter), own)
        tables = own.all_tables()
        for key in example.tables or tables:
            if key not in tables:
                raise InputError(example.fault("tables", f"the example has no table {key}", suggest(key, tables)))
            tables[key].title = f"{example.title}: {tables[key].title}"
            tables[key].note = " ".join(filter(None, (tables[key].note, example.note)))
            sheet.tables[f"{number}-{key}"] = tables[key]
        for path, line in own.results.items():
            sheet.under(name, *path[:-1]).keep(path[-1], line)
        sheet.lines += own.lines
        sheet.readings += own.readings
        sheet.doubts += own.doubts
