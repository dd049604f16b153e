"""Units, and how a figure in each is rounded and written."""

from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from typing import NamedTuple

_WIDE = Context(prec=200)
_GUARD = Context(prec=24)


def rounded(value: Decimal, places: int) -> Decimal:
    """Round half away from zero. The last digits of a quotient are dropped first, so that 1/3 × 1.515 is a half."""
    return _GUARD.plus(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _WIDE) + 0


class Unit(NamedTuple):
    name: str
    places: int = 0
    shift: int = 0  # the power of ten between the value and what is shown: 2 for a percentage
    grouped: bool = True

    @property
    def in_full(self) -> str:
        """The unit of the value itself, which is never in thousands or percent."""
        return "$" if self.shift < 0 else "fraction" if self.shift else self.name

    def cell(self, value: Decimal) -> str:
        """As a table shows it: no unit but a percent sign, and a negative in parentheses."""
        shown = rounded(value.scaleb(self.shift), self.places)
        digits = format(abs(shown), f"{',' if self.grouped else ''}.{self.places}f") + ("%" if self.name == "%" else "")
        return f"({digits})" if shown < 0 else digits

    def prose(self, value: Decimal) -> str:
        """As a sentence shows it: $5.01/kW-month, 2.25 mills/kWh, −$363,000."""
        cell = self.cell(value)
        sign, digits = "−" if cell.startswith("(") else "", cell.strip("()")
        if self.name[:2] in ("$", "$/", "$ "):
            return f"{sign}${digits}{self.name[1:]}"
        return f"{sign}{digits} {self.name}" if self.name not in ("", "%") else sign + digits

    @cache  # noqa: B019 (there are few units, and they last)
    def to(self, places: int) -> "Unit":
        return self._replace(places=places)


USD = Unit("$")
CENTS = Unit("$", 2)
THOUSANDS = Unit("$1,000", 0, -3)
MILLIONS = Unit("$ million", 1, -6)
MILLS = Unit("mills/kWh", 2)
FINE_MILLS = MILLS.to(4)
USD_MWH = Unit("$/MWh", 2)
USD_KW_YEAR = Unit("$/kW-year", 2)
USD_KW_MONTH = Unit("$/kW-month", 2)
USD_KW_WEEK = Unit("$/kW-week", 4)
USD_KW_DAY = Unit("$/kW-day", 4)
GWH = Unit("GWh")
MWH = Unit("MWh")
KWH = Unit("kWh")
MW = Unit("MW", 1)
KW = Unit("kW")
MAF = Unit("MAF", 3)
SHARE = Unit("%", 2, 2)
YEAR = Unit("", grouped=False)
PLAIN = Unit("")
