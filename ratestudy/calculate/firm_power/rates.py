"""The composite, energy and capacity rates, and what moved them (Tables 3 and 9)."""

from collections.abc import Mapping
from decimal import Decimal

from ratestudy.calculate.firm_power.inputs import CASES, Design, Inputs
from ratestudy.calculate.firm_power.requirement import GROUPS, Item, compare, comparison
from ratestudy.calculate.formula import Formula, round_to, total
from ratestudy.calculate.line import Column, Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import FINE_MILLS, MILLS, PLAIN, USD, USD_KW_MONTH, YEAR

HOURS_A_YEAR_IN_THOUSANDS = Decimal("8.76")
CHARGES = ("energy_mills", "capacity_usd_kw_month")
POSTED = {
    "energy_mills": ("Energy charge", MILLS),
    "capacity_usd_kw_month": ("Capacity charge", USD_KW_MONTH),
    "composite_mills": ("Composite rate", MILLS),
}


def _charges(design: Design, sheet: Sheet, case: Sheet) -> None:
    net, mwh, kw = (case[name] for name in ("net_requirement_usd", "energy_sales_mwh", "capacity_sales_kw"))
    exact, fine = case.under("unrounded"), USD_KW_MONTH.to(4)
    if design.keep_ratio:
        mills, usd_kw = (sheet[f"current.{name}"] for name in CHARGES)
        revenue = case.line(
            "at_current_charges_usd", "Revenue at the current charges", USD, mills * mwh + usd_kw * kw * 12
        )
        factor = case.line("factor", "Factor on both current charges", PLAIN.to(6), net / revenue)
        exact.line("energy_mills", "Unrounded energy charge", FINE_MILLS, mills * factor)
        exact.line("capacity_usd_kw_month", "Unrounded capacity charge", fine, usd_kw * factor)
    elif design.load_factor is None:
        share = sheet.given(design, "energy_share")
        exact.line("energy_mills", "Unrounded energy charge", FINE_MILLS, net * share / mwh)
        exact.line("capacity_usd_kw_month", "Unrounded capacity charge", fine, net * (1 - share) / (kw * 12))
    else:
        factor, hours = sheet.given(design, "load_factor"), HOURS_A_YEAR_IN_THOUSANDS
        energy = exact.line("energy_mills", "Unrounded energy charge", FINE_MILLS, net / (mwh + kw * hours * factor))
        exact.line("capacity_usd_kw_month", "Unrounded capacity charge", fine, energy * hours * factor / 12)


def _post(inputs: Inputs, sheet: Sheet, case: Sheet) -> None:
    net, mwh, exact = case["net_requirement_usd"], case["energy_sales_mwh"], case.under("unrounded")
    composite = exact.line("composite_mills", "Unrounded composite rate", FINE_MILLS, net / mwh, "WAPA-190, Table 4")
    if inputs.design and "capacity_sales_kw" in case and "energy_mills" not in case:
        _charges(inputs.design, sheet, case)
    for name, (label, unit) in POSTED.items():
        if name in exact and name not in case:
            case.line(name, label, unit, round_to(exact[name]))
    short = case.line(
        "posting_shortfall_mills", "Unrounded less posted composite", FINE_MILLS, composite - case["composite_mills"]
    )
    case.line("posting_shortfall_usd", "That difference on a year's sales", USD, short * mwh)
    if "energy_mills" in case and "capacity_sales_kw" in case:
        energy = case.line("energy_revenue_usd", "Energy revenue", USD, case["energy_mills"] * mwh)
        yearly = case["capacity_usd_kw_month"] * case["capacity_sales_kw"] * 12
        capacity = case.line("capacity_revenue_usd", "Capacity revenue", USD, yearly)
        recovered = case.line("recovered_usd", "Recovered by the posted charges", USD, energy + capacity)
        case.line("over_recovery_usd", "Over (under) the requirement", USD, recovered - net)


def _test_repayment(sheet: Sheet, case: Sheet, which: str) -> None:
    """Nobody is billed the composite, so the ledger is tested at the charges themselves."""
    from ratestudy.calculate.repayment import shortfall  # only a study with a ledger loads the solver

    study, revenue = sheet.book.sheet("repayment"), []
    for year in sheet.book.sections["repayment"].years:
        sold = study.under("years", year)
        kw = sold["capacity_kw"] if "capacity_kw" in sold else sheet.get("proposed.capacity_sales_kw")
        if kw is None:
            return
        billed = case["energy_mills"] * sold["energy_mwh"] + case["capacity_usd_kw_month"] * kw * 12
        revenue.append(float(billed.evaluate()))
    found = shortfall(sheet.book.sections["repayment"], study, revenue)
    case.rests_on, case.approximate = (*sheet.rests_on, *study.rests_on), True
    case.fixed("repays", "The charges repay every investment on time", PLAIN, found is None)
    year = case.fixed("first_short_year", "First year that the charges fall short", YEAR, found and found.year)
    unpaid = case.fixed("unpaid_usd", "Left unpaid in that year", USD, found and found.unpaid_usd)
    if found:
        sheet.findings.append(f"The {which} charges do not repay the ledger on time: FY {year} is {unpaid} short.")
    else:
        sheet.findings.append(f"The {which} charges repay every investment on time.")


def add_impacts(sheet: Sheet, effects: Mapping[str, Formula], before: Sheet, after: Sheet) -> None:
    """Split the change in the unrounded composite among lines (given each one's effect in dollars) and sales."""
    net, old, new = before["net_requirement_usd"], before["energy_sales_mwh"], after["energy_sales_mwh"]
    lines = [
        sheet.under("lines").line(name, f"Impact of {name}", FINE_MILLS, usd / old) for name, usd in effects.items()
    ]
    requirement = sheet.line("net_requirement", "Impact of the net requirement", FINE_MILLS, total(lines))
    sales = sheet.line("energy_sales", "Impact of energy sales", FINE_MILLS, net / new - net / old, "WAPA-190, Table 9")
    moved = after["unrounded.composite_mills"] - before["unrounded.composite_mills"]
    change = sheet.line("total", "Change in the unrounded composite", FINE_MILLS, moved)
    sheet.line("interaction", "Interaction of costs and sales", FINE_MILLS, change - requirement - sales)


def _explain_change(sheet: Sheet, items: dict[str, Item]) -> None:
    impacts, before, after = sheet.under("impacts_mills"), sheet.under("current"), sheet.under("proposed")
    changes = {name: sheet[f"lines.{name}.change_usd"] for name in items}
    add_impacts(impacts, {n: -usd if items[n].group == "offset" else usd for n, usd in changes.items()}, before, after)

    def summed(view: Sheet, name: str, label: str, members: list[str]) -> Line:
        return view.line(name, f"Impact of {label}", FINE_MILLS, total(impacts[f"lines.{item}"] for item in members))

    table = sheet.table("impacts", "From the current composite to the proposed one", "Factor", ("Impact", FINE_MILLS))
    table.add("Current composite, unrounded", before["unrounded.composite_mills"], style="total")
    for group, (result, title) in GROUPS.items():
        members = [name for name, item in items.items() if item.group == group]
        for name in members:
            table.add(name, impacts[f"lines.{name}"])
        table.add(title, summed(impacts, result.removesuffix("_usd"), title.lower(), members), style="subtotal")
    summed(impacts, "requirement", "the total requirement", [n for n, item in items.items() if item.group != "offset"])
    for label in dict.fromkeys(item.subtotal for item in items.values() if item.subtotal):
        summed(impacts.under("subtotals"), label, label, [n for n, item in items.items() if item.subtotal == label])
    table.add("Net revenue requirement", impacts["net_requirement"], style="subtotal")
    table.add("Energy sales", impacts["energy_sales"])
    table.add("Interaction", impacts["interaction"])
    table.add("Total change", impacts["total"], style="subtotal")
    table.add("Proposed composite, unrounded", after["unrounded.composite_mills"], style="total")


def _lay_out(inputs: Inputs, sheet: Sheet, cases: list[str]) -> None:
    table = comparison(sheet, "rates", "Firm power rates", both=len(cases) > 1 or bool(inputs.current_rates))
    for name, (label, unit) in POSTED.items():
        if f"proposed.{name}" in sheet:
            compare(sheet, table, label, name)
            table.rows[-1].cells[0] = f"{label} ({unit.name})"
        elif f"current.{name}" in sheet:
            table.add(f"{label} ({unit.name})", sheet[f"current.{name}"])
    if "current.energy_mills" in sheet and not inputs.current_rates:
        table.columns[1] = Column("This design on the current requirement")
        table.note = "The study does not give the charges that are billed today, so no change here is one on a bill."
    proposed = sheet.under("proposed", context="proposed")
    given = [proposed.get(name) for name in ("net_requirement_usd", "energy_sales_mwh", "capacity_sales_kw")]
    given += inputs.design.origin.lines.values() if inputs.design else []
    given += [sheet[f"current.{name}"] for name in CHARGES if "factor" in proposed]
    rates = [proposed.get(name) for name in ("at_current_charges_usd", "factor", *(f"unrounded.{n}" for n in POSTED))]
    steps = {"What is to be recovered, and from what": given, "Rates": rates}
    proposed.worksheet(
        "design", "How the proposed rates are set", {h: [x for x in s if x is not None] for h, s in steps.items()}
    )
    shown = [case for case in CASES if case == "proposed" or (case in cases and inputs.current_rates)]
    table = sheet.table("recovery", "What the posted rates recover in a year", "Item", *(c.capitalize() for c in shown))
    names = ["energy_revenue_usd", "capacity_revenue_usd", "recovered_usd", "net_requirement_usd", "over_recovery_usd"]
    if "recovered_usd" not in proposed:  # the composite's own rounding matters only where no charge is posted
        names = ["net_requirement_usd", "posting_shortfall_mills", "posting_shortfall_usd"]
    for name in names:
        label = f"{proposed[name].label.removesuffix(', proposed')} ({proposed[name].unit.name})"
        cells = (sheet.get(f"{case}.{name}") for case in shown)
        table.add(label, *cells, style="total" if name == "over_recovery_usd" else "")
    if tested := [case for case in CASES if f"{case}.repays" in sheet]:
        heads = "Charges", "Repay on time", "First short year", ("Left unpaid in that year", USD)
        table = sheet.table("repays", "The posted charges against the ledger", *heads)
        for case in tested:
            table.add(case.capitalize(), *(sheet[f"{case}.{n}"] for n in ("repays", "first_short_year", "unpaid_usd")))


def _finding(sheet: Sheet) -> str:
    new = sheet.under("proposed")
    text = f"The proposed composite rate is {new['composite_mills']}"
    if (change := sheet.get("change.composite_mills")) is not None:
        way = "unchanged" if not change.value else f"{'up' if change.value > 0 else 'down'} {change:size}"
        text += f", {way} from {sheet['current.composite_mills']}"
    text += f". The requirement is {new['net_requirement_usd']:millions} a year"
    if "energy_mills" in new:
        text += f", billed at {new['energy_mills']} for energy and {new['capacity_usd_kw_month']} for capacity"
    return text + "."


def add_rates(inputs: Inputs, sheet: Sheet, items: dict[str, Item]) -> None:
    cases: list[str] = [case for case in CASES if f"{case}.energy_sales_mwh" in sheet]
    if inputs.current_rates:
        for name in CHARGES:
            billed = sheet.under("current").keep(name, sheet.given(inputs.current_rates, name, f"current_{name}"))
            sheet.under("current", "unrounded").keep(name, billed)
    for case in cases:
        _post(inputs, sheet, sheet.under(case, context=case))
    if "current.energy_mills" in sheet and not inputs.current_rates:
        cause = "the current charges shown are what this design gives on the current requirement, not those billed"
        remedy = "Add current_rates: {energy_mills: ..., capacity_usd_kw_month: ...}"
        sheet.doubts.append(inputs.doubt("current-rates", "design", cause, remedy))
    for case in reversed(CASES) if "repayment" in sheet.book.sections else ():
        if f"{case}.energy_mills" in sheet and (case == "proposed" or inputs.current_rates):
            _test_repayment(sheet, sheet.under(case, context=case), case)
    for name, item in items.items():
        effect = -item.amounts["proposed"] if item.group == "offset" else item.amounts["proposed"]
        sheet.under("net_effects_usd").line(name, f"Effect of {name} on the proposed requirement", USD, effect)
    _lay_out(inputs, sheet, cases)
    if len(cases) > 1:
        _explain_change(sheet, items)
    sheet.findings.insert(0, _finding(sheet))
    if inputs.design and inputs.design.energy_share is None:
        sheet.readings.append("rate-design")
