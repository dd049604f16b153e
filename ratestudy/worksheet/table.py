"""Lines laid out for a reader. The notebook, the documents, the CSV file and the workbook all show the same table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import takewhile
from typing import Any, Literal, NamedTuple, TypeAlias

from ratestudy.units import PLAIN, USD, YEAR, Unit
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.line import Line, define
from ratestudy.worksheet.sheet import Sheet

Cell: TypeAlias = Line | str
Style: TypeAlias = Literal["", "heading", "subtotal", "total"]
CUSTOMER = "Customer"
FISCAL_YEAR = "Fiscal year", YEAR


class Sum(Enum):
    COLUMN = "the sum of the plain rows above"


SUM = Sum.COLUMN
Entry: TypeAlias = Cell | float | Sum | None


class Column(NamedTuple):
    title: str
    unit: Unit | None = None  # without one, each line is shown in its own

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit.name})" if self.unit and self.unit.name else self.title

    @property
    def in_full(self) -> str:
        """The heading over values that are written in full."""
        return f"{self.title} ({self.unit.in_full})" if self.unit and self.unit.name else self.title


class TableRow(NamedTuple):
    cells: list[Cell]
    style: Style


@dataclass
class Table:
    title: str
    columns: list[Column]
    sheet: Sheet  # takes the numbers that were computed elsewhere
    note: str = ""
    by: str = ""  # what its headings are, where a row's name is not whole without them
    marked: bool = False  # illustrative whatever its lines are
    is_detail: bool = False  # by customer and month, so the documents leave it to the workbook and the CSV files
    chart: tuple[str, ...] = ()  # for the workbook: the kind of chart, and then the columns that it shows
    working: dict[int, Line] = field(default_factory=dict)  # by row: the line whose formula is in its last cell
    rows: list[TableRow] = field(default_factory=list)

    def _cell(self, entry: Entry, at: int, name: str, style: Style) -> Cell:
        column = self.columns[at]
        if entry is None or isinstance(entry, Line | str):
            return "" if entry is None else entry
        if column.unit is YEAR:
            return str(entry)
        label, unit = f"{column.title}, {name}", column.unit or PLAIN
        unit = USD if unit.shift < 0 else unit
        if entry is not SUM:
            return self.sheet.fixed(None, label, unit, entry)
        since = takewhile(lambda row: row.style != "heading" or style != "subtotal", reversed(self.rows))
        above = reversed([row.cells[at] for row in since if not row.style])
        return define("", label, unit, total(cell for cell in above if isinstance(cell, Line)))

    def add(self, *entries: Entry, style: Style = "") -> list[Any]:
        """Add a row, and return its cells. A bare number becomes a line named after its row and column."""
        padded = (*entries, *[None] * (len(self.columns) - len(entries)))
        self.rows.append(TableRow([self._cell(e, at, str(entries[0]), style) for at, e in enumerate(padded)], style))
        return self.rows[-1].cells

    def heading(self, text: str) -> None:
        self.add(text, style="heading")

    def total(self, label: str, *last: Entry, style: Style = "total") -> list[Any]:
        """A ruled row with entries in its last columns. A subtotal sums the rows since the last heading."""
        return self.add(label, *[None] * (len(self.columns) - len(last) - 1), *last, style=style)

    def used_columns(self) -> dict[int, Column]:
        """By position, without those that this study leaves empty."""
        return {at: column for at, column in enumerate(self.columns) if any(row.cells[at] != "" for row in self.rows)}

    def lines(self) -> Iterator[Line]:
        return (cell for row in self.rows for cell in row.cells if isinstance(cell, Line))

    @property
    def is_by_customer(self) -> bool:
        return self.columns[0].title == CUSTOMER

    def column(self, title: str) -> list[Any]:
        """The cells under a heading, without those of headings and totals."""
        at = [column.title for column in self.columns].index(title)
        return [row.cells[at] for row in self.rows if not row.style]

    @property
    def illustrative(self) -> bool:
        return self.marked or any(line.illustrative for line in self.lines())
