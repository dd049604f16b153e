"""How many decimals to show of a line whose unit is only a text."""

from collections.abc import Sequence
from decimal import Decimal

from ratestudy.units import Unit, rounded
from ratestudy.worksheet.line import Line

MOST_GIVEN = 7  # decimals, of a figure that ends there
SIGNIFICANT = 5  # digits, of one that runs on


def _places(value: Decimal, is_given: bool) -> int:
    if (needed := -int(rounded(value, 12).normalize().as_tuple().exponent)) <= (MOST_GIVEN if is_given else 2):
        return max(needed, 0)
    return min(needed, max(SIGNIFICANT - 1 - value.adjusted(), 0))


def unit_for(name: str, lines: Sequence[Line]) -> Unit:
    """One for all the years of a line. An input, or a figure that its formula rounds, is shown whole."""
    shift, places = 2 * (name == "%"), 0
    for line in (line for line in lines if isinstance(line.value, Decimal)):
        is_given = line.formula is None or isinstance(line.formula, Line) or "ROUND" in line.formula.operation.excel
        places = max(places, _places(line.value.scaleb(shift), is_given))
    if name.startswith(("$/", "mills")) or (places and name.startswith("$")):
        places = max(places, 2)
    return Unit(name, places, shift, grouped=name.casefold() not in ("year", "fy", "fiscal year"))
