"""Views of a settlement beyond the monthly charges. They are built only for the documents."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ratestudy.arrays import Ints
from ratestudy.calculate.formula import total
from ratestudy.calculate.imbalance.hours import GAPS, KINDS, Timeline
from ratestudy.calculate.imbalance.inputs import Inputs
from ratestudy.calculate.imbalance.settle import MONEY, Settlement, settle, to_the_cent
from ratestudy.calculate.line import Table
from ratestudy.calculate.sheet import Sheet
from ratestudy.read import clock
from ratestudy.read.clock import HOUR
from ratestudy.units import CENTS, MW, PLAIN, USD, USD_MWH

GENERATORS_LEFT_OUT = "Generators' market settlement under the EIM is passed through separately, and is left out here."
COSTLIEST, SPELLS_SHOWN = 10, 30
BINS = (
    "Over, beyond twice the band",
    "Over, up to twice the band",
    "Over, within the band",
    "Under or even, within the band",
    "Under, up to twice the band",
    "Under, beyond twice the band",
)


@dataclass
class Reports:
    inputs: Inputs
    sheet: Sheet
    line: Timeline
    rules: Ints
    result: Settlement
    bill: Ints  # for each hour, the customer's month that it is billed in

    def _name(self, at: int) -> str:
        return self.inputs.customers[int(self.line.who[at])].customer

    def when(self, at: int) -> str:
        return f"{clock.local(int(self.line.hour[at]) * HOUR, self.inputs.time_zone):%Y-%m-%d %H:%M %Z}"

    def deviations(self) -> Table:
        table = self.sheet.table(
            "deviations", "Hours by their deviation against the band", "Delivery", ("Hours", PLAIN)
        )
        size, band = self.result.deviation_mwh[self.result.settled], self.line.band[self.result.settled]
        steps = np.where(np.abs(size) <= band, 0, np.where(np.abs(size) <= 2 * band, 1, 2))
        counts = np.bincount(np.where(size < 0, 2 - steps, 3 + steps), minlength=len(BINS))
        for label, count in zip(BINS, counts.tolist(), strict=True):
            table.add(label, count)
        return table

    def costliest(self) -> Table:
        heads = ("Deviation", MW), ("Market", USD_MWH), ("Cost", USD_MWH), ("Charge", CENTS)
        table = self.sheet.table("costliest", "The costliest hours", "Customer", "Hour starting", "Schedule", *heads)
        charge = np.sum([getattr(self.result, name) for name in MONEY], axis=0)
        for at in np.argsort(-charge.round(6), kind="stable")[: min(COSTLIEST, np.count_nonzero(charge > 0))].tolist():
            figures = (
                float(column[at]) for column in (self.result.deviation_mwh, self.line.market, self.line.cost, charge)
            )
            table.add(self._name(at), self.when(at), self.inputs.schedules[self.rules[at]].schedule, *figures)
        return table

    def quality(self) -> Table:
        heads = [(head.capitalize(), PLAIN) for head in ("hours", "settled", "reliability", *GAPS[1:])]
        table = self.sheet.table("quality", "The quality of the data, in hours", "Customer", *heads)
        kinds = [np.ones_like(self.result.settled), self.result.settled, self.result.exempt]
        kinds += [self.line.gap == gap for gap in range(1, len(GAPS))]
        counts = [np.bincount(self.line.who[kind], minlength=len(self.inputs.customers)).tolist() for kind in kinds]
        for row, *numbers in zip(self.inputs.customers, *counts, strict=True):
            table.add(row.customer, *numbers)
        return table

    def unsettled(self) -> Table:
        table = self.sheet.table(
            "unsettled", "Hours left unsettled", "Customer", "From the hour starting", ("Hours", PLAIN), "Why"
        )
        state = np.where(self.result.exempt, len(GAPS), self.line.gap)
        edges = np.flatnonzero(np.diff(state, prepend=-1, append=-1) | np.diff(self.line.who, prepend=-1, append=-1))
        spells = [(start, end) for start, end in pairwise(edges.tolist()) if state[start]]
        for start, end in spells[:SPELLS_SHOWN]:
            table.add(
                self._name(start),
                self.when(start),
                end - start,
                (*GAPS, "reliability: left to the contract")[state[start]],
            )
        if len(spells) > SPELLS_SHOWN:
            table.note = (
                f"The first {SPELLS_SHOWN} of {len(spells):,} spells; tables/imbalance-hours.csv has every hour."
            )
        return table

    def generations(self) -> Table:
        """Each generation that has a rule for every kind of customer here."""
        schedules, totals = self.inputs.schedules, {}
        owner = np.zeros(self.bill.max() + 1, int)
        owner[self.bill] = self.line.who
        for name in dict.fromkeys(rule.generation for rule in schedules):
            chosen = {rule.kind: at for at, rule in enumerate(schedules) if rule.generation == name}
            if (rules := np.array([chosen.get(kind, -1) for kind in KINDS])[self.line.kind]).min() >= 0:
                result = settle(self.line, schedules, rules)
                cents = [[to_the_cent(usd) for usd in np.bincount(self.bill, getattr(result, part))] for part in MONEY]
                totals[name] = np.bincount(owner, np.array(cents, float).sum(axis=0)).round(2).tolist()
        table = self.sheet.table(
            "generations", "The same hours under each generation of the rules", "Customer", *((n, USD) for n in totals)
        )
        table.note = "Money only: until 2021, deviations within the band were returned as energy."
        if any(row.kind != "load" for row in self.inputs.customers):
            table.note += f" {GENERATORS_LEFT_OUT} So the columns with the EIM running are not all that generators pay."
        for row, *dollars in zip(self.inputs.customers, *totals.values(), strict=True):
            table.add(row.customer, *dollars)
        sums = table.add("All customers", *(total(table.column(name)) for name in totals), style="total")[1:]
        overall = self.sheet.table(
            "generation_totals", "All customers under each generation", "Generation", ("Charges", USD)
        )
        overall.note = table.note
        for name, line in zip(totals, sums, strict=True):
            overall.add(name, line)
        return table

    def hours(self) -> pd.DataFrame:
        line, result, zone = self.line, self.result, self.inputs.time_zone
        codes, hours = pd.factorize(line.hour)
        statuses = np.array(["settled", *(f"gap: {gap}" for gap in GAPS[1:]), "reliability"], object)
        texts = {
            "customer": np.array([row.customer for row in self.inputs.customers], object)[line.who],
            "interval_start": np.array([clock.local(hour * HOUR, zone).isoformat() for hour in hours.tolist()], object)[
                codes
            ],
            "schedule": np.array([rule.schedule for rule in self.inputs.schedules], object)[self.rules],
            "status": statuses[np.where(result.exempt, len(GAPS), line.gap)],
        }
        numbers = {"scheduled_mw": line.scheduled, "metered_mw": line.metered, "bandwidth_mw": line.band}
        numbers |= {"market_usd_mwh": line.market, "settlement_usd_mwh": line.settlement, "cost_usd_mwh": line.cost}
        numbers |= {name: np.where(result.settled, getattr(result, name), np.nan) for name in Settlement._fields[2:]}
        return pd.DataFrame(texts | {name: column.round(8) + 0 for name, column in numbers.items()})
