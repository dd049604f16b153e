"""The tables and findings of imbalance."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ratestudy.chapters.imbalance.hours import GAPS
from ratestudy.chapters.imbalance.inputs import Inputs
from ratestudy.chapters.imbalance.months import ENERGY, Settled
from ratestudy.chapters.imbalance.settle import MONEY, Settlement
from ratestudy.read.series import clock
from ratestudy.units import CENTS, MW, MWH, PLAIN, USD, USD_MWH
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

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


def _months(report: Report, settled: Settled) -> None:
    heads = [(head, MWH.to(1)) for head in ENERGY.values()]
    energy = report.table("energy", "Energy by month", "Month", ("Hours", PLAIN), *heads, by="Customer")
    energy.note = "A negative energy account is energy that WAPA owes."
    heads = [*((head, CENTS) for head in (*MONEY.values(), "Total")), ("Under-delivery price", USD_MWH)]
    money = report.table("months", "Charges by month", "Month", "Schedule", *heads, by="Customer")
    for customer, months in settled.schedules.items():
        energy.heading(customer)
        money.heading(customer)
        for month, schedules in months.items():
            view = report.sheet.under("customers", customer, month)
            energy.add(month, *view.each("hours", *ENERGY))
            money.add(month, schedules, *view.each(*MONEY, "total_usd", "under_usd_mwh"))
        money.total("All months", report[f"totals_usd.{customer}"], None, style="subtotal")
    money.total("All customers", report["total_usd"], None)
    table = report.table("customers", "Imbalance charges by customer", "Customer", ("Charges, net of credits", CENTS))
    for customer in settled.schedules:
        table.add(customer, report[f"totals_usd.{customer}"])
    table.total("All customers", report["total_usd"])


def _deviations(report: Report, settled: Settled) -> None:
    line, result = settled.line, settled.result
    table = report.table("deviations", "Hours by their deviation against the band", "Delivery", ("Hours", PLAIN))
    table.chart = "column", "Hours"
    size, band = result.deviation_mwh[result.settled], line.band[result.settled]
    steps = np.where(np.abs(size) <= band, 0, np.where(np.abs(size) <= 2 * band, 1, 2))
    counts = np.bincount(np.where(size < 0, 2 - steps, 3 + steps), minlength=len(BINS))
    for label, count in zip(BINS, counts.tolist(), strict=True):
        table.add(label, count)

    heads = ("Deviation", MW), ("Market", USD_MWH), ("Cost", USD_MWH), ("Charge", CENTS)
    table = report.table("costliest", "The costliest hours", "Customer", "Hour starting", "Schedule", *heads)
    charge = np.sum([getattr(result, name) for name in MONEY], axis=0)
    for at in np.argsort(-charge.round(6), kind="stable")[: min(COSTLIEST, np.count_nonzero(charge > 0))].tolist():
        figures = (float(column[at]) for column in (result.deviation_mwh, line.market, line.cost, charge))
        table.add(settled.who(at), settled.when(at), settled.inputs.schedules[settled.rules[at]].schedule, *figures)


def _quality(report: Report, settled: Settled) -> None:
    line, result, customers = settled.line, settled.result, settled.inputs.customers
    heads = [(head.capitalize(), PLAIN) for head in ("hours", "settled", "reliability", *GAPS[1:])]
    table = report.table("quality", "The quality of the data, in hours", "Customer", *heads)
    kinds = [np.ones_like(result.settled), result.settled, result.exempt, *(line.gap == g for g in range(1, len(GAPS)))]
    counts = [np.bincount(line.who[kind], minlength=len(customers)).tolist() for kind in kinds]
    for row, *numbers in zip(customers, *counts, strict=True):
        table.add(row.customer, *numbers)

    table = report.table("unsettled", "Hours left unsettled", "Customer", "From the hour starting", heads[0], "Why")
    state, causes = np.where(result.exempt, len(GAPS), line.gap), (*GAPS, "reliability: left to the contract")
    edges = np.flatnonzero(np.diff(state, prepend=-1, append=-1) | np.diff(line.who, prepend=-1, append=-1))
    spells = [(start, end) for start, end in pairwise(edges.tolist()) if state[start]]
    for start, end in spells[:SPELLS_SHOWN]:
        table.add(settled.who(start), settled.when(start), end - start, causes[state[start]])
    if len(spells) > SPELLS_SHOWN:
        table.note = f"The first {SPELLS_SHOWN} of {len(spells):,} spells; tables/imbalance-hours.csv has every hour."


def _generations(report: Report, settled: Settled) -> None:
    totals, customers = settled.by_generation(), settled.inputs.customers
    note = "Money only: until 2021, deviations within the band were returned as energy."
    if any(row.kind != "load" for row in customers):
        note += f" {GENERATORS_LEFT_OUT} So the columns with the EIM running are not all that generators pay."
    title = "The same hours under each generation of the rules"
    table = report.table("generations", title, "Customer", *((name, USD) for name in totals), note=note)
    for row, *dollars in zip(customers, *totals.values(), strict=True):
        table.add(row.customer, *dollars)
    sums = table.total("All customers", *[SUM] * len(totals))[1:]
    title = "All customers under each generation"
    table = report.table("generation_totals", title, "Generation", ("Charges", USD), note=note)
    for name, line in zip(totals, sums, strict=True):
        table.add(name, line)


def _hours(settled: Settled) -> pd.DataFrame:
    line, result, inputs = settled.line, settled.result, settled.inputs
    statuses = np.array(["settled", *(f"gap: {gap}" for gap in GAPS[1:]), "reliability"], object)
    texts = {
        "customer": np.array([row.customer for row in inputs.customers], object)[line.who],
        "interval_start": pd.to_datetime(line.hour * clock.HOUR, unit="s", utc=True).tz_convert(inputs.time_zone),
        "schedule": np.array([rule.schedule for rule in inputs.schedules], object)[settled.rules],
        "status": statuses[np.where(result.exempt, len(GAPS), line.gap)],
    }
    numbers = {"scheduled_mw": line.scheduled, "metered_mw": line.metered, "bandwidth_mw": line.band}
    numbers |= {"market_usd_mwh": line.market, "settlement_usd_mwh": line.settlement, "cost_usd_mwh": line.cost}
    numbers |= {name: np.where(result.settled, getattr(result, name), np.nan) for name in Settlement._fields[2:]}
    frame = pd.DataFrame(texts | {name: column.round(8) + 0 for name, column in numbers.items()})
    return frame.set_index(["customer", "interval_start"])


def lay_out(report: Report, inputs: Inputs, settled: Settled) -> None:
    for add in (_months, _deviations, _quality, _generations):
        add(report, settled)
    report.details["hours"] = lambda: _hours(settled)
    hours, gaps = f"Hours settled: {settled.result.settled.sum():,}", np.count_nonzero(settled.line.gap)
    hours += f"; hours left unsettled for gaps in the data: {gaps:,}" if gaps else ""
    report.findings.append(f"Imbalance charges come to {report['total_usd']}, net of credits. {hours}.")
    if any(inputs.schedules[at].in_band == "none" for at in np.flatnonzero(np.bincount(settled.rules))):
        report.findings.append(GENERATORS_LEFT_OUT)
    if outside := settled.line.outside_period:
        report.notes.append(f"{outside:,} hours of meter data lie outside the period, and are not settled.")
    if inputs.as_of:
        report.notes.append(f"Every hour is settled under the schedules of {inputs.as_of}, whatever its own date.")
    report.readings += ["under-delivery", "outside-the-band", "early-schedules", "eim-penalty", "hourly-gaps"]
