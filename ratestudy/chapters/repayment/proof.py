"""Why no lower rate works: at any weights on the years, weighted revenue must cover weighted costs."""

import numpy as np

from ratestudy.chapters.repayment import steps
from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.search import Search
from ratestudy.units import FINE_MILLS, MWH, PLAIN, USD
from ratestudy.worksheet.formula import Formula, greatest, total
from ratestudy.worksheet.sheet import Sheet


def add_proof(sheet: Sheet, search: Search, inputs: Inputs) -> None:
    if not search.weights.any():
        sheet.fixed("lower_bound_mills", "Lower bound: no rate is needed", FINE_MILLS, 0)
        return
    view, years, sales, expenses = sheet.under("proof"), inputs.years, [], []
    for at in np.flatnonzero(search.weights):
        year = sheet.under("years", years[at], context=f"FY {years[at]}")
        weight = year.keep("weight", year.fixed(None, "Weight", PLAIN.to(6), float(search.weights[at])), result=False)
        mwh: Formula = year["energy_mwh"]
        net = year["expenses_usd"] - year["offsets_usd"]
        if step := inputs.steps.get(years[at]):  # its fixed part is one more offset, and only the rest moves
            net -= steps.fixed_part(step, inputs, sheet) * mwh
            mwh *= sheet.given(step).share_of_increase if step.share_of_increase is not None else 0
        sales.append(year.step("Weighted sales", MWH, weight * mwh, name="weighted_mwh"))
        expenses.append(year.step("Weighted expenses less offsets", USD, weight * net, name="weighted_usd"))
    mwh = view.line("sales_mwh", "Weighted sales", MWH, total(sales))
    usd = view.line("expenses_usd", "Weighted expenses less offsets", USD, total(expenses))
    debt = view.fixed(
        "debt_usd", "Least weighted cost of repaying every investment", USD, float(search.debt_costs.sum())
    )
    view.step("Part of the rate that pays expenses less offsets", FINE_MILLS, usd / mwh, name="expenses_mills")
    sheet.line("lower_bound_mills", "Lower bound on the rate", FINE_MILLS, greatest((usd + debt) / mwh, 0))


def debt_mills(sheet: Sheet, search: Search) -> dict[int, float]:
    """The same weights split the rate among the investments: each one's part, by its position, largest first."""
    ranked = (at for at in np.argsort(-search.debt_costs.round(), kind="stable").tolist() if search.debt_costs[at] >= 1)
    return {at: float(search.debt_costs[at]) / float(sheet["proof.sales_mwh"].value) for at in ranked}
