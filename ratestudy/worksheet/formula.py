"""A formula, written once in Python, from which come its value, its wording and its Excel form.

A value is an exact decimal for one case, or a NumPy array for many.
"""

import operator
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import ROUND_FLOOR, Decimal
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

from ratestudy.units import rounded

Term: TypeAlias = "Formula | Decimal | int | str | None"


class Operation(NamedTuple):
    exact: Callable[..., Any]
    printed: str  # a sign between two terms, or a function in words
    excel: str
    binding: int = 9  # how tightly a sign holds its terms; functions have 9
    on_arrays: Callable[..., Any] | None = None  # takes NumPy first; needed only where `exact` would not serve
    ranged: bool = False  # its terms may be runs of cells


MOST_ARGUMENTS = 60  # of one function; Excel takes 255, in a formula of 8,192 characters
COMPARES = 1  # the binding of a comparison
_whole = lru_cache(Decimal)  # so that a large study has one 100, and not a million


def _round_array(np: Any, values: Any, places: float) -> Any:
    return np.sign(values) * np.floor(np.round(np.abs(values) * 10**places, 7) + 0.5) / 10**places


ADD = Operation(operator.add, "+", "+", 2)
SUBTRACT = Operation(operator.sub, "−", "-", 2)
MULTIPLY = Operation(operator.mul, "×", "*", 3)
DIVIDE = Operation(operator.truediv, "÷", "/", 3)
NEGATE = Operation(operator.neg, "−", "-", 4)
ABOVE = Operation(operator.gt, ">", ">", COMPARES)
AT_LEAST = Operation(operator.ge, "≥", ">=", COMPARES)
BELOW = Operation(operator.lt, "<", "<", COMPARES)
AT_MOST = Operation(operator.le, "≤", "<=", COMPARES)
IF = Operation(lambda test, yes, no: yes if test else no, "", "IF", on_arrays=lambda np, *terms: np.where(*terms))
MIN = Operation(min, "the least of {all}", "MIN", on_arrays=lambda np, *terms: reduce(np.minimum, terms))
MAX = Operation(max, "the greatest of {all}", "MAX", on_arrays=lambda np, *terms: reduce(np.maximum, terms))
ABS = Operation(abs, "the size of {0}", "ABS")
SUM = Operation(lambda *terms: reduce(operator.add, terms), "+", "SUM", ranged=True)
MEAN = Operation(
    lambda *terms: reduce(operator.add, terms) / len(terms), "the average of {all}", "AVERAGE", ranged=True
)
MEDIAN = Operation(lambda *terms: statistics.median(terms), "the median of {all}", "MEDIAN", ranged=True)
ROUND = Operation(
    lambda value, places: rounded(value, int(places)), "{0}, rounded to {places}", "ROUND", on_arrays=_round_array
)
FLOOR = Operation(lambda value: value.to_integral_value(ROUND_FLOOR), "the whole part of {0}", "INT")
LARGE = Operation(
    lambda place, *terms: sorted(terms)[-int(place)], "number {0} by size among all of them", "LARGE", ranged=True
)


def _binary(operation: Operation, *, swapped: bool = False) -> Callable[["Formula", Term], "Formula"]:
    return lambda this, other: Formula(operation, *((other, this) if swapped else (this, other)))


class Formula:
    """An operation on terms. A worksheet line is a formula with no terms, and ends the descent."""

    __slots__ = ("operation", "terms")

    def __init__(self, operation: Operation, *terms: Term) -> None:
        self.operation = operation
        self.terms = tuple([_whole(term) if isinstance(term, int) else term for term in terms])

    __add__, __radd__ = _binary(ADD), _binary(ADD, swapped=True)
    __sub__, __rsub__ = _binary(SUBTRACT), _binary(SUBTRACT, swapped=True)
    __mul__, __rmul__ = _binary(MULTIPLY), _binary(MULTIPLY, swapped=True)
    __truediv__, __rtruediv__ = _binary(DIVIDE), _binary(DIVIDE, swapped=True)
    __gt__, __ge__, __lt__, __le__ = _binary(ABOVE), _binary(AT_LEAST), _binary(BELOW), _binary(AT_MOST)

    def __neg__(self) -> "Formula":
        return Formula(NEGATE, self)

    def __abs__(self) -> "Formula":
        return Formula(ABS, self)

    def __bool__(self) -> bool:
        raise TypeError("a Python `if` would be missing from the workbook: use where(), or test the line's .value")

    def evaluate(self) -> Any:
        if self.operation is IF and not hasattr(test := _value(self.terms[0]), "ndim"):
            return _value(self.terms[1 if test else 2])  # the branch not taken may divide by zero
        values = [_value(term) for term in self.terms]
        if not any(hasattr(value, "ndim") for value in values):
            if self.operation.binding != COMPARES:  # in arithmetic, true is 1
                values = [Decimal(value) if isinstance(value, bool) else value for value in values]
            return self.operation.exact(*values)
        import numpy as np

        values = [float(value) if isinstance(value, Decimal) else value for value in values]
        with np.errstate(divide="ignore", invalid="ignore"):
            special = self.operation.on_arrays
            return special(np, *values) if special else self.operation.exact(*values)

    def leaves(self) -> Iterator[Any]:
        """The lines that this formula names."""
        for term in self.terms:
            if isinstance(term, Formula):
                yield from term.leaves()

    def for_excel(self, cells: Callable[[Sequence[Term], int], list[str]]) -> str:
        """`cells` writes a run of terms in no more than so many cells, ranges or formulas."""
        operation, sign = self.operation, self.operation.excel

        def term(item: Term, binding: int) -> str:
            if not (isinstance(item, Formula) and item.terms):
                return cells([item], 1)[0]
            return f"({item.for_excel(cells)})" if item.operation.binding < binding else item.for_excel(cells)

        if operation is NEGATE:
            return sign + term(self.terms[0], 9)
        if operation is SUM and len(self.terms) == 1:
            return term(self.terms[0], 9)
        if operation.binding < 9:
            return term(self.terms[0], operation.binding) + sign + term(self.terms[1], operation.binding + 1)
        if operation is LARGE:
            return f"{sign}({cells(self.terms[1:], 1)[0]},{term(self.terms[0], 0)})"
        texts = [term(item, 0) for item in self.terms] if not operation.ranged else cells(self.terms, MOST_ARGUMENTS)
        return f"{sign}({','.join(texts)})"


def _value(term: Term) -> Any:
    return term.evaluate() if isinstance(term, Formula) else term


def where(test: Formula, yes: Term, no: Term) -> Formula:
    return Formula(IF, test, yes, no)


def least(*terms: Term) -> Formula:
    return Formula(MIN, *terms)


def greatest(*terms: Term) -> Formula:
    return Formula(MAX, *terms)


def total(terms: Iterable[Term] = ()) -> Formula:
    """The sum of those terms that are there; of none, 0."""
    return Formula(SUM, *([term for term in terms if term is not None] or [0]))


def mean(terms: Iterable[Term]) -> Formula:
    return Formula(MEAN, *terms)


def median(terms: Iterable[Term]) -> Formula:
    return Formula(MEDIAN, *terms)


def round_to(term: Term, places: int = 2) -> Formula:
    """Half away from zero."""
    return Formula(ROUND, term, places)


def floor(term: Term) -> Formula:
    return Formula(FLOOR, term)


def largest(place: Formula, among: Iterable[Formula]) -> Formula:
    """With a place of 1 the largest, with 2 the next, and so on."""
    return Formula(LARGE, place, *among)


def ratio(part: Formula, whole: Formula) -> Formula:
    """A share that is 0 for nothing of nothing, and has no value for something of nothing."""
    return where(abs(whole) > 0, part / whole, where(abs(part) > 0, None, 0))
