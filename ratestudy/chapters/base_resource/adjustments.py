"""The true-up of First Preference shares, and the shares that Hourly Exchange revises."""

from ratestudy.chapters.base_resource.inputs import Exchange, Inputs, TrueUp
from ratestudy.units import CENTS, MWH, SHARE
from ratestudy.worksheet.formula import Formula, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

TRUED_UP = {
    "estimated_share": ("Estimated share", SHARE),
    "estimated_usd": ("Billed", CENTS),
    "actual_share": ("Actual share", SHARE),
    "actual_usd": ("Owed", CENTS),
    "difference_usd": ("Difference", CENTS),
}


def add_true_up(true_up: TrueUp, sheet: Sheet) -> None:
    def part(name: str, label: str, customer: str, share: Formula) -> Line:
        return view.under(name).line(customer, f"{label}, {customer}", CENTS, round_to(share * requirement))

    view, requirement, rows = sheet.under("true_up"), sheet.given(true_up).requirement_usd, []
    for row in true_up.customers:
        estimated, actual = sheet.given(row).estimated_share, sheet.given(row).actual_share
        billed = part("estimated_usd", "Billed", row.customer, estimated)
        owed = part("actual_usd", "Owed", row.customer, actual)
        rows.append((estimated, billed, actual, owed, part("customers", "True-up", row.customer, actual - estimated)))
    _, billed, _, owed, difference = (
        view.under("first_preference").line(name, f"{label}, First Preference", unit, total(row[at] for row in rows))
        for at, (name, (label, unit)) in enumerate(TRUED_UP.items())
    )
    view.line("base_resource_estimated_usd", "Billed, Base Resource", CENTS, requirement - billed)
    view.line("base_resource_actual_usd", "Owed, Base Resource", CENTS, requirement - owed)
    view.line("base_resource_usd", "True-up, Base Resource", CENTS, -difference)


def add_exchange(inputs: Inputs, exchange: Exchange, sheet: Sheet) -> dict[str, dict[str, Line]]:
    """Each customer's revised share, in each month that has exchanges."""
    moves, revised = {(row.month, row.customer): row for row in exchange.customers}, dict[str, dict[str, Line]]()
    for month in exchange.months:
        energy, revised[month.month] = sheet.given(month).energy_mwh, {}
        for row in inputs.customers:
            view = sheet.under("hourly_exchange", month.month, row.customer, context=f"{row.customer}, {month.month}")
            delivered: Formula = view.line("contract_mwh", "Base Resource", MWH, sheet.given(row).share * energy)
            if move := moves.get((month.month, row.customer)):
                delivered -= view.keep("given_mwh", sheet.given(move).given_mwh, result=False)
                delivered += view.keep("received_mwh", sheet.given(move).received_mwh, result=False)
            delivered = view.line("delivered_mwh", "Delivered", MWH, delivered)
            revised[month.month][row.customer] = view.line("share", "Revised share", SHARE.to(6), delivered / energy)
    return revised
