"""The net revenue requirement, current against proposed (Tables 4, 5 and 7)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from ratestudy.chapters.firm_power.averages import average_line, average_sales
from ratestudy.chapters.firm_power.inputs import CASES, Inputs
from ratestudy.errors import InputError, listed
from ratestudy.units import PLAIN, SHARE, USD, YEAR
from ratestudy.worksheet.formula import Formula, ratio, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

GROUPS = {
    "expense": ("expenses_usd", "Expenses"),
    "principal": ("principal_usd", "Principal payments"),
    "offset": ("offsets_usd", "Offsetting revenue"),
}
SALES = {"energy_sales_mwh": ("energy_mwh", "Energy sales"), "capacity_sales_kw": ("capacity_kw", "Capacity sales")}


@dataclass
class Item:
    group: str
    subtotal: str | None = None
    amounts: dict[str, Line] = field(default_factory=dict)  # by case

    def effect(self, amount: Line) -> Formula:
        """What an amount of this item does to the net requirement."""
        return -amount if self.group == "offset" else amount


def subtotals(items: dict[str, Item]) -> dict[str, list[str]]:
    """The items under each subtotal."""
    found: dict[str, list[str]] = {}
    for name, item in items.items():
        if item.subtotal:
            found.setdefault(item.subtotal, []).append(name)
    return found


def _items(inputs: Inputs, sheet: Sheet) -> dict[str, Item]:
    items = {row.item: Item(row.group, row.subtotal) for row in inputs.lines}
    for case in filter(inputs.covers, CASES):
        for row in inputs.lines:
            stated, average = sheet.given(row).get(case), average_line(inputs, sheet, row.item, case)
            items[row.item].amounts[case] = next(line for line in (stated, average) if line is not None)
            if stated is not None and average is not None:
                view = sheet.under("lines", row.item, context=row.item)
                view.line(f"{case}_above_average_usd", f"{case.capitalize()} less average", USD, stated - average)
    if not inputs.covers("proposed"):
        _add_repayment_averages(inputs, sheet, items)
    return items


def _report_unmatched(inputs: Inputs, sheet: Sheet, items: dict[str, Item]) -> None:
    """A current line is paired with the repayment study's by its name alone."""
    new = {name.casefold(): name for name, item in items.items() if "current" not in item.amounts}
    for row in (row for row in inputs.lines if "proposed" not in items[row.item].amounts):
        cause = f"the current line {row.item} matches no line of the repayment study, and is shown as falling to 0"
        if nearest := get_close_matches(row.item.casefold(), new, 1, 0.75):
            remedy = f"Name it {new[nearest[0]]} if it is that line"
            sheet.remarks.append(row.doubt(f"unmatched-line/{row.item}", "item", cause, remedy))
        elif row.current:
            sheet.remarks.append(
                f"firm_power.lines: {cause}." + f" Its new lines are: {listed(new.values())}." * bool(new)
            )


def _add_repayment_averages(inputs: Inputs, sheet: Sheet, items: dict[str, Item]) -> None:
    if not sheet.book.section("repayment"):
        remedy = "Give them, or add a repayment section"
        raise InputError(inputs.fault("lines", "there are no proposed amounts", remedy))
    for path, average in sheet.book.sheet("repayment").results.items():
        if path[0] == "averages" and path[1] in GROUPS:
            item = items.setdefault(path[2], Item(path[1]))
            if item.group != path[1] or "proposed" in item.amounts:
                cause = f"the repayment study has {path[2]} as {path[1]}, and it also stands as {item.group}"
                raise InputError(inputs.fault("lines", cause, "Give the item one group, or rename it"))
            item.amounts["proposed"] = average
    _report_unmatched(inputs, sheet, items)
    for name, item in items.items():
        for case in CASES if inputs.lines else ():
            if case not in item.amounts:
                item.amounts[case] = sheet.step(f"{name}, {case}: no such line", USD, total())


def _sales(inputs: Inputs, sheet: Sheet, case: str, name: str) -> Line | None:
    column, label = SALES[name]
    stated, average = getattr(inputs, name), average_sales(inputs, sheet, case, column)
    is_stated = getattr(stated, case, None) is not None
    from_ledger = case == "proposed" and not inputs.covers(case)
    if from_ledger and (repaid := sheet.book.find(f"repayment.averages.{name}")) is not None:
        if is_stated or average is not None:
            cause = f"the proposed {label.lower()} are given here and in the repayment study"
            raise InputError(inputs.fault(name, cause, "Remove them here, so that the rate repays the ledger"))
        average = repaid
    if is_stated:
        return sheet.given(stated).named(case, name)
    if average is not None and average.value <= 0:
        raise InputError(inputs.fault(name, f"the {case} {label.lower()} average zero", "Give the sales"))
    return average


def _add_case(inputs: Inputs, sheet: Sheet, items: dict[str, Item], case: str) -> None:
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


def add_changes(sheet: Sheet, *names: str) -> None:
    """The change in each of these results that both cases have."""
    for name in names:
        before, after = sheet.each(f"current.{name}", f"proposed.{name}")
        if before is not None and after is not None:
            label = after.label.removesuffix(", proposed").lower()
            change = sheet.under("change").line(name, f"Change in {label}", after.unit, after - before)
            sheet.under("change_share").line(name, f"Relative change in {label}", SHARE, ratio(change, before))


def _add_amounts(sheet: Sheet, label: str, amounts: Mapping[str, Line]) -> None:
    first, *later = (sheet.keep(f"{case}_usd", amounts[case]) for case in CASES if case in amounts)
    if later:
        change = sheet.line("change_usd", f"Change in {label}", USD, later[0] - first)
        sheet.line("change_share", f"Relative change in {label}", SHARE.to(1), ratio(change, first))


def add_requirement(inputs: Inputs, sheet: Sheet) -> dict[str, Item]:
    items, cases = _items(inputs, sheet), CASES if inputs.covers("current") else CASES[1:]
    for case in cases:
        _add_case(inputs, sheet, items, case)
    for name, item in items.items():
        _add_amounts(sheet.under("lines", name), name, item.amounts)
        effect = item.effect(item.amounts["proposed"])
        sheet.under("net_effects_usd").line(name, f"Effect of {name} on the proposed requirement", USD, effect)
    for label, names in subtotals(items).items():
        sums = {c: sheet.step(f"{label}, {c}", USD, total(items[name].amounts[c] for name in names)) for c in cases}
        _add_amounts(sheet.under("subtotals", label), label, sums)
    add_changes(sheet, *(name for name, _ in GROUPS.values()), "requirement_usd", "net_requirement_usd", *SALES)
    return items
