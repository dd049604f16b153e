"""Where each line lives in the workbook, and its formula in terms of those cells."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from ratestudy.units import Unit
from ratestudy.worksheet.formula import Formula, Term
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import Table

FIRST_ROW = 3  # under the title and the legend
LONGEST_FORMULA = 8000  # Excel's limit, nearly
TERMS = "Terms"


@cache
def number_format(unit: Unit) -> str:
    digits = ("#,##0" if unit.grouped else "0") + ("." + "0" * unit.places if unit.places else "")
    digits += "%" if unit.name == "%" else "," * (-unit.shift // 3)
    return f"{digits}_);({digits})"


@dataclass
class Tab:
    title: str
    report: Report
    tables: list[tuple[int, Table]] = field(default_factory=list)  # each with the row of its title
    end: int = FIRST_ROW

    def add(self, table: Table) -> None:
        self.tables.append((self.end, table))
        self.end += len(table.rows) + 4 + bool(table.note)


class Plan:
    """A line's home is the first cell that shows it. The home holds its input or formula; other cells point there."""

    def __init__(self, tabs: list[Tab], shown: Iterable[Line] = ()) -> None:
        """Any of `shown` that no chapter uses goes on the last sheet."""
        self._prefixes = {tab.title: f"{quote_sheetname(tab.title)}!" for tab in tabs}
        self.terms: list[Term] = []  # of the long totals; it grows as formulas are written
        self.homes: dict[Line, tuple[str, int, int]] = {}
        for tab in tabs:
            for table in tab.report.tables.values():
                self._place(tab, table)
        owners = {line: tab for tab in tabs for line in tab.report.sheet.lines}
        for tab in tabs:
            listed: dict[Line, None] = {}
            roots = [*tab.report.sheet.lines, *(line for _, table in tab.tables for line in table.lines())]
            roots += shown if tab is tabs[-1] else ()
            for line in roots:
                listed |= dict.fromkeys(self._steps(line, tab, owners, listed))
            if rest := [line for line in listed if line not in self.homes]:
                self._place(tab, Report(tab.report.sheet).worksheet("", "Other inputs and workings", {"": rest}))

    def _place(self, tab: Tab, table: Table) -> None:
        for row, (cells, _) in enumerate(table.rows, tab.end + 2):
            for column, cell in enumerate(cells):
                if isinstance(cell, Line):
                    self.homes.setdefault(cell, (tab.title, row, column))
        tab.add(table)

    def _steps(self, line: Line, tab: Tab, owners: dict[Line, Tab], listed: dict[Line, None]) -> Iterator[Line]:
        """A line, after the steps behind it that no sheet lists."""
        for used in line.formula.leaves() if line.formula is not None else ():
            if used not in owners and used not in listed and used not in self.homes:
                yield from self._steps(used, tab, owners, listed)
        yield line

    def address(self, line: Line, seen_from: str = "") -> str:
        tab, row, column = self.homes[line]
        return ("" if tab == seen_from else self._prefixes[tab]) + str(xl_rowcol_to_cell(row, column))

    def _ranges(self, lines: Sequence[Line], tab: str) -> list[str]:
        """Neighbouring cells as ranges, down a column or else along a row."""
        best: list[str] = []
        for down in (1, 0):
            homes = enumerate(map(self.homes.__getitem__, lines))
            starts = [(t, r - at * down, c - at * (1 - down)) for at, (t, r, c) in homes]
            runs = [[line for _, line in run] for _, run in groupby(zip(starts, lines, strict=True), itemgetter(0))]
            texts = [
                self.address(run[0], tab) + (f":{self.address(run[-1], self.homes[run[-1]][0])}" if run[1:] else "")
                for run in runs
            ]
            best = texts if down or len(texts) < len(best) else best
            if len(best) <= 1:
                break
        return best

    def written(self, term: Term, tab: str) -> str:
        if isinstance(term, Line):
            return self.address(term, tab)
        if isinstance(term, Formula):
            return term.for_excel(partial(self._cells, tab=tab))
        return format(term, "f") if isinstance(term, Decimal) else '"' + str(term or "n/a").replace('"', '""') + '"'

    def _cells(self, terms: Sequence[Term], most: int, tab: str) -> list[str]:
        """Terms that are too many for one function get a column of their own, on another sheet."""
        texts: list[str] = []
        for are_lines, group in groupby(terms, lambda term: isinstance(term, Line)):
            run: list[Any] = list(group)
            texts += self._ranges(run, tab) if are_lines else [self.written(term, tab) for term in run]
        if len(texts) <= most and (len(terms) == 1 or sum(map(len, texts)) < LONGEST_FORMULA // 4):
            return texts
        first = FIRST_ROW + len(self.terms) + 1
        self.terms += terms
        return [f"{TERMS}!B{first}:B{FIRST_ROW + len(self.terms)}"]

    def formula(self, line: Line, tab: str) -> str | None:
        """None for an input, for a value, and for a formula that is longer than Excel takes."""
        text = "" if line.formula is None else self.written(line.formula, tab)
        return f"={text}" if 0 < len(text) < LONGEST_FORMULA else None
