"""By water year: the chance of the shortage trigger, the purchases across the traces, and their forecast."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ratestudy.chapters.crc import charge
from ratestudy.chapters.crc.inputs import TRIGGER_MAF
from ratestudy.chapters.drought import months
from ratestudy.chapters.drought.fund import FundYear, add_fund
from ratestudy.chapters.drought.inputs import Forecast, Inputs
from ratestudy.chapters.drought.plants import add_energy
from ratestudy.errors import InputError, listed
from ratestudy.read.series.traces import Traces, Years
from ratestudy.units import GWH, MAF, PLAIN, SHARE, USD
from ratestudy.worksheet.formula import mean, median, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

STATISTICS = {"p50": "Median", "mean": "Average", "p90": "90th percentile"}
ACROSS = {"median": "p50", "average": "mean"}


class Futures(NamedTuple):
    energy: Traces | None  # from every source
    fund: dict[int, FundYear]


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


def _cost(view: Sheet, base: charge.Case, price: Line, **energy: Line) -> Line:
    """The purchases, from a year's hydro energy as HE or from what is bought as AFE."""
    return charge.add_purchases(view, {"EA": base["EA"], "HE": base["HE"], "FFC": price} | energy)


def _add_purchases(inputs: Inputs, sheet: Sheet, base: charge.Case, hydro: Years, prices: dict[int, Line]) -> None:
    for year, gwh in hydro.whole.items():
        view, scratch, price = _water_year(sheet, year), sheet.scratch(), prices[year]
        usd = netted = _cost(scratch, base, price, HE=scratch.fixed(None, "Hydro", GWH, gwh)).value
        if inputs.months:
            bought = months.add_shortfalls(scratch, inputs.months, months.WATER_YEAR, base["EA"], hydro.months[year])
            usd, flat = (_cost(scratch, base, price, AFE=each).value for each in (bought, scratch["shortfall_gwh"]))
        figures = np.median(usd), usd.mean(), np.percentile(usd, 90)
        for (name, label), figure in zip(STATISTICS.items(), figures, strict=True):
            view.fixed(f"purchases_usd_{name}", f"Purchases, {label.lower()}", USD, float(figure))
        if inputs.months:
            view.fixed("netted_usd_p50", "Purchases if the year is netted, median", USD, float(np.median(netted)))
            whole = view.fixed("netted_usd_mean", "Purchases if the year is netted, average", USD, float(netted.mean()))
            hidden = view.line("hidden_usd_mean", "Hidden by netting, average", USD, view["purchases_usd_mean"] - whole)
            dry = view.fixed("hidden_shortfall_usd_mean", "Hidden in dry months", USD, float(np.mean(flat - netted)))
            view.line("hidden_price_usd_mean", "Hidden in the months' prices", USD, hidden - dry)


def _add_months(inputs: Inputs, sheet: Sheet, base: charge.Case, energy: Traces, prices: dict[int, Line]) -> None:
    """What netting hides in an average year, and one year of the first trace written out for a reader to follow."""
    years = energy.water_years.months
    hidden = mean(_water_year(sheet, year)["hidden_usd_mean"] for year in years)
    sheet.line("hidden_usd", "Purchases that netting would hide in an average year", USD, hidden)
    year = min(years)
    view = sheet.under("example", context=f"trace {energy.names[0]}, water year {year}")
    bought = months.add_shortfalls(view, inputs.months, months.WATER_YEAR, base["EA"], years[year][0])
    hydro = total(view[f"months.{month}.hydro_gwh"] for month in months.WATER_YEAR)
    _cost(view, base, prices[year], AFE=bought)
    _cost(view.under("netted"), base, prices[year], HE=view.line("hydro_gwh", "Hydro energy", months.FINE_GWH, hydro))


def _add_forecast(forecast: Forecast, sheet: Sheet, base: charge.Case, years: list[int], price: Line) -> None:
    first, smoothed = forecast.first_year, mean if forecast.smoothing == "average" else median
    if first + 1 not in years and forecast.last_year != first:
        cause = f"the traces have no whole water year {first + 1} to follow the 24-Month Study"
        raise InputError(forecast.fault("first_year", cause, "Start the forecast in the year before one of theirs"))
    if forecast.last_year and forecast.last_year > max([first, *years]):
        cause = (
            f"the traces' last whole water year is {years[-1]}, so the forecast ends then, not in {forecast.last_year}"
        )
        sheet.remarks.append(forecast.doubt("forecast-end", "last_year", cause, "Give that year, or longer traces"))
    given, later = sheet.given(forecast), [year for year in years if first < year <= (forecast.last_year or year)]
    known = _cost(sheet.scratch("24-Month Study"), base, price, HE=given.named("first_year_hydro_gwh", "HE"))
    sheet.keep("forecast.after", given.after)
    # The forecast that the study uses, and beside it those that it might have used.
    across = {name: f"purchases_usd_{statistic}" for name, statistic in ACROSS.items()}
    across |= {"netted": f"netted_usd_{ACROSS[forecast.across_traces]}"} if "hidden_usd" in sheet else {}
    for name, result in across.items():
        raw, is_used = [known, *(_water_year(sheet, year)[result] for year in later)], name == forecast.across_traces
        for at, line in enumerate(raw):
            year, window = str(first + at), raw[max(at + 1 - forecast.window_years, 0) : at + 1]
            label = f"Purchased power{'' if is_used else f' ({name})'}, FY {year}"
            made = sheet.under(f"forecast_{name}_usd").line(year, label, USD, smoothed(window))
            if is_used:
                sheet.under("unsmoothed_usd").keep(year, line, result=False)
                sheet.under("forecast_usd").keep(year, made)


def _hydro(
    inputs: Inputs, sheet: Sheet, base: charge.Case, years: Years, prices: dict[int, Line]
) -> dict[int, charge.Case]:
    """What each calendar year of the traces changes in the charge's worksheet."""
    changes: dict[int, charge.Case] = {}
    for year, gwh in years.whole.items():
        scratch = sheet.scratch()
        changes[year] = {"HE": scratch.fixed(None, "Hydro", GWH, gwh), "FFC": prices[year]}
        if inputs.months:
            order, hydro = months.CALENDAR_YEAR, years.months[year]
            bought = months.add_shortfalls(scratch, inputs.months, order, base["EA"], hydro).value
            changes[year]["AFE"] = scratch.fixed(None, "Bought", GWH, bought)
    return changes


def calculate(inputs: Inputs, sheet: Sheet) -> Futures:
    crc, forecast = sheet.book.section("crc"), inputs.forecast
    sheet.rests_on = ("drought", "crc") if crc else ("drought",)
    energy = add_energy(inputs, sheet)
    sheet.fixed("traces", "Traces", PLAIN, next(len(t.names) for t in (energy, inputs.release) if t))
    if inputs.release:
        _add_shortage(sheet, inputs.release)
    if not energy:
        return Futures(None, {})
    if not crc:
        cause = "traces of energy need the allocation, price and finances of a crc section"
        raise InputError(inputs.fault("energy" if inputs.energy else "plants", cause, "Add that section"))
    base, water, calendar = charge.given(sheet, crc), energy.water_years, energy.calendar_years
    charge.add_purchases(sheet.scratch("forecast"), base)
    prices = _prices(inputs, sheet, base, [*water.whole, *calendar.whole, *([forecast.first_year] if forecast else [])])
    _add_purchases(inputs, sheet, base, water, prices)
    if inputs.months and water.whole:
        _add_months(inputs, sheet, base, energy, prices)
    sheet.remarks += months.doubts(inputs)
    if forecast:
        _add_forecast(forecast, sheet, base, list(water.whole), prices[forecast.first_year])
    if not calendar.whole:
        return Futures(energy, {})
    sheet.keep("minimum_usd", sheet.given(inputs).minimum_usd)
    return Futures(energy, add_fund(sheet, base, crc.tiers, _hydro(inputs, sheet, base, calendar, prices)))
