"""By water year: the chance of the shortage trigger, the purchases across the traces, and their forecast."""

from collections.abc import Iterable

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.crc import charge
from ratestudy.chapters.crc.inputs import TRIGGER_MAF
from ratestudy.chapters.drought.fund import FundYear, add_fund
from ratestudy.chapters.drought.inputs import Forecast, Inputs
from ratestudy.errors import InputError, listed
from ratestudy.read.series.traces import Traces
from ratestudy.units import GWH, MAF, PLAIN, SHARE, USD
from ratestudy.worksheet.formula import mean, median
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

STATISTICS = {"p50": "Median", "mean": "Average", "p90": "90th percentile"}


def _water_year(sheet: Sheet, year: int) -> Sheet:
    return sheet.under("water_years", year, context=f"water year {year}")


def _prices(inputs: Inputs, sheet: Sheet, base: charge.Case, years: Iterable[int]) -> dict[int, Line]:
    if not inputs.prices:
        return dict.fromkeys(years, base["FFC"])
    prices = {row.year: sheet.given(row).price_usd_mwh for row in inputs.prices}
    if missing := sorted(set(years) - set(prices)):
        raise InputError(inputs.fault("prices", f"there is no price for {listed(missing)}", "Give one for every year"))
    return prices


def _add_shortage(sheet: Sheet, release: Traces) -> None:
    if crc := sheet.book.section("crc"):
        trigger = sheet.given(crc).named("trigger_maf", "trigger")
    else:
        trigger = sheet.fixed(None, "Shortage trigger", MAF.to(2), TRIGGER_MAF)
    sheet.keep("trigger_maf", trigger, result=False)
    for year, maf in release.water_years.whole.items():
        view, scratch = _water_year(sheet, year), sheet.scratch()
        pulled = charge.shortage(scratch, scratch.fixed(None, "Release", MAF, maf), trigger).value
        view.fixed("shortage_probability", "Chance of the shortage trigger", SHARE.to(0), float(pulled.mean()))
        view.fixed("release_maf_p50", "Median release", MAF, float(np.median(maf)))


def _add_purchases(sheet: Sheet, base: charge.Case, hydro: dict[int, Floats], prices: dict[int, Line]) -> None:
    for year, gwh in hydro.items():
        scratch = sheet.scratch()
        case = {"EA": base["EA"], "HE": scratch.fixed(None, "Hydro", GWH, gwh), "FFC": prices[year]}
        usd = charge.add_purchases(scratch, case).value
        figures = np.median(usd), usd.mean(), np.percentile(usd, 90)
        for (name, label), figure in zip(STATISTICS.items(), figures, strict=True):
            _water_year(sheet, year).fixed(f"purchases_usd_{name}", f"Purchases, {label.lower()}", USD, float(figure))


def _add_forecast(forecast: Forecast, sheet: Sheet, base: charge.Case, years: list[int], price: Line) -> None:
    first, smoothed = forecast.first_year, mean if forecast.smoothing == "average" else median
    if first + 1 not in years:
        cause = f"the traces have no whole water year {first + 1} to follow the 24-Month Study"
        raise InputError(forecast.fault("first_year", cause, "Start the forecast in the year before one of theirs"))
    case = {"EA": base["EA"], "HE": sheet.given(forecast).named("first_year_hydro_gwh", "HE"), "FFC": price}
    raw = [charge.add_purchases(sheet.scratch("24-Month Study"), case)]
    statistic = "p50" if forecast.across_traces == "median" else "mean"
    raw += [_water_year(sheet, year)[f"purchases_usd_{statistic}"] for year in years if year > first]
    for at, line in enumerate(raw):
        year, window = str(first + at), raw[max(at + 1 - forecast.window_years, 0) : at + 1]
        sheet.under("unsmoothed_usd").keep(year, line, result=False)
        sheet.under("forecast_usd").line(year, f"Purchased power, FY {year}", USD, smoothed(window))


def calculate(inputs: Inputs, sheet: Sheet) -> dict[int, FundYear]:
    crc, forecast = sheet.book.section("crc"), inputs.forecast
    sheet.rests_on = ("drought", "crc") if crc else ("drought",)
    sheet.fixed("traces", "Traces", PLAIN, next(len(t.names) for t in (inputs.energy, inputs.release) if t))
    if inputs.release:
        _add_shortage(sheet, inputs.release)
    if not inputs.energy:
        return {}
    if not crc:
        cause = "traces of energy need the allocation, price and finances of a crc section"
        raise InputError(inputs.fault("energy", cause, "Add that section"))
    base, water, calendar = (
        charge.given(sheet, crc),
        inputs.energy.water_years.whole,
        inputs.energy.calendar_years.whole,
    )
    charge.add_purchases(sheet.scratch("forecast"), base)
    prices = _prices(inputs, sheet, base, [*water, *calendar, *([forecast.first_year] if forecast else [])])
    _add_purchases(sheet, base, water, prices)
    if forecast:
        _add_forecast(forecast, sheet, base, list(water), prices[forecast.first_year])
    if not calendar:
        return {}
    sheet.keep("minimum_usd", sheet.given(inputs).minimum_usd)
    return add_fund(sheet, base, crc.tiers, calendar, prices)
