"""A worksheet line: a value with its symbol, label, unit, formula and source."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from hashlib import blake2b
from typing import Any

from ratestudy.units import MILLIONS, Unit
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.wording import Wording

MOST_NAMED, MOST_WORKED = 4, 8  # terms in a row that a formula writes out
_SCHEDULE_SYMBOL = re.compile(r"[A-Z][A-Z0-9]{1,7}")
_UNCLEAR = re.compile(r"[,;:]| (and|or|if|[-+−×÷]) ")  # in a name, where it could be read as part of the formula
# While this is a list, it hears of each figure that is put into a sentence, so that the web page can trace it.
QUOTED: ContextVar[list[tuple[str, "Line"]] | None] = ContextVar("quoted", default=None)


def _without(label: str, context: list[str]) -> str:
    first, *rest = label.split(", ")
    return ", ".join((first, *(part for part in rest if part not in context)))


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
    def sign(self) -> str:
        """Its symbol, if that is one of a schedule's and no mere name of ours."""
        return self.symbol if _SCHEDULE_SYMBOL.fullmatch(self.symbol) else ""

    def names(self) -> dict["Line", str]:
        """What its formula calls each line: a symbol, or as little of the label as tells it from the others."""
        lines, own = (
            dict.fromkeys(self.formula.leaves() if self.formula is not None else ()),
            self.label.split(", ")[1:],
        )
        short = {each: each.sign or _without(each.label, own) for each in lines}
        counts = Counter([*short.values(), self.sign or _without(self.label, own)])
        found = {each: name if counts[name] == 1 else each.label for each, name in short.items()}
        return {each: f"[{name}]" if _UNCLEAR.search(name) else name for each, name in found.items()}

    @property
    def printed(self) -> str:
        """The formula in words."""
        return "" if self.formula is None else Wording(self.names().__getitem__, MOST_NAMED)(self.formula)

    @property
    def as_term(self) -> str:
        return f"({text[1:]})" if (text := str(self)).startswith("−") else text

    @property
    def worked(self) -> str:
        """The same with the figures put in."""
        return "" if self.formula is None else Wording(lambda line: line.as_term, MOST_WORKED)(self.formula)

    @property
    def ref(self) -> str:
        """Tells it from the study's other lines, alike in every process that calculates the study."""
        first = next(self.formula.leaves(), self) if self.formula is not None else self
        return blake2b(
            (self.key or f"{self.label}|{self.value}|{first.key or first.label}").encode(errors="replace"),
            digest_size=6,
        ).hexdigest()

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
        text = unit.prose(abs(self.value) if "size" in style else self.value)
        if (heard := QUOTED.get()) is not None:
            heard.append((text, self))
        return text

    def __repr__(self) -> str:
        return f"{self.label}: {self}{' (illustrative)' if self.illustrative else ''}"

    def __str__(self) -> str:
        return self.shown().prose(self.value) if isinstance(self.value, Decimal) else self.cell()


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
