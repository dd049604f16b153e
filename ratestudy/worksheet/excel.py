"""The signs and functions that an analyst's formula may have, each with the meaning that Excel gives it."""

import operator
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from typing import Any, NamedTuple

from ratestudy.worksheet import formula
from ratestudy.worksheet.formula import Operation

HIGHEST_POWER = 10_000
MOST_PLACES = 60
_SEEN = Context(prec=15, rounding=ROUND_HALF_UP)  # the digits that rounding and comparing look at
_WIDE = Context(prec=200)


class NoValueError(ArithmeticError):
    """Where Excel would show #NUM!."""


class Function(NamedTuple):
    operation: Operation
    fewest: int  # terms
    most: int = 255


def _comparison(test: Callable[[Any, Any], bool], printed: str, excel: str) -> Operation:
    def order(value: Decimal | bool) -> tuple[bool, Decimal]:  # true and false rank above every number
        return isinstance(value, bool), _SEEN.plus(Decimal(value))

    return Operation(lambda left, right: test(order(left), order(right)), printed, excel, formula.COMPARES)


def _rounding(way: str, excel: str, words: str) -> Function:
    def rounded(value: Decimal, places: Decimal) -> Decimal:
        step = Decimal(1).scaleb(-max(min(int(places), MOST_PLACES), -MOST_PLACES))
        return _SEEN.plus(value).quantize(step, way, _WIDE) + 0

    return Function(Operation(rounded, f"{{0}}, {words} to {{places}}", excel), 2, 2)


def _power(base: Decimal, exponent: Decimal) -> Decimal:
    if abs(exponent) > HIGHEST_POWER:
        raise NoValueError(f"the power is beyond the limit of {HIGHEST_POWER:,}")
    if not base and exponent < 0:
        raise ZeroDivisionError
    if not (base or exponent) or (base < 0 and _SEEN.plus(exponent) % 1):
        raise NoValueError(f"{base:.6g} has no power of {exponent:.6g}")
    return base ** (exponent.to_integral_value() if base < 0 else exponent)


def _payment(
    rate: Decimal, periods: Decimal, lent: Decimal, left: Decimal = Decimal(0), early: Decimal = Decimal(0)
) -> Decimal:
    if not rate:
        return -(lent + left) / periods
    if rate <= -1:
        raise NoValueError("PMT needs a rate above -100%")
    growth = _power(1 + rate, periods)
    return -(lent * growth + left) * rate / (growth - 1) / (1 + rate if early else 1)


SIGNS = {
    "=": _comparison(operator.eq, "=", "="),
    "<>": _comparison(operator.ne, "≠", "<>"),
    "<": _comparison(operator.lt, "<", "<"),
    "<=": _comparison(operator.le, "≤", "<="),
    ">": _comparison(operator.gt, ">", ">"),
    ">=": _comparison(operator.ge, "≥", ">="),
    "+": formula.ADD,
    "-": formula.SUBTRACT,
    "*": formula.MULTIPLY,
    "/": formula.DIVIDE,
    "^": Operation(_power, "^", "^", formula.NEGATE.binding + 1),  # so that (−2) ^ 2 is printed with its brackets
}
AND = Operation(lambda *terms: all(terms), "{all}", "AND", ranged=True)
OR = Operation(lambda *terms: any(terms), "{any}", "OR", ranged=True)
FUNCTIONS = {
    "IF": Function(formula.IF, 2, 3),
    "AND": Function(AND, 1),
    "OR": Function(OR, 1),
    "MIN": Function(formula.MIN._replace(exact=lambda *terms: min(terms), ranged=True), 1),
    "MAX": Function(formula.MAX._replace(exact=lambda *terms: max(terms), ranged=True), 1),
    "SUM": Function(formula.SUM._replace(), 1),  # a copy, which is written out even for one term
    "AVERAGE": Function(formula.MEAN, 1),
    "ABS": Function(formula.ABS, 1, 1),
    "ROUND": _rounding(ROUND_HALF_UP, "ROUND", "rounded"),
    "ROUNDUP": _rounding(ROUND_UP, "ROUNDUP", "rounded up"),
    "ROUNDDOWN": _rounding(ROUND_DOWN, "ROUNDDOWN", "rounded down"),
    "PMT": Function(Operation(_payment, "the level payment at {0} over {1} periods on {2}", "PMT"), 3, 5),
}
