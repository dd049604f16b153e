"""The lowest rate, its proof, and the rate that each year needs."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.repayment.highs import SolverError
from ratestudy.chapters.repayment.ledger import Ledger
from ratestudy.chapters.repayment.programme import Goal, Plan, Solution, at_due, costs, solve

PINCH_MILLS = 1e-6
NOTHING_MILLS = 1e-9  # the solver's tolerance


def _last_priced(solution: Solution) -> int:
    """The last year whose cash limits a solution. Ignoring the years after it gives the same rate."""
    return int(np.flatnonzero(solution.prices > 0).max(initial=0))


class FixedYearError(ArithmeticError):
    """No rate is enough, for a year whose revenue is fixed cannot be got through."""

    def __init__(self, year: int) -> None:
        self.year = year


def _through_fixed_years(pooled: Ledger) -> Plan:
    """A plan that gets through the years that the rate does not reach, given all the cash it wants in the others."""
    expense = np.where(pooled.sales_mwh == 0, pooled.net_expense, -2 * pooled.owed.sum())
    topped_up = Search(replace(pooled, sales_mwh=np.full(pooled.years, pooled.unit), net_expense=expense))
    if topped_up.rate > NOTHING_MILLS:
        raise FixedYearError(topped_up.first_year_above(NOTHING_MILLS))
    return topped_up.lowest.plan


def _first_guess(pooled: Ledger) -> Floats:
    """Prices to start from. A long ledger takes those of a short one like it."""
    if len(pooled.owed) > 3 * len((coarse := pooled.coarse()).owed):
        with suppress(FixedYearError, SolverError):
            if (weights := Search(coarse).weights).any():
                return weights
    # Cash earns the highest interest at first, and less as that debt is repaid.
    return np.cumprod(1 / (1 + np.linspace(pooled.interest.max(), 0, pooled.years)))


class Search:
    def __init__(self, ledger: Ledger, like: "Search | None" = None) -> None:
        """`like` has solved the same investments on other revenue or expenses, and gives this search a start."""
        self.ledger = ledger
        self.pooled: Ledger = ledger.pooled()
        if like and like.weights @ ledger.sales_mwh:
            guess, plan = like.weights, like.lowest.plan
        else:
            guess, plan = _first_guess(self.pooled), at_due(self.pooled)
        plan = plan if ledger.sales_mwh.all() else _through_fixed_years(self.pooled)
        guess = guess * ledger.unit / (guess @ ledger.sales_mwh)
        self.lowest: Solution = solve(self.pooled, Goal("rate", ledger.years), plan, guess=guess)
        self.rate = max(self.lowest.value, 0.0)
        # The proof is worked from the prices alone. Whatever the schedule, the priced revenue must cover the priced
        # expenses, and for each investment at least the priced cash of its cheapest year.
        prices = self.lowest.prices
        self.weights: Floats = prices / prices.max() if prices @ ledger.sales_mwh else 0 * prices
        self.debt_costs = ledger.owed * costs(ledger, self.weights).min(axis=1)
        needed, sales = self.debt_costs.sum() + self.weights @ ledger.net_expense, self.weights @ ledger.sales_mwh
        if abs(self.rate - (max(needed / sales, 0) if sales else 0)) > PINCH_MILLS * max(1, self.rate / 100):
            raise SolverError(f"the rate of {self.rate} does not meet its lower bound")

    def through(self, year: int, start: Plan | None = None, good_enough: float = -np.inf) -> Solution:
        """The lowest rate that gets through a year, whatever comes after."""
        return solve(self.pooled, Goal("rate", year + 1), start or self.lowest.plan, good_enough)

    def first_year_above(self, rate: float) -> int:
        """The first year that needs more than a rate, which must be below the lowest."""
        low, high, plan = 0, _last_priced(self.lowest), self.lowest.plan
        year = high - 1
        while low < high:
            if (solution := self.through(year, plan, good_enough=rate)).value > rate:
                high, plan = min(_last_priced(solution), year), solution.plan
            else:
                low = year + 1
            year = (low + high) // 2
        return high

    @cached_property
    def pinch(self) -> int:
        return self.first_year_above(self.rate - PINCH_MILLS)

    def needed_by_year(self) -> Floats:
        needed, year, plan = np.full(self.ledger.years, self.rate), self.pinch - 1, None
        while year >= 0:
            solution = self.through(year, plan)
            first = min(_last_priced(solution), year)
            needed[first : year + 1], year, plan = solution.value, first - 1, solution.plan
        return needed
