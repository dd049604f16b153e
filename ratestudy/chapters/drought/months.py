"""Purchases month by month, and what netting a whole year would hide."""

import re
from calendar import month_name
from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.drought.inputs import Inputs, MonthShare
from ratestudy.errors import Doubt, quoted
from ratestudy.units import GWH
from ratestudy.worksheet.formula import greatest, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

WATER_YEAR, CALENDAR_YEAR = (10, 11, 12, *range(1, 10)), tuple(range(1, 13))
FINE_GWH = GWH.to(1)
WHOLE_ENOUGH = Decimal("0.00005")


def doubts(inputs: Inputs) -> Iterator[Doubt]:
    if not (rows := inputs.months):
        return
    if abs(inputs.all_shares - 1) > WHOLE_ENOUGH:
        cause = f"the months' shares add up to {inputs.all_shares:.2%} of the allocation, and are used as they are"
        yield inputs.doubt("month-shares", "months", cause, "Give shares that add up to 100%")
    heading = (rows[0].origin.headings or {}).get("month", "")
    if rows[0].month == 1 and re.search(r"(?i)fiscal|water|\b[fw]y\b", heading):
        cause = f"month 1 is taken as January, although {quoted(heading)} may count from October"
        yield rows[0].doubt("fiscal-months", "month", cause, "Write the months by name")


def add_shortfalls(
    view: Sheet, rows: Sequence[MonthShare], order: Sequence[int], allocation: Line, hydro: Floats
) -> Line:
    """A year's shortfalls, for one trace or for an array of them: `hydro` has its months last, in that order.

    Each is weighted by its price factor, so that the year's price on their sum is what the months cost.
    """
    given, short, weighted = {row.month: view.under(context="").given(row) for row in rows}, [], []
    for month, gwh in zip(order, np.moveaxis(hydro, -1, 0), strict=True):
        own = view.under("months", month, context=month_name[month])
        owed = own.line("allocation_gwh", "Allocation", FINE_GWH, allocation * given[month].allocation_share)
        made = own.fixed("hydro_gwh", "Hydro energy", FINE_GWH, gwh)
        short.append(own.line("shortfall_gwh", "Shortfall", FINE_GWH, greatest(owed - made, 0)))
        priced = short[-1] * given[month].price_factor
        weighted.append(own.line("weighted_gwh", "Shortfall × price factor", FINE_GWH, priced))
    view.line("shortfall_gwh", "Sum of the months' shortfalls", FINE_GWH, total(short))
    return view.line("weighted_gwh", "The same, weighted by the price factors", FINE_GWH, total(weighted))
