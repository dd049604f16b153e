"""Each month's bill, the limits of a waiver, and the prior-year adjustment."""

from decimal import Decimal
from typing import NamedTuple

from ratestudy.chapters.crc.cases import term
from ratestudy.chapters.firm_bills.choices import Charges, Rates, add_pay_or_waive, add_years, bill_of
from ratestudy.chapters.firm_bills.inputs import Inputs, PriorYear, Usage
from ratestudy.chapters.in_force import first_step, posted
from ratestudy.errors import InputError
from ratestudy.periods import add_months, fiscal_year
from ratestudy.units import CENTS, KW, KWH, MILLS, PLAIN
from ratestudy.worksheet.allocation import instalments
from ratestudy.worksheet.formula import Formula, greatest, least, round_to, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

SOURCE = "Schedule SLIP-F11"
LOWEST_POWER_FACTOR = Decimal("0.95")
EXTRAS = {"wrp_usd": "Western Replacement Power", "cdp_usd": "Customer Displacement Power"}


class Billed(NamedTuple):
    rates: Rates
    span: tuple[str, str] | None  # the months of the Cost Recovery Charge, if it is dated


def _rates(inputs: Inputs, sheet: Sheet) -> Rates:
    def charge(name: str, month: str) -> Line:
        line = posted(sheet.book, name, month) if getattr(inputs, name) is None else given[name]
        if line is None:
            remedy = "Give it, or add a firm_power section with a design"
            raise InputError(inputs.fault(name, f"{name} is missing", remedy))
        return line

    given = sheet.given(inputs)
    if (crc := given.get("crc_mills", "crc.CRC")) is None:
        crc = sheet.step("Cost Recovery Charge", MILLS, total(), name="no_charge")
    months = sorted({row.month for row in inputs.usage})
    firm = {month: Charges(charge("energy_mills", month), charge("capacity_usd_kw_month", month)) for month in months}
    is_posted = None in (inputs.energy_mills, inputs.capacity_usd_kw_month)
    if is_posted and (first := first_step(sheet.book)) and fiscal_year(months[0]) < first:
        cause = f"{months[0]} is before the first step, in FY {first}, and is billed at that step's charges"
        sheet.remarks.append(
            inputs.doubt("before-the-steps", "usage", cause, "Date the usage in the years to be billed")
        )
    return Rates(firm, crc, given.get("waiver_share", "crc.WLP"))


def _span(inputs: Inputs, sheet: Sheet, charge: Line) -> tuple[str, str] | None:
    if inputs.crc_mills is not None or not (crc := sheet.book.section("crc")):
        return None
    span, months = term(crc, sheet.book.sheet("crc")), sorted(row.month for row in inputs.usage)
    if charge.value and not span and add_months(months[0], 12) <= months[-1]:
        cause = f"a charge lasts twelve months, but this one is billed from {months[0]} to {months[-1]}"
        sheet.remarks.append(crc.doubt("charge-months", "", cause, "Give year, or in_force"))
    elif charge.value and span and not crc.in_force and sheet.book.sheet("crc")["shortage_trigger"].value:
        cause = f"the shortage trigger sets the calendar aside, and the charge is billed from {span[0]} to {span[1]}"
        sheet.remarks.append(crc.doubt("charge-months", "release_maf", cause, "Give in_force: {from: ..., to: ...}"))
    return span


def _add_prior_year(prior: PriorYear, sheet: Sheet) -> None:
    if (rate := sheet.given(prior).get("pya_mills", "crc.prior_year.PYA")) is None:
        raise InputError(prior.fault("pya_mills", "pya_mills is missing", "Give it, or add crc.prior_year"))
    sheet.keep("pya_mills", rate, result=False)
    for row in prior.customers:
        view, energy = sheet.under(row.customer, "prior_year", context=row.customer), sheet.given(row).energy_kwh
        owed = view.line("total_usd", "Prior-year adjustment", CENTS, round_to(energy * rate / 1000), SOURCE)
        for month, part in zip(prior.months, instalments(owed, len(prior.months)), strict=True):
            line = view.under("months").line(month, f"Adjustment in {month}", CENTS, part)
            basis = energy, " × ", rate, f" over {len(prior.months)} months"
            sheet.charge(row.customer, month, "Prior-year adjustment", line, *basis)


def _add_bill(row: Usage, sheet: Sheet, rates: Rates, in_force: bool) -> None:
    bill, given, step = bill_of(row, sheet), sheet.given(row), rates.firm[row.month]

    def with_losses(reading: Line) -> Formula:
        return reading if row.transformer_loss is None else reading * (1 + given.transformer_loss)

    def capped(amount: Line, name: str) -> Formula:
        return amount if getattr(row, name) is None else least(amount, given[name])

    def charge(name: str, service: str, formula: Formula, *basis: Line | str) -> Line:
        sheet.charge(
            row.customer, row.month, service, bill.line(name, service, CENTS, round_to(formula), SOURCE), *basis
        )
        return bill[name]

    obligation = given.crod_kw if row.obligation_kw is None else given.obligation_kw
    peak = bill.line("peak_kw", "Peak with losses", KW, with_losses(given.peak_kw))
    taken = bill.line("taken_kwh", "Energy with losses", KWH, with_losses(given.energy_kwh))
    demand = bill.line("billing_kw", "Billing demand", KW, greatest(given.crod_kw, least(peak, obligation)), SOURCE)
    energy = bill.line("billing_kwh", "Billing energy", KWH, capped(taken, "obligation_kwh"), SOURCE)
    shp = bill.line("shp_kwh", "Sustainable Hydro Power energy", KWH, capped(energy, "shp_kwh"))
    recovery = where(given.waiver, 0, shp * rates.crc / 1000) if in_force else total()
    basis = ("Not in force",) if not in_force else ("Waived",) if row.waiver else (shp, " × ", rates.crc)
    firm = [
        charge("capacity_usd", "Firm capacity", demand * step.capacity, demand, " × ", step.capacity),
        charge("energy_usd", "Firm energy", energy * step.energy / 1000, energy, " × ", step.energy),
        charge("crc_usd", "Cost Recovery Charge", recovery, *basis),
    ]
    other = [
        charge(name, label, given[name], "At cost") for name, label in EXTRAS.items() if getattr(row, name) is not None
    ]
    if (adjustment := sheet.get(f"{row.customer}.prior_year.months.{row.month}")) is not None:
        other.append(bill.keep("pya_usd", adjustment))
    bill.line("other_usd", "Adjustment and other charges", CENTS, total(other))
    bill.line("total_usd", "Firm power bill", CENTS, total([*firm, *other]))
    if row.power_factor is not None:
        bill.line("power_factor_flag", "Power factor outside 95%", PLAIN, given.power_factor < LOWEST_POWER_FACTOR)


def _add_limits(row: Usage, sheet: Sheet, share: Line | None, in_force: bool) -> None:
    bill, excess = bill_of(row, sheet), []
    for name, unit, used in (("kwh", KWH, bill["shp_kwh"]), ("kw", KW, bill["peak_kw"])):
        if (allocation := sheet.given(row).get(f"allocation_{name}")) is None:
            continue
        if not in_force:  # there is nothing to waive, and so no limit
            bill.fixed(f"limit_{name}", "Limit under the waiver", PLAIN, None)
        elif share is None:
            remedy = "Give waiver_share, or add a crc section"
            raise InputError(row.fault("waiver", "the waiver level is unknown", remedy))
        else:
            excess.append(used - bill.line(f"limit_{name}", "Limit under the waiver", unit, allocation * share))
    bill.line("over_limit", "Over a waiver limit", PLAIN, round_to(greatest(0, *excess or [total()]), 6) > 0)


def calculate(inputs: Inputs, sheet: Sheet) -> Billed:
    rates, charged = _rates(inputs, sheet), dict[str, list[Usage]]()
    span = _span(inputs, sheet, rates.crc)
    if inputs.prior_year:
        _add_prior_year(inputs.prior_year, sheet)
    for customer, rows in inputs.customers.items():
        charged[customer] = []
        for row in rows:
            if in_force := not span or span[0] <= row.month <= span[1]:
                charged[customer].append(row)
            _add_bill(row, sheet, rates, in_force)
            if row.waiver and (row.allocation_kwh is not None or row.allocation_kw is not None):
                _add_limits(row, sheet, rates.waiver_share, in_force)
        bills = total(bill_of(row, sheet)["total_usd"] for row in rows)
        sheet.under(customer).keep("total_usd", sheet.step(f"All bills of {customer}", CENTS, bills))
    everyone = total(sheet[f"{customer}.total_usd"] for customer in inputs.customers)
    sheet.step("All firm power bills", CENTS, everyone, name="all_usd")
    add_years(inputs, sheet)
    if rates.crc.value:
        add_pay_or_waive(inputs, sheet, charged, rates)
    return Billed(rates, span)
