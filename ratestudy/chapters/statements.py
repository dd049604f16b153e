"""Each customer's monthly statement, gathered from the charges of every other chapter."""

from functools import partial

from ratestudy.units import CENTS
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Charge, Sheet
from ratestudy.worksheet.table import Table

Statements = dict[str, dict[str, list[Charge]]]  # by customer and month
HEADS = "Service", "Basis", ("Amount", CENTS)


def calculate(inputs: None, sheet: Sheet) -> Statements:
    found: Statements = {}
    for charge in sorted(sheet.book.charges(sheet.name), key=lambda charge: (charge.customer, charge.month)):
        found.setdefault(charge.customer, {}).setdefault(charge.month, []).append(charge)
    for customer, months in found.items():
        view = sheet.under(customer, context=customer)
        for month, charges in months.items():
            view.under(month).line("total_usd", f"Statement for {month}", CENTS, total(c.amount for c in charges))
        view.line("total_usd", "All statements", CENTS, total(view[f"{month}.total_usd"] for month in months))
    everyone = total(sheet[f"{customer}.total_usd"] for customer in found)
    sheet.step("All customers' statements", CENTS, everyone, name="all_usd")
    return found


def _add_charges(table: Table, charges: list[Charge]) -> None:
    for charge in (charge for charge in charges if charge.amount.value):
        table.add(charge.service, "".join(map(str, charge.basis)), charge.amount)


def _statement(report: Report, customer: str, months: dict[str, list[Charge]]) -> Table:
    table = Report(report.sheet).table(
        "", f"Statement for {customer}", *HEADS, note="An amount in parentheses is a credit."
    )
    for month, charges in ((month, own) for month, own in months.items() if any(c.amount.value for c in own)):
        table.heading(month)
        _add_charges(table, charges)
        table.total(f"Total for {month}", report[f"{customer}.{month}.total_usd"], style="subtotal")
    table.total("Total", report[f"{customer}.total_usd"])
    return table


def lay_out(report: Report, inputs: None, found: Statements) -> None:
    if not found:
        report.findings.append("No customer is charged anything.")
        return
    table = report.table("totals", "What each customer is charged", "Customer", "Months", "Services", ("Total", CENTS))
    services = {}
    for customer, months in found.items():
        report.handouts[customer] = partial(_statement, report, customer, months)
        services[customer] = dict.fromkeys(c.service for charges in months.values() for c in charges if c.amount.value)
        span = " to ".join(dict.fromkeys((min(months), max(months))))
        table.add(customer, span, ", ".join(services[customer]), report[f"{customer}.total_usd"])
    table.total("All customers", report["all_usd"])
    report.findings.append(f"The customers' statements come to {report['all_usd']:millions} in all.")

    customer = max(found, key=lambda name: len(services[name]))
    month, charges = max(found[customer].items(), key=lambda pair: sum(bool(c.amount.value) for c in pair[1]))
    sample = report.table("sample", f"One month of the statement for {customer}: {month}", *HEADS)
    _add_charges(sample, charges)
    sample.total("Total", report[f"{customer}.{month}.total_usd"])
