"""The lowest rate, and the test of any other rate or revenue."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.repayment import proof, purchases, replacements, steps, years
from ratestudy.chapters.repayment.highs import SolverError
from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.ledger import Ledger, Schedule
from ratestudy.chapters.repayment.replay import ReplayError, YearEnd, replay
from ratestudy.chapters.repayment.schedule import best_schedule, first_shortfall, simple_rule_rate
from ratestudy.chapters.repayment.search import FixedYearError, Search
from ratestudy.errors import InputError
from ratestudy.units import FINE_MILLS, PLAIN, SHARE, USD, YEAR
from ratestudy.worksheet.formula import ratio
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet


class Tested(NamedTuple):
    schedule: Schedule
    ends: list[YearEnd]


class Solved(NamedTuple):
    search: Search
    level: Search  # the same, without any steps
    costs: years.Costs
    tested: Tested  # at the rate whose years are reported
    current: Tested | None


@contextmanager
def _checked(inputs: Inputs, fixed: str = "its fixed step") -> Iterator[None]:
    try:
        yield
    except FixedYearError as error:
        year = inputs.years[error.year]
        step = inputs.steps[year]
        column = "share_of_increase" if step.rate_mills is None else "rate_mills"
        cause = f"no schedule gets through {year} at {fixed}, whatever the final rate"
        raise InputError(step.fault(column, cause, "Raise this step, or an earlier one")) from None
    except (SolverError, ReplayError) as error:
        cause = f"no rate is reported, because the solution failed its checks ({error})"
        raise InputError(inputs.fault("investments", cause, "Look for amounts in the wrong unit")) from None


def _ledger(inputs: Inputs, sheet: Sheet) -> Ledger:
    def yearly(name: str) -> Floats:
        return np.array([float(sheet[f"years.{year}.{name}"].value) for year in inputs.years])

    start, rows = inputs.years[0], inputs.unpaid
    return Ledger(
        owed=np.array([row.owed for row in rows], float),
        interest=np.array([row.interest_rate for row in rows], float),
        first=np.array([max(row.in_service + 1 - start, 0) for row in rows], np.int64),
        due=np.array([row.due_year - start for row in rows], np.int64),
        is_deficit=np.array([row.kind == "deficit" for row in rows]),
        sales_mwh=yearly("energy_mwh"),
        net_expense=yearly("expenses_usd") - yearly("offsets_usd"),
        relief=0.5 if inputs.interest == "mid_year" else 0,
    )


def _deficit_interest(inputs: Inputs, sheet: Sheet, ledger: Ledger) -> Line:
    if inputs.deficit_interest_rate is not None:
        return sheet.keep("deficit_interest_rate", sheet.given(inputs).deficit_interest_rate)
    average = ledger.owed @ ledger.interest / (ledger.owed[ledger.interest > 0].sum() or 1)
    return sheet.fixed("deficit_interest_rate", "Interest on new deficits", SHARE.to(3), round(float(average), 5))


def _test(inputs: Inputs, view: Sheet, search: Search, rate: Line, interest: float) -> Tested:
    """Schedule a rate, replay the schedule, and record whether the rate is adequate."""
    schedule, short = best_schedule(search, float(rate.value), interest)
    positions = np.array([at for at, row in enumerate(inputs.ledger) if row.owed])
    paid, cash = schedule._replace(investment=positions[schedule.investment]), search.ledger.cash(schedule.rate)
    ends = replay(
        inputs.ledger, inputs.years, cash, paid, mid_year=inputs.interest == "mid_year", short_interest=interest
    )
    view.keep("rate_mills", rate)
    view.fixed("adequate", "The rate is adequate", PLAIN, short is None)
    year = None if short is None else inputs.years[short]
    view.fixed("first_short_year", "First year that no schedule gets through", YEAR, year)
    if year:
        view.fixed("largest_deficit_usd", "Most new deficits unpaid", USD, round(max(e.shortfall for e in ends), 2))
    return Tested(schedule, ends)


def _add_simple_rule(sheet: Sheet, search: Search) -> None:
    lowest, mills = sheet["level_rate_mills"], simple_rule_rate(search.pooled, search.rate)
    extra = sheet.fixed("simple_rule_mills", "Rate with the highest interest paid first", FINE_MILLS, mills) - lowest
    sheet.line("simple_rule_extra_share", "Its excess over the lowest level rate", SHARE.to(1), ratio(extra, lowest))
    sheet.line("simple_rule_extra_usd", "That excess in a year", USD, extra * sheet["averages.energy_sales_mwh"])


def shortfall(inputs: Inputs, solved: Solved, revenue_usd: Sequence[float]) -> tuple[int, float] | None:
    """The first short year and the least that it must borrow, if firm power brings in these amounts by year."""
    ledger, rate = solved.level.ledger, solved.level.rate + 1
    # The solver tests a level rate. What the revenue differs from that rate's is entered as fixed.
    ledger = ledger.billed(np.array(revenue_usd) - rate * ledger.sales_mwh, ledger.sales_mwh)
    with _checked(inputs):
        found = first_shortfall(Search(ledger, solved.search), rate)
    return found and (inputs.years[found[0]], round(found[1], 2))


def least_factor(inputs: Inputs, solved: Solved, fixed_usd: Sequence[float], scaled_usd: Sequence[float]) -> float:
    """The least factor on one part of each year's revenue from firm power at which the ledger is repaid."""
    ledger, scaled = solved.level.ledger, np.array(scaled_usd)
    mills = float(scaled.mean()) / ledger.unit  # the solver is most exact on a rate of the usual size
    with _checked(inputs, "the charges of its fixed step, as they are posted"):
        return Search(ledger.billed(np.array(fixed_usd), scaled / mills), solved.search).rate / mills


def _rate_with(search: Search, more_usd: Floats) -> float | None:
    try:
        return Search(replace(search.ledger, net_expense=search.ledger.net_expense + more_usd), search).rate
    except FixedYearError:
        return None


def _searches(inputs: Inputs, sheet: Sheet) -> tuple[Search, Search]:
    """For the lowest level rate, and for the lowest final one. HiGHS leaves Python free, so they go side by side."""
    ledger = _ledger(inputs, sheet)
    if not inputs.steps:
        return (level := Search(ledger)), level
    with ThreadPoolExecutor(1) as beside:
        stepped = beside.submit(Search, steps.stepped(inputs, sheet, ledger))
        return Search(ledger), stepped.result()


def calculate(inputs: Inputs, sheet: Sheet) -> Solved:
    sheet.approximate, given, current = True, sheet.given(inputs), None
    costs = years.add_forecast(inputs, sheet)
    if inputs.replacements:
        replacements.add_replacements(inputs, inputs.replacements, sheet)
    with _checked(inputs):
        level, search = _searches(inputs, sheet)
        lowest = sheet.fixed("lowest_rate_mills", "Lowest rate", FINE_MILLS, search.rate)
        flat = sheet.fixed(None, "Lowest level rate", FINE_MILLS, level.rate) if inputs.steps else lowest
        sheet.keep("level_rate_mills", flat)
        sheet.fixed("first_year", "First year", YEAR, inputs.years[0])
        sheet.fixed("pinch_year", "Pinch point year", YEAR, inputs.years[search.pinch])
        interest = float(_deficit_interest(inputs, sheet, search.ledger).value)
        tested = _test(inputs, sheet, search, lowest if inputs.rate_mills is None else given.rate_mills, interest)
        if inputs.current_rate_mills is not None:
            view = sheet.under("current", context="current rate")
            current = _test(inputs, view, level, given.current_rate_mills, interest)
        if inputs.drought_line:
            purchases.add_worth(inputs, sheet, costs["expense", inputs.drought_line], partial(_rate_with, search))
    years.add_years(inputs, sheet, tested.ends)
    years.add_averages(inputs, sheet, costs, tested.ends[: search.pinch + 1])
    proof.add_proof(sheet, search, inputs)
    _add_simple_rule(sheet, level)
    if inputs.steps:
        steps.add_cost(inputs, sheet)
        sheet.remarks += steps.doubts(inputs, sheet)
    return Solved(search, level, costs, tested, current)
