"""Why no lower rate works, and which investments are the reason."""

from collections.abc import Sequence

import numpy as np

from ratestudy.calculate.formula import greatest, total
from ratestudy.calculate.repayment.inputs import Investment
from ratestudy.calculate.repayment.search import Search
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import FINE_MILLS, MWH, PLAIN, SHARE, USD

DRIVERS_SHOWN = 10


def add_proof(sheet: Sheet, search: Search, rows: Sequence[Investment], years: range) -> None:
    if not search.weights.any():
        sheet.fixed("lower_bound_mills", "Lower bound: offsetting revenue alone is enough", FINE_MILLS, 0)
        return
    heads = ("Weight", PLAIN.to(6)), ("Weighted sales", MWH), ("Weighted expenses less offsets", USD)
    table = sheet.table("weights", "The weight of each year in the proof", "Fiscal year", *heads)
    table.note = "Years that are not listed have no weight."
    for at in np.flatnonzero(search.weights):
        year = sheet.under("years", years[at], context=f"FY {years[at]}")
        weight = year.fixed(None, "Weight", heads[0][1], float(search.weights[at]))
        table.add(
            str(years[at]), weight, weight * year["energy_mwh"], weight * (year["expenses_usd"] - year["offsets_usd"])
        )
    view = sheet.under("proof")
    sales = view.line("sales_mwh", "Weighted sales", MWH, total(table.column(heads[1][0])))
    expenses = view.line("expenses_usd", "Weighted expenses less offsets", USD, total(table.column(heads[2][0])))
    table.add("Total", None, sales, expenses, style="total")
    debt = view.fixed(
        "debt_usd", "Least weighted cost of repaying every investment", USD, float(search.debt_costs.sum())
    )
    bound = sheet.line(
        "lower_bound_mills", "Lower bound on the rate", FINE_MILLS, greatest((expenses + debt) / sales, 0)
    )
    table = sheet.table("proof", "The lower bound", "Item", "Value")
    for line in (expenses, debt, sales, bound):
        table.add(f"{line.label} ({line.unit.name})", line, style="total" if line is bound else "")

    heads_of_drivers = "Kind", "Due", ("Interest rate", SHARE.to(3)), ("Owed", USD), ("Part of the rate", FINE_MILLS)
    table = sheet.table("drivers", "What drives the rate", "Investment", *heads_of_drivers)
    ranked = [at for at in np.argsort(-search.debt_costs.round(), kind="stable") if search.debt_costs[at] >= 1]
    for at in ranked[:DRIVERS_SHOWN]:
        row, part = rows[at], float(search.debt_costs[at]) / float(sales.value)
        owed = sheet.given(row, row.owed_field)
        table.add(row.name, row.kind, str(row.due_year), sheet.given(row, "interest_rate"), owed, part)
    if rest := ranked[DRIVERS_SHOWN:]:
        table.add(
            f"{len(rest):,} other investments", *[None] * 4, float(search.debt_costs[rest].sum()) / float(sales.value)
        )
    table.add("Expenses less offsets", *[None] * 4, expenses / sales)
    table.add("Lowest rate", *[None] * 4, total(table.column("Part of the rate")), style="total")
