"""Each customer's hours, settled and summed by month."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ratestudy.arrays import Ints
from ratestudy.chapters.imbalance.hours import GAPS, KINDS, Timeline, rules_in_force, timelines
from ratestudy.chapters.imbalance.inputs import Customer, Inputs
from ratestudy.chapters.imbalance.settle import MONEY, Settlement, settle, to_the_cent
from ratestudy.chapters.schedules import SERVICES
from ratestudy.errors import InputError, listed
from ratestudy.read.series import clock
from ratestudy.units import CENTS, MWH, PLAIN, USD_MWH
from ratestudy.worksheet.formula import total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

ENERGY = {
    "deviation_mwh": "Net under-delivery",
    "under_mwh": "Under, outside the band",
    "lost_mwh": "Over, outside the band",
    "energy_account_mwh": "Energy account",
}
GAPS_NAMED = 4
Schedules = dict[str, dict[str, str]]  # their names, by customer and month


@dataclass
class Settled:
    """The hours of some of the customers."""

    inputs: Inputs
    line: Timeline
    rules: Ints
    result: Settlement
    months: list[str]
    bill: Ints  # for each hour, the customer's month that it is billed in

    @property
    def customers(self) -> list[Customer]:
        return [self.inputs.customers[at] for at in self.line.customers]

    def who(self, at: int) -> str:
        return self.inputs.customers[self.line.customers[int(self.line.who[at])]].customer

    def when(self, at: int) -> str:
        return f"{clock.local(int(self.line.hour[at]) * clock.HOUR, self.inputs.time_zone):%Y-%m-%d %H:%M %Z}"

    def under(self, rule_of_kind: list[int]) -> list[float]:
        """Each customer's charges, had these rules held throughout."""
        result = settle(self.line, self.inputs.schedules, np.array(rule_of_kind)[self.line.kind])
        cents = [[to_the_cent(usd) for usd in np.bincount(self.bill, getattr(result, part))] for part in MONEY]
        owner = np.arange(len(cents[0])) // len(self.months)
        totals: list[float] = np.bincount(owner, np.array(cents, float).sum(axis=0)).round(2).tolist()
        return totals


def in_batches(inputs: Inputs) -> Iterator[Settled]:
    """The hours are settled afresh for each use, which takes less than keeping them."""
    month_of = cache(lambda day: f"{day:%Y-%m}")
    for line in timelines(inputs):
        rules = rules_in_force(inputs, line)
        months, month = np.unique([month_of(day) for day in line.days], return_inverse=True)
        bill = line.who * len(months) + month[line.day]
        yield Settled(inputs, line, rules, settle(line, inputs.schedules, rules), months.tolist(), bill)


def _add_month(view: Sheet, sums: Mapping[str, float]) -> None:
    view.fixed("hours", "Hours settled", PLAIN, int(sums["settled"]))
    view.fixed("skipped_hours", "Hours skipped", PLAIN, int(sums["skipped"]))
    view.fixed("reliability_hours", "Hours left to the contract", PLAIN, int(sums["exempt"]))
    for name, label in ENERGY.items():
        view.fixed(name, label, MWH.to(1), round(sums[name], 7))
    lines = [view.fixed(name, label, CENTS, to_the_cent(sums[name])) for name, label in MONEY.items()]
    view.line("total_usd", "Imbalance charge", CENTS, total(lines))
    price = where(view["under_mwh"] > 0, view["under_usd"] / view["under_mwh"], None)
    view.line("under_usd_mwh", "Average price of under-delivery", USD_MWH, price)


def _add_months(sheet: Sheet, settled: Settled, schedules: Schedules) -> None:
    inputs, bill, months = settled.inputs, settled.bill, settled.months
    columns = settled.result._asdict() | {"skipped": settled.line.gap > 0}
    sums = {name: np.bincount(bill, column).tolist() for name, column in columns.items()}
    used = np.zeros((len(settled.customers) * len(months), len(inputs.schedules)), bool)
    used[bill, settled.rules] = True
    for number, row in enumerate(settled.customers):
        names, charges = schedules.setdefault(row.customer, {}), []
        service = "energy_imbalance" if row.kind == "load" else "generator_imbalance"
        for at, month in ((at, month) for at, month in enumerate(months, number * len(months)) if used[at].any()):
            view = sheet.under("customers", row.customer, month, context=f"{row.customer}, {month}")
            _add_month(view, {name: column[at] for name, column in sums.items()})
            names[month] = ", ".join(dict.fromkeys(inputs.schedules[r].schedule for r in np.flatnonzero(used[at])))
            basis: list[Line | str] = [names[month], ": ", view["hours"], " hours"]
            if sums["skipped"][at]:
                basis += ["; ", view["skipped_hours"], " hours with gaps are not settled"]
            charges.append(view["total_usd"])
            sheet.charge(row.customer, month, SERVICES[service], charges[-1], *basis, under=service)
        sheet.under("totals_usd").line(row.customer, f"Imbalance charges of {row.customer}", CENTS, total(charges))


def _doubt_negative_loads(sheet: Sheet, settled: Settled) -> None:
    """Meter files mark a bad reading with a negative figure, and write a load as one."""
    line, customers = settled.line, settled.customers
    below = (line.kind == KINDS.index("load")) & (line.gap == 0) & (np.minimum(line.scheduled, line.metered) < 0)
    for row in (customers[at] for at in np.unique(line.who[below]).tolist()):
        cause = f"{row.customer} is a load, and has negative readings or schedules, which are settled as they stand"
        sheet.remarks.append(
            row.doubt(f"negative-load/{row.customer}", "", cause, "Give max_mw to make such hours gaps")
        )


def calculate(inputs: Inputs, sheet: Sheet) -> Schedules:
    schedules, gaps, first = Schedules(), 0, list[tuple[int, str]]()
    for settled in in_batches(inputs):
        found = np.flatnonzero(gap := settled.line.gap)
        gaps += len(found)
        for at in found[np.argsort(settled.line.hour[found], kind="stable")[:GAPS_NAMED]]:
            first.append((int(settled.line.hour[at]), f"{settled.when(at)} ({settled.who(at)}: {GAPS[gap[at]]})"))
        _doubt_negative_loads(sheet, settled)
        _add_months(sheet, settled, schedules)
    if gaps and inputs.gaps == "refuse":
        earliest = listed(text for _, text in sorted(first)[:GAPS_NAMED])
        cause = f"there are gaps in {gaps:,} hour{'s' * (gaps > 1)}, first at {earliest}"
        raise InputError(inputs.fault("meter", cause, "Supply the data, or add gaps: skip to leave them unsettled"))
    sheet.line("total_usd", "Imbalance charges", CENTS, total(sheet.under("totals_usd")[name] for name in schedules))
    return schedules
