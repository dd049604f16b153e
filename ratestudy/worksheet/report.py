"""What a chapter shows of its sheet. It is made only when something is shown or published."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ratestudy.units import Unit
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet
from ratestudy.worksheet.table import CUSTOMER, Column, Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Report:
    sheet: Sheet
    tables: dict[str, Table] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)  # sentences, which open the chapter and go to the summary
    notes: list[str] = field(default_factory=list)  # what was left out or assumed for this study
    readings: list[str] = field(default_factory=list)  # keys of a readings.yaml
    handouts: dict[str, Callable[[], Table]] = field(default_factory=dict)  # by customer: what may be sent to it alone
    # Tables that are too long to print, each in parts:
    details: "dict[str, Callable[[], Iterable[pd.DataFrame]]]" = field(default_factory=dict)
    quoted: list[tuple[str, Line]] = field(default_factory=list)  # the figures in its sentences
    appendices: "Callable[[], dict[str, Report]]" = dict  # further sheets for the workbook, by title

    def table(self, key: str, title: str, *columns: str | tuple[str, Unit], note: str = "", by: str = "") -> Table:
        heads = [Column(column) if isinstance(column, str) else Column(*column) for column in columns]
        section = self.sheet.book.section(self.sheet.name)
        self.tables[key] = Table(title, heads, self.sheet, note, by, marked=bool(section and section.illustrative))
        self.tables[key].is_detail = CUSTOMER in (by, heads[0].title if by == "Month" else "")
        return self.tables[key]

    def worksheet(
        self, key: str, title: str, steps: Mapping[str, Iterable[Line | None]], note: str = "", context: str = ""
    ) -> Table:
        """A table of lines, each beside its formula or its source, under the headings of the steps that have any."""
        table = self.table(key, title, "Line", "Symbol", "Value", "Unit", "Formula or source", note=note)
        for heading, step in steps.items():
            lines = [line for line in step if line is not None]
            if heading and lines:
                table.heading(heading)
            for line in lines:
                table.working[len(table.rows)] = line
                label, unit = line.label.removesuffix(f", {context}"), line.unit.name.strip("%")
                table.add(label, line.sign, line, unit, line.printed or line.source)
        return table

    def all_tables(self) -> dict[str, Table]:
        """The same as `tables`; notebooks of release 1.0 call it."""
        return self.tables

    def __contains__(self, name: str) -> bool:
        return name in self.sheet

    def __getitem__(self, name: str) -> Line:
        return self.sheet[name]
