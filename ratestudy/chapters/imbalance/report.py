"""The tables and findings of imbalance."""

import numpy as np
import pandas as pd

from ratestudy.chapters.imbalance.hours import GAPS
from ratestudy.chapters.imbalance.inputs import Inputs
from ratestudy.chapters.imbalance.months import ENERGY, Schedules, Settled, in_batches
from ratestudy.chapters.imbalance.settle import MONEY, Settlement
from ratestudy.chapters.imbalance.survey import BINS, Survey
from ratestudy.read.series import clock
from ratestudy.units import CENTS, MW, MWH, PLAIN, USD, USD_MWH
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

GENERATORS_LEFT_OUT = "Generators' market settlement under the EIM is passed through separately, and is left out here."


def _months(report: Report, billed: Schedules) -> None:
    heads = [(head, MWH.to(1)) for head in ENERGY.values()]
    energy = report.table("energy", "Energy by month", "Month", ("Hours", PLAIN), *heads, by="Customer")
    energy.note = "A negative energy account is energy that WAPA owes."
    heads = [*((head, CENTS) for head in (*MONEY.values(), "Total")), ("Under-delivery price", USD_MWH)]
    money = report.table("months", "Charges by month", "Month", "Schedule", *heads, by="Customer")
    for customer, months in billed.items():
        energy.heading(customer)
        money.heading(customer)
        for month, schedules in months.items():
            view = report.sheet.under("customers", customer, month)
            energy.add(month, *view.each("hours", *ENERGY))
            money.add(month, schedules, *view.each(*MONEY, "total_usd", "under_usd_mwh"))
        money.total("All months", report[f"totals_usd.{customer}"], None, style="subtotal")
    money.total("All customers", report["total_usd"], None)
    table = report.table("customers", "Imbalance charges by customer", "Customer", ("Charges, net of credits", CENTS))
    for customer in billed:
        table.add(customer, report[f"totals_usd.{customer}"])
    table.total("All customers", report["total_usd"])


def _deviations(report: Report, survey: Survey) -> None:
    table = report.table("deviations", "Hours by their deviation against the band", "Delivery", ("Hours", PLAIN))
    table.chart = "column", "Hours"
    for label, count in zip(BINS, survey.deviations.tolist(), strict=True):
        table.add(label, count)

    heads = ("Deviation", MW), ("Market", USD_MWH), ("Cost", USD_MWH), ("Charge", CENTS)
    table = report.table("costliest", "The costliest hours", "Customer", "Hour starting", "Schedule", *heads)
    for hour in survey.costliest:
        table.add(*hour)


def _quality(report: Report, inputs: Inputs, survey: Survey) -> None:
    heads = [(head.capitalize(), PLAIN) for head in ("hours", "settled", "reliability", *GAPS[1:])]
    table = report.table("quality", "The quality of the data, in hours", "Customer", *heads)
    for row, counts in zip(inputs.customers, survey.quality, strict=True):
        table.add(row.customer, *counts)

    table = report.table("unsettled", "Hours left unsettled", "Customer", "From the hour starting", heads[0], "Why")
    for spell in survey.first_spells:
        table.add(*spell)
    if survey.spells > (shown := len(survey.first_spells)):
        table.note = f"The first {shown} of {survey.spells:,} spells; tables/imbalance-hours.csv has every hour."


def _generations(report: Report, inputs: Inputs, survey: Survey) -> None:
    totals, customers = survey.by_generation, inputs.customers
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
        "customer": np.array([row.customer for row in settled.customers], object)[line.who],
        "interval_start": pd.to_datetime(line.hour * clock.HOUR, unit="s", utc=True).tz_convert(inputs.time_zone),
        "schedule": np.array([rule.schedule for rule in inputs.schedules], object)[settled.rules],
        "status": statuses[np.where(result.exempt, len(GAPS), line.gap)],
    }
    numbers = {"scheduled_mw": line.scheduled, "metered_mw": line.metered, "bandwidth_mw": line.band}
    numbers |= {"market_usd_mwh": line.market, "settlement_usd_mwh": line.settlement, "cost_usd_mwh": line.cost}
    numbers |= {name: np.where(result.settled, getattr(result, name), np.nan) for name in Settlement._fields[2:]}
    frame = pd.DataFrame(texts | {name: column.round(8) + 0 for name, column in numbers.items()})
    return frame.set_index(["customer", "interval_start"])


def lay_out(report: Report, inputs: Inputs, billed: Schedules) -> None:
    survey = Survey(inputs)
    _months(report, billed)
    _deviations(report, survey)
    _quality(report, inputs, survey)
    _generations(report, inputs, survey)
    report.details["hours"] = lambda: map(_hours, in_batches(inputs))
    _, settled, exempt, *by_cause = np.sum(survey.quality, axis=0).tolist()
    hours, gaps = f"Hours settled: {settled:,}", sum(by_cause)
    hours += f"; hours left unsettled for gaps in the data: {gaps:,}" if gaps else ""
    hours += f"; reliability hours, which are not priced: {exempt:,}" if exempt else ""
    report.findings.append(f"Imbalance charges come to {report['total_usd']}, net of credits. {hours}.")
    if any(inputs.schedules[at].in_band == "none" for at in survey.rules):
        report.findings.append(GENERATORS_LEFT_OUT)
    if outside := survey.outside_period:
        report.notes.append(f"{outside:,} hours of meter data lie outside the period, and are not settled.")
    if inputs.as_of:
        report.notes.append(f"Every hour is settled under the schedules of {inputs.as_of}, whatever its own date.")
    report.readings += ["under-delivery", "outside-the-band", "early-schedules", "eim-penalty", "hourly-gaps"]
