"""What moved the composite rate (Table 9)."""

from collections.abc import Iterable, Mapping

from ratestudy.chapters.firm_power.requirement import GROUPS, Item, subtotals
from ratestudy.units import FINE_MILLS
from ratestudy.worksheet.formula import Formula, total
from ratestudy.worksheet.sheet import Sheet


def split_change(sheet: Sheet, effects: Mapping[str, Formula], before: Sheet, after: Sheet) -> None:
    """Split the change in the unrounded composite among lines (given each one's effect in dollars) and sales."""
    net, old, new = before["net_requirement_usd"], before["energy_sales_mwh"], after["energy_sales_mwh"]
    lines = [sheet.under("lines").line(n, f"Impact of {n}", FINE_MILLS, usd / old) for n, usd in effects.items()]
    requirement = sheet.line("net_requirement", "Impact of the net requirement", FINE_MILLS, total(lines))
    sales = sheet.line("energy_sales", "Impact of energy sales", FINE_MILLS, net / new - net / old, "WAPA-190, Table 9")
    moved = after["unrounded.composite_mills"] - before["unrounded.composite_mills"]
    change = sheet.line("total", "Change in the unrounded composite", FINE_MILLS, moved)
    sheet.line("interaction", "Interaction of costs and sales", FINE_MILLS, change - requirement - sales)


def add_impacts(sheet: Sheet, items: dict[str, Item]) -> None:
    def add_sum(view: Sheet, name: str, label: str, members: Iterable[str]) -> None:
        view.line(name, f"Impact of {label}", FINE_MILLS, total(impacts[f"lines.{item}"] for item in members))

    impacts = sheet.under("impacts_mills")
    effects = {name: item.effect(sheet[f"lines.{name}.change_usd"]) for name, item in items.items()}
    split_change(impacts, effects, sheet.under("current"), sheet.under("proposed"))
    for group, (result, title) in GROUPS.items():
        add_sum(impacts, result.removesuffix("_usd"), title.lower(), (n for n in items if items[n].group == group))
    add_sum(impacts, "requirement", "the total requirement", (n for n in items if items[n].group != "offset"))
    for label, members in subtotals(items).items():
        add_sum(impacts.under("subtotals"), label, label, members)
