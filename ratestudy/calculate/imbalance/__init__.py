"""Energy and generator imbalance: the CV-EID3 slides, CV-GID1, Rate Order WAPA-194 and the WAPA-207 schedules."""

import numpy as np

from ratestudy.calculate.formula import total, where
from ratestudy.calculate.imbalance.hours import GAPS, line_up, rules_in_force
from ratestudy.calculate.imbalance.inputs import Inputs
from ratestudy.calculate.imbalance.reports import GENERATORS_LEFT_OUT, Reports
from ratestudy.calculate.imbalance.settle import MONEY, settle, to_the_cent
from ratestudy.calculate.schedules import SERVICES
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError, listed
from ratestudy.units import CENTS, MWH, PLAIN, USD_MWH

__all__ = ["Inputs", "calculate"]

ENERGY = {
    "deviation_mwh": "Net under-delivery",
    "under_mwh": "Under, outside the band",
    "lost_mwh": "Over, outside the band",
    "energy_account_mwh": "Energy account",
}


def _refuse_gaps(reports: Reports) -> None:
    line, found = reports.line, np.flatnonzero(reports.line.gap)
    first = [
        f"{reports.when(at)} ({reports.inputs.customers[line.who[at]].customer}: {GAPS[line.gap[at]]})"
        for at in found[:4]
    ]
    cause = f"there are gaps in {len(found):,} hours, first at {listed(first)}"
    raise InputError(reports.inputs.fault("meter", cause, "Supply the data, or add gaps: skip to leave them unsettled"))


def _add_months(inputs: Inputs, sheet: Sheet, reports: Reports, months: list[str]) -> None:
    result, bill, fine = reports.result, reports.bill, MWH.to(1)
    sums = {name: np.bincount(bill, getattr(result, name)).tolist() for name in ("settled", "exempt", *ENERGY, *MONEY)}
    skipped, everything = np.bincount(bill, reports.line.gap > 0).tolist(), np.bincount(bill).tolist()
    used = np.zeros((len(everything), len(inputs.schedules)), bool)
    used[bill, reports.rules] = True
    energy = sheet.table(
        "energy", "Energy by month", "Month", ("Hours", PLAIN), *((head, fine) for head in ENERGY.values())
    )
    energy.note = "A negative energy account is energy that WAPA owes."
    heads = *((head, CENTS) for head in (*MONEY.values(), "Total")), ("Under-delivery price", USD_MWH)
    money = sheet.table("months", "Charges by month", "Month", "Schedule", *heads)
    for number, row in enumerate(inputs.customers):
        energy.heading(row.customer)
        money.heading(row.customer)
        totals = []
        for at, month in enumerate(months, number * len(months)):
            if at >= len(everything) or not everything[at]:
                continue
            view = sheet.under("customers", row.customer, month, context=f"{row.customer}, {month}")
            hours = view.fixed("hours", "Hours settled", PLAIN, int(sums["settled"][at]))
            view.fixed("skipped_hours", "Hours skipped", PLAIN, int(skipped[at]))
            view.fixed("reliability_hours", "Hours left to the contract", PLAIN, int(sums["exempt"][at]))
            energy.add(
                month,
                hours,
                *(view.fixed(name, label, fine, round(sums[name][at], 7)) for name, label in ENERGY.items()),
            )
            lines = [view.fixed(name, label, CENTS, to_the_cent(sums[name][at])) for name, label in MONEY.items()]
            totals.append(view.line("total_usd", "Imbalance charge", CENTS, total(lines)))
            under = view["under_mwh"]
            price = view.line(
                "under_usd_mwh", "Average price of under-delivery", USD_MWH, where(under > 0, lines[1] / under, None)
            )
            names = ", ".join(dict.fromkeys(inputs.schedules[rule].schedule for rule in np.flatnonzero(used[at])))
            money.add(month, names, *lines, totals[-1], price)
            unsettled = f"; {int(skipped[at])} hours with gaps are not settled" if skipped[at] else ""
            service = "energy_imbalance" if row.kind == "load" else "generator_imbalance"
            sheet.charge(
                row.customer, month, SERVICES[service], f"{names}: {hours} hours{unsettled}", totals[-1], service
            )
        whole = sheet.under("totals_usd").line(
            row.customer, f"Imbalance charges of {row.customer}", CENTS, total(totals)
        )
        money.add("All months", *[None] * 4, whole, style="subtotal")
    whole = sheet.line(
        "total_usd", "Imbalance charges", CENTS, total(sheet[f"totals_usd.{r.customer}"] for r in inputs.customers)
    )
    money.add("All customers", *[None] * 4, whole, style="total")


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    line = line_up(inputs)
    rules = rules_in_force(inputs, line)
    months, month = np.unique([f"{day:%Y-%m}" for day in line.days], return_inverse=True)
    result = settle(line, inputs.schedules, rules)
    reports = Reports(inputs, sheet, line, rules, result, line.who * len(months) + month[line.day])
    if (gaps := int(np.count_nonzero(line.gap))) and inputs.gaps == "refuse":
        _refuse_gaps(reports)
    _add_months(inputs, sheet, reports, months.tolist())
    sheet.later |= {key: getattr(reports, key) for key in ("deviations", "costliest", "quality", "generations")}
    if not result.settled.all():
        sheet.later["unsettled"] = reports.unsettled
    sheet.details["hours"] = reports.hours
    finding = f"Imbalance charges come to {sheet['total_usd']}, net of credits. Hours settled: {result.settled.sum():,}"
    sheet.findings.append(finding + (f"; hours left unsettled for gaps in the data: {gaps:,}." if gaps else "."))
    if any(inputs.schedules[at].in_band == "none" for at in np.flatnonzero(np.bincount(rules))):
        sheet.findings.append(GENERATORS_LEFT_OUT)
    if line.outside_period:
        sheet.notes.append(f"{line.outside_period:,} hours of meter data lie outside the period, and are not settled.")
    if inputs.as_of:
        sheet.notes.append(f"Every hour is settled under the schedules of {inputs.as_of}, whatever its own date.")
    sheet.readings += ["under-delivery", "outside-the-band", "early-schedules", "eim-penalty", "hourly-gaps"]
