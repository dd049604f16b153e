"""Each figure that a rate order prints, against what its own inputs give."""

from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

from ratestudy.errors import BadValue, Fault, refuse, suggest
from ratestudy.read import values
from ratestudy.read.study_file.fields import Name, about, one_of
from ratestudy.read.study_file.model import Row
from ratestudy.units import Unit, rounded
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line

Size = Literal["units", "thousands", "millions"]
Treatment = Literal["open", "fitted"]
SHIFTS = {"units": 0, "thousands": -3, "millions": -6}
# A figure that is printed in several places counts once, under the last of these that it has anywhere.
MATCH, FITTED, ROUNDING, FOLLOWS, KNOWN, OPEN, UNEXPLAINED, ILLUSTRATIVE = RATINGS = (
    "match",
    "fitted",
    "rounding difference",
    "follows from another",
    "known difference",
    "open difference",
    "unexplained",
    "illustrative, not compared",
)


class Published(Row):
    newer = ("treat_as", "follows")
    as_shown = ("printed", "recomputed")
    name: Name = about("The dotted name of a result, or the key of an input")
    printed: Name = about("The value as printed, with its decimals and any percent sign")
    where: Name = about("Where it is printed")
    size: Annotated[Size, one_of(Size)] = about("What the printed value counts", "units", alias="in")
    reason: Name | None = about("The cause of a difference, what is known of an open one, or what was fitted", None)
    recomputed: Name | None = about("The value that the reason accounts for; any other is then unexplained", None)
    treat_as: Annotated[Treatment, one_of(Treatment)] | None = about(
        "A difference whose cause is not known, or a figure from which an input was inferred", None
    )
    follows: Name | None = about("The name of another figure whose printed value gives this one's", None)

    def faults(self) -> Iterator[Fault]:
        if self.follows and (self.treat_as or self.follows == self.name):
            yield self.fault("follows", "a figure follows from another, or is open or fitted", "Give one of them")


class Tie(NamedTuple):
    figure: Published
    line: Line
    computed: str  # as the printed figure is written
    rating: str
    cause: str


def _printed(text: str, size: str) -> tuple[Decimal, Unit]:
    """A printed figure, and the unit that it is written in."""
    number, percent = values.figure(text)
    return number, Unit("%" if percent else "", -int(number.as_tuple().exponent), 2 if percent else SHIFTS[size])


def _steps(value: Decimal, printed: str, size: str) -> Decimal:
    """How far a value is from a printed one, in units of its last digit; 0 if it rounds to it."""
    number, unit = _printed(printed, size)
    shown = value.scaleb(unit.shift)
    return Decimal(0) if rounded(shown, unit.places) == number else abs(shown - number).scaleb(unit.places)


def _tie(figure: Published, line: Line) -> Tie:
    if isinstance(line.value, Decimal):
        steps, unit = _steps(line.value, figure.printed, figure.size), _printed(figure.printed, figure.size)[1]
        unit = unit._replace(places=max(unit.places, 0), grouped=line.unit.grouped)
        near = steps <= 1 and bool(line.unit.name)  # a year or a count is right or wrong
        extra = steps and near and rounded(line.value.scaleb(unit.shift), unit.places) != line.value.scaleb(unit.shift)
        computed = unit.to(unit.places + 1 if extra else unit.places).cell(line.value)
        explained = figure.recomputed is None or not _steps(line.value, figure.recomputed, figure.size)
    else:
        computed, near = line.cell(), False
        steps = Decimal(figure.printed.casefold() not in (computed.casefold(), str(line.value).casefold()))
        explained = figure.recomputed in (None, computed)
    if line.illustrative:
        return Tie(figure, line, computed, ILLUSTRATIVE, "")
    if figure.treat_as == "fitted" and (near or not steps):
        return Tie(figure, line, computed, FITTED, figure.reason or "An input was inferred from it.")
    if not steps:
        return Tie(figure, line, computed, MATCH, "")
    if figure.treat_as == "open" and explained:
        return Tie(figure, line, computed, OPEN, figure.reason or "The cause is not known.")
    known = figure.reason and explained and not figure.treat_as and not figure.follows
    if known and (figure.recomputed or not near):
        return Tie(figure, line, computed, KNOWN, figure.reason or "")
    if near:
        return Tie(figure, line, computed, ROUNDING, figure.reason or "")
    return Tie(figure, line, computed, UNEXPLAINED, "Unexplained.")


def _with(term: Any, worked: dict[Line, Line]) -> Any:
    """A term with some of the lines beneath it replaced. `worked` has those, and gathers the others."""
    if not isinstance(term, Line):
        return Formula(term.operation, *(_with(t, worked) for t in term.terms)) if isinstance(term, Formula) else term
    if term not in worked:
        value = term.value if term.formula is None else _with(term.formula, worked).evaluate()
        worked[term] = Line(term.symbol, term.label, term.unit, value)
    return worked[term]


def _follows(tie: Tie, cause: Tie) -> bool:
    """Whether the one printed figure, put into our formulas, gives the other."""
    if not isinstance(cause.line.value, Decimal) or cause.rating not in (ROUNDING, KNOWN, OPEN, UNEXPLAINED):
        return False
    number, unit = _printed(cause.figure.printed, cause.figure.size)
    try:
        value = _with(tie.line, {cause.line: Line("", "", unit, number.scaleb(-unit.shift))}).value
    except ArithmeticError:
        return False
    return isinstance(value, Decimal) and not _steps(value, tie.figure.printed, tie.figure.size)


def _traced(tie: Tie, ties: list[Tie]) -> Tie:
    causes = (other for other in ties if other.figure.name == tie.figure.follows) if tie.figure.follows else ()
    if tie.rating in (ROUNDING, UNEXPLAINED) and (cause := next((c for c in causes if _follows(tie, c)), None)):
        return tie._replace(
            rating=FOLLOWS, cause=f"The printed {cause.figure.printed} gives it ({cause.figure.where})."
        )
    return tie


def tie_out(published: list[Published], look_up: Callable[[str], Line]) -> list[Tie]:
    ties, names = [], [figure.name for figure in published]
    faults: list[Fault] = []
    for figure in published:
        column = "name"
        try:
            line = look_up(figure.name)
            column = "printed"
            ties.append(_tie(figure, line))
        except BadValue as error:
            faults.append(figure.fault(column, error.cause, error.remedy))
        if figure.follows and figure.follows not in names:
            cause = f"{figure.follows} is no published figure"
            faults.append(figure.fault("follows", cause, suggest(figure.follows, names)))
    refuse(faults)
    return [_traced(tie, ties) for tie in ties]


def verdict(ties: list[Tie]) -> str:
    if not ties:
        return "The study lists no published figures to tie out."
    figures = {tie.line: tie.rating for tie in sorted(ties, key=lambda tie: RATINGS.index(tie.rating))}
    found = Counter(figures.values())
    counts = {"Matches": MATCH, "fitted": FITTED, "rounding differences": ROUNDING, "known differences": KNOWN}
    counts |= {"open differences": OPEN, "unexplained": UNEXPLAINED}
    counts |= {"not compared, being illustrative": ILLUSTRATIVE} if found[ILLUSTRATIVE] else {}
    text = f"Published figures recomputed: {len(figures) - found[FOLLOWS]}. "
    text += "; ".join(f"{label}: {found[rating]}" for label, rating in counts.items())
    return text + (f". Counted with the difference that they follow from: {found[FOLLOWS]}." if found[FOLLOWS] else ".")
