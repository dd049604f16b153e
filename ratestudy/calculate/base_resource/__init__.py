"""Base Resource and First Preference power: schedule CV-F14."""

from decimal import Decimal

from ratestudy.calculate.allocate import allocate, instalments
from ratestudy.calculate.base_resource.adjustments import add_exchange, add_true_up
from ratestudy.calculate.base_resource.inputs import ENERGY, Inputs, Preference
from ratestudy.calculate.formula import Formula, least, round_to, total, where
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.periods import months_from
from ratestudy.units import CENTS, MWH, SHARE

__all__ = ["Inputs", "calculate"]

SOURCE = "Schedule CV-F14"
WINTER_SHARE = Decimal("0.25")
REVIEW_USD, REVIEW_SHARE = 5_000_000, Decimal("0.005")


def _share(sheet: Sheet, row: Preference, cap: Line | None, energy: str, when: str) -> Line:
    if row.load_mwh is None:
        share = sheet.given(row, "share")
    else:
        formula = round_to(sheet.given(row, "load_mwh") / sheet[energy], 4)
        share = sheet.line(None, f"Share of {row.customer} by its load, {when}", SHARE, formula, SOURCE)
    if cap is not None and share.value > cap.value:
        sheet.notes.append(
            f"{row.customer} is held to its maximum of {cap}, from {share} {when}. "
            "Load growth may lift a maximum, and one that is exceeded for over a year is reviewed."
        )
    return sheet.line(
        None, f"Share of {row.customer}, {when}", SHARE, share if cap is None else least(share, cap), SOURCE
    )


def _preference(inputs: Inputs, sheet: Sheet, row: Preference, requirements: tuple[Line, Line]) -> tuple[Line, Line]:
    """A customer's annual charge, before the review and after it."""
    view = sheet.under("first_preference", row.customer, context=row.customer)
    cap = None if row.max_share is None else sheet.given(row, "max_share")
    first = share = _share(sheet, row, cap, "net_energy_mwh", "at the start")
    reviewed = None
    energy = "reviewed_net_energy_mwh" if "reviewed_net_energy_mwh" in sheet else "net_energy_mwh"
    rows = [
        again for again in (inputs.midyear.first_preference if inputs.midyear else ()) if again.customer == row.customer
    ]
    for again in rows or ([row] if row.load_mwh is not None and energy != "net_energy_mwh" else []):
        limit = cap if again.max_share is None else sheet.given(again, "max_share")
        reviewed = _share(sheet, again, limit, energy, "at the review")
        share = view.line(
            None, "Share", SHARE, where(round_to(abs(reviewed - first), 12) > REVIEW_SHARE, reviewed, first), SOURCE
        )
    true_up = None if row.true_up_usd is None else sheet.given(row, "true_up_usd")
    before, after = (
        view.line(name, label, CENTS, round_to(part * whole if true_up is None else part * whole + true_up), SOURCE)
        for name, label, part, whole in zip(
            ("initial_annual_usd", "annual_usd"),
            ("Charge at the start", "Annual charge"),
            (first, share),
            requirements,
            strict=True,
        )
    )
    load = None if row.load_mwh is None else sheet.given(row, "load_mwh")
    sheet.tables["first_preference"].add(
        row.customer, load, cap, first, reviewed, view.keep("share", share), true_up, after
    )
    return before, after


def _by_month(view: Sheet, months: list[str], winter: list[Formula], annual: Line) -> list[Line]:
    """October to March as they were set at the start, and what is then left of the year in sixths."""
    view = view.under("months")
    billed = [
        view.line(month, f"Charge for {month}", CENTS, part) for month, part in zip(months[:6], winter, strict=True)
    ]
    left = view.line(None, "Left for April to September", CENTS, annual - total(billed))
    return billed + [
        view.line(month, f"Charge for {month}", CENTS, part)
        for month, part in zip(months[6:], instalments(left, 6), strict=True)
    ]


def _share_out(inputs: Inputs, sheet: Sheet, amounts: dict[str, Line]) -> None:
    """A month is the step in an allocation of the year so far, so cents add up both by month and by customer."""
    shares = {row.customer: sheet.given(row, "share") for row in inputs.customers}
    revised = add_exchange(inputs, inputs.hourly_exchange, sheet) if inputs.hourly_exchange else {}
    so_far: list[Line] = []
    before: dict[str, Line] = {}
    for month, amount in amounts.items():
        parts: dict[str, Formula] = {}
        if month in revised:
            parts |= allocate(sheet, f"Base Resource in {month}", amount, revised[month])
        else:
            so_far.append(amount)
            after = allocate(sheet, f"Base Resource through {month}", total(so_far), shares)
            parts |= {name: after[name] - before[name] if before else after[name] for name in shares}
            before = after
        for name, part in parts.items():
            line = sheet.under("customers", name, "months", context=name).line(
                month, f"Charge for {month}", CENTS, part
            )
            sheet.charge(name, month, "Base Resource", f"{revised.get(month, shares)[name]} of {amount}", line, "power")
    table = sheet.table("customers", "Base Resource customers", "Customer", ("Share", SHARE), ("Annual charge", CENTS))
    for name, share in shares.items():
        view = sheet.under("customers", name, context=name)
        table.add(
            name,
            share,
            view.line("annual_usd", "Annual charge", CENTS, total(view[f"months.{month}"] for month in amounts)),
        )
    table.add("Total", total(shares.values()), total(table.column("Annual charge")), style="total")


def _add_monthly(sheet: Sheet, key: str, title: str, group: str, names: list[str], months: list[str]) -> None:
    table = sheet.table(key, title, "Month", *((name, CENTS) for name in names), ("All", CENTS))
    for month in months:
        cells = [sheet[f"{group}.{name}.months.{month}"] for name in names]
        table.add(month, *cells, total(cells))
    annual = [sheet[f"{group}.{name}.annual_usd"] for name in names]
    table.add("Year", *annual, total(annual), style="total")


def _add_requirement(inputs: Inputs, sheet: Sheet) -> tuple[Line, Line]:
    first = sheet.given(inputs, "requirement_usd")
    final: Formula = first
    if inputs.midyear and inputs.midyear.requirement_usd is not None:
        new = sheet.given(inputs.midyear, "requirement_usd", "reviewed_usd")
        final = where(test := round_to(abs(new - first), 4) >= REVIEW_USD, new, first)
        moved = test.evaluate()
        sheet.notes.append(
            f"The review finds a requirement of {new}, which {'applies' if moved else 'is too near to apply'}."
        )
    if all(getattr(inputs, name) is not None for name in ENERGY):
        generation, purchases, use = (sheet.given(inputs, name) for name in ENERGY)
        net = sheet.line(
            "net_energy_mwh", "Energy that the loads are set against", MWH, generation + purchases - use, SOURCE
        )
        steps = {"": [generation, purchases, use, net]}
        if (review := inputs.midyear) and review.energy:
            new_energy = {name: sheet.given(review, name, f"reviewed_{name}") for name in review.energy}
            generation, purchases, use = (new_energy.get(name, sheet.given(inputs, name)) for name in ENERGY)
            net = sheet.line(
                "reviewed_net_energy_mwh", "The same at the review", MWH, generation + purchases - use, SOURCE
            )
            steps["The review in March"] = [*new_energy.values(), net]
        sheet.worksheet("energy", "Energy available", steps)
    return first, sheet.line("requirement_usd", "Power revenue requirement, as billed", CENTS, final, SOURCE)


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    months = months_from(f"{inputs.fiscal_year - 1}-10", f"{inputs.fiscal_year}-09")
    requirements = _add_requirement(inputs, sheet)
    shares = [(head, SHARE) for head in ("Maximum", "At the start", "At the review", "Share billed")]
    heads = ("Load", MWH), *shares, ("True-up", CENTS), ("Annual charge", CENTS)
    preference = sheet.table("first_preference", "First Preference customers", "Customer", *heads)
    charges = {row.customer: _preference(inputs, sheet, row, requirements) for row in inputs.first_preference}
    share = sheet.line(
        "first_preference_share", "First Preference shares", SHARE, total(preference.column("Share billed"))
    )
    if share.value > 1:
        raise InputError(
            inputs.fault("first_preference", f"the shares come to {share}", "Check the loads and their unit")
        )
    before = sheet.line(
        None, "First Preference charges at the start", CENTS, total(pair[0] for pair in charges.values())
    )
    after = sheet.line(
        "first_preference_usd", "First Preference charges", CENTS, total(pair[1] for pair in charges.values())
    )
    preference.add("Total", *[None] * 4, share, None, after, style="total")
    surplus = sheet.given(inputs, "surplus_revenue_usd")
    initial = sheet.line(
        "initial_base_resource_usd", "Base Resource at the start", CENTS, round_to(requirements[0] - before - surplus)
    )
    final = sheet.line(
        "base_resource_usd", "Base Resource requirement", CENTS, round_to(requirements[1] - after - surplus), SOURCE
    )
    table = sheet.table(
        "allocation", "The requirement and who pays it", "Item", ("At the start", CENTS), ("As billed", CENTS)
    )
    table.add("Power revenue requirement", *requirements)
    table.add("Less First Preference charges", before, after)
    table.add("Less last year's surplus revenue", surplus, surplus)
    table.add("Base Resource requirement", initial, final, style="total")

    for name, (first, annual) in charges.items():
        view = sheet.under("first_preference", name, context=name)
        for month, line in zip(months, _by_month(view, months, instalments(first, 12)[:6], annual), strict=True):
            sheet.charge(name, month, "First Preference", "The month's part of the annual charge", line, "power")
    winter = sheet.line(None, "Base Resource for October to March", CENTS, round_to(initial * WINTER_SHARE), SOURCE)
    amounts = _by_month(sheet.under(context="Base Resource"), months, instalments(winter, 6), final)
    _share_out(inputs, sheet, dict(zip(months, amounts, strict=True)))
    _add_monthly(
        sheet, "months", "Base Resource bills", "customers", [row.customer for row in inputs.customers], months
    )
    if charges:
        _add_monthly(sheet, "preference_months", "First Preference bills", "first_preference", list(charges), months)
    else:
        del sheet.tables["first_preference"]
    if inputs.true_up:
        add_true_up(inputs.true_up, sheet)
    sheet.findings.append(
        f"Of the FY {inputs.fiscal_year} requirement of {requirements[1]:millions}, First Preference customers pay "
        f"{after:millions} and Base Resource customers {final:millions}."
        + (f" Last year's surplus revenue makes up {surplus:millions}." if surplus.value else "")
    )
    sheet.readings += ["preference-billing", "leftover-cents"]
