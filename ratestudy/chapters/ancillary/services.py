"""What WAPA itself provides or buys for a customer: regulation, reserves, surplus products and Custom Product Power."""

from typing import NamedTuple

from ratestudy.chapters.ancillary.inputs import Inputs, Regulation, Sale, Scheduling
from ratestudy.chapters.ancillary.pass_through import Passed, add_pass_throughs
from ratestudy.chapters.revision import revised
from ratestudy.chapters.schedules import SERVICES, Schedule, Schedules
from ratestudy.errors import InputError
from ratestudy.periods import fiscal_year, months_from
from ratestudy.units import CENTS, KW, MWH, USD, USD_KW_MONTH, USD_MWH
from ratestudy.worksheet.formula import Formula, greatest, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

RATE_PERIOD_YEARS = 5
PRICES = {"market": ("market_usd_mwh",), "cost": ("cost_usd_mwh",), "greater": ("market_usd_mwh", "cost_usd_mwh")}


class Priced(NamedTuple):
    schedules: Schedules
    passed: list[Passed]


def _add_regulation(inputs: Regulation, sheet: Sheet, schedule: Schedule) -> None:
    view, given, source = sheet.under("regulation"), sheet.given(inputs), f"Schedule {schedule.schedule}"
    generation = given.generation_requirement_usd * given.regulating_capacity_kw / given.capacity_use_kw
    requirement = view.line(
        "requirement_usd", "Regulation requirement", USD, generation + given.non_facility_usd, source
    )
    bands = {row.customer: sheet.given(row).bandwidth_kw for row in inputs.customers}
    whole = view.line("bandwidth_kw", "All bandwidths", KW, total(bands.values()))
    rate = view.line("usd_kw_month", "Regulation rate", USD_KW_MONTH, round_to(requirement / (whole / 2) / 12), source)
    billed = revised(view, inputs, schedule, rate)
    billed = view.under("billed").line("usd_kw_month", "Regulation rate billed", USD_KW_MONTH, billed)
    for name, band in bands.items():
        own = view.under("customers", name, context=name)
        kw = own.step("Bandwidth billed", KW, band * given.billed_share, name="billed_kw")
        charge = own.line("monthly_usd", "Regulation charge", CENTS, round_to(kw * billed))
        for month in months_from(inputs.month, f"{fiscal_year(inputs.month)}-09"):
            sheet.charge(name, month, SERVICES["regulation"], charge, kw, " × ", billed, under="regulation")
    charges = total(view[f"customers.{name}.monthly_usd"] for name in bands)
    monthly = view.step("Charged each month", CENTS, charges, name="monthly_usd")
    view.line("recovered_usd", "Recovered in twelve months", USD, monthly * 12)


def _price(sheet: Sheet, row: Sale, schedule: Schedule) -> Formula:
    if schedule.price is None:
        cause = f"the sources give no price for {row.service} under {schedule.schedule}"
        remedy = "Enter what was charged under pass_throughs, or add a row with its price to schedules"
        raise InputError(row.fault("service", cause, remedy))
    for name in (name for name in PRICES[schedule.price] if getattr(row, name) is None):
        raise InputError(row.fault(name, f"{schedule.schedule} needs {name}", "Give its value"))
    first, *others = (sheet.given(row)[name] for name in PRICES[schedule.price])
    price = greatest(first, *others) if others else first
    return price if schedule.multiple == 1 else sheet.given(schedule).multiple * price


def _add_sale(row: Sale, view: Sheet, schedule: Schedule) -> Line:
    given = view.given(row)
    quantity = view.line(
        "quantity_mwh", "Quantity with losses", MWH, total([given.quantity_mwh, given.get("loss_mwh")])
    )
    price = view.line("usd_mwh", "Price", USD_MWH, _price(view, row, schedule), f"Schedule {schedule.schedule}")
    cost, basis = quantity * price, list[Line | str]([quantity, " × ", price])
    if row.loss_usd_mwh is not None:
        cost = given.quantity_mwh * price + given.loss_mwh * given.loss_usd_mwh
        basis = [given.quantity_mwh, " × ", price, ", and ", given.loss_mwh, " of losses × ", given.loss_usd_mwh]
    elif row.loss_mwh and row.service == "third_party_transmission":
        cause = f"losses are energy, but are priced at the {price} that the transmission costs"
        view.remarks.append(
            row.doubt(f"loss-price/{row.customer}", "loss_mwh", cause, "Give the energy's price as loss_usd_mwh")
        )
    if row.added_usd is not None:
        cost, basis = cost + given.added_usd, [*basis, ", plus ", given.added_usd]
    charge, what = view.line("charge_usd", "Charge", CENTS, round_to(cost)), f"{row.item}: " if row.item else ""
    view.charge(row.customer, row.month, SERVICES[row.service], charge, what, *basis, under=row.service)
    return charge


def scheduling_years(inputs: Scheduling) -> range:
    return range(inputs.fiscal_year, inputs.fiscal_year + (RATE_PERIOD_YEARS if inputs.escalation else 1))


def _add_scheduling(inputs: Scheduling, sheet: Sheet) -> None:
    given, rates = sheet.given(inputs), sheet.under("scheduling", "charge_usd")
    exact = given.hourly_rate_usd * given.minutes / 60 if inputs.charge_usd is None else given.charge_usd
    for year in scheduling_years(inputs):
        rates.line(str(year), f"Scheduling charge, FY {year}", CENTS, round_to(exact), "Schedule CPP-3")
        exact *= 1 + given.escalation
    for row in inputs.counts:
        if (rate := rates.get(str(fiscal_year(row.month)))) is None:
            cause = f"there is no scheduling charge for {row.month}"
            raise InputError(row.fault("month", cause, "Correct the month or fiscal_year"))
        count, bill = (
            sheet.given(row).schedule_days,
            sheet.under("scheduling", "customers", row.customer, context=row.customer),
        )
        charge = bill.line(row.month, f"Scheduling in {row.month}", CENTS, round_to(count * rate))
        sheet.charge(
            row.customer, row.month, "Custom Product scheduling", charge, count, f" {row.kind} schedule-days × ", rate
        )


def calculate(inputs: Inputs, sheet: Sheet) -> Priced:
    schedules, sales = Schedules(inputs.project, inputs.schedules), []
    if regulation := inputs.regulation:
        _add_regulation(regulation, sheet, schedules.in_force("regulation", regulation.month, regulation))
    for number, row in enumerate(inputs.sales, 1):
        view = sheet.under("sales", number, context=f"sale {number}")
        sales.append(_add_sale(row, view, schedules.in_force(row.service, row.month, row)))
    if sales:
        sheet.line("sales_usd", "Sales, purchases and penalties", CENTS, total(sales))
    if inputs.scheduling:
        _add_scheduling(inputs.scheduling, sheet)
    if inputs.part_year:
        given = sheet.given(inputs.part_year)
        whole = given.cost_usd * 12 / given.months
        sheet.under("eim").line("full_year_usd", "A full year at the same monthly cost", USD, whole)
    return Priced(schedules, add_pass_throughs(inputs, sheet, schedules))
