"""Each year's requirement and rates, with the true-up of the year two before."""

from collections.abc import Iterable
from decimal import Decimal

from ratestudy.chapters.transmission.inputs import LAG, CurrentRate, Inputs, LoadYear
from ratestudy.units import KW, MILLS, SHARE, USD, USD_KW_DAY, USD_KW_MONTH, USD_KW_WEEK, USD_KW_YEAR
from ratestudy.worksheet.formula import Formula, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

RATES = {
    "usd_kw_year": ("Yearly", USD_KW_YEAR, Decimal(1)),
    "usd_kw_month": ("Monthly", USD_KW_MONTH, Decimal(12)),
    "usd_kw_week": ("Weekly", USD_KW_WEEK, Decimal(52)),
    "usd_kw_day": ("Daily", USD_KW_DAY, Decimal(365)),
    "mills_kwh": ("Hourly", MILLS, Decimal("8.76")),
}


def post_rates(sheet: Sheet, annual: Line) -> None:
    """The rate for each term, from the unrounded rate for a year."""
    for name, (term, unit, parts) in RATES.items():
        sheet.line(name, f"{term} rate", unit, round_to(annual / parts if parts > 1 else annual, unit.places))


def _add_year(inputs: Inputs, sheet: Sheet, row: LoadYear) -> None:
    year, given = sheet.under("years", row.year, context=f"FY {row.year}"), sheet.given(row)

    def summed(group: str, column: str) -> Formula:
        return total(sheet.given(line)[column] for line in inputs.by_year[row.year] if line.group == group)

    costs = year.line("atrr_usd", "Annual revenue requirement", USD, summed("cost", "projected"))
    credits = year.line("credits_usd", "Revenue credits", USD, summed("credit", "projected"))
    carried = total([given.get("true_up_usd"), sheet.get(f"years.{row.year - LAG}.under_collected_usd")])
    true_up = year.line("true_up_usd", "True-up in the rate", USD, carried)
    net = year.line("net_requirement_usd", "Net requirement", USD, costs - credits + true_up, "Schedule SP-PTP9")
    load = year.line("load_kw", "Load", KW, given.firm_kw + given.network_kw)
    post_rates(year, year.line("unrounded_usd_kw_year", "Unrounded yearly rate", USD_KW_YEAR.to(4), net / load))
    if row.investment_usd is not None:
        year.line("fixed_charge_rate", "Annual fixed charge rate", SHARE, costs / given.investment_usd)
    if row.collected_usd is not None:
        spent = year.line("actual_costs_usd", "Actual costs", USD, summed("cost", "actual"))
        earned = year.line("actual_credits_usd", "Actual credits", USD, summed("credit", "actual"))
        actual = year.line("actual_net_usd", "Actual net cost", USD, spent - earned)
        collected = year.keep("collected_usd", given.collected_usd)
        year.line("under_collected_usd", "Under (over) collected", USD, actual + true_up - collected)


def _reconcile(inputs: Inputs, sheet: Sheet) -> None:
    def summed(name: str, years: Iterable[int]) -> Formula:
        return total(sheet[f"years.{year}.{name}"] for year in years)

    view, closed = sheet.under("reconciliation"), inputs.closed
    opening = {row.year: sheet.given(row).get("true_up_usd") for row in inputs.in_order}
    cost = view.line("actual_net_usd", "Actual net cost of the closed years", USD, summed("actual_net_usd", closed))
    collected = view.line("collected_usd", "Collected in those years", USD, summed("collected_usd", closed))
    earlier = view.line("opening_usd", "True-ups brought from before the study", USD, total(opening.values()))
    pending = [sheet.get(f"years.{year}.under_collected_usd") for year in closed if year + LAG not in closed]
    pending += [true_up for year, true_up in opening.items() if year not in closed]
    balance = view.line("balance_usd", "Balance still to be trued up", USD, total(pending))
    view.line("difference_usd", "Not accounted for", USD, cost + earlier - collected - balance)


def _add_current(rate: CurrentRate, sheet: Sheet) -> None:
    billed = sheet.under("current").keep("usd_kw_month", sheet.given(rate).usd_kw_month)
    if (computed := sheet.get(f"years.{rate.year}.usd_kw_month")) is not None and computed.value != billed.value:
        cause = f"FY {rate.year} is billed at {billed}, but the formula gives {computed}, at which this study prices it"
        remedy = "Give the figures that the rate was set from, or leave that year out"
        sheet.remarks.append(rate.doubt("current-transmission-rate", "usd_kw_month", cause, remedy))


def assumed_zero(inputs: Inputs) -> str:
    """The first years that have actuals, but do not say what true-up was in their rate."""
    rows = (row for row in inputs.in_order[:LAG] if row.collected_usd is not None and row.true_up_usd is None)
    return " and ".join(f"FY {row.year}" for row in rows)


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    for row in inputs.in_order:
        _add_year(inputs, sheet, row)
    if inputs.current_rate:
        _add_current(inputs.current_rate, sheet)
    if inputs.closed:
        _reconcile(inputs, sheet)
    if years := assumed_zero(inputs):
        notice = f"the true-up already in the rate of {years} is taken as 0. Give true_up_usd if there was one."
        sheet.remarks.append(f"transmission.years: {notice}")
