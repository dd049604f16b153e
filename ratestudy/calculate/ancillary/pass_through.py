"""Others' charges and credits, passed on so that WAPA neither gains nor loses: Components 2 and 3, and the EIM's."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ratestudy.calculate.allocate import allocate, instalments
from ratestudy.calculate.ancillary.inputs import Inputs, Load
from ratestudy.calculate.formula import Formula, greatest, round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES, Schedules
from ratestudy.calculate.sheet import Charge, Sheet
from ratestudy.errors import InputError, listed, suggest
from ratestudy.periods import month_number
from ratestudy.read.model import Model
from ratestudy.units import CENTS, SHARE

EIM = "eim_administration"
ROLLING_YEARS, SMALL_MW = 3, 1


class Item(NamedTuple):
    origin: Model
    month: str
    service: str
    label: str
    amount: Line
    customer: str | None = None
    basis: str | None = None


def _eim_costs(inputs: Inputs, sheet: Sheet) -> Iterator[Item]:
    """Start-up costs and WAPA's share of BANC's, for each month that has loads (Rate Order WAPA-194)."""
    months = sorted({row.month for row in inputs.loads})
    if start := inputs.eim_start_up:
        parts = instalments(sheet.given(start, "cost_usd"), 12 * start.years)
        first = sheet.under("eim").line("start_up_monthly_usd", "Start-up costs in their first month", CENTS, parts[0])
        sheet.notes.append(
            f"EIM start-up costs are recovered at {first} a month, for {len(parts)} months from {start.month}."
        )
        for month in months:
            if 0 <= (at := month_number(month) - month_number(start.month)) < len(parts):
                yield Item(
                    start, month, EIM, "Start-up costs", sheet.line(None, f"Start-up costs, {month}", CENTS, parts[at])
                )
    known = {row.year: row for row in inputs.banc if row.total_mwh is not None}
    if costs := [row for row in inputs.banc if row.cost_usd is not None]:
        table = sheet.table(
            "banc",
            "WAPA's share of BANC's ongoing costs",
            "Year",
            ("All costs", CENTS),
            ("Share", SHARE),
            ("WAPA's", CENTS),
        )
    for row in costs:
        window, view = (
            range(row.year - ROLLING_YEARS, row.year),
            sheet.under("eim", "banc", row.year, context=str(row.year)),
        )
        if missing := [year for year in window if year not in known]:
            raise InputError(row.fault("year", f"there is no net energy load for {listed(missing)}", "Add those years"))
        own, whole = (total(sheet.given(known[year], name) for year in window) for name in ("own_mwh", "total_mwh"))
        share = view.line("share", "Rolling share of net energy load", SHARE, own / whole)
        cost = view.line(
            "cost_usd", "WAPA's share of BANC's costs", CENTS, round_to(sheet.given(row, "cost_usd") * share)
        )
        table.add(str(row.year), sheet.given(row, "cost_usd"), share, cost)
        for month in (month for month in months if int(month[:4]) == row.year):
            twelfth = sheet.line(None, f"BANC's costs, {month}", CENTS, instalments(cost, 12)[int(month[5:]) - 1])
            yield Item(row, month, EIM, "BANC's ongoing costs", twelfth)


def _weights(
    item: Item, sheet: Sheet, loads: Mapping[str, Load], charges: list[Charge]
) -> tuple[str, dict[str, Formula]]:
    """Through Component 1: as the service itself was billed that month, or else by load ratio."""
    billed: dict[str, list[Line]] = {}
    for charge in (charge for charge in charges if (charge.schedule, charge.month) == (item.service, item.month)):
        billed.setdefault(charge.customer, []).append(charge.amount)
    weights: dict[str, Formula] = {name: greatest(total(lines), 0) for name, lines in billed.items()}
    if item.basis is None and any(weight.evaluate() for weight in weights.values()):
        return "Component 1 charges", weights
    field, name = ("resources", "resource count") if item.basis == "resources" else ("load_mwh", "load ratio")
    if not any(getattr(row, field) for row in loads.values()):
        cause = f"{item.label} cannot be shared: nobody has {field} in {item.month}"
        raise InputError(item.origin.fault("month", cause, "Name the customer, or add that month to loads"))
    return name, {customer: sheet.given(row, field) for customer, row in loads.items()}


def _goes_to_requirement(load: Load | None) -> bool:
    if load is None or load.load_class is None:
        return False
    return load.load_class != "non_conforming" or (load.peak_mw is not None and load.peak_mw < SMALL_MW)


def _add_requirement_shares(sheet: Sheet, amount: Line) -> None:
    if (section := sheet.book.sections.get("base_resource")) and amount.value:
        shares = {row.customer: sheet.given(row, "share") for row in section.customers}
        heads = ("Share", SHARE), ("Borne", CENTS)
        table = sheet.table(
            "requirement_shares", "EIM costs in the requirement, by Base Resource share", "Customer", *heads
        )
        table.note = "These reach customers through the power revenue requirement, and so are not on the statements."
        for name, line in allocate(sheet, "EIM costs in the requirement", amount, shares).items():
            table.add(name, shares[name], sheet.under("pass_through", "base_resource_usd").keep(name, line))
        table.add("Total", None, amount, style="total")


def add_pass_throughs(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> None:
    items = list(_eim_costs(inputs, sheet))
    for row in inputs.pass_throughs:
        label = row.item if row.component == "1" else f"{row.item}, Component {row.component}"
        amount = sheet.line(None, f"{label}, {row.month}", CENTS, round_to(sheet.given(row, "amount_usd")))
        items.append(Item(row, row.month, row.service, label, amount, row.customer, row.basis))
    if not items:
        return
    charges = [*sheet.book.charges(before=sheet.name), *sheet.charges]
    known = dict.fromkeys((*(row.customer for row in inputs.loads), *(charge.customer for charge in charges)))
    heads = ("Charged to WAPA", CENTS), ("Billed to customers", CENTS), ("To the power requirement", CENTS)
    table = sheet.table("pass_throughs", "Pass-throughs", "Item", "Month", "Shared by", *heads)
    borne: dict[tuple[str, bool], list[Line]] = {}
    for item in sorted(items, key=lambda item: item.month):
        schedule = schedules.in_force(item.service, item.month, item.origin)
        loads = {row.customer: row for row in inputs.loads if row.month == item.month}
        if item.customer is None:
            how, weights = _weights(item, sheet, loads, charges)
            parts = allocate(sheet, f"{item.label}, {item.month}", item.amount, weights)
        elif item.customer in known:
            how, parts = "direct assignment", {item.customer: item.amount}
        else:
            remedy = f"{suggest(item.customer, known)}; or add it to loads" if known else "Add it to loads"
            raise InputError(item.origin.fault("customer", f"the customer {item.customer} is unknown", remedy))
        routed: dict[bool, list[Line]] = {False: [], True: []}
        for name, part in parts.items():
            indirect = item.service.startswith("eim_") and _goes_to_requirement(loads.get(name))
            routed[indirect].append(part)
            borne.setdefault((name, indirect), []).append(part)
            if not indirect:
                sheet.charge(name, item.month, SERVICES[item.service], f"{item.label}, by {how}", part)
        table.add(f"{item.label} ({schedule.schedule})", item.month, how, item.amount, *map(total, routed.values()))
    view = sheet.under("pass_through")
    paid, billed, rest = (
        view.line(name, head, CENTS, total(table.column(head)))
        for name, (head, _) in zip(("charged_usd", "billed_usd", "requirement_usd"), heads, strict=True)
    )
    table.add("Total", None, None, paid, billed, rest, style="total")
    left = view.line("left_with_wapa_usd", "Left with WAPA", CENTS, paid - billed - rest)
    table = sheet.table("pass_through_customers", "Pass-throughs by customer", "Customer", *heads[1:])
    for name in dict.fromkeys(name for name, _ in borne):
        each = view.under("customers", name, context=name)
        routes = zip(("billed_usd", "requirement_usd"), heads[1:], (False, True), strict=True)
        table.add(
            name, *(each.line(key, head, CENTS, total(borne.get((name, way), []))) for key, (head, _), way in routes)
        )
    table.add("Total", billed, rest, style="total")
    _add_requirement_shares(sheet, rest)
    sheet.findings.append(f"Of {paid} charged to WAPA by others, {left} is left with it.")
    sheet.readings += [
        "component-one",
        "leftover-cents",
        *(["eim-allocation"] if any("eim_" in i.service for i in items) else []),
    ]
