"""The power revenue requirement, shared between First Preference and Base Resource customers and billed by month."""

from collections.abc import Mapping
from decimal import Decimal

from ratestudy.chapters.base_resource.adjustments import add_exchange, add_true_up
from ratestudy.chapters.base_resource.inputs import ENERGY, Inputs, Preference
from ratestudy.errors import InputError
from ratestudy.units import CENTS, MWH, PLAIN, SHARE
from ratestudy.worksheet.allocation import allocate, instalments
from ratestudy.worksheet.formula import Formula, least, round_to, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

SOURCE = "Schedule CV-F14"
WINTER_SHARE = Decimal("0.25")
REVIEW_USD, REVIEW_SHARE = 5_000_000, Decimal("0.005")


def _add_requirement(inputs: Inputs, sheet: Sheet) -> Line:
    """The requirement after the review, and the energy that loads are set against before and after it."""
    given, review = sheet.given(inputs), inputs.midyear
    final: Formula = given.requirement_usd
    if review and review.requirement_usd is not None:
        new = sheet.given(review).named("requirement_usd", "reviewed_usd")
        applies = sheet.step("The review applies", PLAIN, round_to(abs(new - final), 4) >= REVIEW_USD, name="applies")
        final = where(applies, new, final)
    if all(getattr(inputs, name) is not None for name in ENERGY):
        net = given.generation_mwh + given.purchases_mwh - given.project_use_mwh
        sheet.line("net_energy_mwh", "Energy that the loads are set against", MWH, net, SOURCE)
        if review and review.energy:
            generation, purchases, use = (
                sheet.given(review).named(name, f"reviewed_{name}") if name in review.energy else given[name]
                for name in ENERGY
            )
            sheet.line("reviewed_net_energy_mwh", "The same at the review", MWH, generation + purchases - use, SOURCE)
    return sheet.line("requirement_usd", "Power revenue requirement, as billed", CENTS, final, SOURCE)


def _share(view: Sheet, row: Preference, cap: Line | None, energy: Line | None, when: str) -> Line:
    given, steps = view.given(row), view.under(when)
    if row.load_mwh is None:
        share = steps.keep("uncapped", given.share, result=False)
    else:
        share = steps.step(
            f"Share by load {when}", SHARE, round_to(given.load_mwh / energy, 4), SOURCE, name="uncapped"
        )
    return steps.step(f"Share {when}", SHARE, share if cap is None else least(share, cap), SOURCE, name="share")


def _add_preference(inputs: Inputs, sheet: Sheet, row: Preference, new: Preference | None) -> None:
    """A customer's annual charge, before the review and after it."""
    view, given = sheet.under("first_preference", row.customer, context=row.customer), sheet.given(row)
    cap, energy, revised = given.get("max_share"), sheet.get("net_energy_mwh"), sheet.get("reviewed_net_energy_mwh")
    first = share = _share(view, row, cap, energy, "at the start")
    if new := new or (row if row.load_mwh is not None and revised is not None else None):
        limit = cap if new.max_share is None else sheet.given(new).max_share
        reviewed = _share(view, new, limit, energy if revised is None else revised, "at the review")
        moves = round_to(abs(reviewed - first), 12) > REVIEW_SHARE
        share = view.step("Share", SHARE, where(moves, reviewed, first), SOURCE)
    before = total([first * sheet.given(inputs).requirement_usd, given.get("true_up_usd")])
    after = total([view.keep("share", share) * sheet["requirement_usd"], given.get("true_up_usd")])
    initial = view.line("initial_annual_usd", "Charge at the start", CENTS, round_to(before), SOURCE)
    annual = view.line("annual_usd", "Annual charge", CENTS, round_to(after), SOURCE)
    for month, line in _by_month(view, inputs.months, instalments(initial, 12)[:6], annual).items():
        basis = "The month's part of the annual charge"
        sheet.charge(row.customer, month, "First Preference", line, basis, under="power")


def _by_month(view: Sheet, months: list[str], winter: list[Formula], annual: Line) -> dict[str, Line]:
    """October to March as they were set at the start, and what is then left of the year in sixths."""

    def billed(months: list[str], parts: list[Formula]) -> dict[str, Line]:
        pairs = zip(months, parts, strict=True)
        return {month: view.under("months").line(month, f"Charge for {month}", CENTS, part) for month, part in pairs}

    first = billed(months[:6], winter)
    left = view.step("Left for April to September", CENTS, annual - total(first.values()))
    return first | billed(months[6:], instalments(left, 6))


def _share_out(inputs: Inputs, sheet: Sheet, amounts: dict[str, Line]) -> None:
    """A month is the step in an allocation of the year so far, so cents add up both by month and by customer."""
    shares = {row.customer: sheet.given(row).share for row in inputs.customers}
    revised = add_exchange(inputs, inputs.hourly_exchange, sheet) if inputs.hourly_exchange else {}
    views = {name: sheet.under("customers", name, context=name) for name in shares}
    so_far: list[Line] = []
    before: dict[str, Line] = {}
    for month, amount in amounts.items():
        if month in revised:
            parts: Mapping[str, Formula] = allocate(sheet, f"Base Resource in {month}", amount, revised[month])
        else:
            so_far.append(amount)
            after = allocate(sheet, f"Base Resource through {month}", total(so_far), shares)
            parts, before = {name: after[name] - before[name] if before else after[name] for name in shares}, after
        for name, part in parts.items():
            line = views[name].under("months").line(month, f"Charge for {month}", CENTS, part)
            share = revised.get(month, shares)[name]
            sheet.charge(name, month, "Base Resource", line, share, " of ", amount, under="power")
    for view in views.values():
        view.line("annual_usd", "Annual charge", CENTS, total(view[f"months.{month}"] for month in amounts))


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    def preference(name: str) -> Formula:
        return total(sheet[f"first_preference.{row.customer}.{name}"] for row in inputs.first_preference)

    given, requirement = sheet.given(inputs), _add_requirement(inputs, sheet)
    reviewed = {row.customer: row for row in (inputs.midyear.first_preference if inputs.midyear else ())}
    for row in inputs.first_preference:
        _add_preference(inputs, sheet, row, reviewed.get(row.customer))
    share = sheet.line("first_preference_share", "First Preference shares", SHARE, preference("share"))
    if share.value > 1:
        remedy = "Check the loads and their unit"
        raise InputError(inputs.fault("first_preference", f"the shares come to {share}", remedy))
    before = sheet.step("First Preference charges at the start", CENTS, preference("initial_annual_usd"), name="before")
    after = sheet.line("first_preference_usd", "First Preference charges", CENTS, preference("annual_usd"))
    initial = round_to(given.requirement_usd - before - given.surplus_revenue_usd)
    initial = sheet.line("initial_base_resource_usd", "Base Resource at the start", CENTS, initial)
    final = round_to(requirement - after - given.surplus_revenue_usd)
    final = sheet.line("base_resource_usd", "Base Resource requirement", CENTS, final, SOURCE)
    winter = sheet.step("Base Resource for October to March", CENTS, round_to(initial * WINTER_SHARE), SOURCE)
    months = _by_month(sheet.under(context="Base Resource"), inputs.months, instalments(winter, 6), final)
    _share_out(inputs, sheet, months)
    for month in inputs.months:
        sheet.under("first_preference_months").step(
            f"First Preference, {month}", CENTS, preference(f"months.{month}"), name=month
        )
    if inputs.true_up:
        add_true_up(inputs.true_up, sheet)
