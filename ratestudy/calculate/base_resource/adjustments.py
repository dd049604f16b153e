"""The true-up of First Preference shares, and the shares that Hourly Exchange revises."""

from ratestudy.calculate.base_resource.inputs import Exchange, Inputs, TrueUp
from ratestudy.calculate.formula import round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import CENTS, MWH, SHARE

LAG = 2


def add_true_up(true_up: TrueUp, sheet: Sheet) -> None:
    view, requirement = sheet.under("true_up"), sheet.given(true_up, "requirement_usd")
    heads = (
        ("Estimated share", SHARE),
        ("Billed", CENTS),
        ("Actual share", SHARE),
        ("Owed", CENTS),
        ("Difference", CENTS),
    )
    table = sheet.table("true_up", f"True-up of a requirement of {requirement}", "Customer", *heads)
    table.note = "The differences are due " + (
        f"in FY {true_up.fiscal_year + LAG}." if true_up.fiscal_year else "two years on."
    )
    for row in true_up.customers:
        estimated, actual = sheet.given(row, "estimated_share"), sheet.given(row, "actual_share")
        billed, owed, difference = (
            view.under(name).line(row.customer, f"{label}, {row.customer}", CENTS, round_to(share * requirement))
            for name, label, share in (
                ("estimated_usd", "Billed", estimated),
                ("actual_usd", "Owed", actual),
                ("customers", "True-up", actual - estimated),
            )
        )
        table.add(row.customer, estimated, billed, actual, owed, difference)
    names = ("estimated_share", "estimated_usd", "actual_share", "actual_usd", "difference_usd")
    sums = [
        view.under("first_preference").line(name, f"{head}, First Preference", unit, total(table.column(head)))
        for name, (head, unit) in zip(names, heads, strict=True)
    ]
    table.add("First Preference", *sums, style="subtotal")
    billed = view.line("base_resource_estimated_usd", "Billed, Base Resource", CENTS, requirement - sums[1])
    owed = view.line("base_resource_actual_usd", "Owed, Base Resource", CENTS, requirement - sums[3])
    opposite = view.line("base_resource_usd", "True-up, Base Resource", CENTS, -sums[4])
    table.add("Base Resource", None, billed, None, owed, opposite, style="subtotal")
    table.add("Total", None, sums[1] + billed, None, sums[3] + owed, sums[4] + opposite, style="total")


def add_exchange(inputs: Inputs, exchange: Exchange, sheet: Sheet) -> dict[str, dict[str, Line]]:
    """Each customer's revised share, in each month that has exchanges."""
    energies = [(head, MWH) for head in ("Base Resource", "Given up", "Received", "Delivered")]
    table = sheet.table(
        "exchange", "Hourly Exchange", "Customer", ("Contract share", SHARE), *energies, ("Revised share", SHARE)
    )
    moves, revised = {(row.month, row.customer): row for row in exchange.customers}, dict[str, dict[str, Line]]()
    for month in exchange.months:
        energy, revised[month.month] = sheet.given(month, "energy_mwh"), {}
        table.heading(f"{month.month}: {energy}")
        for row in inputs.customers:
            view = sheet.under("hourly_exchange", month.month, row.customer, context=f"{row.customer}, {month.month}")
            share, move = sheet.given(row, "share"), moves.get((month.month, row.customer))
            due = view.line("contract_mwh", "Base Resource", MWH, share * energy)
            given, received = (sheet.given(move, name) if move else None for name in ("given_mwh", "received_mwh"))
            delivered = view.line("delivered_mwh", "Delivered", MWH, due if given is None else due - given + received)
            revised[month.month][row.customer] = view.line("share", "Revised share", SHARE.to(6), delivered / energy)
            table.add(row.customer, share, due, given, received, delivered, view["share"])
    return revised
