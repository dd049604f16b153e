"""The repayment problem as arrays. Years are counted from 0, the study's first; money is in dollars."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ratestudy.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Ledger:
    # For each investment:
    owed: Floats
    interest: Floats
    first: Ints  # the first year in which it bears interest and can be repaid
    due: Ints
    is_deficit: Flags
    # For each year:
    sales_mwh: Floats  # those that pay the rate which is sought: none in the year of a fixed step
    net_expense: Floats  # expenses, less all revenue that does not move with that rate
    relief: float  # the part of a year's interest that a payment in that year saves: a half at mid-year, or none

    @property
    def years(self) -> int:
        return len(self.sales_mwh)

    @property
    def unit(self) -> float:
        """The dollars that one mill brings in a year. Counted in these, any project's figures are of a modest size."""
        return float(self.sales_mwh.mean())

    @cached_property
    def barred(self) -> Floats:
        """Investments × years: infinity where it cannot be repaid then, and otherwise nothing."""
        years = np.arange(self.years)
        return np.where((years < self.first[:, None]) | (years > self.due[:, None]), np.inf, 0)

    def cash(self, rate: float) -> Floats:
        """What each year has for interest and principal."""
        return rate * self.sales_mwh - self.net_expense

    def billed(self, fixed_usd: Floats, usd_a_mill: Floats) -> Self:
        """The same problem, if each year's firm power brings in a fixed sum and so much for each mill of the rate."""
        return replace(self, sales_mwh=usd_a_mill, net_expense=self.net_expense - fixed_usd)

    def pooled(self) -> Self:
        """The same problem, with investments that have the same terms as one."""
        terms = np.column_stack((self.interest, self.first, self.due, self.is_deficit))
        _, one, pool = np.unique(terms, axis=0, return_index=True, return_inverse=True)
        kept = {name: getattr(self, name)[one] for name in ("interest", "first", "due", "is_deficit")}
        return replace(self, owed=np.bincount(pool, self.owed, len(one)).astype(float), **kept)

    def coarse(self) -> Self:
        """Nearly the same problem, with investments as one whose terms are within a point and a decade."""
        terms = np.column_stack((self.interest.round(2), self.first // 10, self.due // 10))
        group = np.unique(terms, axis=0, return_inverse=True)[1]
        owed = np.bincount(group, self.owed).astype(float)
        interest, first, due = (
            np.bincount(group, self.owed * of) / owed for of in (self.interest, self.first, self.due)
        )
        years = {"first": first.round().astype(int), "due": due.round().astype(int)}
        return replace(self, owed=owed, interest=interest, is_deficit=np.zeros(len(owed), bool), **years)


class Schedule(NamedTuple):
    """Payments of principal, one entry each, at a rate."""

    rate: float
    investment: Ints
    year: Ints
    amount: Floats
    interest: Floats  # by year
    shortfall: Floats  # by year: the deficits outstanding at its end, which only an inadequate rate has


def add_up(index: Ints, amounts: Floats, size: int) -> Floats:
    return np.bincount(index, amounts, size).astype(float)[:size]
