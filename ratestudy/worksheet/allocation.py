"""Sharing out dollars so that the cents add up, in formulas that a spreadsheet can follow."""

from collections.abc import Mapping
from decimal import Decimal

from ratestudy.units import CENTS, PLAIN
from ratestudy.worksheet.formula import Formula, floor, largest, round_to, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

# Remainders are compared to five decimals of a cent, which a spreadsheet's floating point gets right too. Equal ones
# are told apart by a step far below that, in the order of the names, so that the order of the rows plays no part.
_PLACES, _TIE = 5, Decimal("1e-10")


def allocate(sheet: Sheet, label: str, amount: Formula, weights: Mapping[str, Formula]) -> dict[str, Line]:
    """Share an amount, to the cent, in proportion to weights. Leftover cents go to the largest remainders."""
    names, fine = sorted(weights), PLAIN.to(_PLACES)
    whole = sheet.step(f"{label}: sum of the weights", fine, total(weights[name] for name in names))
    cents = sheet.step(f"{label}: cents to share", PLAIN, round_to(abs(amount) * 100, 0))
    exact = {
        n: sheet.step(f"{label}: exact cents, {n}", fine, round_to(cents * weights[n] / whole, _PLACES)) for n in names
    }
    floors = {n: sheet.step(f"{label}: whole cents, {n}", PLAIN, floor(exact[n])) for n in names}
    remainders = {
        name: sheet.step(f"{label}: remainder, {name}", fine, round_to(exact[name] - floors[name], _PLACES) - at * _TIE)
        for at, name in enumerate(names)
    }
    left = sheet.step(f"{label}: cents left over", PLAIN, cents - total(floors.values()))
    least = where(left > 0, largest(left, remainders.values()), 1)
    least = sheet.step(f"{label}: least remainder that gets a cent", fine, least)
    sizes = {name: floors[name] + where(remainders[name] >= least, 1, 0) for name in weights}
    return {name: sheet.step(f"{label}, {name}", CENTS, where(amount < 0, -1, 1) * sizes[name] / 100) for name in sizes}


def instalments(amount: Formula, count: int) -> list[Formula]:
    """Equal parts of an amount, to the cent. Leftover cents go to the earliest."""
    cents, sign = round_to(abs(amount) * 100, 0), where(amount < 0, -1, 1)
    return [sign * floor((cents + later) / count) / 100 for later in reversed(range(count))]
