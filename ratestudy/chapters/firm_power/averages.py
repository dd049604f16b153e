"""Lines and sales that are given by year, and their averages over the ratesetting period (Tables 6 and 8)."""

from ratestudy.chapters.firm_power.inputs import Inputs, Period
from ratestudy.units import KW, MWH, USD, Unit
from ratestudy.worksheet.formula import mean, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

KINDS = {"energy_mwh": ("energy", MWH), "capacity_kw": ("capacity", KW)}
Years = dict[int, Line]


def _average(sheet: Sheet, name: str, label: str, unit: Unit, years: Years, period: Period | None) -> Line:
    chosen = period.years if period else sorted(years)
    label = f"{label}, average of {chosen[0]} to {chosen[-1]}"
    return sheet.keep(name, sheet.step(label, unit, mean(years[year] for year in chosen)))


def line_by_year(inputs: Inputs, sheet: Sheet, item: str, case: str) -> Years:
    rows = (row for row in inputs.yearly.get(item, ()) if getattr(row, case) is not None)
    return {row.year: sheet.given(row)[case] for row in rows}


def sales_by_year(inputs: Inputs, sheet: Sheet, case: str, column: str) -> dict[str, Years]:
    series: dict[str, Years] = {}
    for row in inputs.sales_by_year:
        if row.case == case and getattr(row, column) is not None:
            series.setdefault(row.item, {})[row.year] = sheet.given(row)[column]
    return series


def average_line(inputs: Inputs, sheet: Sheet, item: str, case: str) -> Line | None:
    years, view = line_by_year(inputs, sheet, item, case), sheet.under("lines", item, context=case)
    return _average(view, f"{case}_average_usd", item, USD, years, inputs.years(case)) if years else None


def average_sales(inputs: Inputs, sheet: Sheet, case: str, column: str) -> Line | None:
    if not (series := sales_by_year(inputs, sheet, case, column)):
        return None
    (kind, unit), view, totals = KINDS[column], sheet.under("sales", case, column, context=case), {}
    for year in sorted({year for years in series.values() for year in years}):
        sold = total(years.get(year) for years in series.values())
        totals[year] = view.under("years").line(str(year), f"Sales in {year}", unit, sold)
    for name, period in (("all_years", None), ("period", inputs.years(case))):
        for item, years in series.items():
            _average(view.under(name, "items"), item, item, unit, years, period)
        _average(view.under(name), "total", f"{kind.capitalize()} sales", unit, totals, period)
    return view["period.total"]
