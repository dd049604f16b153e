"""Every hour that is to be settled, for every customer, with its meter, prices and schedule lined up."""

from dataclasses import dataclass
from datetime import date, timedelta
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


@dataclass
class Timeline:
    """Each array has an entry for each customer's each hour."""

    who: Ints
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


def _spans(inputs: Inputs, who: Ints) -> tuple[Ints, Ints]:
    """Each customer's first hour, and the hour after its last."""
    count, hours = len(inputs.customers), inputs.meter.hour
    if inputs.period:
        days = inputs.period.first, inputs.period.last + timedelta(days=1)
        first, end = (np.full(count, clock.day_start(day, inputs.time_zone) // HOUR) for day in days)
        return first, end
    starts = np.flatnonzero(np.append(True, who[1:] != who[:-1]))
    first, end = np.zeros(count, np.int64), np.zeros(count, np.int64)
    first[who[starts]], end[who[starts]] = hours[starts], hours[np.append(starts[1:], len(who)) - 1] + 1
    return first, end


def line_up(inputs: Inputs) -> Timeline:
    meter, customers, zone = inputs.meter, inputs.customers, inputs.time_zone
    positions = {row.customer: at for at, row in enumerate(customers)}
    metered_who = np.array([positions.get(name, 0) for name in meter.customers])[meter.who]
    first, end = _spans(inputs, metered_who)
    if (end - first).sum() > limits.SERIES_ROWS:
        cause = f"there are more hours to settle than the limit of {limits.SERIES_ROWS:,}"
        raise InputError(inputs.fault("period", cause, "Give a shorter period, and look for a stray date"))
    offset = np.cumsum(end - first) - end  # from a customer's hour to its entry
    who = np.repeat(np.arange(len(customers)), end - first)
    hour, origin = np.arange(len(who)) - offset[who], int(first.min())
    inside = (meter.hour >= first[metered_who]) & (meter.hour < end[metered_who])
    entries, since = (meter.hour + offset[metered_who])[inside], hour - origin

    def from_meter(name: str, absent: float) -> Floats:
        column = np.full(len(who), absent)
        if name in meter.columns:
            column[entries] = meter.columns[name][inside]
        return column

    def by_hour(table: Hours, name: str, absent: float = np.nan) -> Floats:
        column, used = np.full(end.max() - origin, absent), (table.hour >= origin) & (table.hour < end.max())
        if name in table.columns:
            column[table.hour[used] - origin] = table.columns[name][used]
        return column[since]

    start, stop = (clock.local(int(at) * HOUR, zone).date() for at in (origin, end.max() - 1))
    days = [start + timedelta(days=count) for count in range((stop - start).days + 1)]
    midnights = [clock.day_start(day, zone) // HOUR for day in days]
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
    wild = np.isfinite(most) & ((from_meter("lowest_mw", 0.0) < 0) | (from_meter("highest_mw", 0.0) > most))
    gap = np.select([np.isnan(scheduled + metered), wild, np.isnan(market + settlement), np.isnan(cost)], [1, 2, 3, 4])
    band = np.array([float(row.bandwidth_mw) for row in customers])[who]
    flagged, left_out = from_meter("reliability", 0.0) > 0, int(np.count_nonzero(~inside))
    return Timeline(
        who, hour, day, days, kind, band, scheduled, metered, market, settlement, cost, disposal, flagged, gap, left_out
    )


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
        day, customer = inputs.as_of or line.days[line.day[at]], inputs.customers[line.who[at]].customer
        cause = f"no schedule is in force on {day} for {customer}"
        remedy = "Give as_of a day that has one, shorten the period, or give your own schedules"
        raise InputError(inputs.fault("as_of" if inputs.as_of else "meter", cause, remedy))
    return rules
