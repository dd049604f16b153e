"""The repayment linear programme, solved by letting groups of investments move together.

A schedule is a mix of simple plans, each of which repays one investment whole in one year. Only the yearly cash ties
investments together. So each round solves a small programme in which whole groups choose among a few years, and reads
from it what a dollar is worth in each year. At those prices every investment finds its own best year, and the groups
are split where their members disagree. The rounds end when nobody gains by moving, which proves the optimum. This is
column generation with Bienstock and Zuckerberg's partitioning; the small programmes hardly grow with the ledger.

Money here is in `Ledger.unit`s of a few million: in plain dollars, HiGHS calls rates optimal that are far from it.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Floats, Ints
from ratestudy.chapters.repayment.highs import SolverError, minimise
from ratestudy.chapters.repayment.ledger import Ledger, add_up

MOST_ROUNDS = 500
MEMORY = 2  # rounds for which a year that an investment asked for stays on offer
STEADINESS = 0.8  # the weight of the best prices so far, against the last round's


class Plan(NamedTuple):
    """Each investment's group, and the share of each group that is repaid in each year."""

    group: Ints
    shares: Floats  # groups × years


@dataclass(frozen=True)
class Goal:
    least: Literal["rate", "deficits", "interest"]
    horizon: int  # the number of years whose cash counts
    rate: float = 0  # the rate that is fixed, unless it is the goal
    short_from: int | None = None  # the first year that may borrow
    short_interest: float = 0
    most_deficits: float | None = None  # the result of an earlier goal, which this one must hold


class Solution(NamedTuple):
    value: float
    plan: Plan
    prices: Floats  # what a dollar of each year's cash is worth to the goal


def at_due(ledger: Ledger) -> Plan:
    return Plan(ledger.due, np.eye(ledger.years))


def costs(ledger: Ledger, prices: Floats, per_year: Floats | float = 0) -> Floats:
    """Investments × years: the priced cash that a dollar takes if repaid then; infinity where it cannot be."""
    running, rate = np.concatenate(([0], np.cumsum(prices))), ledger.interest
    own = np.broadcast_arrays(rate, per_year, 1, -rate * running[ledger.first] - per_year * ledger.first)
    yearly = np.broadcast_arrays(running[1:] - ledger.relief * prices, np.arange(ledger.years), prices, 1)
    table: Floats = np.einsum("ki,kt->it", own, yearly)
    table += ledger.barred
    return table


def _restricted(ledger: Ledger, goal: Goal, group: Ints, offered: Flags) -> tuple[Solution, Floats, Floats]:
    """The programme over the years on offer to each group.

    Also returns the price of each year's cash and lastly of a year of deficits, and what is left unused of each.
    """
    count, span, owed = len(offered), goal.horizon, ledger.owed / ledger.unit
    size = add_up(group, owed, count)
    rate, deficit = (add_up(group, owed * part, count) / size for part in (ledger.interest, ledger.is_deficit))
    of, year = np.nonzero(offered)
    # Columns: the payments, each year's interest on opening balances, each year's borrowing outstanding, the rate.
    paid, years = np.arange(len(of)), np.arange(span)
    interest, borrowed, width = len(of) + years, len(of) + span + years, len(of) + 2 * span + 1
    now, ahead = year < span, year < span - 1
    deficits = np.zeros(width)
    deficits[paid], deficits[borrowed] = deficit[of] * year, 1
    capped = np.flatnonzero(deficits) if goal.most_deficits is not None else paid[:0]
    # Rows: each year's cash, the cap on deficits, each year's interest, and each group's debt.
    accrues, repays = span + 1 + years, 2 * span + 1 + of
    entries = (
        (year[now], paid[now], 1 - ledger.relief * rate[of[now]]),
        (years, interest, 1.0),
        (years, borrowed, -1.0),
        (years[1:], borrowed[:-1], 1 + goal.short_interest),
        (years, width - 1, -ledger.sales_mwh[:span] / ledger.unit),
        (span, capped, deficits[capped]),
        (accrues, interest, 1.0),
        (accrues[1:], interest[:-1], -1.0),
        (accrues[year[ahead] + 1], paid[ahead], rate[of[ahead]]),
        (repays, paid, 1.0),
    )
    at_most = np.append(-ledger.net_expense[:span] / ledger.unit, goal.most_deficits or 0)
    exactly = np.concatenate((add_up(ledger.first, owed * ledger.interest, span), size))
    objective, bounds = np.zeros(width), np.tile([0, np.inf], (width, 1))
    bounds[interest, 0] = -np.inf
    bounds[borrowed[: goal.short_from], 1] = 0
    if goal.least == "rate":
        objective[-1] = 1
    else:
        bounds[-1] = goal.rate
        objective[interest] = 1
    found = minimise(deficits if goal.least == "deficits" else objective, bounds, entries, at_most, exactly)
    shares = np.zeros(offered.shape)
    shares[of, year] = np.where(found.x[paid] > 1e-13 * size[of], found.x[paid], 0)
    shares[np.arange(count), np.where(offered, shares, -1).argmax(axis=1)] += 1e-300  # a speck of debt may get nothing
    ignored = np.zeros(ledger.years - span)
    duals, spare = (np.insert(row.clip(min=0), span, ignored) for row in (found.prices, found.spare))
    return Solution(found.value, Plan(group, shares / shares.sum(axis=1, keepdims=True)), duals[:-1]), duals, spare


def _merged(plan: Plan) -> Plan:
    """The same schedule, with all that is repaid whole in one year as one group."""
    years = plan.shares.shape[1]
    split = np.count_nonzero(plan.shares, axis=1) > 1
    label = np.where(split, years + np.cumsum(split) - 1, plan.shares.argmax(axis=1))
    return Plan(label[plan.group], np.vstack((np.eye(years), plan.shares[split])))


def _offer(ledger: Ledger, plan: Plan, wishes: list[Ints]) -> tuple[Ints, Flags]:
    """Split the groups by their members' wishes (-1 for none). Offer each those, its own, and their neighbours."""
    _, one, group = np.unique(plan.group, return_index=True, return_inverse=True)
    for wish in wishes:
        _, one, group = np.unique(group * (ledger.years + 1) + wish + 1, return_index=True, return_inverse=True)
    named = plan.shares[plan.group[one]] > 0
    for wish in wishes:
        moving = np.flatnonzero(wish[one] >= 0)
        named[moving, wish[one][moving]] = True
    offered, years = named.copy(), np.arange(ledger.years)
    offered[:, 1:] |= named[:, :-1]
    offered[:, :-1] |= named[:, 1:]
    first, due = np.zeros(len(one), int), np.full(len(one), ledger.years)
    np.maximum.at(first, group, ledger.first)
    np.minimum.at(due, group, ledger.due)
    return group, offered & (years >= first[:, None]) & (years <= due[:, None])


def _wishes(ledger: Ledger, goal: Goal, plan: Plan, duals: Floats) -> tuple[Ints, float]:
    """At these prices, the year that each investment would move to, and what all the moves would gain."""
    per_year = ledger.is_deficit * (duals[-1] + (goal.least == "deficits")) + ledger.interest * (
        goal.least == "interest"
    )
    table = costs(ledger, duals[:-1], per_year)
    wish = ledger.years - 1 - table[:, ::-1].argmin(axis=1)  # the latest of equals: the earliest would be crowded
    rows, years = np.divmod(np.flatnonzero((plan.shares > 0)[plan.group]), ledger.years)
    gain = add_up(
        rows, plan.shares[plan.group[rows], years] * (table[rows, years] - table[rows, wish[rows]]), len(wish)
    )
    return np.where(gain > 1e-9 * gain.max(), wish, -1), float(gain @ ledger.owed) / ledger.unit


def solve(
    ledger: Ledger, goal: Goal, plan: Plan, good_enough: float = -np.inf, guess: Floats | None = None
) -> Solution:
    """The optimum, from a plan that meets the goal's constraints; or the first solution that is good enough.

    A round's own prices swing widely, so wishes are mostly taken at prices near the best so far: those that gave the
    highest lower bound, at first a guess. Only the round's own prices can end the rounds.
    """
    anchor = None if guess is None else np.append(guess, 0)
    wishes = [] if anchor is None else [_wishes(ledger, goal, plan, anchor)[0]]
    best, bound, stalled = np.inf, -np.inf, False
    for _ in range(MOST_ROUNDS):
        solution, duals, spare = _restricted(ledger, goal, *_offer(ledger, plan, wishes))
        value, plan = solution.value, solution.plan
        wish, gap = _wishes(ledger, goal, plan, duals)  # no schedule at all beats this one by more than the gap
        closed = gap <= (1e-9 if goal.least == "rate" else 1e-8 + 1e-10 * abs(value))
        is_noise = gap < 1e-6 * max(1, duals.max())  # HiGHS's tolerance, at these prices
        all_tried = stalled and np.array_equal(wish, wishes[-1]) and is_noise
        if closed or all_tried or value < good_enough:
            return solution._replace(plan=_merged(plan))
        if anchor is not None and bound == -np.inf:
            bound = value - _wishes(ledger, goal, plan, anchor)[1] - float(anchor @ spare)
        if anchor is None or value - gap > bound:
            anchor, bound = duals, value - gap
        between = STEADINESS * anchor + (1 - STEADINESS) * duals
        steadier, gain = (wish, gap) if anchor is duals else _wishes(ledger, goal, plan, between)
        if (reached := value - gain - float(between @ spare)) > bound:
            anchor, bound = between, reached
        if stalled := value >= best - 1e-11 * abs(value):
            wishes += [steadier, wish]
        else:  # forgetting only after progress rules out a cycle
            best, plan, wishes = value, _merged(plan), [*wishes, steadier][-MEMORY:]
    raise SolverError("the rounds did not come to an end")
