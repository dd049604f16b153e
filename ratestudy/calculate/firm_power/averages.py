"""Lines and sales that are given by year, and their averages over the ratesetting period (Tables 6 and 8)."""

from ratestudy.calculate.firm_power.inputs import CASES, Inputs, Period
from ratestudy.calculate.formula import mean, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import KW, MWH, USD, Unit


def _average(sheet: Sheet, name: str, label: str, unit: Unit, years: dict[int, Line], period: Period | None) -> Line:
    chosen = period.years if period else sorted(years)
    label = f"{label}, average of {chosen[0]} to {chosen[-1]}"
    return sheet.keep(name, sheet.line(None, label, unit, mean(years[year] for year in chosen)))


def average_lines(inputs: Inputs, sheet: Sheet) -> dict[tuple[str, str], Line]:
    """The average of each item and case."""
    averages: dict[tuple[str, str], Line] = {}
    if not inputs.lines_by_year:
        return averages
    table = sheet.table("lines_by_year", "Lines by year", "Fiscal year", ("Current", USD), ("Proposed", USD))
    for item in dict.fromkeys(row.item for row in inputs.lines_by_year):
        rows = sorted((row for row in inputs.lines_by_year if row.item == item), key=lambda row: row.year)
        series = {c: {r.year: sheet.given(r, c) for r in rows if getattr(r, c) is not None} for c in CASES}
        table.heading(item)
        for row in rows:
            table.add(str(row.year), *(series[case].get(row.year) for case in CASES))
        for case in (case for case in CASES if series[case]):
            view = sheet.under("lines", item, context=case)
            averages[item, case] = _average(view, f"{case}_average_usd", item, USD, series[case], inputs.years(case))
        table.add("Average over the ratesetting period", *(averages.get((item, c)) for c in CASES), style="total")
    return averages


def average_sales(inputs: Inputs, sheet: Sheet, case: str, column: str) -> Line | None:
    rows = [row for row in inputs.sales_by_year if row.case == case and getattr(row, column) is not None]
    if not rows:
        return None
    kind, unit = ("energy", MWH) if column == "energy_mwh" else ("capacity", KW)
    view = sheet.under("sales", case, column, context=case)
    series: dict[str, dict[int, Line]] = {}
    for row in rows:
        series.setdefault(row.item, {})[row.year] = sheet.given(row, column)
    heads = [(item, unit) for item in (*series, "Total")]
    table = sheet.table(f"sales_{case}_{kind}", f"{case.capitalize()} {kind} sales by year", "Fiscal year", *heads)
    totals = {}
    for year in sorted({row.year for row in rows}):
        parts = [years.get(year) for years in series.values()]
        summed = total(part for part in parts if part is not None)
        totals[year] = view.under("years").line(str(year), f"Sales in {year}", unit, summed)
        table.add(str(year), *parts, totals[year])
    for name, label, period in (
        ("all_years", "all years", None),
        ("period", "the ratesetting period", inputs.years(case)),
    ):
        cells = [_average(view.under(name, "items"), item, item, unit, years, period) for item, years in series.items()]
        average = _average(view.under(name), "total", f"{kind.capitalize()} sales", unit, totals, period)
        table.add(f"Average over {label}", *cells, average, style="total" if period else "subtotal")
    return average
