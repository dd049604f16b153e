"""Costs and credits, passed on so that WAPA neither gains nor loses: Components 2 and 3, and the EIM's."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ratestudy.chapters.ancillary.eim_costs import ADMINISTRATION, START_UP, Item, banc_costs, start_up_costs
from ratestudy.chapters.ancillary.inputs import Inputs, Load, PassThrough
from ratestudy.chapters.schedules import SERVICES, Schedules
from ratestudy.errors import InputError, listed, suggest
from ratestudy.periods import add_months, fiscal_year, months_from
from ratestudy.units import CENTS
from ratestudy.worksheet.allocation import allocate
from ratestudy.worksheet.formula import Formula, greatest, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Charge, Sheet

SMALL_MW, MOST_HOURS_A_MONTH = 1, 745
FIRST_EIM_MONTH = "2021-03"
GENERATOR = "eim_generator_imbalance"
ROLLING = ("eim_energy_imbalance", GENERATOR)  # their load-ratio share is over twelve months
TOTALS = {
    "charged_usd": "Charged to WAPA",
    "billed_usd": "Billed to customers",
    "requirement_usd": "To the power requirement",
}


class Passed(NamedTuple):
    """Where an item went."""

    label: str
    when: str
    how: str
    amounts: tuple[Line, ...]  # as in TOTALS


def _items(inputs: Inputs, sheet: Sheet) -> Iterator[Item]:
    if inputs.eim_start_up:
        yield from start_up_costs(inputs.eim_start_up, sheet)
    yield from banc_costs(inputs.banc, sheet)
    for row in inputs.pass_throughs:
        label = row.item if row.component == "1" else f"{row.item}, Component {row.component}"
        amount = sheet.step(f"{label}, {row.month}", CENTS, round_to(sheet.given(row).amount_usd))
        yield Item(row, row.month, row.service, label, amount, row.customer, row.basis)


def _is_shared(item: Item, loaded: set[str]) -> bool:
    """WAPA's own EIM costs go whole to the power revenue requirement where there is no load or no market."""
    before_the_market = item.service == ADMINISTRATION and item.month < FIRST_EIM_MONTH
    return isinstance(item.origin, PassThrough) or (item.month in loaded and not before_the_market)


def _weights(item: Item, sheet: Sheet, loads: list[Load], charges: list[Charge]) -> tuple[str, dict[str, Formula]]:
    """Through Component 1: as the service itself was billed that month, or else by load ratio."""
    parts: dict[str, list[Line]] = {}
    for charge in (charge for charge in charges if (charge.schedule, charge.month) == (item.service, item.month)):
        parts.setdefault(charge.customer, []).append(charge.amount)
    weights = {name: greatest(total(lines), 0) for name, lines in parts.items()}
    if item.basis is None and any(weight.evaluate() for weight in weights.values()):
        return "Component 1 charges", weights
    name, how = ("resources", "resource count") if item.basis == "resources" else ("load_mwh", "load ratio")
    rolling = item.service in ROLLING and name == "load_mwh"
    window = months_from(add_months(item.month, -11 if rolling else 0), item.month)
    rows, parts = [row for row in loads if row.month in window], {}
    if not any(getattr(row, name) for row in rows):
        cause = f"{item.label} cannot be shared: nobody has {name} in {item.month}"
        raise InputError(item.origin.fault("month", cause, "Name the customer, or add that month to loads"))
    if missing := sorted(set(window) - {row.month for row in rows}):
        cause = f"{item.label} is shared by twelve months of load, but there are no loads for {listed(missing)}"
        sheet.remarks.append(item.origin.doubt(f"load-ratio/{item.month}", "month", cause, "Add those months to loads"))
    for row in rows:
        parts.setdefault(row.customer, []).append(sheet.given(row)[name])
    return "twelve months' load ratio" if rolling else how, {name: total(lines) for name, lines in parts.items()}


def _is_small(load: Load) -> bool:
    return load.peak_mw is not None and load.peak_mw < SMALL_MW


def _goes_to_requirement(item: Item, sheet: Sheet, own: list[Load]) -> bool:
    """Whether a customer's part reaches the power revenue requirement, and not its bill. `own` has its loads."""
    if not (own and item.service.startswith("eim_")) or (item.service == GENERATOR and item.customer):
        return False
    load, cause = next((row for row in reversed(own) if row.month <= item.month), own[0]), ""
    if _is_small(load) and load.load_mwh > SMALL_MW * MOST_HOURS_A_MONTH:
        cause = f"{load.customer} counts as small by its peak, but uses more than 1 MW could give in {load.month}"
    elif load.load_class is None and load.peak_mw is None and any(row.load_class or row.peak_mw for row in own):
        cause = f"{load.customer} has neither a class nor a peak in {load.month}, though it has in other months"
    if cause:
        sheet.remarks.append(load.doubt(f"load-class/{load.customer}", "", cause, "Check load_class and peak_mw"))
    billed = ("non_conforming",) if item.service == START_UP else ("non_conforming", None)
    return _is_small(load) or load.load_class not in billed


def _doubt_imbalance(sheet: Sheet, customers: dict[str, list[Load]], charges: list[Charge]) -> None:
    """The imbalance chapter bills every load that it is given, whatever its class."""
    for charge in (
        c for c in charges if c.schedule == "energy_imbalance" and "CV-EIM" in str(c.basis[0]) and c.amount.value
    ):
        own = [row for row in customers[charge.customer] if row.month <= charge.month]
        if own and (own[-1].load_class == "statutory" or _is_small(own[-1])):
            cause = f"{charge.customer} is billed for imbalance under the EIM, which WAPA-194 spares its class of load"
            remedy = "Take it out of imbalance, and enter the market's charge under pass_throughs"
            sheet.remarks.append(own[0].doubt(f"eim-imbalance/{charge.customer}", "", cause, remedy))


def _parts(
    item: Item, sheet: Sheet, loads: list[Load], charges: list[Charge], known: Collection[str]
) -> tuple[str, dict[str, Line]]:
    """How an item is shared, and each customer's part."""
    if item.customer is None:
        how, weights = _weights(item, sheet, loads, charges)
        return how, allocate(sheet, f"{item.label}, {item.month}", item.amount, weights)
    if item.customer not in known:
        remedy = f"{suggest(item.customer, known)}; or add it to loads" if known else "Add it to loads"
        raise InputError(item.origin.fault("customer", f"the customer {item.customer} is unknown", remedy))
    return "direct assignment", {item.customer: item.amount}


def _passed(sheet: Sheet, label: str, when: str, how: str, *amounts: Iterable[Line]) -> Passed:
    sums = zip(TOTALS.values(), amounts, strict=True)
    return Passed(label, when, how, tuple(sheet.step(f"{head}, {label}, {when}", CENTS, total(a)) for head, a in sums))


def _add_requirement_shares(sheet: Sheet, amount: Line) -> None:
    """First Preference customers bear their shares of the requirement, and Base Resource customers the rest."""
    if not (section := sheet.book.section("base_resource")) or not amount.value:
        return
    view, first = sheet.under("pass_through"), []
    for name in (row.customer for row in section.first_preference):
        borne = round_to(amount * sheet.book.sheet("base_resource")[f"first_preference.{name}.share"])
        first.append(view.under("first_preference_usd").line(name, f"EIM costs, {name}", CENTS, borne))
    shares = {row.customer: sheet.given(row).share for row in section.customers}
    rest = sheet.step("EIM costs left to Base Resource", CENTS, amount - total(first))
    for name, line in allocate(sheet, "EIM costs in the requirement", rest, shares).items():
        view.under("base_resource_usd").keep(name, line)


def add_pass_throughs(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> list[Passed]:
    charges, loaded = (
        [*sheet.book.charges(sheet.name), *sheet.charges],
        {row.month for row in inputs.loads if row.load_mwh},
    )
    names = [*(row.customer for row in inputs.loads), *(charge.customer for charge in charges)]
    customers: dict[str, list[Load]] = {name: [] for name in names}
    for row in sorted(inputs.loads, key=lambda row: row.month):
        customers[row.customer].append(row)
    _doubt_imbalance(sheet, customers, charges)
    if not (items := sorted(_items(inputs, sheet), key=lambda item: item.month)):
        return []
    passed, borne = [], dict[str, tuple[list[Line], list[Line]]]()  # by customer: billed, and to the requirement
    for item in (item for item in items if _is_shared(item, loaded)):
        source, service = "WAPA-194", "EIM start-up costs"
        if item.service != START_UP:
            source, service = schedules.in_force(item.service, item.month, item.origin).schedule, SERVICES[item.service]
        (how, parts), routed = _parts(item, sheet, inputs.loads, charges, customers), (list[Line](), list[Line]())
        for name, part in parts.items():
            indirect = _goes_to_requirement(item, sheet, customers[name])
            routed[indirect].append(part)
            borne.setdefault(name, ([], []))[indirect].append(part)
            if not indirect:
                sheet.charge(name, item.month, service, part, f"{item.label}, by {how}")
        passed.append(_passed(sheet, f"{item.label} ({source})", item.month, how, [item.amount], *routed))
    unshared = sorted((item for item in items if not _is_shared(item, loaded)), key=lambda item: item.label)
    for (label, year), group in groupby(unshared, lambda item: (item.label, fiscal_year(item.month))):
        amounts = [item.amount for item in group]
        passed.append(
            _passed(sheet, f"{label} (WAPA-194)", f"{len(amounts)} of FY {year}", "not shared", amounts, [], amounts)
        )
    view = sheet.under("pass_through")
    paid, billed, rest = (
        view.line(name, head, CENTS, total(each.amounts[at] for each in passed))
        for at, (name, head) in enumerate(TOTALS.items())
    )
    view.line("left_with_wapa_usd", "Left with WAPA", CENTS, paid - billed - rest)
    if unshared:
        view.step("Not shared by load", CENTS, total(item.amount for item in unshared), name="unshared_usd")
    for customer, routes in borne.items():
        for name, lines in zip(("billed_usd", "requirement_usd"), routes, strict=True):
            view.under("customers", customer, context=customer).line(name, TOTALS[name], CENTS, total(lines))
    _add_requirement_shares(sheet, rest)
    return passed
