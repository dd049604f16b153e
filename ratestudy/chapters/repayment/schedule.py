"""Payments for each investment: the best schedule at a rate, and the simple rule to compare it with."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ratestudy.arrays import Floats, Ints
from ratestudy.chapters.repayment.highs import SolverError
from ratestudy.chapters.repayment.ledger import Ledger, Schedule, add_up
from ratestudy.chapters.repayment.programme import Goal, Plan, Solution, solve
from ratestudy.chapters.repayment.search import Search

SLACK_MILLS = 5e-8  # added to the lowest rate, so that its schedule does not hang on the solver's last digit
GIVE = (1e-8, 1e-7, 1e-6, 1e-5)  # in the least deficits, which are in `Ledger.unit`s for a year


def _in_turn(budget: Floats | float, wanted: Floats) -> Floats:
    """What each gets when a budget is spent on them in order."""
    return np.clip(budget - (np.cumsum(wanted) - wanted), 0, wanted)


def _payments(ledger: Ledger, pooled: Ledger, goal: Goal, plan: Plan) -> Schedule:
    """Turn a plan into payments, the same ones whichever of several equal plans the solver found.

    What the plan pays in a year at one interest rate goes to the investments at that rate in the order of their due
    years. The cash that is then left goes to interest-free debt, so that none of it is idle beside a surplus.
    """
    terms, pool_class = np.unique(2 * pooled.is_deficit + pooled.interest, return_inverse=True)
    planned = np.zeros((len(terms), ledger.years))
    np.add.at(planned, pool_class, plan.shares[plan.group] * pooled.owed[:, None])
    planned[terms == 0] = 0
    classes = np.searchsorted(terms, 2 * ledger.is_deficit + ledger.interest)
    order = np.lexsort((ledger.first, ledger.due, classes))
    balance, cash = ledger.owed.copy(), ledger.cash(goal.rate)
    interest, shortfall, debt = np.zeros(ledger.years), np.zeros(ledger.years), 0.0
    entries: list[tuple[Ints, Ints, Floats]] = []
    for year in range(ledger.years):
        live = order[(ledger.first[order] <= year) & (balance[order] > 0)]
        opening, rates, mine = balance[live], ledger.interest[live], classes[live]
        before = np.cumsum(opening) - opening
        pay = np.clip(planned[mine, year] - (before - before[np.searchsorted(mine, mine)]), 0, opening)
        pay = np.where(ledger.due[live] == year, opening, pay)
        cost = 1 - ledger.relief * rates  # a payment takes less cash than its size, by the interest that it saves
        spare = cash[year] - debt * (1 + goal.short_interest) - opening @ rates - pay @ cost
        if (may_borrow := goal.short_from is not None and year >= goal.short_from) and spare < 0:
            put_off = (
                _in_turn(-spare, pay * (ledger.due[live] > year) * cost) / cost
            )  # nothing is borrowed to pay ahead
            planned[:, min(year + 1, ledger.years - 1)] += add_up(mine, put_off, len(terms))
            pay, spare = (pay - put_off).clip(min=0), spare + put_off @ cost
        pay += _in_turn(spare, (opening - pay) * cost) / cost
        pay = np.where(opening - pay < 1e-4, opening, pay)
        interest[year] = (opening - ledger.relief * pay) @ rates + debt * goal.short_interest
        debt = shortfall[year] = max(-spare, 0) if may_borrow else 0
        balance[live] -= pay
        entries.append((live[pay > 0], np.full(np.count_nonzero(pay), year), pay[pay > 0]))
    investment, years, amount = (np.concatenate(part) for part in zip(*entries, strict=True))
    return Schedule(goal.rate, investment, years, amount, interest, shortfall)


def _deficits_first(pooled: Ledger, goal: Goal, plan: Plan) -> Solution:
    """The goal's optimum among the plans with the least deficits.

    A balance of a few cents is near the solver's tolerance, and can make that least a little too low to be held.
    """
    least = solve(pooled, replace(goal, least="deficits"), plan)
    *closer, widest = (replace(goal, most_deficits=least.value * (1 + give / 1000) + give) for give in GIVE)
    for held in closer:
        with suppress(SolverError):
            return solve(pooled, held, least.plan)
    return solve(pooled, widest, least.plan)


def best_schedule(search: Search, rate: float, short_interest: float) -> tuple[Schedule, int | None]:
    """The schedule with the least deficits, then the least interest; and the first short year, if there is one."""
    pooled, plan, short = search.pooled, search.lowest.plan, None
    if rate < search.rate - SLACK_MILLS:
        short = search.first_year_above(rate + SLACK_MILLS / 2)
        plan = search.through(short - 1).plan if short else plan
        rate += SLACK_MILLS
    else:
        rate = max(rate, search.rate + SLACK_MILLS)
    goal = Goal("interest", pooled.years, rate, short, short_interest)
    has_deficits = short is not None or pooled.is_deficit.any()
    best = _deficits_first(pooled, goal, plan) if has_deficits else solve(pooled, goal, plan)
    schedule = _payments(search.ledger, pooled, goal, best.plan)
    planned = best.value * pooled.unit - pooled.relief * pooled.owed @ pooled.interest
    found = schedule.interest.sum()
    if short is None and abs(found - planned) > 1e-6 * (pooled.unit + abs(planned)):
        raise SolverError(f"the payments bear ${found:,.0f} of interest, and the plan ${planned:,.0f}")
    return schedule, short


def first_shortfall(search: Search, rate: float) -> tuple[int, float] | None:
    """The first year that a rate cannot get through, and the fewest dollars that the year must borrow."""
    if rate >= search.rate - SLACK_MILLS:
        return None
    short = search.first_year_above(rate + SLACK_MILLS / 2)
    plan = search.through(short - 1).plan if short else search.lowest.plan
    pooled = replace(search.pooled, is_deficit=np.zeros_like(search.pooled.is_deficit))  # only the new one counts
    return short, solve(pooled, Goal("deficits", short + 1, rate + SLACK_MILLS, short), plan).value * pooled.unit


def simple_rule_rate(pooled: Ledger, lowest: float) -> float:
    """The rate needed if each year pays what is due in it, and then the highest interest first."""
    order = np.lexsort((pooled.due, -pooled.interest))
    owed, rates, first, due = (part[order] for part in (pooled.owed, pooled.interest, pooled.first, pooled.due))
    by_year: list[Ints] = [np.flatnonzero((first <= year) & (year <= due)) for year in range(pooled.years)]

    def works(rate: float) -> bool:
        balance = owed.copy()
        for year, (cash, live) in enumerate(zip(pooled.cash(rate), by_year, strict=True)):
            opening, is_due = balance[live], due[live] == year
            cost = 1 - pooled.relief * rates[live]
            if (spare := cash - opening @ rates[live] - (opening * is_due) @ cost) < 0:
                return False
            balance[live] = opening - _in_turn(spare, opening * ~is_due * cost) / cost
        return True

    low, high = lowest, lowest + 1e-6
    if works(high):
        return lowest
    while not works(high):
        low, high = high, high * 1.5 + 1
    while high - low > 1e-6 * max(1, high / 100):
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high
