"""A chapter's worksheet: its lines, its named results, its tables and its findings."""

from collections.abc import Callable, Mapping
from copy import copy
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ratestudy.calculate.formula import Formula
from ratestudy.calculate.line import Column, Line, Table, define
from ratestudy.errors import Doubt, suggest
from ratestudy.read.model import Model, Row
from ratestudy.units import PLAIN, Unit

if TYPE_CHECKING:
    import pandas as pd


class Book(Protocol):
    """What a chapter may see of the rest of its study."""

    @property
    def sections(self) -> Mapping[str, Any]: ...

    def sheet(self, name: str) -> "Sheet": ...

    def find(self, name: str) -> Line | None: ...

    def is_illustrative(self, section: str) -> bool: ...

    def charges(self, before: str = "statements") -> "list[Charge]": ...


class Charge(NamedTuple):
    """A line of a customer's monthly statement."""

    customer: str
    month: str
    service: str
    basis: str
    amount: Line
    schedule: str = ""  # the service in `schedules.SERVICES` whose Component 1 this is


class Sheet:
    def __init__(self, name: str, book: Book) -> None:
        self.name, self.book = name, book
        self.rests_on: tuple[str, ...] = (name,)
        self.approximate = False
        self.lines: list[Line] = []
        self.results: dict[tuple[str, ...], Line] = {}
        self.named: dict[str, Line] = {}
        self.tables: dict[str, Table] = {}
        self.findings: list[str] = []  # sentences, which open the chapter and go to the summary
        self.notes: list[str] = []  # what was left out or assumed for this study
        self.notices: list[str] = []  # notes that the analyst hears of at once
        self.doubts: list[Doubt] = []
        self.readings: list[str] = []  # keys of readings.yaml
        self.charges: list[Charge] = []
        self.handouts: dict[str, Table] = {}  # by customer: what may be sent to it alone
        # Built only when they are shown or published:
        self.later: dict[str, Callable[[], Table]] = {}
        self.details: dict[str, Callable[[], pd.DataFrame]] = {}  # too long to print; written as CSV
        self.appendices: list[Callable[[], dict[str, Sheet]]] = []  # further sheets for the workbook, by title
        self._path: tuple[str, ...] = ()
        self._context = ""

    def under(self, *path: object, context: str | None = None) -> "Sheet":
        """The same sheet, with results named under a path and described in a context such as "FY 2021"."""
        view = copy(self)
        view._path = (*self._path, *map(str, path))
        view._context = self._context if context is None else context
        return view

    def scratch(self, context: str = "") -> "Sheet":
        """A sheet whose lines are no results of the study."""
        sheet = Sheet(self.name, self.book).under(context=context)
        sheet.rests_on, sheet.approximate = self.rests_on, self.approximate
        return sheet

    def _label(self, label: str) -> str:
        return f"{label}, {self._context}" if self._context else label

    def keep(self, name: str | None, line: Line) -> Line:
        """Make a line a result. A line can have a second name, as when an input is reported."""
        if name is not None:
            path = (*self._path, name)
            self.results[path] = self.named[".".join(path)] = line
        return line

    def line(self, name: str | None, label: str, unit: Unit, formula: Formula, source: str = "") -> Line:
        """A formula line. With no name it is a step on the way, and no result."""
        label = self._label(label)
        self.lines.append(define(name if name and name.isidentifier() else f"[{label}]", label, unit, formula, source))
        return self.keep(name, self.lines[-1])

    def fixed(self, name: str | None, label: str, unit: Unit, value: Any) -> Line:
        """A value that no spreadsheet formula gives. Floating-point noise past 12 digits is dropped."""
        if isinstance(value, float):
            value = Decimal(f"{value + 0.0:.12g}" if abs(value) < 1e8 else f"{value:.4f}")
        elif isinstance(value, int) and not isinstance(value, bool):
            value = Decimal(value)
        label = self._label(label)
        line = Line(name or f"[{label}]", label, unit, value, rests_on=self.rests_on, approximate=self.approximate)
        line.illustrative = value is not None and any(map(self.book.is_illustrative, self.rests_on))
        self.lines.append(line)
        return self.keep(name, line)

    def given(self, model: Model, field: str, symbol: str = "", *, year: int | None = None) -> Line:
        """An input as a line, with its key and source. `year` picks from a row that has a column a year."""
        origin, key = model.origin, str(year or field)
        if key not in origin.lines:
            value = getattr(model, field) if year is None else getattr(model, field)[year]
            label = (type(model).model_fields[field].description or field).partition(";")[0]
            if isinstance(model, Row):
                label = ", ".join(filter(None, (label, model.title, key if year else "")))
            origin.lines[key] = Line(
                symbol or (f"[{label}]" if isinstance(model, Row) else field),
                label if isinstance(model, Row) else self._label(label),
                model.unit_of(field) or PLAIN,
                Decimal(value) if type(value) is int else value,
                key=f"{origin.key}.{key}",
                source=model.cite(key),
                illustrative=origin.illustrative,
            )
            self.lines.append(origin.lines[key])
        line: Line = origin.lines[key]
        return line

    def given_or(self, model: Model, field: str, result: str, symbol: str = "") -> Line | None:
        """An input, or where it is left out, the result of another chapter that it defaults to."""
        return self.book.find(result) if getattr(model, field) is None else self.given(model, field, symbol)

    def table(self, key: str, title: str, *columns: str | tuple[str, Unit], note: str = "") -> Table:
        heads = [Column(column) if isinstance(column, str) else Column(*column) for column in columns]
        self.tables[key] = Table(title, heads, self.under(context="").fixed, note)
        self.tables[key].marked = self.name in self.book.sections and self.book.sections[self.name].illustrative
        return self.tables[key]

    def worksheet(self, key: str, title: str, steps: Mapping[str, list[Line]], note: str = "") -> Table:
        """A table of lines, each beside its formula or its source, under the headings of their steps."""
        table = self.table(key, title, "Line", "Symbol", "Value", "Unit", "Formula or source", note=note)
        for heading, lines in steps.items():
            if heading:
                table.heading(heading)
            for line in lines:
                label = line.label.removesuffix(f", {self._context}")
                symbol = "" if line.symbol.startswith("[") else line.symbol  # such a symbol only repeats the label
                table.add(label, symbol, line, line.unit.name.strip("%"), line.printed or line.source)
        return table

    def charge(self, customer: str, month: str, service: str, basis: str, amount: Line, schedule: str = "") -> None:
        self.charges.append(Charge(customer, month, service, basis, amount, schedule))

    def all_tables(self) -> dict[str, Table]:
        for key in list(self.later):
            self.tables[key] = self.later.pop(key)()
        return self.tables

    @property
    def illustrative(self) -> bool:
        return any(line.illustrative for line in (*self.lines, *self.results.values()))

    @property
    def base_illustrative(self) -> bool:
        """Leaves out the scenarios, which no sentence quotes: a made-up one does not taint the published case."""
        return any(line.illustrative for path, line in self.results.items() if path[0] != "scenarios")

    def get(self, name: str) -> Line | None:
        return self.named.get(".".join((*self._path, name)))

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: str) -> Line:
        if (line := self.get(name)) is None:
            raise KeyError(f"{self.name} has no result {name}. {suggest(name, self.named)}.")
        return line
