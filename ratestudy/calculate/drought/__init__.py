"""Drought risk and purchased power: WAPA-190 brochure, "Purchased Power" and "Trigger for Shortage Criteria"."""

from collections.abc import Iterable

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.calculate.crc import inputs as crc_inputs
from ratestudy.calculate.crc import worksheet
from ratestudy.calculate.drought import fund
from ratestudy.calculate.drought.inputs import Forecast, Inputs
from ratestudy.calculate.formula import greatest, mean, median
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError, listed
from ratestudy.read.traces import Traces
from ratestudy.units import GWH, MAF, PLAIN, SHARE, THOUSANDS, USD

__all__ = ["Inputs", "calculate"]

OCTOBER, JANUARY = 10, 1


def _whole_years(sheet: Sheet, traces: Traces, name: str, first_month: int) -> dict[int, Floats]:
    whole, partial = traces.yearly(first_month)
    if partial:
        kind = "water" if first_month == OCTOBER else "calendar"
        sheet.notes.append(f"Left out because the {name} traces cover only part of the {kind} year: {listed(partial)}.")
    return whole


def _water_year(sheet: Sheet, year: int) -> Sheet:
    return sheet.under("water_years", year, context=f"water year {year}")


def _prices(inputs: Inputs, sheet: Sheet, base: worksheet.Case, years: Iterable[int]) -> dict[int, Line]:
    if not inputs.prices:
        return dict.fromkeys(years, base["FFC"])
    prices = {row.year: sheet.given(row, "price_usd_mwh") for row in inputs.prices}
    if missing := sorted(set(years) - set(prices)):
        raise InputError(inputs.fault("prices", f"there is no price for {listed(missing)}", "Give one for every year"))
    return prices


def _chance(line: Line) -> str:
    """Fine enough that a small chance is not written as none, nor a large one as certain."""
    return str(line) if line.value in (0, 1) or 0.01 <= line.value <= 0.99 else SHARE.to(3).prose(line.value)


def _fund_finding(sheet: Sheet, years: Iterable[int]) -> str:
    year = max(years, key=lambda year: sheet[f"years.{year}.crc_probability"].value)
    chance, minimum, gap = sheet[f"years.{year}.crc_probability"], sheet["minimum_usd"], sheet["other_costs_gap_usd"]
    below, without = sheet["traces_below_minimum"], sheet["traces_below_minimum_without_gap"]
    text = "No trace calls for a Cost Recovery Charge."
    if chance.value:
        text = f"The chance of a Cost Recovery Charge reaches {_chance(chance)}, in {year}."
    if not below.value:
        return f"{text} The fund ends every year of every trace at {minimum:millions} or more."
    text += f" In {below} of {sheet['traces']} traces the fund ends a year below {minimum:millions}, charge and all."
    if without.value < below.value:
        text += (
            f" {'One' if without.value else 'The'} cause is that costs other than purchases exceed revenue by "
            f"{gap:millions} a year, which the charge may not recover. Without that gap, "
            f"{without if without.value else 'no trace'} would."
        )
    return text


def _add_shortage(sheet: Sheet, release: Traces, trigger: Line) -> None:
    heads = ("Chance of the trigger", SHARE.to(0)), ("Median release", MAF.to(2)), ("Lowest release", MAF.to(2))
    table = sheet.table("shortage", f"The chance of a release below {trigger}", "Water year", *heads)
    for year, maf in _whole_years(sheet, release, "release", OCTOBER).items():
        view, scratch = _water_year(sheet, year), sheet.scratch()
        pulled = worksheet.shortage(scratch, scratch.fixed(None, "Release", MAF, maf), trigger).value
        chance = view.fixed("shortage_probability", "Chance of the shortage trigger", SHARE.to(0), float(pulled.mean()))
        table.add(
            str(year),
            chance,
            view.fixed("release_maf_p50", "Median release", MAF, float(np.median(maf))),
            float(maf.min()),
        )
    chance, year = max(
        zip(table.column(heads[0][0]), table.column("Water year"), strict=True), key=lambda p: p[0].value
    )
    reaches = f"The chance of the shortage trigger reaches {_chance(chance)}, in water year {year}."
    sheet.findings.append(reaches if chance.value else "No trace pulls the shortage trigger.")


def _add_purchases(sheet: Sheet, base: worksheet.Case, hydro: dict[int, Floats], prices: dict[int, Line]) -> None:
    heads = [(head, THOUSANDS) for head in ("Median", "Average", "90th percentile")]
    table = sheet.table("purchases", "Purchased power across the traces", "Water year", *heads)
    for year, gwh in hydro.items():
        view, scratch = _water_year(sheet, year), sheet.scratch()
        case = {"EA": base["EA"], "HE": scratch.fixed(None, "Hydro", GWH, gwh), "FFC": prices[year]}
        usd = worksheet.add_purchases(scratch, case).value
        figures = zip(("p50", "mean", "p90"), heads, (np.median(usd), usd.mean(), np.percentile(usd, 90)), strict=True)
        table.add(
            str(year),
            *(view.fixed(f"purchases_usd_{n}", f"Purchases, {h[0].lower()}", USD, float(v)) for n, h, v in figures),
        )


def _add_forecast(
    forecast: Forecast, sheet: Sheet, base: worksheet.Case, years: list[int], prices: dict[int, Line]
) -> None:
    first = forecast.first_year
    if first + 1 not in years:
        cause = f"the traces have no whole water year {first + 1} to follow the 24-Month Study"
        raise InputError(forecast.fault("first_year", cause, "Start the forecast in the year before one of theirs"))
    case = {"EA": base["EA"], "HE": sheet.given(forecast, "first_year_hydro_gwh", "HE"), "FFC": prices[first]}
    raw = [worksheet.add_purchases(sheet.scratch("24-Month Study"), case)]
    statistic = "p50" if forecast.across_traces == "median" else "mean"
    raw += [_water_year(sheet, year)[f"purchases_usd_{statistic}"] for year in years if year > first]
    heads = ("Before smoothing", THOUSANDS), ("Forecast", THOUSANDS)
    table = sheet.table("forecast", "Purchased-power forecast", "Fiscal year", *heads)
    table.note = (
        f"The first year is the 24-Month Study's. Later ones are the traces' {forecast.across_traces}, smoothed "
        f"by a rolling {forecast.window_years}-year {forecast.smoothing}."
    )
    for at, line in enumerate(raw):
        smoothed = (mean if forecast.smoothing == "average" else median)(
            raw[max(at + 1 - forecast.window_years, 0) : at + 1]
        )
        table.add(
            str(first + at),
            line,
            sheet.under("forecast_usd").line(str(first + at), f"Purchased power, FY {first + at}", USD, smoothed),
        )
    sheet.readings.append("purchase-forecast")


def _add_energy(inputs: Inputs, sheet: Sheet, energy: Traces, crc: crc_inputs.Inputs) -> None:
    base = worksheet.given(sheet, crc)
    worksheet.add_purchases(sheet.scratch("forecast"), base)
    water, calendar = (_whole_years(sheet, energy, "energy", month) for month in (OCTOBER, JANUARY))
    prices = _prices(
        inputs, sheet, base, [*water, *calendar, *([inputs.forecast.first_year] if inputs.forecast else [])]
    )
    if water:
        _add_purchases(sheet, base, water, prices)
    if inputs.forecast:
        _add_forecast(inputs.forecast, sheet, base, list(water), prices)
    if calendar:
        minimum = sheet.keep("minimum_usd", sheet.given(inputs, "minimum_usd"))
        years = dict(zip(calendar, fund.roll(sheet, base, crc.tiers, calendar, prices), strict=True))
        fund.add_fund(sheet, energy.names, years, minimum)
        other = greatest(base["PAE"] - base["FX"] - base["PAR"], 0)
        gap = sheet.line("other_costs_gap_usd", "Costs other than purchases, above revenue", USD, other)
        closed = base | {"PAR": sheet.scratch().line(None, "Revenue with that gap closed", USD, base["PAR"] + gap)}
        again = fund.roll(sheet, closed, crc.tiers, calendar, prices) if gap.value else years.values()
        count = int(fund.below_minimum(again, minimum).any(axis=1).sum())
        sheet.fixed("traces_below_minimum_without_gap", "Traces below the minimum without that gap", PLAIN, count)
        sheet.findings.append(_fund_finding(sheet, years))
        sheet.readings += ["fund-roll", "scenario-expenses", "tier-boundary"]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    crc = sheet.book.sections.get("crc")
    sheet.rests_on = ("drought", "crc") if crc else ("drought",)
    for traces in filter(None, (inputs.energy, inputs.release)):
        sheet.fixed("traces", "Traces", PLAIN, len(traces.names))
    if inputs.release:
        schedule = sheet.fixed(None, "Shortage trigger", MAF.to(2), crc_inputs.TRIGGER_MAF)
        _add_shortage(sheet, inputs.release, sheet.given(crc, "trigger_maf", "trigger") if crc else schedule)
        sheet.readings.append("shortage-rounding")
    if inputs.energy:
        if not crc:
            cause = "traces of energy need the allocation, price and finances of a crc section"
            raise InputError(inputs.fault("energy", cause, "Add that section"))
        _add_energy(inputs, sheet, inputs.energy, crc)
