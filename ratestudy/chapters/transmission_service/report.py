"""The tables and findings of transmission service."""

from datetime import date, timedelta

from ratestudy.chapters import revision
from ratestudy.chapters.schedules import Schedules
from ratestudy.chapters.transmission.true_up import RATES
from ratestudy.chapters.transmission_service.inputs import Inputs, Network, Rate
from ratestudy.chapters.transmission_service.rates import TERMS
from ratestudy.units import CENTS, KW, PLAIN, SHARE, USD
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

NOTICE = timedelta(days=15)


def _rate(report: Report, rate: Rate, schedule: str) -> None:
    view, given = report.sheet.under("rate"), report.sheet.given(rate)
    requirement = given.requirement_usd, given.unreserved_credit_usd, view["net_requirement_usd"]
    load = given.contracted_kw, given.get("network_kw"), *view.each("network_kw", "load_kw")
    steps = {
        "Requirement and load": [*requirement, *load],
        "Rates": view.each("unrounded_usd_kw_year", *RATES),
        "Revision": view.each(*revision.STEPS),
        "Rates billed": view.under("billed").each("yearly", *RATES) if "revision_due" in view else [],
    }
    report.worksheet("rate", f"The point-to-point rate under {schedule}", steps)
    report.findings.append(revision.finding(view, "point-to-point"))
    report.readings += ["short-term-rates", "network-peak"]


def _seasons(report: Report, inputs: Inputs) -> None:
    names = list(reversed(TERMS.values()))
    heads = ("Requirement", USD), ("Capacity", KW), *(RATES[name][:2] for name in names)
    table = report.table("cotp", "COTP rates by season", "Season", *heads, "Posted by")
    for row in inputs.cotp:
        given, posted = report.sheet.given(row), date.fromisoformat(f"{row.months[0]}-01") - NOTICE
        rates = report.sheet.under("cotp", row.year, row.season).each(*names)
        table.add(
            f"{row.season.capitalize()} {row.year}", given.requirement_usd, given.capacity_kw, *rates, str(posted)
        )
    report.readings.append("cotp-seasons")


def _network(report: Report, network: Network) -> None:
    sheet, customers, sums = report.sheet, network.customers, {"whole_kw": "All"}
    if any(row.base_resource_kw is not None for row in network.peaks):
        sums = {"shared_kw": "All, less Base Resource", "whole_kw": "All, with Base Resource"}
    heads = [(name, KW) for name in (*customers, *sums.values())]
    peaks = report.table("peaks", "Network load at the monthly system peak", "Month", *heads)
    charges = report.table("network", "Network charges", "Month", *((name, CENTS) for name in (*customers, "All")))
    peaks.is_detail = charges.is_detail = True
    for month in network.months:
        peaks.add(month, *sheet.under("peaks", month).each(*(f"customers.{name}" for name in customers), *sums))
        if (whole := sheet.get(f"network.months.{month}")) is not None:
            charges.add(month, *(sheet[f"network.customers.{name}.{month}.charge_usd"] for name in customers), whole)
    charges.total("Total", *[SUM] * len(customers), report["network.total_usd"])
    table = report.table("network_customers", "Network charges by customer", "Customer", ("Charges", CENTS))
    for name, line in zip(customers, charges.rows[-1].cells[1:], strict=False):
        table.add(name, line)
    table.total("All customers", report["network.total_usd"])
    report.findings.append(f"Network charges come to {report['network.total_usd']:millions}.")
    report.readings += ["network-share", "leftover-cents"]


def _reservations(report: Report, inputs: Inputs, schedules: Schedules) -> None:
    heads = ("Capacity", KW), ("Terms", PLAIN), "Rate", ("Discount", SHARE.to(0)), ("Losses", CENTS), ("Charge", CENTS)
    table = report.table(
        "reservations", "Point-to-point reservations", "Customer", "Month", "Schedule and term", *heads
    )
    table.note = "An hourly rate is in mills/kWh, and any other in $/kW for its term."
    for number, row in enumerate(inputs.reservations, 1):
        view, given = report.sheet.under("reservations", number), report.sheet.given(row)
        what = f"{schedules.in_force(row.service, row.month, row).schedule}, {row.term}"
        terms = given.reserved_kw, given.count, view["rate"], given.discount
        table.add(row.customer, row.month, what, *terms, *view.each("loss_usd", "charge_usd"))
    table.total("Total", report["reservations_usd"])
    report.findings.append(f"Reservations come to {report['reservations_usd']:millions}.")


def lay_out(report: Report, inputs: Inputs, schedules: Schedules) -> None:
    if inputs.rate:
        _rate(report, inputs.rate, schedules.in_force("firm", inputs.rate.month, inputs.rate).schedule)
    if inputs.cotp:
        _seasons(report, inputs)
    if inputs.network:
        _network(report, inputs.network)
    if inputs.reservations:
        _reservations(report, inputs, schedules)
