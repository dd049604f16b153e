"""Each customer's hours, settled and summed by month."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ratestudy.arrays import Ints
from ratestudy.chapters.imbalance.hours import GAPS, KINDS, Timeline, line_up, rules_in_force
from ratestudy.chapters.imbalance.inputs import Inputs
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


@dataclass
class Settled:
    inputs: Inputs
    line: Timeline
    rules: Ints
    result: Settlement
    bill: Ints  # for each hour, the customer's month that it is billed in
    schedules: dict[str, dict[str, str]] = field(default_factory=dict)  # their names, by customer and month

    def who(self, at: int) -> str:
        return self.inputs.customers[int(self.line.who[at])].customer

    def when(self, at: int) -> str:
        return f"{clock.local(int(self.line.hour[at]) * clock.HOUR, self.inputs.time_zone):%Y-%m-%d %H:%M %Z}"

    def by_generation(self) -> dict[str, list[float]]:
        """Each customer's charges under each generation that has a rule for every kind of customer here."""
        schedules, totals, owner = self.inputs.schedules, {}, np.zeros(self.bill.max() + 1, int)
        owner[self.bill] = self.line.who
        for name in dict.fromkeys(rule.generation for rule in schedules):
            chosen = {rule.kind: at for at, rule in enumerate(schedules) if rule.generation == name}
            if (rules := np.array([chosen.get(kind, -1) for kind in KINDS])[self.line.kind]).min() >= 0:
                result = settle(self.line, schedules, rules)
                cents = [[to_the_cent(usd) for usd in np.bincount(self.bill, getattr(result, part))] for part in MONEY]
                totals[name] = np.bincount(owner, np.array(cents, float).sum(axis=0)).round(2).tolist()
        return totals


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


def _add_months(sheet: Sheet, settled: Settled, months: list[str]) -> None:
    inputs, bill = settled.inputs, settled.bill
    columns = settled.result._asdict() | {"skipped": settled.line.gap > 0}
    sums = {name: np.bincount(bill, column).tolist() for name, column in columns.items()}
    used = np.zeros((len(inputs.customers) * len(months), len(inputs.schedules)), bool)
    used[bill, settled.rules] = True
    totals = []
    for number, row in enumerate(inputs.customers):
        names, charges = settled.schedules.setdefault(row.customer, {}), []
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
        totals.append(
            sheet.under("totals_usd").line(row.customer, f"Imbalance charges of {row.customer}", CENTS, total(charges))
        )
    sheet.line("total_usd", "Imbalance charges", CENTS, total(totals))


def _doubt_negative_loads(inputs: Inputs, sheet: Sheet, line: Timeline) -> None:
    """Meter files mark a bad reading with a negative figure, and write a load as one."""
    below = (line.kind == KINDS.index("load")) & (line.gap == 0) & (np.minimum(line.scheduled, line.metered) < 0)
    for row in (inputs.customers[at] for at in np.unique(line.who[below]).tolist()):
        cause = f"{row.customer} is a load, and has negative readings or schedules, which are settled as they stand"
        sheet.remarks.append(
            row.doubt(f"negative-load/{row.customer}", "", cause, "Give max_mw to make such hours gaps")
        )


def calculate(inputs: Inputs, sheet: Sheet) -> Settled:
    line = line_up(inputs)
    rules, (months, month) = (
        rules_in_force(inputs, line),
        np.unique([f"{d:%Y-%m}" for d in line.days], return_inverse=True),
    )
    settled = Settled(
        inputs, line, rules, settle(line, inputs.schedules, rules), line.who * len(months) + month[line.day]
    )
    if len(gaps := np.flatnonzero(line.gap)) and inputs.gaps == "refuse":
        first = [f"{settled.when(at)} ({settled.who(at)}: {GAPS[line.gap[at]]})" for at in gaps[:4]]
        cause = f"there are gaps in {len(gaps):,} hours, first at {listed(first)}"
        raise InputError(inputs.fault("meter", cause, "Supply the data, or add gaps: skip to leave them unsettled"))
    _doubt_negative_loads(inputs, sheet, line)
    _add_months(sheet, settled, months.tolist())
    return settled
