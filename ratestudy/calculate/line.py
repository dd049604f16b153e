"""A worksheet line, and the tables that lines stand in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

from ratestudy.calculate.formula import Formula, Term
from ratestudy.units import MILLIONS, PLAIN, USD, Unit


@dataclass(eq=False, repr=False, slots=True)
class Line(Formula):
    """An input (it has a key), a formula, or a value that was computed elsewhere, as by the repayment solver."""

    symbol: str
    label: str
    unit: Unit
    value: Any
    formula: Formula | None = None
    key: str = ""  # an input's dotted key in the study
    source: str = ""
    illustrative: bool = False
    rests_on: tuple[str, ...] = ()  # for a value computed elsewhere, the sections that it depends on
    approximate: bool = False  # comes from a solver, so another machine may differ in the last digits
    terms: tuple[()] = ()

    def evaluate(self) -> Any:
        return self.value

    def leaves(self) -> Iterator["Line"]:
        yield self

    @property
    def printed(self) -> str:
        """The formula in the symbols of the lines that it uses."""
        if self.formula is None or isinstance(self.formula, Line):
            return "" if self.formula is None else self.formula.symbol
        return self.formula.write(_symbols)

    @property
    def plain(self) -> Any:
        """The value as JSON has it."""
        if isinstance(self.value, Decimal):
            return int(self.value) if self.value == int(self.value) else float(self.value)
        return self.value

    def shown(self, unit: Unit | None = None) -> Unit:
        """The unit to write the value in. An input keeps the decimals that it was given with."""
        unit = unit or self.unit
        if self.key and isinstance(self.value, Decimal) and unit.shift >= 0:
            given = -int(self.value.scaleb(unit.shift).normalize().as_tuple().exponent)
            return unit.to(max(unit.places, min(given, 7)))
        return unit

    def cell(self, unit: Unit | None = None) -> str:
        if isinstance(self.value, Decimal):
            return self.shown(unit).cell(self.value)
        return {True: "yes", False: "no", None: "n/a"}.get(self.value, self.value)

    def __format__(self, style: str) -> str:
        """For sentences. `size` drops the sign, and `millions` writes dollars so."""
        if not isinstance(self.value, Decimal):
            return self.cell()
        unit = MILLIONS if "millions" in style and abs(self.value) >= 10**6 else self.shown()
        return unit.prose(abs(self.value) if "size" in style else self.value)

    def __repr__(self) -> str:
        return f"{self.label}: {self}{' (illustrative)' if self.illustrative else ''}"

    def __str__(self) -> str:
        return format(self)


def _symbols(lines: Sequence[Line]) -> list[str]:
    symbols = [line.symbol for line in lines]
    return symbols if len(symbols) <= 4 else [symbols[0], f"… {len(symbols) - 2} more …", symbols[-1]]


def define(symbol: str, label: str, unit: Unit, formula: Formula, source: str = "") -> Line:
    line = Line(symbol, label, unit, formula.evaluate(), formula, source=source)
    for used in formula.leaves():
        line.illustrative |= used.illustrative
        line.approximate |= used.approximate
    return line


Cell: TypeAlias = Line | str
Style: TypeAlias = Literal["", "heading", "subtotal", "total"]


class Column(NamedTuple):
    title: str
    unit: Unit | None = None  # without one, each line is shown in its own

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit.name})" if self.unit and self.unit.name else self.title


class TableRow(NamedTuple):
    cells: list[Cell]
    style: Style


@dataclass
class Table:
    """Lines laid out for a reader. The notebook, the documents, the CSV file and the workbook all show this one."""

    title: str
    columns: list[Column]
    fixed: Any  # makes a line of a number that was computed elsewhere
    note: str = ""
    rows: list[TableRow] = field(default_factory=list)
    marked: bool = False  # illustrative whatever its lines are

    def add(self, *cells: "Term | float", style: Style = "") -> list[Any]:
        """Add a row, and return its cells. A bare formula or number becomes a line named after its row and column."""
        made: list[Cell] = []
        for column, cell in zip(self.columns, (*cells, *[""] * (len(self.columns) - len(cells))), strict=True):
            if cell is None or isinstance(cell, Line | str):
                made.append("" if cell is None else cell)
                continue
            label = f"{column.title}, {made[0]}" if made else column.title
            unit = column.unit or PLAIN
            unit = USD if unit.shift < 0 else unit
            if isinstance(cell, Formula):
                made.append(define(f"[{label}]", label, unit, cell))
            else:
                made.append(self.fixed(None, label, unit, cell))
        self.rows.append(TableRow(made, style))
        return made

    def heading(self, text: str) -> None:
        self.add(text, style="heading")

    def lines(self) -> Iterator[Line]:
        return (cell for row in self.rows for cell in row.cells if isinstance(cell, Line))

    def column(self, title: str) -> list[Any]:
        """The cells under a heading, without those of headings and totals."""
        at = [column.title for column in self.columns].index(title)
        return [row.cells[at] for row in self.rows if not row.style]

    @property
    def illustrative(self) -> bool:
        return self.marked or any(line.illustrative for line in self.lines())
