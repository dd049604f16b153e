"""A chapter's arithmetic: its lines, and the names by which they are found."""

from decimal import Decimal
from typing import Any, NamedTuple, Protocol

from ratestudy.errors import Doubt, Fault, InputError, suggest
from ratestudy.units import Unit
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line, define

MOST_LINES = 5_000_000


class Charge(NamedTuple):
    """A line that is billed to a customer."""

    customer: str
    month: str
    service: str
    amount: Line
    basis: tuple[Line | str, ...]  # words and figures, which a statement joins
    schedule: str = ""  # the service whose Component 1 this is


class Others(Protocol):
    """What a chapter may see of the rest of its study."""

    def section(self, name: str) -> Any: ...

    def sheet(self, name: str) -> "Sheet": ...

    def worked(self, name: str) -> Any: ...

    def find(self, name: str) -> Line | None: ...

    def branch(self, chapter: str, name: str) -> dict[str, Line]: ...

    def charges(self, before: str) -> list[Charge]: ...

    def is_illustrative(self, section: str) -> bool: ...

    def own_lines(self) -> Any: ...

    def varied(self) -> Any: ...


class Inputs(Protocol):
    def as_line(self, field: str, symbol: str = "", context: str = "", year: int | None = None) -> Line: ...


class Given:
    """A model's inputs as lines: `given.peak_kw`, or `given["peak_kw"]`."""

    def __init__(self, sheet: "Sheet", model: Inputs) -> None:
        self._sheet, self._model = sheet, model

    def named(self, field: str, symbol: str = "", year: int | None = None) -> Line:
        """Under a schedule's own symbol. `year` picks from a row that has a column a year."""
        return self._sheet.add(self._model.as_line(field, symbol, self._sheet.context, year))

    def get(self, field: str, otherwise: str = "") -> Line | None:
        """An optional input, or where it is left out, any result of another chapter that it defaults to."""
        if getattr(self._model, field) is not None:
            return self[field]
        return self._sheet.book.find(otherwise) if otherwise else None

    def __getitem__(self, field: str) -> Line:
        return self.named(field)

    def __getattr__(self, field: str) -> Line:
        return self.named(field)


class Sheet:
    def __init__(self, name: str, book: Others) -> None:
        self.name, self.book = name, book
        self.lines: dict[Line, None] = {}  # in the order written
        self.results: dict[tuple[str, ...], Line] = {}
        self.charges: list[Charge] = []
        self.headlines: dict[str, Line] = {}  # besides those that the registry names
        self.remarks: list[Doubt | str] = []  # doubts and notices about the inputs
        self._dotted: dict[str, Line] = {}  # by name, the results that have a dot within a step of their path
        self._steps: dict[str, Line] = {}
        # How this view of the sheet writes its lines:
        self.path: tuple[str, ...] = ()
        self.context = ""
        self.rests_on: tuple[str, ...] = (name,)
        self.approximate = False

    def under(self, *path: object, context: str | None = None) -> "Sheet":
        """The same sheet, with results named under a path and described in a context such as "FY 2021"."""
        view = object.__new__(Sheet)
        vars(view).update(vars(self))
        view.path, view.context = (*self.path, *map(str, path)), self.context if context is None else context
        return view

    def scratch(self, context: str = "") -> "Sheet":
        """A sheet whose lines are no results of the study."""
        sheet = Sheet(self.name, self.book)
        sheet.context, sheet.rests_on, sheet.approximate = context, self.rests_on, self.approximate
        return sheet

    def given(self, model: Inputs) -> Given:
        return Given(self, model)

    def add(self, line: Line) -> Line:
        self.lines[line] = None
        if len(self.lines) > MOST_LINES:
            cause = f"the chapter has more figures than the limit of {MOST_LINES:,}"
            raise InputError(Fault("", self.name, cause, "Split the study, by customers or by years"))
        return line

    def keep(self, name: str | None, line: Line, *, result: bool = True) -> Line:
        """Give a line a name, which may be its second. Any but a result's is for the chapter's own report."""
        if name is not None:
            dotted = ".".join(path := (*self.path, name))
            if result:
                self.results[path] = line
            if not result or dotted.count(".") >= len(path):
                (self._dotted if result else self._steps)[dotted] = line
        return line

    def _label(self, label: str) -> str:
        return f"{label}, {self.context}" if self.context else label

    def line(self, name: str, label: str, unit: Unit, formula: Formula, source: str = "") -> Line:
        """A result."""
        return self.keep(name, self.add(define(name, self._label(label), unit, formula, source)))

    def step(self, label: str, unit: Unit, formula: Formula, source: str = "", *, name: str | None = None) -> Line:
        """A line on the way to a result."""
        line = define("", self._label(label), unit, formula, source)
        return self.keep(name, self.add(line), result=False)

    def fixed(self, name: str | None, label: str, unit: Unit, value: Any) -> Line:
        """A value that no spreadsheet formula gives. Floating-point noise past 12 digits is dropped."""
        if isinstance(value, float):
            value = Decimal(f"{value + 0.0:.12g}" if abs(value) < 1e8 else f"{value:.4f}")
        elif type(value) is int:
            value = Decimal(value)
        label = self._label(label)
        line = Line(name or "", label, unit, value, rests_on=self.rests_on, approximate=self.approximate)
        line.illustrative = value is not None and any(map(self.book.is_illustrative, self.rests_on))
        return self.keep(name, self.add(line))

    def copy(self, name: str | None, line: Line) -> Line:
        """The value of a line of another book, which has other inputs."""
        made = self.fixed(name, line.label, line.shown(), line.value)
        made.illustrative, made.approximate = made.illustrative or line.illustrative, line.approximate
        return made

    def charge(
        self, customer: str, month: str, service: str, amount: Line, *basis: Line | str, under: str = ""
    ) -> None:
        self.charges.append(Charge(customer, month, service, amount, basis, under))

    @property
    def illustrative(self) -> bool:
        lines = (*self.lines, *self.results.values())
        return self.book.is_illustrative(self.name) or any(line.illustrative for line in lines)

    @property
    def base_illustrative(self) -> bool:
        """Leaves out the scenarios, which no sentence quotes: a made-up one does not taint the published case."""
        return any(line.illustrative for path, line in self.results.items() if path[0] != "scenarios")

    def result(self, name: str) -> Line | None:
        dotted = ".".join((*self.path, name))
        return self._dotted[dotted] if dotted in self._dotted else self.results.get(tuple(dotted.split(".")))

    def steps(self) -> dict[str, Line]:
        """Those that have a name."""
        return self._steps

    def get(self, name: str) -> Line | None:
        """A result, or a step that has a name."""
        found = self.result(name)
        return self._steps.get(".".join((*self.path, name))) if found is None else found

    def each(self, *names: str) -> list[Line | None]:
        return [self.get(name) for name in names]

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: str) -> Line:
        if (line := self.get(name)) is None:
            raise KeyError(f"{self.name} has no result {name}. {suggest(name, map('.'.join, self.results), 3)}.")
        return line
