"""What a customer weighs: the proposed rates against the current ones, and paying the charge against waiving it."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

from ratestudy.chapters.firm_bills.inputs import Inputs, Usage
from ratestudy.errors import listed
from ratestudy.units import KW, KWH, MWH, PLAIN, SHARE, USD, USD_MWH
from ratestudy.worksheet.formula import greatest, least, ratio, round_to, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet


class Charges(NamedTuple):
    energy: Line
    capacity: Line


class Rates(NamedTuple):
    firm: dict[str, Charges]  # by month, in order
    crc: Line
    waiver_share: Line | None


def bill_of(row: Usage, sheet: Sheet) -> Sheet:
    return sheet.under(row.customer, row.month, context=f"{row.customer}, {row.month}")


def _current(inputs: Inputs, sheet: Sheet, name: str) -> Line | None:
    fact, own = sheet.book.find(f"firm_power.current.{name}"), sheet.given(inputs).get(f"current_{name}")
    if own is not None and fact is not None and fact.key and fact.value != own.value:
        cause = f"the bills are compared with {own}, but firm_power.current_rates has {fact}"
        sheet.remarks.append(inputs.doubt("bills-current-rates", f"current_{name}", cause, "Give it in one place"))
    used = fact if own is None else own
    return None if used is None else sheet.keep(f"current_{name}", used, result=False)


def add_years(inputs: Inputs, sheet: Sheet) -> None:
    energy, capacity = _current(inputs, sheet, "energy_mills"), _current(inputs, sheet, "capacity_usd_kw_month")
    if energy is None or capacity is None:
        return
    for customer, rows in inputs.customers.items():
        view, bills = sheet.under(customer, "year", context=customer), [bill_of(row, sheet) for row in rows]
        old = total(round_to(b["billing_kw"] * capacity) + round_to(b["billing_kwh"] * energy / 1000) for b in bills)
        before = view.line("current_usd", "At the current rates", USD, old)
        new = total(bill["capacity_usd"] + bill["energy_usd"] for bill in bills)
        change = view.line(
            "change_usd", "Change", USD, view.line("proposed_usd", "At the proposed rates", USD, new) - before
        )
        view.line("change_share", "Relative change", SHARE.to(1), ratio(change, before))
    old, moved = (total(sheet[f"{c}.year.{name}"] for c in inputs.customers) for name in ("current_usd", "change_usd"))
    change = sheet.step("Change for all customers", USD, moved, name="change_usd")
    sheet.step("Relative change for all customers", SHARE.to(1), ratio(change, old), name="change_share")


def _add_choice(view: Sheet, sheet: Sheet, rows: list[Usage], rates: Rates, share: Line) -> Line:
    market, spare, charges = sheet["market_usd_mwh"], sheet.get("replacement_usd_kw_month"), []
    over_kwh, over_kw = defaultdict[Line, list[Line]](list), defaultdict[Line, list[Line]](list)  # by their price
    for row in rows:
        bill, given = bill_of(row, sheet), sheet.given(row)
        taken, peak = bill["shp_kwh"], least(bill["peak_kw"], bill["billing_kw"])
        kwh = taken if row.allocation_kwh is None else given.allocation_kwh
        kw = given.crod_kw if row.allocation_kw is None else given.allocation_kw
        charges.append(bill.step("Charge if paid", USD, round_to(taken * rates.crc / 1000)))
        firm = rates.firm[row.month]
        over_kwh[firm.energy].append(
            bill.step("Energy above the waiver's limit", KWH, greatest(taken - kwh * share, 0))
        )
        over_kw[firm.capacity if spare is None else spare].append(
            bill.step("Peak above the waiver's limit", KW, greatest(peak - kw * share, 0))
        )
    pay = view.line("pay_usd", "Charge on the customer's usage", USD, total(charges))
    lost = view.line("energy_mwh", "Energy given up", MWH, total(chain(*over_kwh.values())) / 1000)
    saved = view.step("Firm energy charge saved", USD, total(total(kwh) * r / 1000 for r, kwh in over_kwh.items()))
    energy = view.line("energy_usd", "Replacement energy, less the charge saved", USD, lost * market - saved)
    capacity = view.line("capacity_usd", "Replacement capacity", USD, total(total(kw) * r for r, kw in over_kw.items()))
    waive = view.line("waive_usd", "Cost of waiving", USD, energy + capacity)
    even = where(lost > 0, (saved + pay - capacity) / lost, None)
    view.line("break_even_usd_mwh", "Break-even price", USD_MWH, even)
    return view.line("cheaper", "The cheaper choice", PLAIN, where(waive < pay, "waive", "pay" if rows else None))


def add_pay_or_waive(inputs: Inputs, sheet: Sheet, customers: dict[str, list[Usage]], rates: Rates) -> None:
    """`customers` has the months in which the charge is in force."""
    for customer, rows in customers.items():
        waived, paid = ([row for row in rows if row.waiver == choice] for choice in (True, False))
        if waived and paid:
            cause = f"{customer} waives the charge in {waived[0].month} and pays it in {paid[0].month}"
            remedy = "A customer pays or waives for the whole term, so give the same waiver in each of its months"
            sheet.remarks.append(waived[0].doubt(f"mixed-waiver/{customer}", "waiver", cause, remedy))
    given, crc = sheet.given(inputs), sheet.book.section("crc")
    if rates.waiver_share is None or (inputs.market_usd_mwh is None and not crc):
        return
    market = sheet.given(crc).price_usd_mwh if inputs.market_usd_mwh is None else given.market_usd_mwh
    sheet.keep("market_usd_mwh", market, result=False)
    if inputs.replacement_usd_kw_month is not None:
        sheet.keep("replacement_usd_kw_month", given.replacement_usd_kw_month, result=False)
    unsure = []  # room in an allocation could only favour waiving, so advice to waive stands without one
    for customer, rows in customers.items():
        choice = _add_choice(sheet.under(customer, "waiver", context=customer), sheet, rows, rates, rates.waiver_share)
        if choice.value == "pay" and any(row.allocation_kwh is None for row in rows):
            unsure.append(customer)
    if unsure:
        notice = f"paying looks cheaper for {listed(unsure)}, but only if the energy taken is the whole allocation"
        sheet.remarks.append(f"firm_bills.usage: {notice}. Give allocation_kwh.")
