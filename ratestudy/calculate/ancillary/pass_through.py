"""Costs and credits, passed on so that WAPA neither gains nor loses: Components 2 and 3, and the EIM's."""

from collections.abc import Iterator
from itertools import groupby

from ratestudy.calculate.allocate import allocate
from ratestudy.calculate.ancillary.eim_costs import ADMINISTRATION, START_UP, Item, banc_costs, start_up_costs
from ratestudy.calculate.ancillary.inputs import Inputs, Load, PassThrough
from ratestudy.calculate.formula import Formula, greatest, round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES, Schedules
from ratestudy.calculate.sheet import Charge, Sheet
from ratestudy.errors import InputError, listed, suggest
from ratestudy.periods import add_months, fiscal_year, months_from
from ratestudy.units import CENTS, SHARE

SMALL_MW = 1
FIRST_EIM_MONTH = "2021-03"
GENERATOR = "eim_generator_imbalance"
ROLLING = ("eim_energy_imbalance", GENERATOR)  # their load-ratio share is over twelve months


def _items(inputs: Inputs, sheet: Sheet) -> Iterator[Item]:
    if inputs.eim_start_up:
        yield from start_up_costs(inputs.eim_start_up, sheet)
    yield from banc_costs(inputs.banc, sheet)
    for row in inputs.pass_throughs:
        label = row.item if row.component == "1" else f"{row.item}, Component {row.component}"
        amount = sheet.line(None, f"{label}, {row.month}", CENTS, round_to(sheet.given(row, "amount_usd")))
        yield Item(row, row.month, row.service, label, amount, row.customer, row.basis)


def _is_unshared(item: Item, loads: list[Load]) -> bool:
    """Whether one of WAPA's own EIM costs goes whole to the power revenue requirement."""
    before_the_market = item.service == ADMINISTRATION and item.month < FIRST_EIM_MONTH
    loaded = any(row.load_mwh for row in loads if row.month == item.month)
    return not isinstance(item.origin, PassThrough) and (before_the_market or not loaded)


def _weights(item: Item, sheet: Sheet, loads: list[Load], charges: list[Charge]) -> tuple[str, dict[str, Formula]]:
    """Through Component 1: as the service itself was billed that month, or else by load ratio."""
    parts: dict[str, list[Line]] = {}
    for charge in (charge for charge in charges if (charge.schedule, charge.month) == (item.service, item.month)):
        parts.setdefault(charge.customer, []).append(charge.amount)
    weights: dict[str, Formula] = {name: greatest(total(lines), 0) for name, lines in parts.items()}
    if item.basis is None and any(weight.evaluate() for weight in weights.values()):
        return "Component 1 charges", weights
    field, how = ("resources", "resource count") if item.basis == "resources" else ("load_mwh", "load ratio")
    rolling = item.service in ROLLING and field == "load_mwh"
    window = months_from(add_months(item.month, -11 if rolling else 0), item.month)
    rows = [row for row in loads if row.month in window]
    if not any(getattr(row, field) for row in rows):
        cause = f"{item.label} cannot be shared: nobody has {field} in {item.month}"
        raise InputError(item.origin.fault("month", cause, "Name the customer, or add that month to loads"))
    given = {row.month for row in rows}
    if missing := [month for month in window if month not in given]:
        cause = f"{item.label} is shared by twelve months of load, but there are no loads for {listed(missing)}"
        sheet.doubts.append(item.origin.doubt(f"load-ratio/{item.month}", "month", cause, "Add those months to loads"))
    parts = {}
    for row in rows:
        parts.setdefault(row.customer, []).append(sheet.given(row, field))
    return "twelve months' load ratio" if rolling else how, {name: total(lines) for name, lines in parts.items()}


def _goes_to_requirement(item: Item, customer: str, loads: list[Load]) -> bool:
    """Whether a customer's part reaches the power revenue requirement, and not its bill."""
    own = sorted((row for row in loads if row.customer == customer), key=lambda row: row.month)
    if not (own and item.service.startswith("eim_")) or (item.service == GENERATOR and item.customer):
        return False
    load = next((row for row in reversed(own) if row.month <= item.month), own[0])
    is_small = load.peak_mw is not None and load.peak_mw < SMALL_MW
    billed = ("non_conforming",) if item.service == START_UP else ("non_conforming", None)
    return is_small or load.load_class not in billed


def _add_requirement_shares(sheet: Sheet, amount: Line) -> None:
    """First Preference customers bear their shares of the requirement, and Base Resource customers the rest."""
    if not (section := sheet.book.sections.get("base_resource")) or not amount.value:
        return
    power, view = sheet.book.sheet("base_resource"), sheet.under("pass_through")
    title = f"EIM costs in the power revenue requirement, at the shares of FY {section.fiscal_year}"
    table = sheet.table("requirement_shares", title, "Customer", ("Share", SHARE), ("Borne", CENTS))
    table.note = "These reach customers through the power revenue requirement, and so are not on the statements."
    first = []
    if section.first_preference:
        table.heading("First Preference, of the whole")
    for name in (row.customer for row in section.first_preference):
        share = power[f"first_preference.{name}.share"]
        first.append(
            view.under("first_preference_usd").line(name, f"EIM costs, {name}", CENTS, round_to(amount * share))
        )
        table.add(name, share, first[-1])
    table.heading("Base Resource, of the rest" if first else "Base Resource")
    shares = {row.customer: sheet.given(row, "share") for row in section.customers}
    rest = sheet.line(None, "EIM costs left to Base Resource", CENTS, amount - total(first))
    for name, line in allocate(sheet, "EIM costs in the requirement", rest, shares).items():
        table.add(name, shares[name], view.under("base_resource_usd").keep(name, line))
    table.add("Total", None, amount, style="total")


def add_pass_throughs(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> None:
    items = sorted(_items(inputs, sheet), key=lambda item: item.month)
    if not items:
        return
    charges = [*sheet.book.charges(before=sheet.name), *sheet.charges]
    known = dict.fromkeys((*(row.customer for row in inputs.loads), *(charge.customer for charge in charges)))
    heads = ("Charged to WAPA", CENTS), ("Billed to customers", CENTS), ("To the power requirement", CENTS)
    table = sheet.table("pass_throughs", "Pass-throughs", "Item", "Month", "Shared by", *heads)
    borne: dict[tuple[str, bool], list[Line]] = {}
    unshared = []
    for item in items:
        if _is_unshared(item, inputs.loads):
            unshared.append(item)
            continue
        schedule = (
            "WAPA-194"
            if item.service == START_UP
            else schedules.in_force(item.service, item.month, item.origin).schedule
        )
        if item.customer is None:
            how, weights = _weights(item, sheet, inputs.loads, charges)
            parts = allocate(sheet, f"{item.label}, {item.month}", item.amount, weights)
        elif item.customer in known:
            how, parts = "direct assignment", {item.customer: item.amount}
        else:
            remedy = f"{suggest(item.customer, known)}; or add it to loads" if known else "Add it to loads"
            raise InputError(item.origin.fault("customer", f"the customer {item.customer} is unknown", remedy))
        routed: dict[bool, list[Line]] = {False: [], True: []}
        for name, part in parts.items():
            indirect = _goes_to_requirement(item, name, inputs.loads)
            routed[indirect].append(part)
            borne.setdefault((name, indirect), []).append(part)
            if not indirect:
                service = "EIM start-up costs" if item.service == START_UP else SERVICES[item.service]
                sheet.charge(name, item.month, service, f"{item.label}, by {how}", part)
        table.add(f"{item.label} ({schedule})", item.month, how, item.amount, *map(total, routed.values()))
    unshared.sort(key=lambda item: item.label)
    for (label, year), group in groupby(unshared, lambda item: (item.label, fiscal_year(item.month))):
        amounts = [item.amount for item in group]
        table.add(
            f"{label} (WAPA-194)",
            f"{len(amounts)} of FY {year}",
            "not shared",
            total(amounts),
            total([]),
            total(amounts),
        )
    view = sheet.under("pass_through")
    paid, billed, rest = (
        view.line(name, head, CENTS, total(table.column(head)))
        for name, (head, _) in zip(("charged_usd", "billed_usd", "requirement_usd"), heads, strict=True)
    )
    table.add("Total", None, None, paid, billed, rest, style="total")
    view.line("left_with_wapa_usd", "Left with WAPA", CENTS, paid - billed - rest)
    table = sheet.table("pass_through_customers", "Pass-throughs by customer", "Customer", *heads[1:])
    for name in dict.fromkeys(name for name, _ in borne):
        each = view.under("customers", name, context=name)
        routes = zip(("billed_usd", "requirement_usd"), heads[1:], (False, True), strict=True)
        table.add(
            name, *(each.line(key, head, CENTS, total(borne.get((name, way), []))) for key, (head, _), way in routes)
        )
    if unshared:
        table.add("Months that are not shared by load", total([]), total(item.amount for item in unshared))
    table.add("Total", billed, rest, style="total")
    _add_requirement_shares(sheet, rest)
    sheet.findings.append(
        f"Costs and credits of {paid} are passed on: "
        + (f"{billed} on bills, and {rest} through the power revenue requirement." if rest.value else "all on bills.")
    )
    eim = ["eim-allocation", "generator-charge"] if any("eim_" in item.service for item in items) else []
    sheet.readings += ["component-one", "leftover-cents", *eim]
