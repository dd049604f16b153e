"""The tables and findings of ancillary services and pass-throughs."""

from ratestudy.chapters import revision
from ratestudy.chapters.ancillary.inputs import Inputs, Regulation, Scheduling
from ratestudy.chapters.ancillary.pass_through import TOTALS, Passed
from ratestudy.chapters.ancillary.services import Priced, scheduling_years
from ratestudy.chapters.schedules import SERVICES, Schedules
from ratestudy.units import CENTS, KW, MWH, PLAIN, SHARE, USD_MWH, YEAR
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import FISCAL_YEAR, SUM


def _regulation(report: Report, inputs: Regulation, schedule: str) -> None:
    view, given = report.sheet.under("regulation"), report.sheet.given(inputs)
    costs = ("generation_requirement_usd", "regulating_capacity_kw", "capacity_use_kw", "non_facility_usd")
    steps = {
        "Requirement": [*map(given.get, costs), view["requirement_usd"]],
        "Rate": view.each("bandwidth_kw", "usd_kw_month"),
        "Revision": view.each(*revision.STEPS, "billed.usd_kw_month") if "revision_due" in view else [],
        "Billing": [given.get("billed_share"), view["recovered_usd"]],
    }
    report.worksheet("regulation", f"The regulation rate under {schedule}", steps)
    heads = "Customer", ("Bandwidth", KW), ("Billed", KW), ("Each month", CENTS)
    table = report.table("bandwidths", "Regulation charges", *heads)
    for row in inputs.customers:
        billed = view.under("customers", row.customer).each("billed_kw", "monthly_usd")
        table.add(row.customer, view.given(row).bandwidth_kw, *billed)
    table.total("Total", view["bandwidth_kw"], SUM, view["monthly_usd"])
    report.findings.append(revision.finding(view, "regulation"))
    report.readings.append("regulation-billing")


def _sales(report: Report, inputs: Inputs, schedules: Schedules) -> None:
    heads = ("Quantity with losses", MWH), ("Price", USD_MWH), ("Added costs", CENTS), ("Charge", CENTS)
    table = report.table("sales", "Sales, purchases and penalties", "Customer", "Month", "Service", *heads)
    for number, row in enumerate(inputs.sales, 1):
        view, given = report.sheet.under("sales", number), report.sheet.given(row)
        what = f"{row.item or SERVICES[row.service]} ({schedules.in_force(row.service, row.month, row).schedule})"
        figures = *view.each("quantity_mwh", "usd_mwh"), given.get("added_usd"), view["charge_usd"]
        table.add(row.customer, row.month, what, *figures)
        if row.loss_usd_mwh is not None:
            losses = f"{given.loss_mwh} of losses at {given.loss_usd_mwh}"
            report.notes.append(f"Sale {number}, to {row.customer}, includes {losses}.")
    table.total("Total", report["sales_usd"])
    report.findings.append(f"Sales, purchases and penalties come to {report['sales_usd']:millions}.")


def _scheduling(report: Report, inputs: Scheduling) -> None:
    table = report.table("scheduling", "Scheduling charge for each schedule and day", FISCAL_YEAR, ("Charge", CENTS))
    for year in scheduling_years(inputs):
        table.add(year, report[f"scheduling.charge_usd.{year}"])
    heads = ("Schedules times days", PLAIN), "Count", ("Charge", CENTS)
    table = report.table("schedule_counts", "Scheduling charges", "Customer", "Month", *heads)
    for row in inputs.counts:
        charge = report[f"scheduling.customers.{row.customer}.{row.month}"]
        table.add(row.customer, row.month, report.sheet.given(row).schedule_days, row.kind, charge)


def _eim_costs(report: Report, inputs: Inputs) -> None:
    if start := inputs.eim_start_up:
        each, months = report["eim.start_up_monthly_usd"], f"{12 * start.years} months from {start.month}"
        report.notes.append(f"EIM start-up costs are recovered at {each} a month, for {months}.")
    heads = ("Year", YEAR), ("All costs", CENTS), ("Share", SHARE), ("WAPA's", CENTS)
    table = report.table("banc", "WAPA's share of BANC's ongoing costs", *heads)
    for row in (row for row in inputs.banc if row.cost_usd is not None):
        view = report.sheet.under("eim", "banc", row.year)
        table.add(row.year, view.given(row).cost_usd, *view.each("share", "cost_usd"))
    if inputs.part_year:
        given = report.sheet.given(inputs.part_year)
        report.worksheet(
            "part_year", "EIM costs pro rata", {"": [given.cost_usd, given.months, report["eim.full_year_usd"]]}
        )


def _pass_throughs(report: Report, inputs: Inputs, passed: list[Passed]) -> None:
    view, heads = report.sheet.under("pass_through"), [(head, CENTS) for head in TOTALS.values()]
    table = report.table("pass_throughs", "Pass-throughs", "Item", "Month", "Shared by", *heads)
    for each in passed:
        table.add(each.label, each.when, each.how, *each.amounts)
    paid, billed, rest = table.total("Total", *view.each(*TOTALS))[3:]
    table = report.table("pass_through_customers", "Pass-throughs by customer", "Customer", *heads[1:])
    for name in dict.fromkeys(path[2] for path in view.results if path[:2] == ("pass_through", "customers")):
        table.add(name, *view.under("customers", name).each("billed_usd", "requirement_usd"))
    if "unshared_usd" in view:
        table.add("Months that are not shared by load", None, view["unshared_usd"])
    table.total("Total", billed, rest)
    routes = f"{billed} on bills, and {rest} through the power revenue requirement" if rest.value else "all on bills"
    report.findings.append(f"Costs and credits of {paid} are passed on: {routes}.")
    report.readings += ["component-one", "leftover-cents"]
    if inputs.eim_start_up or inputs.banc or any(row.service.startswith("eim_") for row in inputs.pass_throughs):
        report.readings += ["eim-allocation", "generator-charge"]


def _requirement_shares(report: Report) -> None:
    view, book = report.sheet.under("pass_through"), report.sheet.book
    if not (section := book.section("base_resource")) or not view["requirement_usd"].value:
        return
    title = f"EIM costs in the power revenue requirement, at the shares of FY {section.fiscal_year}"
    table = report.table("requirement_shares", title, "Customer", ("Share", SHARE), ("Borne", CENTS))
    table.note = "These reach customers through the power revenue requirement, and so are not on the statements."
    if section.first_preference:
        table.heading("First Preference, of the whole")
    for name in (row.customer for row in section.first_preference):
        table.add(name, book.find(f"base_resource.first_preference.{name}.share"), view[f"first_preference_usd.{name}"])
    table.heading("Base Resource, of the rest" if section.first_preference else "Base Resource")
    for row in section.customers:
        table.add(row.customer, view.given(row).share, view[f"base_resource_usd.{row.customer}"])
    table.total("Total", view["requirement_usd"])


def lay_out(report: Report, inputs: Inputs, priced: Priced) -> None:
    if regulation := inputs.regulation:
        _regulation(report, regulation, priced.schedules.in_force("regulation", regulation.month, regulation).schedule)
    if inputs.sales:
        _sales(report, inputs, priced.schedules)
    if inputs.scheduling:
        _scheduling(report, inputs.scheduling)
    _eim_costs(report, inputs)
    if priced.passed:
        _pass_throughs(report, inputs, priced.passed)
        _requirement_shares(report)
