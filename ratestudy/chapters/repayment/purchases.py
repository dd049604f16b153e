"""The drought chapter's forecast of purchases as an expense, and the rate on each other way of making it."""

from collections.abc import Callable

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.errors import InputError
from ratestudy.units import FINE_MILLS, USD
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

AFTER = {"repeat": "the last forecast year's purchases repeated", "zero": "no purchases after the forecast ends"}
FORECASTS = {
    "median": "the traces' median purchases",
    "average": "the traces' average purchases",
    "netted": "purchases netted over each year",
}


def _by_year(inputs: Inputs, sheet: Sheet, name: str, after: str = "") -> list[Line]:
    """One of the drought chapter's forecasts for every year of the study; none, if it has no such forecast."""
    forecast = {int(year): line for year, line in sheet.book.branch("drought", name).items()}
    if not forecast or min(forecast) > inputs.years[0]:
        return []
    later = forecast[max(forecast)]
    if (after or getattr(sheet.book.find("drought.forecast.after"), "value", "")) == "zero":
        later = sheet.scratch().step("Purchased power after the forecast", USD, total())
    return [forecast.get(year, later) for year in inputs.years]


def expense(inputs: Inputs, sheet: Sheet) -> list[Line]:
    if not (lines := _by_year(inputs, sheet, "forecast_usd")):
        cause = f"the drought chapter has no forecast of purchases for {inputs.years[0]}"
        raise InputError(inputs.fault("drought_line", cause, "Add drought.forecast, starting in that year"))
    sheet.rests_on += ("drought", "crc")
    return lines


def add_worth(inputs: Inputs, sheet: Sheet, used: list[Line], rate_with: Callable[[Floats], float | None]) -> None:
    """`rate_with` gives the lowest rate when each year's expenses are higher by so much."""
    others = {name: _by_year(inputs, sheet, "forecast_usd", name) for name in AFTER}
    others |= {name: _by_year(inputs, sheet, f"forecast_{name}_usd") for name in FORECASTS}
    view, lowest = sheet.under("forecast"), sheet["lowest_rate_mills"]
    for name, lines in others.items():
        if not lines:
            continue
        way = (AFTER | FORECASTS)[name]
        more = np.array([float(other.value - own.value) for other, own in zip(lines, used, strict=True)])
        rate = view.fixed(None, f"Lowest rate with {way}", FINE_MILLS, rate_with(more)) if more.any() else lowest
        if view.keep(f"{name}_mills", rate).value is not None:
            view.line(f"{name}_change_mills", f"Change in the rate with {way}", FINE_MILLS, rate - lowest)
