"""The tables and findings of Base Resource and First Preference power."""

from ratestudy.chapters.base_resource.adjustments import TRUED_UP
from ratestudy.chapters.base_resource.inputs import ENERGY, Exchange, Inputs, TrueUp
from ratestudy.units import CENTS, MWH, SHARE
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

LAG = 2  # years until a true-up is due
REVIEWS = ("at the start", "at the review")


def _requirement(report: Report, inputs: Inputs) -> None:
    sheet, given, review = report.sheet, report.sheet.given(inputs), inputs.midyear
    if review and "applies" in report:
        outcome = "applies" if report["applies"].value else "is too near to apply"
        report.notes.append(
            f"The review finds a requirement of {sheet.given(review).requirement_usd}, which {outcome}."
        )
    if "net_energy_mwh" in report:
        steps = {"": [*map(given.get, ENERGY), report["net_energy_mwh"]]}
        if review:
            steps["The review in March"] = [*map(sheet.given(review).get, ENERGY), sheet.get("reviewed_net_energy_mwh")]
        report.worksheet("energy", "Energy available", steps)
    heads = "Item", ("At the start", CENTS), ("As billed", CENTS)
    table, surplus = report.table("allocation", "The requirement and who pays it", *heads), given.surplus_revenue_usd
    table.add("Power revenue requirement", given.requirement_usd, report["requirement_usd"])
    table.add("Less First Preference charges", *sheet.each("before", "first_preference_usd"))
    table.add("Less last year's surplus revenue", surplus, surplus)
    table.total("Base Resource requirement", *sheet.each("initial_base_resource_usd", "base_resource_usd"))
    report.findings.append(
        f"Of the FY {inputs.fiscal_year} requirement of {report['requirement_usd']:millions}, First Preference "
        f"customers pay {report['first_preference_usd']:millions} and Base Resource customers "
        f"{report['base_resource_usd']:millions}."
    )
    if surplus.value:
        report.findings.append(f"Last year's surplus revenue makes up {surplus:millions}.")


def _first_preference(report: Report, inputs: Inputs) -> None:
    shares = [(head, SHARE) for head in ("Maximum", "At the start", "At the review", "Share billed")]
    heads = ("Load", MWH), *shares, ("True-up", CENTS), ("Annual charge", CENTS)
    table = report.table("first_preference", "First Preference customers", "Customer", *heads)
    for row in inputs.first_preference:
        view = report.sheet.under("first_preference", row.customer)
        load, cap, true_up = map(view.given(row).get, ("load_mwh", "max_share", "true_up_usd"))
        found = view.each(*(f"{when}.share" for when in REVIEWS), "share")
        table.add(row.customer, load, cap, *found, true_up, view["annual_usd"])
        for when, (share, uncapped) in ((when, view.under(when).each("share", "uncapped")) for when in REVIEWS):
            if share is not None and uncapped is not None and share.value < uncapped.value:
                report.notes.append(
                    f"{row.customer} is held to its maximum of {share}, from {uncapped} {when}. "
                    "Load growth may lift a maximum, and one that is exceeded for over a year is reviewed."
                )
    table.total("Total", report["first_preference_share"], None, report["first_preference_usd"])


def _months(report: Report, inputs: Inputs, key: str, title: str, group: str, whole: str) -> None:
    """`group` names the customers, and `whole` their sums by month."""
    names = [row.customer for row in getattr(inputs, group)]
    table = report.table(key, title, "Month", *((name, CENTS) for name in (*names, "All")))
    table.is_detail, table.chart = True, ("column", "All") if group == "customers" else ()
    for month in inputs.months:
        table.add(month, *(report[f"{group}.{name}.months.{month}"] for name in names), report[f"{whole}.{month}"])
    table.total("Year", *(report[f"{group}.{name}.annual_usd"] for name in names), SUM)


def _exchange(report: Report, inputs: Inputs, exchange: Exchange) -> None:
    energies = [(head, MWH) for head in ("Base Resource", "Given up", "Received", "Delivered")]
    heads = ("Contract share", SHARE), *energies, ("Revised share", SHARE)
    sheet, table = report.sheet, report.table("exchange", "Hourly Exchange", "Customer", *heads, by="Month")
    names = ("contract_mwh", "given_mwh", "received_mwh", "delivered_mwh", "share")
    for month in exchange.months:
        table.heading(month.month)
        for row in inputs.customers:
            view = sheet.under("hourly_exchange", month.month, row.customer)
            table.add(row.customer, sheet.given(row).share, *view.each(*names))
        table.total("All customers", sheet.given(month).energy_mwh, SUM, SUM, SUM, None, style="subtotal")


def _true_up(report: Report, true_up: TrueUp) -> None:
    view, requirement = report.sheet.under("true_up"), report.sheet.given(true_up).requirement_usd
    table = report.table("true_up", f"True-up of a requirement of {requirement}", "Customer", *TRUED_UP.values())
    table.note = (
        f"The differences are due {f'in FY {true_up.fiscal_year + LAG}' if true_up.fiscal_year else 'two years on'}."
    )
    for row in true_up.customers:
        given = view.given(row)
        billed, owed, difference = (view[f"{n}.{row.customer}"] for n in ("estimated_usd", "actual_usd", "customers"))
        table.add(row.customer, given.estimated_share, billed, given.actual_share, owed, difference)
    table.add("First Preference", *view.under("first_preference").each(*TRUED_UP), style="subtotal")
    billed, owed, difference = (view[f"base_resource_{name}"] for name in ("estimated_usd", "actual_usd", "usd"))
    table.total("Base Resource", billed, None, owed, difference, style="subtotal")
    table.total("Power revenue requirement", requirement, None, requirement, None)


def lay_out(report: Report, inputs: Inputs, _: None) -> None:
    _requirement(report, inputs)
    if inputs.first_preference:
        _first_preference(report, inputs)
        _months(
            report, inputs, "preference_months", "First Preference bills", "first_preference", "first_preference_months"
        )
    table = report.table("customers", "Base Resource customers", "Customer", ("Share", SHARE), ("Annual charge", CENTS))
    for row in inputs.customers:
        table.add(row.customer, report.sheet.given(row).share, report[f"customers.{row.customer}.annual_usd"])
    table.total("Total", SUM, SUM)
    _months(report, inputs, "months", "Base Resource bills", "customers", "months")
    if inputs.hourly_exchange:
        _exchange(report, inputs, inputs.hourly_exchange)
    if inputs.true_up:
        _true_up(report, inputs.true_up)
    report.readings += ["preference-billing", "leftover-cents"]
