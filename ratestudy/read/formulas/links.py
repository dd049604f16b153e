"""A formula in place of a number in a chapter's inputs. It is read as its value, once that is known."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import Any, NamedTuple

from ratestudy.errors import BadValue
from ratestudy.read import values
from ratestudy.read.study_file.yaml_tree import written
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line

_GUARD = Context(prec=24)  # so that 1/3*3 is a whole number


class Outcome(NamedTuple):
    value: Decimal
    illustrative: bool = False
    approximate: bool = False


@dataclass
class Link:
    """One formula, and the inputs that it stands for."""

    text: str
    outcome: Outcome | BadValue | None
    sections: set[str] = field(default_factory=set)
    lines: list[Line] = field(default_factory=list)
    formula: Formula | None = None

    def attach(self, line: Line) -> None:
        self.lines.append(line)
        line.formula = self.formula
        if isinstance(self.outcome, Outcome):
            line.illustrative |= self.outcome.illustrative
            line.approximate = self.outcome.approximate

    def bind(self, formula: Formula) -> None:
        self.formula = formula
        for line in self.lines:
            line.formula = formula


class Links:
    """The formulas met while reading sections. One with no outcome yet is read as the first stand-in that will do."""

    def __init__(self, outcomes: Mapping[str, Outcome | BadValue], stand_ins: tuple[str, ...]) -> None:
        self.outcomes, self.stand_ins = outcomes, stand_ins
        self.by_text: dict[str, Link] = {}
        self.uses = 0
        self._section = ""

    @contextmanager
    def reading(self, section: str) -> Iterator[None]:
        self._section, token = section, ACTIVE.set(self)
        try:
            yield
        finally:
            ACTIVE.reset(token)

    @property
    def sections(self) -> set[str]:
        return {name for link in self.by_text.values() for name in link.sections}

    def meet(self, text: str, parse: Callable[[Any], object]) -> tuple[Link, object]:
        """A formula's link, and what to read in its place. A mistake is left for the parser, which knows where."""
        self.uses += 1
        link = self.by_text.setdefault(text, Link(text, self.outcomes.get(text)))
        link.sections.add(self._section)
        if isinstance(link.outcome, Outcome):
            value = _GUARD.plus(link.outcome.value) if abs(link.outcome.value) >= values.SMALLEST else Decimal(0)
            return link, written(f"{value.normalize(_GUARD):f}")
        return link, link.outcome or written(next((s for s in self.stand_ins if values.parses(parse, s)), "1"))


ACTIVE: ContextVar[Links | None] = ContextVar("links", default=None)


def uses() -> int:
    """How many formulas have been met. What is read while this grows cannot be kept for another time."""
    return links.uses if (links := ACTIVE.get()) else 0
