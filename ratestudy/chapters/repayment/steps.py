"""A rate that is phased in: what each step charges, and what the steps cost against a level rate."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ratestudy.chapters.repayment.inputs import Inputs, Step
from ratestudy.chapters.repayment.ledger import Ledger
from ratestudy.errors import Doubt
from ratestudy.units import FINE_MILLS, USD
from ratestudy.worksheet.formula import Formula, Term, total
from ratestudy.worksheet.sheet import Sheet

FAR_ABOVE = 3  # times the level rate


def rate_of(step: Step, inputs: Inputs, sheet: Sheet, final: Term) -> Formula:
    """A step's rate on the way to a final one."""
    if step.share_of_increase is None:
        return sheet.given(step).rate_mills
    current = sheet.given(inputs).current_rate_mills
    return current + sheet.given(step).share_of_increase * (final - current)


def fixed_part(step: Step, inputs: Inputs, sheet: Sheet) -> Formula:
    """The part of a step's rate that does not move with the final one."""
    if step.share_of_increase is None:
        return sheet.given(step).rate_mills
    return (1 - sheet.given(step).share_of_increase) * sheet.given(inputs).current_rate_mills


def stepped(inputs: Inputs, sheet: Sheet, level: Ledger) -> Ledger:
    """The problem whose rate is the final one."""
    fixed, share = np.zeros(level.years), np.ones(level.years)
    for at, step in enumerate(inputs.steps.values()):
        fixed[at], share[at] = fixed_part(step, inputs, sheet).evaluate(), step.share_of_increase or 0
    return level.billed(fixed * level.sales_mwh, share * level.sales_mwh)


def is_set_by_a_step(inputs: Inputs, sheet: Sheet) -> bool:
    """Whether the final rate is above the level one for the sake of a year that pays only a share of it."""
    return int(sheet["pinch_year"].value) in inputs.steps and round(sheet["phasing.extra_mills"].value, 4) > 0


def doubts(inputs: Inputs, sheet: Sheet) -> Iterator[Doubt]:
    level, shares = sheet["level_rate_mills"], [step.share_of_increase for step in inputs.steps.values()]
    for step in inputs.steps.values():
        if step.rate_mills and 0 < FAR_ABOVE * level.value < step.rate_mills:
            cause = f"the step of {step.year} is {step.rate_mills} mills/kWh, where a level rate would be {level}"
            yield step.doubt(f"step/{step.year}", "rate_mills", cause, "Give it in mills")
    if is_set_by_a_step(inputs, sheet):
        year, final = int(sheet["pinch_year"].value), sheet["lowest_rate_mills"]
        cause = f"the final rate is {final}, against a level {level}, only so that the step of {year} is enough"
        yield inputs.steps[year].doubt("step-pinch", "", cause, "Give the steps more of the increase, or fixed rates")
    if (
        shares[1:]
        and all(shares)
        and sum(filter(None, shares)) == 1
        and min(filter(None, shares)) * 5 > 4 / Decimal(len(shares))
    ):
        cause = (
            "the shares add up to 100%, but each is taken as the whole way from the current rate, not as a further part"
        )
        yield inputs.doubt("step-shares", "phase_in", cause, "For three even steps, give 33% and 67%")


def add_cost(inputs: Inputs, sheet: Sheet) -> None:
    """The lowest rate with steps against the lowest without, in what customers pay through the pinch point."""
    view, final, level = sheet.under("phasing"), sheet["lowest_rate_mills"], sheet["level_rate_mills"]
    above = view.line("extra_mills", "Final rate above the level one", FINE_MILLS, final - level)
    later = range(max(inputs.steps) + 1, int(sheet["pinch_year"].value) + 1)
    for year, step in inputs.steps.items():
        saved = (level - rate_of(step, inputs, sheet, final)) * sheet[f"years.{year}.energy_mwh"]
        view.step(f"Saved against the level rate, FY {year}", USD, saved, name=str(year))
    put_off = total(view[str(year)] for year in inputs.steps)
    put_off = view.line("saved_usd", "Saved in the years of the steps", USD, put_off)
    sales = total(sheet[f"years.{year}.energy_mwh"] for year in later)
    paid = view.line("paid_later_usd", "Paid above the level rate from then to the pinch point", USD, above * sales)
    view.line("cost_usd", "Cost of phasing through the pinch point", USD, paid - put_off)
