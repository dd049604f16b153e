"""The tables and findings of drought risk."""

from calendar import month_name
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratestudy.chapters.drought import months
from ratestudy.chapters.drought.fund import PERCENTILES, FundYear, below_minimum
from ratestudy.chapters.drought.inputs import Forecast, Inputs
from ratestudy.chapters.drought.plants import MONTH
from ratestudy.chapters.drought.purchases import STATISTICS, Futures
from ratestudy.errors import listed
from ratestudy.read.series.traces import Traces, Years
from ratestudy.units import GWH, MAF, MILLIONS, MILLS, PLAIN, SHARE, THOUSANDS, YEAR
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import FISCAL_YEAR, SUM, Table

BANDS = {"balance_usd": "With the charge", "uncharged_balance_usd": "Without it"}
WATER_YEAR, CALENDAR_YEAR = ("Water year", YEAR), ("Calendar year", YEAR)
TRACES_SHOWN = 40


def _highest(table: Table, title: str) -> tuple[str, str] | None:
    """A column's highest chance, fine enough not to read as none or as certain, and its year. None if it is 0."""
    line, year = max(
        zip(table.column(title), table.column(table.columns[0].title), strict=True), key=lambda p: p[0].value
    )
    chance = str(line) if line.value == 1 or 0.01 <= line.value <= 0.99 else SHARE.to(3).prose(line.value)
    return (chance, year) if line.value else None


def _note_partial(report: Report, years: Years, name: str, kind: str) -> None:
    if years.partial:
        cause = f"the {name} traces cover only part of the {kind} year"
        report.notes.append(f"Left out because {cause}: {listed(years.partial)}.")


def _shortage(report: Report, release: Traces) -> None:
    heads = ("Chance of the trigger", SHARE.to(0)), ("Median release", MAF.to(2)), ("Lowest release", MAF.to(2))
    table = report.table("shortage", f"The chance of a release below {report['trigger_maf']}", WATER_YEAR, *heads)
    for year, maf in release.water_years.whole.items():
        view = report.sheet.under("water_years", year)
        table.add(year, *view.each("shortage_probability", "release_maf_p50"), float(maf.min()))
    if found := _highest(table, "Chance of the trigger"):
        report.findings.append(f"The chance of the shortage trigger reaches {found[0]}, in water year {found[1]}.")
    else:
        report.findings.append("No trace pulls the shortage trigger.")
    _note_partial(report, release.water_years, "release", "water")
    report.readings.append("shortage-rounding")


def _purchases(report: Report, energy: Traces) -> None:
    heads = [(head, THOUSANDS) for head in STATISTICS.values()]
    table = report.table("purchases", "Purchased power across the traces", WATER_YEAR, *heads)
    for year in energy.water_years.whole:
        table.add(year, *(report[f"water_years.{year}.purchases_usd_{name}"] for name in STATISTICS))
    _note_partial(report, energy.water_years, "energy", "water")
    _note_partial(report, energy.calendar_years, "energy", "calendar")


def _plants(report: Report, inputs: Inputs, energy: Traces) -> None:
    names = [plant.name for plant in inputs.plants]
    chances = report.table(
        "pool", "The chance of a month below the minimum power pool", WATER_YEAR, *((n, SHARE.to(0)) for n in names)
    )
    medians = report.table("plants", "Each plant's median energy", WATER_YEAR, *((name, GWH) for name in names))
    for year in energy.water_years.whole:
        views = [report.sheet.under("plants", name, "water_years", year) for name in names]
        chances.add(year, *(view["below_pool_probability"] for view in views))
        medians.add(year, *(view["energy_gwh_p50"] for view in views))
    if inputs.other_energy_gwh:
        medians.note = f"Other plants add {report.sheet.given(inputs).other_energy_gwh} a year."
    for name in names if chances.rows else ():
        if found := _highest(chances, name):
            pool = f"The chance that {name} falls below its minimum power pool"
            report.findings.append(f"{pool} reaches {found[0]}, in water year {found[1]}.")
        else:
            report.findings.append(f"No trace takes {name} below its minimum power pool.")
    worked = {}
    for plant in inputs.plants:
        view, given = report.sheet.under("plants", plant.name, "example"), report.sheet.given(plant)
        terms = map(given.get, ("mwh_per_af", "at_ft", "mwh_per_af_per_ft", "min_elevation_ft", "turbine_cfs"))
        worked[plant.name] = [
            *terms,
            *view.each(*MONTH, "elevation_ft", "below_pool", "turbined_af", "mwh_per_af", "energy_mwh"),
        ]
    report.worksheet("plant_month", "From water to energy in one month of one trace", worked)
    report.readings.append("plant-energy")


def _months(report: Report, inputs: Inputs, energy: Traces) -> None:
    columns = {
        "netted_usd_mean": "Netted over the year",
        "hidden_shortfall_usd_mean": "Added by dry months",
        "hidden_price_usd_mean": "Added by the months' prices",
        "purchases_usd_mean": "Month by month",
    }
    heads = [(head, THOUSANDS) for head in columns.values()]
    table = report.table(
        "netting", "What netting a whole year would hide", WATER_YEAR, *heads, note="Each is the average of the traces."
    )
    for year in energy.water_years.whole:
        table.add(year, *report.sheet.under("water_years", year).each(*columns))
    hidden = report["hidden_usd"]
    way = "overstate purchases by" if hidden.value < 0 else "hide purchases of"
    report.findings.append(
        f"Netting each year, and not each month, would {way} {hidden:size millions} a year on average."
    )

    view, rows = report.sheet.under("example"), {row.month: report.sheet.given(row) for row in inputs.months}
    title = f"Purchases month by month in water year {min(energy.water_years.whole)} of trace {energy.names[0]}"
    shortfall = [(head, months.FINE_GWH) for head in ("Allocation", "Hydro energy", "Shortfall")]
    weighted = ("Price factor", PLAIN.to(2)), ("Weighted shortfall", months.FINE_GWH)
    table = report.table("months", title, "Month", ("Share", SHARE), *shortfall, *weighted)
    for month in months.WATER_YEAR:
        *gwh, priced = view.under("months", month).each("allocation_gwh", "hydro_gwh", "shortfall_gwh", "weighted_gwh")
        table.add(month_name[month], rows[month].allocation_share, *gwh, rows[month].price_factor, priced)
    table.total("Year", SUM, SUM, view["hydro_gwh"], view["shortfall_gwh"], None, view["weighted_gwh"])
    monthly, netted = view["FX"], view["netted.FX"]
    table.note = f"At the year's price, the weighted shortfall costs {monthly}. Netted, the year would cost {netted}."


def _forecast(report: Report, forecast: Forecast) -> None:
    other = "average" if forecast.across_traces == "median" else "median"
    heads = ("Before smoothing", THOUSANDS), ("Forecast", THOUSANDS), (f"The same on the traces' {other}", THOUSANDS)
    table = report.table("forecast", "Purchased-power forecast", FISCAL_YEAR, *heads)
    later = (
        "The last year stands for all later ones"
        if forecast.after == "repeat"
        else "Nothing is bought after the last year"
    )
    table.note = (
        f"The first year is the 24-Month Study's. Later ones are the traces' {forecast.across_traces}, smoothed "
        f"by a rolling {forecast.window_years}-year {forecast.smoothing}. {later}."
    )
    for path, line in report.sheet.results.items():
        if path[0] == "forecast_usd":
            table.add(path[1], report[f"unsmoothed_usd.{path[1]}"], line, report[f"forecast_{other}_usd.{path[1]}"])
    report.readings.append("purchase-forecast")


def _fund_findings(report: Report) -> Iterator[str]:
    minimum, gap = report["minimum_usd"], report["other_costs_gap_usd"]
    below, without = report["traces_below_minimum"], report["traces_below_minimum_without_gap"]
    if found := _highest(report.tables["charges"], "Chance of a charge"):
        yield f"The chance of a Cost Recovery Charge reaches {found[0]}, in {found[1]}."
    else:
        yield "No trace calls for a Cost Recovery Charge."
    if below.value:
        yield f"In {below} of {report['traces']} traces the fund ends a year below {minimum:millions}, charge and all."
    else:
        yield f"The fund ends every year of every trace at {minimum:millions} or more."
    if without.value < below.value:
        cause = f"costs other than purchases exceed revenue by {gap:millions} a year, which the charge may not recover"
        yield f"{'One' if without.value else 'The'} cause is that {cause}."
        yield f"Without that gap, {without if without.value else 'no trace'} would."


def _fund(report: Report, years: dict[int, FundYear]) -> None:
    sizes = [(f"Charge, {p}th percentile", MILLS) for p in PERCENTILES[1:]]
    heads = ("Median hydro energy", GWH), ("Chance of a charge", SHARE.to(0)), *sizes, ("Largest charge", MILLS)
    charges = report.table("charges", "The chance and size of a charge", CALENDAR_YEAR, *heads)
    charges.chart = "column", "Chance of a charge"
    bands = [(f"{band}, {p}th percentile", MILLIONS) for band in BANDS.values() for p in PERCENTILES]
    balances = report.table("balances", "The Basin Fund at the end of the year", CALENDAR_YEAR, *bands)
    for year in years:
        view = report.sheet.under("years", year)
        charges.add(
            year, *view.each("hydro_gwh_p50", "crc_probability", "crc_mills_p50", "crc_mills_p90", "crc_mills_max")
        )
        balances.add(year, *(view[f"{name}_p{p}"] for name in BANDS for p in PERCENTILES))
    report.findings += _fund_findings(report)
    report.readings += ["fund-roll", "scenario-expenses", "tier-boundary"]


def _traces(report: Report, names: list[str], years: dict[int, FundYear]) -> None:
    below = below_minimum(years.values(), report["minimum_usd"])
    lowest, count = np.min([year.balance_usd for year in years.values()], axis=0), below.any(axis=1).sum()
    heads = "Trace", ("First year below the minimum", YEAR), ("Lowest balance", MILLIONS)
    table = report.table("failures", "Traces that end a year below the minimum, with the charge", *heads)
    for at in np.argsort(lowest, kind="stable")[: min(count, TRACES_SHOWN)]:
        table.add(names[at], list(years)[below[at].argmax()], float(lowest[at]))
    if count > TRACES_SHOWN:
        table.note = f"These are the worst {TRACES_SHOWN} of {count:,}; tables/drought-traces.csv flags them all."

    def detail() -> list[pd.DataFrame]:
        index = pd.MultiIndex.from_product([names, years], names=["trace", "year"])
        columns = {n: np.column_stack([getattr(y, n) for y in years.values()]).ravel() for n in FundYear._fields}
        return [pd.DataFrame(columns | {"below_minimum": below.ravel()}, index).round(4)]

    report.details["traces"] = detail


def lay_out(report: Report, inputs: Inputs, futures: Futures) -> None:
    energy, years = futures
    if inputs.release:
        _shortage(report, inputs.release)
    if energy and inputs.plants:
        _plants(report, inputs, energy)
    if energy:
        _purchases(report, energy)
    if energy and "hidden_usd" in report:
        _months(report, inputs, energy)
    if inputs.forecast:
        _forecast(report, inputs.forecast)
    if energy and years:
        _fund(report, years)
        _traces(report, energy.names, years)
