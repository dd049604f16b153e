"""A schedule replayed year by year from the study's own rows, with nothing of the solver but its payments.

Every figure that is reported comes from here, and no schedule that fails a check here is reported.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.repayment.investments import KINDS, Investment
from ratestudy.chapters.repayment.ledger import Schedule


class ReplayError(ArithmeticError):
    """The schedule does not hold."""


class YearEnd(NamedTuple):
    interest: float
    borrowed: float  # a new deficit
    surplus: float
    shortfall: float  # new deficits outstanding
    # By kind of investment:
    placed: dict[str, float]
    repaid: dict[str, float]
    unpaid: dict[str, float]
    allowable: dict[str, float]


def replay(
    rows: Sequence[Investment], years: range, cash: Floats, schedule: Schedule, *, mid_year: bool, short_interest: float
) -> list[YearEnd]:
    """`cash` is each year's revenue less its expenses."""
    amount, owed, rate = (
        np.array([float(getattr(r, n)) for r in rows]) for n in ("amount_usd", "owed", "interest_rate")
    )
    in_service, due = np.array([row.in_service for row in rows]), np.array([row.due_year for row in rows])
    kinds = np.array([list(KINDS).index(row.kind) for row in rows])
    margin = 0.05 + 1e-10 * (owed.sum() + schedule.shortfall.max())

    def by_kind(values: Floats) -> dict[str, float]:
        return dict(zip(KINDS, np.bincount(kinds, values, len(KINDS)).tolist(), strict=True))

    opening, shortfall, ends = np.where(in_service < years[0], owed, 0), 0.0, []
    for at, year in enumerate(years):
        paid = np.zeros(len(rows))
        np.add.at(paid, schedule.investment[schedule.year == at], schedule.amount[schedule.year == at])
        closing = opening - paid
        interest = float(rate @ ((opening + closing) / 2 if mid_year else opening)) + shortfall * short_interest
        borrowed = float(schedule.shortfall[at]) - shortfall
        surplus = float(cash[at] - interest - paid.sum() + borrowed)
        checks = {
            "a payment is negative, or more than is owed": min(paid.min(), closing.min()) >= -margin,
            "a due date is missed": closing[due <= year].sum() <= margin,
            "the interest is not what the balances bear": abs(interest - schedule.interest[at]) <= margin,
            "more is spent than there is": surplus >= -margin,
            "there is a surplus while debt is unpaid": surplus <= margin
            or closing.sum() + schedule.shortfall[at] <= margin,
        }
        for fault in (fault for fault, holds in checks.items() if not holds):
            raise ReplayError(f"in {year} {fault}")
        placed = np.where(in_service == year, owed, 0)
        opening, shortfall = closing.clip(min=0) + placed, float(schedule.shortfall[at])
        repaid, unpaid = by_kind(paid), by_kind(opening)
        repaid["deficit"] += max(-borrowed, 0)
        unpaid["deficit"] += shortfall
        allowable = by_kind(np.where((in_service <= year) & (due > year), amount, 0))
        ends.append(
            YearEnd(interest, max(borrowed, 0), max(surplus, 0), shortfall, by_kind(placed), repaid, unpaid, allowable)
        )
    return ends
