"""The composite, the energy and capacity charges, and what the posted ones recover (Table 3)."""

from decimal import Decimal

from ratestudy.chapters.firm_power import charges
from ratestudy.chapters.firm_power.charges import CHARGES
from ratestudy.chapters.firm_power.impacts import add_impacts
from ratestudy.chapters.firm_power.inputs import CASES, Design, Inputs
from ratestudy.chapters.firm_power.requirement import Item, add_changes, add_requirement
from ratestudy.units import FINE_MILLS, MILLS, PLAIN, USD, USD_KW_MONTH
from ratestudy.worksheet.formula import Formula, round_to
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

HOURS_A_YEAR_IN_THOUSANDS = Decimal("8.76")
FAR_FROM_THE_REQUIREMENT = Decimal("0.05")
POSTED = CHARGES | {"composite_mills": ("Composite rate", MILLS)}


def _split(design: Design, sheet: Sheet, case: Sheet) -> None:
    """The two unrounded charges that recover the requirement."""
    net, mwh, kw = case["net_requirement_usd"], case["energy_sales_mwh"], case["capacity_sales_kw"]
    given, exact = sheet.given(design), case.under("unrounded")

    def energy_charge(formula: Formula) -> Line:
        return exact.line("energy_mills", "Unrounded energy charge", FINE_MILLS, formula)

    if design.keep_ratio:
        mills, usd_kw = sheet["current.energy_mills"], sheet["current.capacity_usd_kw_month"]
        revenue = mills * mwh + usd_kw * kw * 12
        revenue = case.line("at_current_charges_usd", "Revenue at the current charges", USD, revenue)
        factor = case.line("factor", "Factor on both current charges", PLAIN.to(6), net / revenue)
        energy_charge(mills * factor)
        capacity = usd_kw * factor
    elif design.load_factor is None:
        energy_charge(net * given.energy_share / mwh)
        capacity = net * (1 - given.energy_share) / (kw * 12)
    else:
        energy = energy_charge(net / (mwh + kw * HOURS_A_YEAR_IN_THOUSANDS * given.load_factor))
        capacity = energy * HOURS_A_YEAR_IN_THOUSANDS * given.load_factor / 12
    exact.line("capacity_usd_kw_month", "Unrounded capacity charge", USD_KW_MONTH.to(4), capacity)


def _post(inputs: Inputs, sheet: Sheet, case: Sheet) -> None:
    net, mwh, exact = case["net_requirement_usd"], case["energy_sales_mwh"], case.under("unrounded")
    composite = exact.line("composite_mills", "Unrounded composite rate", FINE_MILLS, net / mwh, "WAPA-190, Table 4")
    if inputs.design and "capacity_sales_kw" in case and "energy_mills" not in case:
        _split(inputs.design, sheet, case)
    if case.path == ("proposed",):
        charges.post(inputs, sheet)
    for name, (label, unit) in POSTED.items():
        if name in exact and name not in case:
            case.line(name, label, unit, round_to(exact[name]))
    rounding = composite - case["composite_mills"]
    rounding = case.line("posting_shortfall_mills", "Unrounded less posted composite", FINE_MILLS, rounding)
    case.line("posting_shortfall_usd", "That difference on a year's sales", USD, rounding * mwh)
    if "energy_mills" in case and "capacity_sales_kw" in case:
        energy = case.line("energy_revenue_usd", "Energy revenue", USD, case["energy_mills"] * mwh)
        yearly = case["capacity_usd_kw_month"] * case["capacity_sales_kw"] * 12
        capacity = case.line("capacity_revenue_usd", "Capacity revenue", USD, yearly)
        recovered = case.line("recovered_usd", "Recovered by the posted charges", USD, energy + capacity)
        case.line("over_recovery_usd", "Over (under) the requirement", USD, recovered - net)


def _doubt_current_charges(inputs: Inputs, sheet: Sheet) -> None:
    rates, over, net = inputs.current_rates, *sheet.each("current.over_recovery_usd", "current.net_requirement_usd")
    if rates and 0 < rates.energy_mills < 1:
        cause = f"an energy charge of {rates.energy_mills} mills looks like one in $/kWh"
        sheet.remarks.append(rates.doubt("current-rates-unit", "energy_mills", cause, "Write $0.012/kWh as 12"))
    if over is None or net is None:
        return
    if not rates:
        cause = "the current charges shown are what this design gives on the current requirement, not those billed"
        remedy = "Add current_rates: {energy_mills: ..., capacity_usd_kw_month: ...}"
        sheet.remarks.append(inputs.doubt("current-rates", "design", cause, remedy))
    elif abs(over.value) > FAR_FROM_THE_REQUIREMENT * abs(net.value):
        # Charges that were written beside their requirement are facts, however far from it. Others may be stale.
        for name in (name for name in CHARGES if rates.author(name) != inputs.lines[0].origin.table.origin.file):
            cause = f"the current charges were not given with the current requirement, and miss it by {over:size}"
            sheet.remarks.append(rates.doubt("stale-current-rates", name, cause, "Give the ones now billed"))
            break


def _doubt_first_step(inputs: Inputs, sheet: Sheet) -> None:
    """Steps start from the repayment study's current rate, which should be what today's charges come to."""
    ledger, rates = sheet.book.section("repayment"), inputs.current_rates
    mwh, kw = sheet.each("proposed.energy_sales_mwh", "proposed.capacity_sales_kw")
    if not rates or not ledger or mwh is None or kw is None:
        return
    if any(step.share_of_increase is not None for step in ledger.phase_in):
        billed = rates.energy_mills + 12 * rates.capacity_usd_kw_month * kw.value / mwh.value
        if abs(billed - ledger.current_rate_mills) > FAR_FROM_THE_REQUIREMENT * billed:
            cause = (
                f"the steps start from {ledger.current_rate_mills} mills/kWh, "
                f"but the current charges come to {billed:.2f} on this study's sales"
            )
            remedy = "Give the composite, not the energy charge, or correct firm_power.current_rates"
            sheet.remarks.append(ledger.doubt("steps-start", "current_rate_mills", cause, remedy))


def calculate(inputs: Inputs, sheet: Sheet) -> dict[str, Item]:
    items = add_requirement(inputs, sheet)
    if inputs.current_rates:
        for name in CHARGES:
            billed = sheet.under("current").keep(name, sheet.given(inputs.current_rates).named(name, f"current_{name}"))
            sheet.under("current", "unrounded").keep(name, billed)
    ledger = sheet.book.section("repayment")
    for case in CASES:
        view = sheet.under(case, context=case)
        if "energy_sales_mwh" in view:
            _post(inputs, sheet, view)
        if "energy_mills" in view and (case == "proposed" or inputs.current_rates) and ledger:
            charges.add_repays(ledger, sheet, case)
    add_changes(sheet, *POSTED)
    if "current.composite_mills" in sheet:
        add_impacts(sheet, items)
    _doubt_current_charges(inputs, sheet)
    _doubt_first_step(inputs, sheet)
    return items
