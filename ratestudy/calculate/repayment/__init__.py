"""The power repayment study: the lowest level rate that repays every investment on time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.calculate.formula import ratio
from ratestudy.calculate.line import Line, Table
from ratestudy.calculate.repayment import audit, proof, years
from ratestudy.calculate.repayment.inputs import Inputs, Investment
from ratestudy.calculate.repayment.ledger import Ledger, Schedule
from ratestudy.calculate.repayment.programme import SolverError
from ratestudy.calculate.repayment.replay import ReplayError, YearEnd, replay
from ratestudy.calculate.repayment.schedule import best_schedule, first_shortfall, simple_rule_rate
from ratestudy.calculate.repayment.search import Search
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.units import FINE_MILLS, PLAIN, SHARE, THOUSANDS, USD, YEAR

__all__ = ["Inputs", "calculate", "shortfall"]


class Shortfall(NamedTuple):
    year: int  # the first that no schedule gets through
    unpaid_usd: float  # the least that it must borrow


def _ledger(inputs: Inputs, sheet: Sheet, rows: Sequence[Investment]) -> Ledger:
    def yearly(name: str) -> Floats:
        return np.array([float(sheet[f"years.{year}.{name}"].value) for year in inputs.years])

    def each(value: Callable[[Investment], object], kind: type) -> np.ndarray:
        return np.array([value(row) for row in rows], dtype=kind)

    start = inputs.years[0]
    return Ledger(
        owed=each(lambda row: row.owed, float),
        interest=each(lambda row: row.interest_rate, float),
        first=each(lambda row: max(row.in_service + 1 - start, 0), np.int64),
        due=each(lambda row: row.due_year - start, np.int64),
        is_deficit=each(lambda row: row.kind == "deficit", bool),
        sales_mwh=yearly("energy_mwh"),
        net_expense=yearly("expenses_usd") - yearly("offsets_usd"),
        relief=0.5 if inputs.interest == "mid_year" else 0,
    )


def _deficit_interest(inputs: Inputs, sheet: Sheet, ledger: Ledger) -> Line:
    if inputs.deficit_interest_rate is not None:
        return sheet.keep("deficit_interest_rate", sheet.given(inputs, "deficit_interest_rate"))
    average = ledger.owed @ ledger.interest / (ledger.owed[ledger.interest > 0].sum() or 1)
    return sheet.fixed("deficit_interest_rate", "Interest on new deficits", SHARE.to(3), round(float(average), 5))


def _test(inputs: Inputs, study: Sheet, sheet: Sheet, search: Search, rate: Line) -> tuple[Schedule, list[YearEnd]]:
    """Schedule a rate, replay the schedule, and report whether the rate is adequate."""
    span, interest = inputs.years, _deficit_interest(inputs, study, search.ledger)
    schedule, short = best_schedule(search, float(rate.value), float(interest.value))
    positions = np.array([at for at, row in enumerate(inputs.investments) if row.owed])
    ends = replay(
        inputs.investments,
        span,
        search.ledger.cash(schedule.rate),
        schedule._replace(investment=positions[schedule.investment]),
        mid_year=inputs.interest == "mid_year",
        short_interest=float(interest.value),
    )
    sheet.keep("rate_mills", rate)
    sheet.fixed("adequate", "The rate is adequate", PLAIN, short is None)
    sheet.fixed(
        "first_short_year", "First year that no schedule gets through", YEAR, None if short is None else span[short]
    )
    which = "current" if rate.key.endswith("current_rate_mills") else "tested"
    if short is not None:
        peak = sheet.fixed(
            "largest_deficit_usd", "Most new deficits unpaid", USD, round(max(e.shortfall for e in ends), 2)
        )
        heads = ("Deficit incurred", THOUSANDS), ("Deficits unpaid", THOUSANDS)
        table = sheet.table(f"{which}_deficits", f"Deficits at the {which} rate", "Fiscal year", *heads)
        table.note = f"Deficits bear {interest} on their opening balance, and are repaid as soon as there is cash."
        for year, end in zip(span, ends, strict=True):
            if end.shortfall >= 0.5:
                table.add(str(year), round(end.borrowed), round(end.shortfall))
        outcome = "are never repaid" if ends[-1].shortfall >= 0.5 else "are repaid later"
        text = f"is not adequate. It falls short in FY {span[short]}; deficits reach {peak:millions} and {outcome}."
        sheet.findings.append(f"The {which} composite of {rate} {text}")
    elif rate.key:
        sheet.findings.append(f"The {which} composite of {rate} is adequate: it meets every due date with no deficit.")
    return schedule, ends


def _needed(inputs: Inputs, sheet: Sheet, search: Search) -> Table:
    tested = {"Current rate": sheet["current.rate_mills"]} if "current.rate_mills" in sheet else {}
    heads = [(name, FINE_MILLS) for name in ("Rate needed", "Lowest level rate", *tested)]
    table = sheet.table("needed", "The rate needed to get through each year", "Fiscal year", *heads)
    table.note = "From the pinch point on, the rate needed is the lowest level rate."
    for year, needed in list(zip(inputs.years, search.needed_by_year(), strict=True))[: search.pinch + 4]:
        table.add(str(year), round(float(needed), 6), sheet["lowest_rate_mills"], *tested.values())
    return table


def _add_rates(sheet: Sheet, search: Search) -> None:
    lowest = sheet["lowest_rate_mills"]
    simple = sheet.fixed(
        "simple_rule_mills",
        "Rate with the highest interest paid first",
        FINE_MILLS,
        simple_rule_rate(search.pooled, search.rate),
    )
    extra = sheet.line(
        "simple_rule_extra_share", "Its excess over the lowest rate", SHARE.to(1), ratio(simple - lowest, lowest)
    )
    sheet.line(
        "simple_rule_extra_usd", "That excess in a year", USD, (simple - lowest) * sheet["averages.energy_sales_mwh"]
    )
    table = sheet.table("rates", "Rates studied", "Rate", ("Composite", FINE_MILLS), "Adequate", "First short year")
    table.add("Lowest that repays on time", lowest, "yes")
    for label, view in (("Tested", sheet), ("Current", sheet.under("current"))):
        if (rate := view.get("rate_mills")) is not None and rate is not lowest:
            table.add(label, rate, view["adequate"], view["first_short_year"])
    table.add(f"Highest interest first ({extra} more)", simple, "yes")


def _study(inputs: Inputs, sheet: Sheet) -> None:
    span, rows = inputs.years, [row for row in inputs.investments if row.owed]
    costs = years.add_forecast(inputs, sheet)
    search = Search(_ledger(inputs, sheet, rows))
    lowest = sheet.fixed("lowest_rate_mills", "Lowest rate", FINE_MILLS, search.rate)
    sheet.fixed("first_year", "First year", YEAR, span[0])
    pinch = sheet.fixed("pinch_year", "Pinch point year", YEAR, span[search.pinch])
    rate = lowest if inputs.rate_mills is None else sheet.given(inputs, "rate_mills")
    schedule, ends = _test(inputs, sheet, sheet, search, rate)
    if inputs.current_rate_mills is not None:
        _test(
            inputs,
            sheet,
            sheet.under("current", context="current rate"),
            search,
            sheet.given(inputs, "current_rate_mills"),
        )
    why = f", set by FY {pinch}" if search.weights.any() else ": offsetting revenue alone is enough"
    sheet.findings.insert(0, f"The lowest composite rate that repays every investment on time is {lowest}{why}.")
    years.add_years(inputs, sheet, ends)
    years.add_averages(inputs, sheet, costs, ends[: search.pinch + 1])
    proof.add_proof(sheet, search, rows, span)
    _add_rates(sheet, search)
    sheet.later["needed"] = lambda: _needed(inputs, sheet, search)
    sheet.details["schedule"] = lambda: audit.schedule_frame(rows, search.ledger, schedule, span[0])
    sheet.appendices.append(lambda: audit.ledger_sheets(inputs, sheet, rows, search.ledger, schedule))
    if len(np.unique(search.ledger.interest)) > audit.MOST_RATES:
        sheet.notes.append(
            "The ledger has too many interest rates for the workbook; audit it from the schedule's CSV file."
        )


def shortfall(inputs: Inputs, sheet: Sheet, revenue_usd: Sequence[float]) -> Shortfall | None:
    """Where the ledger fails if firm power brings in these amounts, one for each year; None if it is repaid."""
    ledger, rate = (
        _ledger(inputs, sheet, [row for row in inputs.investments if row.owed]),
        float(sheet["lowest_rate_mills"].value) + 1,
    )
    # The solver tests a level rate. What the revenue differs from that rate's is entered as an offset.
    ledger = replace(ledger, net_expense=ledger.net_expense - (np.array(revenue_usd) - rate * ledger.sales_mwh))
    with _checked(inputs):
        found = first_shortfall(Search(ledger), rate)
    return found and Shortfall(inputs.years[found[0]], round(found[1], 2))


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    sheet.approximate = True
    sheet.readings += ["in-service", "pinch-point", "new-deficits"]
    with _checked(inputs):
        _study(inputs, sheet)


@contextmanager
def _checked(inputs: Inputs) -> Iterator[None]:
    try:
        yield
    except (SolverError, ReplayError) as error:
        cause = f"no rate is reported, because the solution failed its checks ({error})"
        raise InputError(inputs.fault("investments", cause, "Look for amounts in the wrong unit")) from None
