"""The study year by year: what it takes in and spends, and the tables of 18 CFR 300.12(b)(3)."""

from collections.abc import Sequence

from ratestudy.calculate.formula import mean, ratio, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.repayment.inputs import BORROWED, INTEREST, KINDS, PRINCIPAL, SURPLUS, Inputs
from ratestudy.calculate.repayment.replay import YearEnd
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.units import KW, MWH, SHARE, THOUSANDS, USD, Unit

POWER = [kind for kind in KINDS if kind != "irrigation"]
Costs = dict[tuple[str, str], list[Line]]  # by group and item: a line for each year of the study


def _year(sheet: Sheet, year: int) -> Sheet:
    return sheet.under("years", year, context=f"FY {year}")


def _drought_forecast(inputs: Inputs, sheet: Sheet) -> list[Line]:
    found = sheet.book.sheet("drought").results if "drought" in sheet.book.sections else {}
    forecast = {int(path[1]): line for path, line in found.items() if path[0] == "forecast_usd"}
    if not forecast or min(forecast) > inputs.years[0]:
        cause = f"the drought chapter has no forecast of purchases for {inputs.years[0]}"
        raise InputError(inputs.fault("drought_line", cause, "Add drought.forecast, starting in that year"))
    sheet.rests_on += sheet.book.sheet("drought").rests_on
    return [forecast[min(year, max(forecast))] for year in inputs.years]


def add_forecast(inputs: Inputs, sheet: Sheet) -> Costs:
    """Each year's sales, expenses and offsets. The last year that is given repeats."""
    years, sales = inputs.years, {row.year: row for row in inputs.sales}
    costs: Costs = {}
    for row in inputs.lines:
        last = max(row.by_year)
        costs[row.group, row.item] = [sheet.given(row, "by_year", year=min(year, last)) for year in years]
    if inputs.drought_line:
        costs["expense", inputs.drought_line] = _drought_forecast(inputs, sheet)
    shown = max(len(sales), *(len(set(lines)) for lines in costs.values()), 0)
    capacity = [("Capacity sales", KW)] if inputs.sales[0].capacity_kw is not None else []
    heads = ("Energy sales", MWH), *capacity, *((item, THOUSANDS) for _, item in costs)
    table = sheet.table("forecast", "Forecast sales, expenses and offsets", "Fiscal year", *heads)
    table.note = "The last year repeats to the end of the study."
    for at, year in enumerate(years):
        view, sold = _year(sheet, year), sales[min(year, max(sales))]
        volumes = [
            view.keep(name, sheet.given(sold, name)) for name in ("energy_mwh", "capacity_kw")[: 1 + len(capacity)]
        ]
        for group, label in (("expense", "Expenses"), ("offset", "Offsetting revenue")):
            view.line(f"{group}s_usd", label, USD, total(lines[at] for (of, _), lines in costs.items() if of == group))
        if at < shown:
            table.add(str(year), *volumes, *(lines[at] for lines in costs.values()))
    return costs


def _add_year(view: Sheet, end: YearEnd, rate: Line, invested: Line) -> Line:
    def cents(view: Sheet, name: str, label: str, dollars: float) -> Line:
        return view.fixed(name, label, USD, round(dollars, 2))

    view.line("revenue_usd", "Revenue", USD, rate * view["energy_mwh"] + view["offsets_usd"])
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
        view.line(
            name,
            label,
            USD,
            power + cents(view.under("irrigation"), name, f"{label}, irrigation", values["irrigation"]),
        )
    invested = view.line("invested_usd", "Investment to date", USD, invested + total(placed) + view["deficit_usd"])
    repaid = view.line("repaid_usd", "Repaid to date", USD, invested - view["unpaid_usd"])
    view.line("repaid_share", "Share repaid", SHARE.to(1), ratio(repaid, invested))
    return invested


def add_years(inputs: Inputs, sheet: Sheet, ends: Sequence[YearEnd]) -> None:
    earlier = sum(row.amount_usd for row in inputs.investments if row.in_service < inputs.years[0])
    invested = sheet.fixed(None, "Investment in service before the study", USD, earlier)
    for year, end in zip(inputs.years, ends, strict=True):
        invested = _add_year(_year(sheet, year), end, sheet["rate_mills"], invested)
    interest = total(sheet[f"years.{year}.interest_usd"] for year in inputs.years)
    sheet.line("total_interest_usd", "Interest over the whole study", USD, interest)

    def table(key: str, title: str, columns: dict[str, str]) -> None:
        heads: list[tuple[str, Unit]] = [(h, SHARE.to(1) if "share" in n else THOUSANDS) for h, n in columns.items()]
        made = sheet.table(key, title, "Fiscal year", *heads)
        for year in inputs.years:
            made.add(str(year), *(sheet[f"years.{year}.{name}"] for name in columns.values()))

    flows = {head: f"{head.lower()}_usd" for head in ("Revenue", "Expenses", "Interest", "Principal", "Surplus")}
    table(
        "revenue", "Revenue and its use", flows | ({"Deficit": "deficit_usd"} if any(e.borrowed for e in ends) else {})
    )
    states = {
        "Amortized": "principal_usd",
        "Unamortized": "unpaid_usd",
        "Allowable unamortized": "allowable_unpaid_usd",
    }
    kinds = {row.kind for row in inputs.investments}
    placed = {f"{KINDS[kind]} placed in service": f"placed_usd.{kind}" for kind in POWER if kind in kinds}
    table("power", "Power investment", placed | {head: f"power.{name}" for head, name in states.items()})
    if "irrigation" in kinds:
        aid = {head: f"irrigation.{name}" for head, name in states.items()}
        table("irrigation", "Aid to irrigation", {"Placed in service": "placed_usd.irrigation"} | aid)
    status = {"Investment to date": "invested_usd", "Repaid to date": "repaid_usd", "Share repaid": "repaid_share"}
    balances = {"Unpaid": "unpaid_usd", "Allowable unpaid": "allowable_unpaid_usd"}
    table("status", "Cumulative status of repayment", status | balances)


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
    average(view, "energy_sales_mwh", "Energy sales", "energy_mwh", MWH)
    if inputs.sales[0].capacity_kw:
        average(view, "capacity_sales_kw", "Capacity sales", "capacity_kw", KW)
