"""The tables and findings of the revenue requirement and the rates."""

from typing import TYPE_CHECKING

from ratestudy.chapters.firm_power.averages import KINDS, line_by_year, sales_by_year
from ratestudy.chapters.firm_power.charges import CHARGES
from ratestudy.chapters.firm_power.inputs import CASES, Inputs
from ratestudy.chapters.firm_power.rates import POSTED
from ratestudy.chapters.firm_power.requirement import GROUPS, SALES, Item, subtotals
from ratestudy.units import FINE_MILLS, MILLS, SHARE, USD
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet
from ratestudy.worksheet.table import FISCAL_YEAR, Column

if TYPE_CHECKING:
    import pandas as pd

CAUSES = 3
COMPARED = ("Current", "Proposed", "Change", ("Change", SHARE))


def _compared(sheet: Sheet, name: str) -> list[Line | None]:
    return sheet.each(*(f"{side}.{name}" for side in (*CASES, "change", "change_share")))


def _rates(report: Report, inputs: Inputs) -> None:
    sheet, table = report.sheet, report.table("rates", "Firm power rates", "Item", *COMPARED)
    for name, (label, unit) in POSTED.items():
        if any(f"{case}.{name}" in sheet for case in CASES):
            table.add(f"{label} ({unit.name})", *_compared(sheet, name))
    if "current.energy_mills" in sheet and not inputs.current_rates:
        table.columns[1] = Column("This design on the current requirement")
        table.note = "The study does not give the charges that are billed today, so no change here is one on a bill."


def _steps(report: Report, years: list[int]) -> None:
    table = report.table("steps", "The rates in each step", FISCAL_YEAR, *POSTED.values())
    views = {year: report.sheet.under("steps", year) for year in years} | {
        years[-1] + 1: report.sheet.under("proposed")
    }
    for year, view in views.items():
        table.add(year, *view.each(*POSTED))
    table.note = f"The rates of FY {years[-1] + 1} are the final ones, which the other tables call proposed."
    first, last = (views[year]["composite_mills"] for year in (years[0], years[-1] + 1))
    report.findings.append(
        f"The composite is phased in, from {first} in FY {years[0]} to {last} in FY {years[-1] + 1}."
    )


def _requirement(report: Report, items: dict[str, Item]) -> None:
    def amounts(kind: str, name: str) -> list[Line | None]:
        return report.sheet.under(kind, name).each("current_usd", "proposed_usd", "change_usd", "change_share")

    heads = ("Current", USD), ("Proposed", USD), ("Change", USD), ("Change", SHARE.to(1))
    sheet, under = report.sheet, subtotals(items)
    table = report.table("requirement", "Annual revenue requirement", "Item", *heads)
    for group, (result, title) in GROUPS.items():
        table.heading(title)
        for name, item in items.items():
            if item.group == group and not item.subtotal:
                table.add(name, *amounts("lines", name))
            elif item.group == group and item.subtotal and name == under[item.subtotal][0]:
                for member in under[item.subtotal]:
                    table.add(member, *amounts("lines", member))
                table.add(item.subtotal, *amounts("subtotals", item.subtotal), style="subtotal")
        table.add(f"Total {title.lower()}", *_compared(sheet, result), style="subtotal")
        if group == "principal":
            table.add("Total revenue requirement", *_compared(sheet, "requirement_usd"), style="total")
    table.add("Net revenue requirement", *_compared(sheet, "net_requirement_usd"), style="total")

    table = report.table("sales", "Sales and ratesetting period", "Item", *COMPARED)
    labels = {"energy_sales_mwh": "Energy sales (MWh)", "capacity_sales_kw": "Capacity sales (kW)"}
    labels |= {"first_year": "First year", "pinch_year": "Pinch point year", "years": "Years averaged"}
    for name, label in labels.items():
        if any(f"{case}.{name}" in sheet for case in CASES):
            table.add(label, *_compared(sheet, name))


def _lines_by_year(report: Report, inputs: Inputs) -> None:
    table = report.table("lines_by_year", "Lines by year", FISCAL_YEAR, ("Current", USD), ("Proposed", USD), by="Item")
    for item, rows in inputs.yearly.items():
        view, series = report.sheet.under("lines", item), [line_by_year(inputs, report.sheet, item, c) for c in CASES]
        table.heading(item)
        for year in sorted(row.year for row in rows):
            table.add(year, *(years.get(year) for years in series))
        averages = view.each(*(f"{case}_average_usd" for case in CASES))
        table.add("Average over the ratesetting period", *averages, style="subtotal")
        for case, average in zip(CASES, averages, strict=True):
            if (gap := view.get(f"{case}_above_average_usd")) is not None and gap.value:
                used = f"the requirement uses the {view[f'{case}_usd']} given for it"
                report.notes.append(f"{item}, {case}: {used}, but its years average {average}.")


def _sales_by_year(report: Report, inputs: Inputs, case: str, name: str) -> None:
    column, label = SALES[name]
    view, (kind, unit) = report.sheet.under("sales", case, column), KINDS[column]
    if "period.total" not in view:
        return
    series, title = sales_by_year(inputs, view, case, column), f"{case.capitalize()} {kind} sales by year"
    table = report.table(f"sales_{case}_{kind}", title, FISCAL_YEAR, *((item, unit) for item in (*series, "Total")))
    for year in sorted({year for years in series.values() for year in years}):
        table.add(year, *(years.get(year) for years in series.values()), view[f"years.{year}"])
    names = *(f"items.{item}" for item in series), "total"
    table.add("Average over all years", *view.under("all_years").each(*names), style="subtotal")
    table.add("Average over the ratesetting period", *view.under("period").each(*names), style="total")
    sales, average = report[f"{case}.{name}"], view["period.total"]
    if round(sales.value) != round(average.value):
        report.notes.append(f"{label}, {case}: the rate uses the {sales} given, but the years average {average}.")


def _posting(report: Report, inputs: Inputs) -> None:
    sheet, proposed = report.sheet, report.sheet.under("proposed")
    given = proposed.each("net_requirement_usd", *SALES)
    if inputs.design and inputs.design.keep_ratio:
        given += sheet.under("current").each(*CHARGES)
    elif inputs.design:
        given += map(sheet.given(inputs.design).get, ("energy_share", "load_factor"))
    rates = proposed.each("at_current_charges_usd", "factor", *(f"unrounded.{name}" for name in POSTED))
    steps = {"What is to be recovered, and from what": given, "Rates": rates}
    if "adequate_factor" in proposed:
        steps["Scaled and rounded up, so that they repay"] = proposed.each("adequate_factor", *CHARGES)
    report.worksheet("design", "How the proposed rates are set", steps, context="proposed")

    table = report.table("recovery", "What the posted rates recover in a year", "Item", "Current", "Proposed")
    names = ["energy_revenue_usd", "capacity_revenue_usd", "recovered_usd", "net_requirement_usd", "over_recovery_usd"]
    if "recovered_usd" not in proposed:  # the composite's own rounding matters only where no charge is posted
        names = ["net_requirement_usd", "posting_shortfall_mills", "posting_shortfall_usd"]
    for name in names:
        line, current = proposed[name], sheet.get(f"current.{name}") if inputs.current_rates else None
        label = f"{line.label.removesuffix(', proposed')} ({line.unit.name})"
        table.add(label, current, line, style="total" if name == "over_recovery_usd" else "")

    heads = "Charges", "Repay on time", "First short year", ("Left unpaid in that year", USD)
    table = report.table("repays", "The posted charges against the ledger", *heads)
    for case in (case for case in reversed(CASES) if f"{case}.repays" in sheet):
        _, repays, year, unpaid = table.add(
            case.capitalize(), *sheet.under(case).each("repays", "first_short_year", "unpaid_usd")
        )
        short = f"do not repay the ledger on time: FY {year} is {unpaid} short"
        report.findings.append(f"The {case} charges {'repay every investment on time' if repays.value else short}.")


def _impacts(report: Report, items: dict[str, Item]) -> None:
    impacts = report.sheet.under("impacts_mills")
    table = report.table("impacts", "From the current composite to the proposed one", "Factor", ("Impact", FINE_MILLS))
    table.chart = "bar", "Impact"
    table.total("Current composite, unrounded", report["current.unrounded.composite_mills"])
    for group, (result, title) in GROUPS.items():
        for name in (name for name, item in items.items() if item.group == group):
            table.add(name, impacts[f"lines.{name}"])
        table.add(title, impacts[result.removesuffix("_usd")], style="subtotal")
    table.add("Net revenue requirement", impacts["net_requirement"], style="subtotal")
    table.add("Energy sales", impacts["energy_sales"])
    table.add("Interaction", impacts["interaction"])
    table.add("Total change", impacts["total"], style="subtotal")
    table.total("Proposed composite, unrounded", report["proposed.unrounded.composite_mills"])


def _causes(report: Report, items: dict[str, Item]) -> None:
    impacts = {name: report[f"impacts_mills.lines.{name}"] for name in items}
    impacts["Energy sales"], whole = report["impacts_mills.energy_sales"], report["impacts_mills.total"]
    table = report.table("causes", "The largest causes of the change", "Cause", ("Effect on the composite", MILLS))
    largest = [name for name in sorted(impacts, key=lambda name: -abs(impacts[name].value)) if impacts[name].value]
    for name in largest[:CAUSES]:
        table.add(name, impacts[name])
    if largest:
        rest = whole - total(impacts[name] for name in largest[:CAUSES])
        table.add("All other causes", report.sheet.step("All other causes", FINE_MILLS, rest))
        table.total("Change in the composite, before rounding", whole)


def _lines(items: dict[str, Item]) -> "pd.DataFrame":
    """Each line as it enters the requirement, whether it was typed, averaged or taken from the ledger."""
    import pandas as pd

    rows = [
        {"group": i.group} | {f"{case}_usd": float(i.amounts[case].value) for case in CASES if case in i.amounts}
        for i in items.values()
    ]
    return pd.DataFrame(rows, pd.Index(items, name="item"))


def _finding(sheet: Sheet) -> str:
    new = sheet.under("proposed")
    text = f"The proposed composite rate is {new['composite_mills']}"
    if (change := sheet.get("change.composite_mills")) is not None:
        way = "unchanged" if not change.value else f"{'up' if change.value > 0 else 'down'} {change:size}"
        text += f", {way} from {sheet['current.composite_mills']}"
    text += f". The requirement is {new['net_requirement_usd']:millions} a year"
    if "energy_mills" in new:
        text += f", billed at {new['energy_mills']} for energy and {new['capacity_usd_kw_month']} for capacity"
    factor = new.get("adequate_factor")
    if factor is not None and round(factor.value - 1, 2) and new["composite_mills"].value:
        text += f". To repay the ledger, they are scaled to {factor.value:.1%} of the charges that recover that sum"
    return text + "."


def lay_out(report: Report, inputs: Inputs, items: dict[str, Item]) -> None:
    report.findings.append(_finding(report.sheet))
    _rates(report, inputs)
    if years := list(getattr(report.sheet.book.section("repayment"), "steps", ())):
        _steps(report, years)
    _requirement(report, items)
    report.details["lines"] = lambda: [_lines(items)]
    _lines_by_year(report, inputs)
    for case in CASES:
        for name in SALES:
            _sales_by_year(report, inputs, case, name)
    _posting(report, inputs)
    if "impacts_mills.total" in report:
        _impacts(report, items)
        _causes(report, items)
    if inputs.design and inputs.design.energy_share is None:
        report.readings.append("rate-design")
    if "proposed.repays" in report:
        report.readings.append("posting")
