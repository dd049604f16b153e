"""What WAPA itself provides or buys for a customer: regulation, reserves, surplus products and Custom Product Power."""

from ratestudy.calculate.ancillary.inputs import Inputs, Regulation, Sale, Scheduling
from ratestudy.calculate.formula import Formula, greatest, round_to, total
from ratestudy.calculate.schedules import SERVICES, Schedule, Schedules, add_revision, billed, revision_finding
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.periods import fiscal_year, months_from
from ratestudy.units import CENTS, KW, MWH, PLAIN, USD, USD_KW_MONTH, USD_MWH

RATE_PERIOD_YEARS = 5
PRICES = {"market": ("market_usd_mwh",), "cost": ("cost_usd_mwh",), "greater": ("market_usd_mwh", "cost_usd_mwh")}


def add_regulation(inputs: Regulation, sheet: Sheet, schedules: Schedules) -> None:
    view, schedule = sheet.under("regulation"), schedules.in_force("regulation", inputs.month, inputs)
    names = ("generation_requirement_usd", "regulating_capacity_kw", "capacity_use_kw", "non_facility_usd")
    generation, capacity, use, other = given = [sheet.given(inputs, name) for name in names]
    source, share = f"Schedule {schedule.schedule}", sheet.given(inputs, "billed_share")
    requirement = view.line(
        "requirement_usd", "Regulation requirement", USD, generation * capacity / use + other, source
    )
    bands = {row.customer: sheet.given(row, "bandwidth_kw") for row in inputs.customers}
    whole = view.line("bandwidth_kw", "All bandwidths", KW, total(bands.values()))
    rate = view.line("usd_kw_month", "Regulation rate", USD_KW_MONTH, round_to(requirement / (whole / 2) / 12), source)
    revision = add_revision(view, inputs, rate, schedule)
    charged = view.under("billed").line(
        "usd_kw_month", "Regulation rate billed", USD_KW_MONTH, billed(view, inputs, rate)
    )
    table = sheet.table(
        "bandwidths", "Regulation charges", "Customer", ("Bandwidth", KW), ("Billed", KW), ("Each month", CENTS)
    )
    for name, band in bands.items():
        kw = view.line(None, f"Bandwidth billed, {name}", KW, band * share)
        charge = view.under("customers", name).line(
            "monthly_usd", f"Regulation charge, {name}", CENTS, round_to(kw * charged)
        )
        table.add(name, band, kw, charge)
        for month in months_from(inputs.month, f"{fiscal_year(inputs.month)}-09"):
            sheet.charge(name, month, SERVICES["regulation"], f"{kw} × {charged}", charge, "regulation")
    monthly = table.add(
        "Total", whole, total(table.column("Billed")), total(table.column("Each month")), style="total"
    )[-1]
    monthly.symbol = "monthly_usd"
    recovered = view.line("recovered_usd", "Recovered in twelve months", USD, monthly * 12)
    steps = {"Requirement": [*given, requirement], "Rate": [whole, rate]}
    steps |= ({"Revision": [*revision, charged]} if revision else {}) | {"Billing": [share, recovered]}
    sheet.worksheet("regulation", f"The regulation rate under {schedule.schedule}", steps)
    sheet.findings.append(revision_finding(view, "regulation"))
    sheet.readings.append("regulation-billing")


def _price(sheet: Sheet, row: Sale, schedule: Schedule) -> Formula:
    if schedule.price is None:
        cause = f"the sources give no price for {row.service} under {schedule.schedule}"
        remedy = "Enter what was charged under pass_throughs, or add a row with its price to schedules"
        raise InputError(row.fault("service", cause, remedy))
    for name in (name for name in PRICES[schedule.price] if getattr(row, name) is None):
        raise InputError(row.fault(name, f"{schedule.schedule} needs {name}", "Give its value"))
    first, *others = (sheet.given(row, name) for name in PRICES[schedule.price])
    price = greatest(first, *others) if others else first
    return price if schedule.multiple == 1 else sheet.given(schedule, "multiple") * price


def add_sales(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> None:
    heads = ("Quantity with losses", MWH), ("Price", USD_MWH), ("Added costs", CENTS), ("Charge", CENTS)
    table = sheet.table("sales", "Sales, purchases and penalties", "Customer", "Month", "Service", *heads)
    for number, row in enumerate(inputs.sales, 1):
        view, schedule = (
            sheet.under("sales", number, context=f"sale {number}"),
            schedules.in_force(row.service, row.month, row),
        )
        amounts = [sheet.given(row, name) for name in ("quantity_mwh", "loss_mwh") if getattr(row, name) is not None]
        quantity = view.line("quantity_mwh", "Quantity with losses", MWH, total(amounts))
        price = view.line("usd_mwh", "Price", USD_MWH, _price(sheet, row, schedule), f"Schedule {schedule.schedule}")
        added = None if row.added_usd is None else sheet.given(row, "added_usd")
        cost, basis = quantity * price, f"{quantity} × {price}"
        if row.loss_usd_mwh is not None:
            (sold, lost), loss_price = amounts, sheet.given(row, "loss_usd_mwh")
            cost, basis = sold * price + lost * loss_price, f"{sold} × {price}, and {lost} of losses × {loss_price}"
            sheet.notes.append(f"Sale {number}, to {row.customer}, includes {lost} of losses at {loss_price}.")
        elif row.loss_mwh and row.service == "third_party_transmission":
            cause = f"losses are energy, but are priced at the {price} that the transmission costs"
            sheet.doubts.append(row.doubt("loss-price", "loss_mwh", cause, "Give the energy's price as loss_usd_mwh"))
        charge = view.line("charge_usd", "Charge", CENTS, round_to(cost if added is None else cost + added))
        what = f"{row.item}: " if row.item else ""
        table.add(
            row.customer,
            row.month,
            f"{row.item or SERVICES[row.service]} ({schedule.schedule})",
            quantity,
            price,
            added,
            charge,
        )
        basis = what + basis + ("" if added is None else f", plus {added}")
        sheet.charge(row.customer, row.month, SERVICES[row.service], basis, charge, row.service)
    whole = sheet.line("sales_usd", "Sales, purchases and penalties", CENTS, total(table.column("Charge")))
    table.add("Total", *[None] * 5, whole, style="total")
    sheet.findings.append(f"Sales, purchases and penalties come to {whole:millions}.")


def add_scheduling(inputs: Scheduling, sheet: Sheet) -> None:
    if inputs.charge_usd is None:
        exact: Formula = sheet.given(inputs, "hourly_rate_usd") * sheet.given(inputs, "minutes") / 60
    else:
        exact = sheet.given(inputs, "charge_usd")
    table = sheet.table("scheduling", "Scheduling charge for each schedule and day", "Fiscal year", ("Charge", CENTS))
    view = sheet.under("scheduling", "charge_usd")
    for year in range(inputs.fiscal_year, inputs.fiscal_year + (RATE_PERIOD_YEARS if inputs.escalation else 1)):
        table.add(
            str(year), view.line(str(year), f"Scheduling charge, FY {year}", CENTS, round_to(exact), "Schedule CPP-3")
        )
        exact *= 1 + sheet.given(inputs, "escalation")
    if inputs.counts:
        heads = ("Schedules times days", PLAIN), "Count", ("Charge", CENTS)
        table = sheet.table("schedule_counts", "Scheduling charges", "Customer", "Month", *heads)
    for row in inputs.counts:
        if (rate := view.get(str(fiscal_year(row.month)))) is None:
            raise InputError(
                row.fault("month", f"there is no scheduling charge for {row.month}", "Correct the month or fiscal_year")
            )
        count, kind = sheet.given(row, "schedule_days"), "estimated" if row.estimated else "actual"
        bill = sheet.under("scheduling", "customers", row.customer, context=row.customer)
        charge = bill.line(row.month, f"Scheduling in {row.month}", CENTS, round_to(count * rate))
        table.add(row.customer, row.month, count, kind, charge)
        sheet.charge(
            row.customer, row.month, "Custom Product scheduling", f"{count} {kind} schedule-days × {rate}", charge
        )
