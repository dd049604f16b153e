"""Each customer's monthly statement, gathered from the charges of every other chapter."""

from itertools import groupby

from ratestudy.calculate.formula import total
from ratestudy.calculate.line import Table
from ratestudy.calculate.sheet import Charge, Sheet
from ratestudy.units import CENTS


def _statement(sheet: Sheet, customer: str, charges: list[Charge]) -> Table:
    view = sheet.under(customer, context=customer)
    table = sheet.scratch().table("", f"Statement for {customer}", "Service", "Basis", ("Amount", CENTS))
    table.note = "An amount in parentheses is a credit."
    totals = []
    for month, group in groupby(sorted(charges, key=lambda charge: charge.month), lambda charge: charge.month):
        table.heading(month)
        amounts = [table.add(charge.service, charge.basis, charge.amount)[-1] for charge in group]
        totals.append(view.under(month).line("total_usd", f"Statement for {month}", CENTS, total(amounts)))
        table.add(f"Total for {month}", None, totals[-1], style="subtotal")
    table.add("Total", None, view.line("total_usd", "All statements", CENTS, total(totals)), style="total")
    return table


def calculate(inputs: None, sheet: Sheet) -> None:
    by_customer: dict[str, list[Charge]] = {}
    for charge in sheet.book.charges():
        by_customer.setdefault(charge.customer, []).append(charge)
    if not by_customer:
        sheet.findings.append("No customer is charged anything.")
        return
    table = sheet.table("totals", "What each customer is charged", "Customer", "Months", "Services", ("Total", CENTS))
    for customer, charges in sorted(by_customer.items()):
        sheet.handouts[customer] = _statement(sheet, customer, charges)
        first, last = min(charge.month for charge in charges), max(charge.month for charge in charges)
        services = ", ".join(dict.fromkeys(charge.service for charge in charges))
        table.add(customer, first if first == last else f"{first} to {last}", services, sheet[f"{customer}.total_usd"])
    whole = table.add("All customers", None, None, total(table.column("Total")), style="total")[-1]
    sheet.findings.append(f"The customers' statements come to {whole:millions} in all.")

    customer = max(sheet.handouts, key=lambda name: len({charge.service for charge in by_customer[name]}))
    months = [charge.month for charge in by_customer[customer]]
    month = max(months, key=months.count)
    sample = sheet.table(
        "sample", f"One month of the statement for {customer}: {month}", "Service", "Basis", ("Amount", CENTS)
    )
    for charge in (charge for charge in by_customer[customer] if charge.month == month):
        sample.add(charge.service, charge.basis, charge.amount)
    sample.add("Total", None, sheet[f"{customer}.{month}.total_usd"], style="total")
