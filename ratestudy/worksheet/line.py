"""A worksheet line: a value with its symbol, label, unit, formula and source."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ratestudy.units import MILLIONS, Unit
from ratestudy.worksheet.formula import Formula


@dataclass(eq=False, repr=False, slots=True)
class Line(Formula):
    """An input (it has a key), a formula, both, or a value that was computed elsewhere, as by the repayment solver."""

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
    def is_given(self) -> bool:
        """Whether it is an input that was typed as a value."""
        return bool(self.key) and self.formula is None

    @property
    def printed(self) -> str:
        """The formula in the symbols of the lines that it uses."""
        lines = {self, *(self.formula.leaves() if self.formula is not None else ())}
        counts = Counter(line.symbol for line in lines)  # a symbol that two of them share tells nothing
        return self._written(lambda line: line.symbol if counts[line.symbol] == 1 else f"[{line.label}]", 4)

    @property
    def worked(self) -> str:
        """The formula with their figures put in."""
        return self._written(lambda line: f"({line:size})" if str(line).startswith("−") else str(line), 12)

    def _written(self, name: Callable[["Line"], str], most: int) -> str:
        def names(lines: Sequence[Line]) -> list[str]:
            if len(lines) > most:
                return [name(lines[0]), f"… {len(lines) - 2} more …", name(lines[-1])]
            return [name(line) for line in lines]

        if isinstance(self.formula, Line):
            return name(self.formula)
        return "" if self.formula is None else self.formula.write(names)

    @property
    def finer(self) -> str:
        """A computed value to three more places, where its own rounding hides some."""
        if self.is_given or not isinstance(self.plain, float):
            return ""
        unit = self.unit.to(self.unit.places + 3 if self.unit.name else 0)
        return unit.prose(self.value) if unit.cell(self.value).rstrip("0)") != self.cell().rstrip("0)") else ""

    @property
    def plain(self) -> Any:
        """The value as JSON has it."""
        if isinstance(self.value, Decimal):
            return int(self.value) if self.value == int(self.value) else float(self.value)
        return self.value

    def shown(self, unit: Unit | None = None) -> Unit:
        """The unit to write the value in. An input keeps the decimals that it was given with."""
        unit = unit or self.unit
        if self.is_given and isinstance(self.value, Decimal) and unit.shift >= 0:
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


def define(symbol: str, label: str, unit: Unit, formula: Formula, source: str = "") -> Line:
    line = Line(symbol, label, unit, formula.evaluate(), formula, source=source)
    for used in formula.leaves():
        line.illustrative |= used.illustrative
        line.approximate |= used.approximate
    return line


def behind(formula: Formula, stop: Container[Line] = ()) -> dict[Line, Line | None]:
    """Every line that a formula rests on, nearest first, each with one that uses it. None is followed past `stop`."""
    users: dict[Line, Line | None] = dict.fromkeys(formula.leaves())
    waiting = list(users)
    for line in waiting:
        for used in line.formula.leaves() if line.formula is not None and line not in stop else ():
            if used not in users:
                users[used] = line
                waiting.append(used)
    return users
