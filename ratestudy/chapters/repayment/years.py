"""The study year by year: what it takes in and spends, what it owes, and the averages of the ratesetting period."""

from collections.abc import Sequence
from decimal import Decimal

from ratestudy.chapters.repayment import purchases, steps
from ratestudy.chapters.repayment.inputs import BORROWED, FORGONE, INTEREST, PRINCIPAL, SURPLUS, Inputs
from ratestudy.chapters.repayment.investments import KINDS
from ratestudy.chapters.repayment.replay import YearEnd
from ratestudy.units import FINE_MILLS, KW, MWH, SHARE, USD, Unit
from ratestudy.worksheet.formula import mean, ratio, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

POWER = [kind for kind in KINDS if kind != "irrigation"]
Costs = dict[tuple[str, str], list[Line]]  # by group and item: a line for each year of the study


def _year(sheet: Sheet, year: int) -> Sheet:
    return sheet.under("years", year, context=f"FY {year}")


def add_forecast(inputs: Inputs, sheet: Sheet) -> Costs:
    """Each year's sales, expenses and offsets. The last year that is given repeats."""
    years, sales = inputs.years, {row.year: row for row in inputs.sales}
    costs: Costs = {}
    for row in inputs.lines:
        last = max(row.by_year)
        costs[row.group, row.item] = [sheet.given(row).named("by_year", year=min(year, last)) for year in years]
    if inputs.drought_line:
        costs["expense", inputs.drought_line] = purchases.expense(inputs, sheet)
    for at, year in enumerate(years):
        view, sold = _year(sheet, year), sheet.given(sales[min(year, max(sales))])
        for name in ("energy_mwh", "capacity_kw"):
            if (volume := sold.get(name)) is not None:
                view.keep(name, volume)
        for group, label in (("expense", "Expenses"), ("offset", "Offsetting revenue")):
            view.line(f"{group}s_usd", label, USD, total(lines[at] for (of, _), lines in costs.items() if of == group))
    return costs


def _add_year(view: Sheet, end: YearEnd, invested: Line) -> Line:
    def cents(view: Sheet, name: str, label: str, dollars: float) -> Line:
        return view.fixed(name, label, USD, round(dollars, 2))

    view.line("revenue_usd", "Revenue", USD, view["rate_mills"] * view["energy_mwh"] + view["offsets_usd"])
    cents(view, "interest_usd", "Interest", end.interest)
    cents(view, "deficit_usd", "Deficit incurred", end.borrowed)
    cents(view, "surplus_usd", "Surplus", end.surplus)
    placed = [
        cents(view.under("placed_usd"), k, f"{title} placed in service", end.placed[k]) for k, title in KINDS.items()
    ]
    for name, label, values in (
        ("principal_usd", "Principal repaid", end.repaid),
        ("unpaid_usd", "Unpaid balance", end.unpaid),
        ("allowable_unpaid_usd", "Allowable unpaid balance", end.allowable),
    ):
        power = cents(view.under("power"), name, f"{label}, power", sum(values[kind] for kind in POWER))
        aid = cents(view.under("irrigation"), name, f"{label}, irrigation", values["irrigation"])
        view.line(name, label, USD, power + aid)
    invested = view.line("invested_usd", "Investment to date", USD, invested + total(placed) + view["deficit_usd"])
    repaid = view.line("repaid_usd", "Repaid to date", USD, invested - view["unpaid_usd"])
    view.line("repaid_share", "Share repaid", SHARE.to(1), ratio(repaid, invested))
    return invested


def add_years(inputs: Inputs, sheet: Sheet, ends: Sequence[YearEnd]) -> None:
    earlier = sum(row.amount_usd for row in inputs.investments if row.in_service < inputs.years[0])
    invested = sheet.fixed(None, "Investment in service before the study", USD, earlier)
    projected = dict.fromkeys(inputs.years, Decimal(0))
    for row in inputs.projected:
        projected[row.in_service] += row.amount_usd
    for year, end in zip(inputs.years, ends, strict=True):
        view = _year(sheet, year)
        if step := inputs.steps.get(year):
            view.line("rate_mills", "Rate", FINE_MILLS, steps.rate_of(step, inputs, sheet, sheet["rate_mills"]))
        else:
            view.keep("rate_mills", sheet["rate_mills"])
        invested = _add_year(view, end, invested)
        if inputs.replacements:
            new = view.fixed("projected_usd", "Projected replacements placed in service", USD, projected[year])
            known = view["placed_usd.replacement"] - new
            view.step("The ledger's own replacements placed in service", USD, known, name="budgeted_usd")
    interest = total(sheet[f"years.{year}.interest_usd"] for year in inputs.years)
    sheet.line("total_interest_usd", "Interest over the whole study", USD, interest)


def add_averages(inputs: Inputs, sheet: Sheet, costs: Costs, ends: Sequence[YearEnd]) -> None:
    """The averages over the ratesetting period, whose years `ends` holds, for the revenue requirement."""
    years, view = inputs.years[: len(ends)], sheet.under("averages", context="average of the ratesetting period")

    def average(under: Sheet, name: str, label: str, result: str, unit: Unit = USD, sign: int = 1) -> None:
        formula = mean(sheet[f"years.{year}.{result}"] for year in years)
        under.line(name, label, unit, formula if sign > 0 else -formula)

    for (group, item), lines in costs.items():
        view.under(group).line(item, item, USD, mean(lines[: len(years)]))
    average(view.under("expense"), INTEREST, INTEREST, "interest_usd")
    principal = view.under("principal")
    for kind, item in PRINCIPAL.items():
        if (repaid := round(sum(end.repaid[kind] for end in ends) / len(ends), 2)) >= 1:
            principal.fixed(item, item, USD, repaid)
    if any(end.surplus >= 1 for end in ends):
        average(principal, SURPLUS, SURPLUS, "surplus_usd")
    if any(end.borrowed for end in ends):
        average(principal, BORROWED, BORROWED, "deficit_usd", sign=-1)
    if inputs.steps:
        stepping = (sheet.under("years", year) for year in inputs.steps if year in years)
        forgone = total((sheet["rate_mills"] - each["rate_mills"]) * each["energy_mwh"] for each in stepping)
        principal.line(FORGONE, FORGONE, USD, forgone / len(years))
    average(view, "energy_sales_mwh", "Energy sales", "energy_mwh", MWH)
    if inputs.sales[0].capacity_kw:
        average(view, "capacity_sales_kw", "Capacity sales", "capacity_kw", KW)
