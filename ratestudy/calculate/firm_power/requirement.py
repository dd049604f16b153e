"""The net revenue requirement, current against proposed (Tables 4, 5 and 7)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ratestudy.calculate.firm_power.averages import average_lines, average_sales
from ratestudy.calculate.firm_power.inputs import CASES, Inputs
from ratestudy.calculate.formula import ratio, total
from ratestudy.calculate.line import Line, Style, Table
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.units import PLAIN, SHARE, USD, YEAR

GROUPS = {
    "expense": ("expenses_usd", "Expenses"),
    "principal": ("principal_usd", "Principal payments"),
    "offset": ("offsets_usd", "Offsetting revenue"),
}
SALES = {"energy_sales_mwh": ("energy_mwh", "Energy sales"), "capacity_sales_kw": ("capacity_kw", "Capacity sales")}
PERCENT = SHARE.to(1)


@dataclass
class Item:
    group: str
    subtotal: str | None = None
    amounts: dict[str, Line] = field(default_factory=dict)  # by case


def _items(inputs: Inputs, sheet: Sheet) -> dict[str, Item]:
    averages = average_lines(inputs, sheet)
    items = {row.item: Item(row.group, row.subtotal) for row in inputs.lines}
    for row in inputs.lines:
        for case in filter(inputs.covers, CASES):
            average = averages.get((row.item, case))
            amount = averages[row.item, case] if getattr(row, case) is None else sheet.given(row, case)
            items[row.item].amounts[case] = amount
            if average is not None and amount is not average:
                view = sheet.under("lines", row.item, context=row.item)
                gap = view.line(f"{case}_above_average_usd", f"{case.capitalize()} less average", USD, amount - average)
                if gap.value:
                    sheet.notes.append(
                        f"{row.item}, {case}: the requirement uses the {amount} given for it, "
                        f"but its years average {average}."
                    )
    if not inputs.covers("proposed"):
        _add_repayment_averages(inputs, sheet, items)
    return items


def _add_repayment_averages(inputs: Inputs, sheet: Sheet, items: dict[str, Item]) -> None:
    if "repayment" not in sheet.book.sections:
        raise InputError(
            inputs.fault("lines", "there are no proposed amounts", "Give them, or add a repayment section")
        )
    for path, average in sheet.book.sheet("repayment").results.items():
        if path[0] == "averages" and path[1] in GROUPS:
            item = items.setdefault(path[2], Item(path[1]))
            if item.group != path[1] or "proposed" in item.amounts:
                cause = f"the repayment study has {path[2]} as {path[1]}, and it also stands as {item.group}"
                raise InputError(inputs.fault("lines", cause, "Give the item one group, or rename it"))
            item.amounts["proposed"] = average
    for name, item in items.items():
        for case in CASES if inputs.lines else ():
            if case not in item.amounts:
                item.amounts[case] = sheet.line(None, f"{name}, {case}: no such line", USD, total([]))


def _sales(inputs: Inputs, sheet: Sheet, case: str, name: str) -> Line | None:
    column, label = SALES[name]
    stated, average = getattr(inputs, name), average_sales(inputs, sheet, case, column)
    is_stated = stated is not None and getattr(stated, case) is not None
    from_ledger = case == "proposed" and not inputs.covers(case)
    if from_ledger and (repaid := sheet.book.find(f"repayment.averages.{name}")) is not None:
        if is_stated or average is not None:
            cause = f"the proposed {label.lower()} are given here and in the repayment study"
            raise InputError(inputs.fault(name, cause, "Remove them here, so that the rate repays the ledger"))
        average = repaid
    if is_stated:
        sales = sheet.given(stated, case, name)
        if average is not None and round(average.value) != round(sales.value):
            sheet.notes.append(f"{label}, {case}: the rate uses the {sales} given, but the years average {average}.")
        return sales
    if average is not None and average.value <= 0:
        raise InputError(inputs.fault(name, f"the {case} {label.lower()} average zero", "Give the sales"))
    return average


def comparison(sheet: Sheet, key: str, title: str, *, both: bool) -> Table:
    """A table for `compare` whose rows differ in their units."""
    if both:
        return sheet.table(key, title, "Item", "Current", "Proposed", "Change", ("Change", SHARE))
    return sheet.table(key, title, "Item", "Proposed")


def compare(sheet: Sheet, table: Table, label: str, name: str, style: Style = "") -> None:
    """A row for a result that each case has, with its change."""
    before, after = (sheet.get(f"{case}.{name}") for case in CASES)
    if after is None:
        return
    cells = [after] if "Current" not in [column.title for column in table.columns] else [before, after]
    if before is not None and len(cells) > 1:
        change = sheet.under("change").line(name, f"Change in {label.lower()}", after.unit, after - before)
        share = ratio(change, before)
        cells += [change, sheet.under("change_share").line(name, f"Relative change in {label.lower()}", SHARE, share)]
    table.add(label, *cells, style=style)


def _amount_row(sheet: Sheet, table: Table, label: str, amounts: Mapping[str, Line], style: Style = "") -> None:
    cells = [sheet.keep(f"{case}_usd", amounts[case]) for case in CASES if case in amounts]
    if len(cells) > 1:
        change = sheet.line("change_usd", f"Change in {label}", USD, cells[1] - cells[0])
        cells += [change, sheet.line("change_share", f"Relative change in {label}", PERCENT, ratio(change, cells[0]))]
    table.add(label, *cells, style=style)


def _lay_out(sheet: Sheet, items: dict[str, Item], cases: list[str]) -> None:
    heads = [("Current", USD), ("Proposed", USD), ("Change", USD), ("Change", PERCENT)]
    table = sheet.table("requirement", "Annual revenue requirement", "Item", *(heads if len(cases) > 1 else heads[1:2]))
    for group, (result, title) in GROUPS.items():
        table.heading(title)
        members = {name: item for name, item in items.items() if item.group == group}
        for subtotal in dict.fromkeys((item.subtotal, item.subtotal or name) for name, item in members.items()):
            parts = {name: item for name, item in members.items() if (item.subtotal, item.subtotal or name) == subtotal}
            for name, item in parts.items():
                _amount_row(sheet.under("lines", name), table, name, item.amounts)
            if label := subtotal[0]:
                sums = {
                    c: sheet.line(None, f"{label}, {c}", USD, total(i.amounts[c] for i in parts.values()))
                    for c in cases
                }
                _amount_row(sheet.under("subtotals", label), table, label, sums, "subtotal")
        compare(sheet, table, f"Total {title.lower()}", result, "subtotal")
        if group == "principal":
            compare(sheet, table, "Total revenue requirement", "requirement_usd", "total")
    compare(sheet, table, "Net revenue requirement", "net_requirement_usd", "total")

    table = comparison(sheet, "sales", "Sales and ratesetting period", both=len(cases) > 1)
    compare(sheet, table, "Energy sales (MWh)", "energy_sales_mwh")
    compare(sheet, table, "Capacity sales (kW)", "capacity_sales_kw")
    for name, label in (("first_year", "First year"), ("pinch_year", "Pinch point year"), ("years", "Years averaged")):
        if any(f"{case}.{name}" in sheet for case in cases):
            table.add(label, *(sheet.get(f"{case}.{name}") for case in cases))


def add_requirement(inputs: Inputs, sheet: Sheet) -> dict[str, Item]:
    items = _items(inputs, sheet)
    cases: list[str] = list(CASES if inputs.covers("current") else CASES[1:])
    for case in cases:
        view = sheet.under(case, context=case)
        expenses, principal, offsets = (
            view.line(name, label, USD, total(item.amounts[case] for item in items.values() if item.group == group))
            for group, (name, label) in GROUPS.items()
        )
        gross = view.line("requirement_usd", "Total revenue requirement", USD, expenses + principal)
        view.line("net_requirement_usd", "Net revenue requirement", USD, gross - offsets, "WAPA-190, Table 4")
        for name, (_, label) in SALES.items():
            if (sales := _sales(inputs, sheet, case, name)) is not None:
                view.keep(name, sales if sales.key else view.line(name, label, sales.unit, sales))
            elif case == "proposed" and (inputs.design or name == "energy_sales_mwh"):
                raise InputError(inputs.fault(name, f"the proposed {label.lower()} are missing", f"Give {name}"))
        if case == "proposed" and not inputs.covers(case):
            for name in ("first_year", "pinch_year"):
                view.keep(name, sheet.book.sheet("repayment")[name])
        elif period := inputs.years(case):
            view.fixed("first_year", "First year", YEAR, period.first)
            view.fixed("pinch_year", "Pinch point year", YEAR, period.last)
        if "first_year" in view:
            view.line("years", "Years averaged", PLAIN, view["pinch_year"] - view["first_year"] + 1)
    _lay_out(sheet, items, cases)
    return items
