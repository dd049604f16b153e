"""Each figure that a rate order prints, against what its own inputs give."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from ratestudy.calculate.line import Line
from ratestudy.errors import BadValue, Fault, refuse
from ratestudy.read import values
from ratestudy.read.fields import Name, about, one_of
from ratestudy.read.model import Row
from ratestudy.units import Unit, rounded

Size = Literal["units", "thousands", "millions"]
SHIFTS = {"units": 0, "thousands": -3, "millions": -6}
MATCH, ROUNDING, KNOWN, UNEXPLAINED, ILLUSTRATIVE = RATINGS = (
    "match",
    "rounding difference",
    "known difference",
    "unexplained",
    "illustrative, not compared",
)


class Published(Row):
    name: Name = about("The dotted name of a result, or the key of an input")
    printed: Name = about("The value as printed, with its decimals and any percent sign")
    where: Name = about("Where it is printed")
    size: Annotated[Size, one_of(Size)] = about("What the printed value counts", "units", alias="in")
    reason: Name | None = about("For a known difference, what is known of its cause", None)
    recomputed: Name | None = about("The value that the reason accounts for; any other is then unexplained", None)


class Tie(NamedTuple):
    figure: Published
    line: Line
    computed: str  # as the printed figure is written
    rating: str

    @property
    def cause(self) -> str:
        return "Unexplained." if self.rating == UNEXPLAINED else self.figure.reason or ""


def _steps(value: Decimal, printed: str, size: str) -> tuple[Decimal, Unit]:
    """How far a value is from a printed one, in units of its last digit; 0 if it rounds to it."""
    number, percent = values.figure(printed)
    places = -int(number.as_tuple().exponent)
    unit = Unit("%" if percent else "", max(places, 0), 2 if percent else SHIFTS[size])
    shown = value.scaleb(unit.shift)
    return Decimal(0) if rounded(shown, places) == number else abs(shown - number).scaleb(places), unit


def _tie(figure: Published, line: Line) -> Tie:
    if isinstance(line.value, Decimal):
        steps, unit = _steps(line.value, figure.printed, figure.size)
        unit = unit._replace(grouped=line.unit.grouped)
        near = steps <= 1 and bool(line.unit.name)  # a year or a count is right or wrong
        extra = steps and near and rounded(line.value.scaleb(unit.shift), unit.places) != line.value.scaleb(unit.shift)
        computed = unit.to(unit.places + 1 if extra else unit.places).cell(line.value)
        explained = figure.recomputed is None or not _steps(line.value, figure.recomputed, figure.size)[0]
    else:
        computed, near = line.cell(), False
        steps = Decimal(figure.printed.casefold() not in (computed.casefold(), str(line.value).casefold()))
        explained = figure.recomputed in (None, computed)
    if line.illustrative:
        return Tie(figure, line, computed, ILLUSTRATIVE)
    if not steps:
        return Tie(figure, line, computed, MATCH)
    if figure.reason and figure.recomputed and explained:
        return Tie(figure, line, computed, KNOWN)
    return Tie(figure, line, computed, ROUNDING if near else KNOWN if figure.reason and explained else UNEXPLAINED)


def tie_out(published: list[Published], look_up: Callable[[str], Line]) -> list[Tie]:
    ties = []
    faults: list[Fault] = []
    for figure in published:
        column = "name"
        try:
            line = look_up(figure.name)
            column = "printed"
            ties.append(_tie(figure, line))
        except BadValue as error:
            faults.append(figure.fault(column, error.cause, error.remedy))
    refuse(faults)
    return ties


def counts(ties: list[Tie]) -> dict[str, int]:
    found = Counter(tie.rating for tie in ties)
    return {rating: found[rating] for rating in RATINGS if found[rating] or rating != ILLUSTRATIVE}


def verdict(ties: list[Tie]) -> str:
    if not ties:
        return "The study lists no published figures to tie out."
    found = counts(ties)
    text = (
        f"Published figures recomputed: {len(ties)}. Matches: {found[MATCH]}; rounding differences: {found[ROUNDING]}; "
        f"known differences: {found[KNOWN]}; unexplained: {found[UNEXPLAINED]}"
    )
    return text + (f"; not compared, being illustrative: {found[ILLUSTRATIVE]}." if ILLUSTRATIVE in found else ".")
