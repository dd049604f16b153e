"""The tables and findings of unreserved use."""

from ratestudy.chapters.unreserved_use.inputs import Inputs
from ratestudy.chapters.unreserved_use.penalties import Overruns
from ratestudy.periods import fiscal_year
from ratestudy.units import CENTS, MW, USD_KW_MONTH
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM


def lay_out(report: Report, inputs: Inputs, found: Overruns) -> None:
    report.readings.append("unreserved-use")
    for hour in found.exempt:
        report.notes.append(f"Exempt for reliability: {hour.customer}, the hour starting {hour.start:%Y-%m-%d %H:%M}.")
    if not found.months:
        report.findings.append("No unreserved use is subject to a penalty.")
        return
    heads = ("Reserved", MW), ("Used", MW), ("Excess", MW)
    hours = report.table("hours", "Hours of unreserved use", "Customer", "Hour starting", *heads)
    money = {"penalty_usd": ("Penalty", CENTS), "credit_usd": ("Credit", CENTS)}
    if inputs.ancillary_rates:
        money["ancillary_usd"] = "Ancillary services", CENTS
    else:
        report.notes.append("Ancillary services are due on the same excess, but the study gives no rates for them.")
    table = report.table(
        "penalties", "Penalties", "Customer", "Month", "Basis", heads[2], "Rate ($/kW)", *money.values()
    )
    for (customer, month), excesses in found.months.items():
        table.add(customer, month, *report.sheet.under(customer, month).each("basis", "mw", "rate", *money))
        for hour, *figures in excesses:
            hours.add(customer, f"{hour.start:%a %Y-%m-%d %H:%M}", *figures)
    penalties, credits, *_ = table.total("Total", *[SUM] * len(money))[-len(money) :]
    report.findings.append(f"Penalties for unreserved use come to {penalties}.")
    if inputs.schedule == "CVP":
        heads_of_credits = "Collected in", ("Credit", CENTS), ("Effect on the rate", USD_KW_MONTH.to(4))
        table = report.table("credits", "Credit to a later revenue requirement", *heads_of_credits)
        for year in sorted({fiscal_year(month) for _, month in found.months}):
            table.add(f"FY {year}", *report.sheet.under("credits", year).each("usd", "usd_kw_month"))
        report.findings.append(f"Of that, {credits} goes back to customers through a later revenue requirement.")
