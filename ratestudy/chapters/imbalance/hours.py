"""Every hour that is to be settled, with its meter, prices and schedule lined up.

The hours come some customers at a time, so that the memory they take does not grow with the customers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import get_args

import numpy as np

from ratestudy.arrays import Flags, Floats, Ints
from ratestudy.chapters.imbalance.inputs import Inputs
from ratestudy.chapters.imbalance.schedules import Kind
from ratestudy.errors import InputError
from ratestudy.read import limits
from ratestudy.read.series import clock
from ratestudy.read.series.clock import HOUR
from ratestudy.read.series.hourly import Hours

KINDS = get_args(Kind)
GAPS = ("", "no meter or schedule", "meter or schedule out of range", "no price", "no cost")
HOURS_AT_ONCE = 100_000


@dataclass
class Timeline:
    """Each array has an entry for each hour of each of some customers."""

    customers: range  # their positions among the study's
    who: Ints  # a position in `customers`
    hour: Ints
    day: Ints  # a position in `days`
    days: list[date]
    kind: Ints
    band: Floats
    scheduled: Floats
    metered: Floats
    market: Floats
    settlement: Floats  # the price at which the EIM settles this customer
    cost: Floats
    disposal: Floats
    reliability: Flags
    gap: Ints  # a position in GAPS
    outside_period: int  # meter hours that are not settled


def _spans(inputs: Inputs, rows: list[slice]) -> tuple[Ints, Ints]:
    """Each customer's first hour, and the hour after its last."""
    if inputs.period:
        days = inputs.period.first, inputs.period.last + timedelta(days=1)
        first, end = (np.full(len(rows), clock.day_start(day, inputs.time_zone) // HOUR) for day in days)
        return first, end
    hours = [inputs.meter.hour[own] for own in rows]
    return np.array([own[0] for own in hours], np.int64), np.array([own[-1] + 1 for own in hours], np.int64)


def timelines(inputs: Inputs) -> Iterator[Timeline]:
    meter, zone = inputs.meter, inputs.time_zone
    metered = dict(zip(meter.customers, (slice(*ends) for ends in pairwise(meter.edges.tolist())), strict=True))
    rows = [metered.get(row.customer, metered.get("", slice(0, 0))) for row in inputs.customers]
    first, end = _spans(inputs, rows)
    if (end - first).sum() > limits.SERIES_ROWS:
        cause = f"there are more hours to settle than the limit of {limits.SERIES_ROWS:,}"
        raise InputError(inputs.fault("period", cause, "Give a shorter period, and look for a stray date"))
    start, stop = (clock.local(int(at) * HOUR, zone).date() for at in (first.min(), end.max() - 1))
    days = [start + timedelta(days=count) for count in range((stop - start).days + 1)]
    midnights = np.array([clock.day_start(day, zone) // HOUR for day in days])
    heads = np.unique(np.cumsum(end - first) // HOURS_AT_ONCE, return_index=True)[1].tolist()
    for low, high in pairwise([*heads, len(rows)]):
        yield _line_up(inputs, range(low, high), rows[low:high], first[low:high], end[low:high], days, midnights)


def _line_up(
    inputs: Inputs, some: range, rows: list[slice], first: Ints, end: Ints, days: list[date], midnights: Ints
) -> Timeline:
    """`rows` are each customer's in the meter."""
    meter, customers = inputs.meter, inputs.customers[some.start : some.stop]
    offset = np.cumsum(end - first) - end  # from a customer's hour to its entry
    who = np.repeat(np.arange(len(some)), end - first)
    hour, origin = np.arange(len(who)) - offset[who], int(first.min())
    read = np.concatenate([np.arange(own.start, own.stop) for own in rows])
    whose, when = np.repeat(np.arange(len(some)), [own.stop - own.start for own in rows]), meter.hour[read]
    inside = (when >= first[whose]) & (when < end[whose])
    entries, read, since = (when + offset[whose])[inside], read[inside], hour - origin

    def from_meter(name: str, absent: Floats | float) -> Floats:
        column = np.full(len(who), absent)
        if name in meter.columns:
            column[entries] = meter.columns[name][read]
        return column

    def by_hour(table: Hours, name: str, absent: float = np.nan) -> Floats:
        column, used = np.full(end.max() - origin, absent), (table.hour >= origin) & (table.hour < end.max())
        if name in table.columns:
            column[table.hour[used] - origin] = table.columns[name][used]
        return column[since]

    day = (np.searchsorted(midnights, np.arange(origin, end.max()), side="right") - 1)[since]
    kind = np.array([KINDS.index(row.kind) for row in customers])[who]
    scheduled, metered = from_meter("scheduled_mw", np.nan), from_meter("metered_mw", np.nan)
    market = settlement = by_hour(inputs.prices, "price_usd_mwh")
    if inputs.lap_prices:
        settlement = np.where(kind == KINDS.index("load"), by_hour(inputs.lap_prices, "price_usd_mwh"), market)
    given = inputs.cost_usd_mwh
    cost = by_hour(given, "cost_usd_mwh") if isinstance(given, Hours) else np.full(len(who), float(given))
    disposal = from_meter("disposal_usd_mwh", 0.0)
    disposal = np.where(disposal != 0, disposal, by_hour(inputs.prices, "disposal_usd_mwh", 0.0))
    most = np.array([np.inf if row.max_mw is None else float(row.max_mw) for row in customers])[who]
    lowest = from_meter("lowest_mw", np.minimum(scheduled, metered))
    wild = np.isfinite(most) & ((lowest < 0) | (from_meter("highest_mw", np.maximum(scheduled, metered)) > most))
    gap = np.select([np.isnan(scheduled + metered), wild, np.isnan(market + settlement), np.isnan(cost)], [1, 2, 3, 4])
    band = np.array([float(row.bandwidth_mw) for row in customers])[who]
    flagged, left_out = from_meter("reliability", 0.0) > 0, int(np.count_nonzero(~inside))
    figures = band, scheduled, metered, market, settlement, cost, disposal
    return Timeline(some, who, hour, day, days, kind, *figures, flagged, gap, left_out)


def rules_in_force(inputs: Inputs, line: Timeline) -> Ints:
    """For each entry, the position of its rule among the schedules."""
    days, spells = np.array([day.toordinal() for day in line.days]), inputs.eim_suspended
    suspended = np.full(len(days), spells is True)
    for spell in spells if isinstance(spells, list) else ():
        suspended |= (days >= spell.first.toordinal()) & (days <= spell.last.toordinal())
    dated = np.full(len(days), inputs.as_of.toordinal()) if inputs.as_of else days
    chosen = np.full((len(KINDS), len(days)), -1)
    for at, rule in sorted(enumerate(inputs.schedules), key=lambda pair: pair[1].first or date.min):
        holds = (dated >= (rule.first or date.min).toordinal()) & (dated <= rule.last.toordinal())
        chosen[KINDS.index(rule.kind), holds & ((rule.eim == "any") | (suspended == (rule.eim == "suspended")))] = at
    rules: Ints = chosen[line.kind, line.day]
    if rules.min() < 0:
        at = int(rules.argmin())
        day, customer = inputs.as_of or line.days[line.day[at]], inputs.customers[line.customers[line.who[at]]].customer
        cause = f"no schedule is in force on {day} for {customer}"
        remedy = "Give as_of a day that has one, shorten the period, or give your own schedules"
        raise InputError(inputs.fault("as_of" if inputs.as_of else "meter", cause, remedy))
    return rules
