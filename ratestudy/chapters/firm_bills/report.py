"""The tables and findings of the firm power bills."""

from collections import Counter
from decimal import Decimal
from math import floor

from ratestudy.chapters.firm_bills.bills import Billed
from ratestudy.chapters.firm_bills.choices import bill_of
from ratestudy.chapters.firm_bills.inputs import Inputs, PriorYear
from ratestudy.units import CENTS, KW, KWH, MWH, PLAIN, SHARE, USD, USD_MWH
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

RANGES = 8
WIDTHS = [Decimal(step).scaleb(power) for power in range(-3, 1) for step in (1, 2, 5)]
MONEY = {
    "Capacity": "capacity_usd",
    "Energy": "energy_usd",
    "CRC": "crc_usd",
    "Other": "other_usd",
    "Total": "total_usd",
}


def _rates(report: Report, inputs: Inputs, billed: Billed) -> None:
    table = report.table("rates", "Rates applied", "Rate", "Value")
    firm, others = billed.rates.firm, (billed.rates.crc, billed.rates.waiver_share)
    charges = dict.fromkeys(line for step in firm.values() for line in step)
    for line in (line for line in (*charges, *others) if line is not None):
        table.add(f"{line.label} ({line.unit.name})", line)
    if len(charges) > 2:
        table.note = "Each month is billed at the step of its fiscal year."
    if "no_charge" in report:
        report.notes.append("The study has no Cost Recovery Charge, so none is billed.")
    if billed.span:
        first, last = billed.span
        report.readings.append("charge-term")
        if billed.rates.crc.value and any(not first <= row.month <= last for row in inputs.usage):
            report.notes.append(f"The Cost Recovery Charge is in force from {first} to {last}, and billed only then.")


def _prior_year(report: Report, prior: PriorYear) -> None:
    first, last = prior.months[0], prior.months[-1]
    heads = ("Last year's energy", KWH), ("Adjustment", CENTS), (f"In {first}", CENTS), (f"In {last}", CENTS)
    title = f"Prior-year adjustment of {report['pya_mills']}, over {len(prior.months)} months"
    table = report.table("prior_year", title, "Customer", *heads)
    if prior.pya_mills is None:
        table.note = report.sheet.book.section("crc").prior_year.share_caution or ""
    for row in prior.customers:
        owed = report.sheet.under(row.customer, "prior_year").each("total_usd", f"months.{first}", f"months.{last}")
        table.add(row.customer, report.sheet.given(row).energy_kwh, *owed)


def _bills(report: Report, inputs: Inputs) -> None:
    heads = ("Billing demand", KW), ("Billing energy", KWH), *((head, CENTS) for head in MONEY)
    table = report.table("bills", "Monthly bills", "Month", *heads, by="Customer")
    table.note = "Other is the prior-year adjustment, Western Replacement Power and Customer Displacement Power."
    for customer, rows in inputs.customers.items():
        table.heading(customer)
        for row in rows:
            table.add(row.month, *bill_of(row, report.sheet).each("billing_kw", "billing_kwh", *MONEY.values()))
        table.total("All months", *[SUM] * len(MONEY), report[f"{customer}.total_usd"], style="subtotal")
    table.total("All customers", report["all_usd"])
    report.findings.append(f"The firm power bills come to {report['all_usd']:millions}.")


def _flags(report: Report, inputs: Inputs) -> None:
    """What a bill does not price: use past a waiver's limits, and a poor power factor."""
    heads = ("Energy limit", KWH), ("Energy taken", KWH), ("Capacity limit", KW), ("Peak", KW), "Over a limit"
    limits = report.table("limits", "Limits under a waiver", "Customer", "Month", *heads)
    factors = report.table("power_factor", "Power factors outside 95%", "Customer", "Month", "Power factor")
    factors.note = "The schedule sets no price for this."
    for row in (row for rows in inputs.customers.values() for row in rows):
        bill = bill_of(row, report.sheet)
        if "power_factor_flag" in bill and bill["power_factor_flag"].value:
            factors.add(row.customer, row.month, bill.given(row).power_factor)
        if any(line is not None and line.value is not None for line in bill.each("limit_kwh", "limit_kw")):
            limits.add(row.customer, row.month, *bill.each("limit_kwh", "shp_kwh", "limit_kw", "peak_kw", "over_limit"))
            if bill["over_limit"].value:
                report.notes.append(f"{row.customer} exceeds the limits of its waiver in {row.month}.")


def _spread(report: Report, inputs: Inputs) -> None:
    """How many customers' years change by how much, in a few ranges of a round width."""
    shares = [share for name in inputs.customers if (share := report[f"{name}.year.change_share"].value) is not None]
    if not shares:
        return
    width = next((each for each in WIDTHS if (max(shares) - min(shares)) / each < RANGES), max(shares) - min(shares))
    counts = Counter(floor(share / width) for share in shares)
    table = report.table("spread", "Customers by the change in their year", "Change", ("Customers", PLAIN))
    table.chart = "column", "Customers"
    for at in range(min(counts), max(counts) + 1):
        table.add(" to ".join(SHARE.to(1).prose(end * width) for end in (at, at + 1)), counts[at])


def _years(report: Report, inputs: Inputs) -> None:
    energy, capacity = report["current_energy_mills"], report["current_capacity_usd_kw_month"]
    then = "the current rates" if energy.key and capacity.key else "what this design gives on the current requirement"
    heads = ("Months", PLAIN), ("Current", USD), ("Proposed", USD), ("Change", USD), ("Change", SHARE.to(1))
    table = report.table("years", "Each customer's year under the current and proposed rates", "Customer", *heads)
    table.note = f"Energy and capacity only. Current stands for {then}: {energy} and {capacity}."
    for customer, rows in inputs.customers.items():
        year = report.sheet.under(customer, "year")
        table.add(customer, len(rows), *year.each("current_usd", "proposed_usd", "change_usd", "change_share"))
    moved, share = report["change_usd"], report["change_share"]
    table.total("All customers", SUM, SUM, moved, share)
    _spread(report, inputs)
    size = f"{moved:size}" if share.value is None else f"{moved:size} ({share:size})"
    way = f"{size} {'less' if moved.value < 0 else 'more'} than" if moved.value else "the same as"
    report.findings.append(f"Energy and capacity cost {way} at {then}.")


def _pay_or_waive(report: Report, inputs: Inputs) -> None:
    columns = {
        "pay_usd": ("Paying", USD),
        "energy_mwh": ("Energy given up", MWH),
        "energy_usd": ("Replacing it, net", USD),
        "capacity_usd": ("Replacing capacity", USD),
        "waive_usd": ("Waiving", USD),
        "cheaper": ("Cheaper", PLAIN),
        "break_even_usd_mwh": ("Break-even price", USD_MWH),
    }
    capacity = report.sheet.get("replacement_usd_kw_month")
    table = report.table("waiver", "Pay or waive", "Customer", *columns.values())
    table.note = (
        f"Each customer's usage is taken as it stands. Replacement costs {report['market_usd_mwh']} and "
        f"{'the capacity charge' if capacity is None else capacity}. "
        "Waiving is cheaper at any market price below the break-even; with none, the price does not matter."
    )
    if any(row.allocation_kwh is None for row in inputs.usage):
        table.note += " Where no energy allocation is given, the customer is taken to use all of it."
    for customer in (customer for customer in inputs.customers if report[f"{customer}.waiver.cheaper"].value):
        table.add(customer, *report.sheet.under(customer, "waiver").each(*columns))
    report.readings += ["capacity-reduction", "pay-or-waive"]


def lay_out(report: Report, inputs: Inputs, billed: Billed) -> None:
    _rates(report, inputs, billed)
    if inputs.prior_year:
        _prior_year(report, inputs.prior_year)
    _bills(report, inputs)
    _flags(report, inputs)
    if "change_usd" in report:
        _years(report, inputs)
    else:
        report.notes.append("The study has no current energy and capacity charges to compare the bills with.")
    if "market_usd_mwh" in report:
        _pay_or_waive(report, inputs)
    elif billed.rates.crc.value:
        needs = "waiver_share and market_usd_mwh, or a crc section"
        report.notes.append(f"Paying is not compared with waiving: that needs {needs}.")
