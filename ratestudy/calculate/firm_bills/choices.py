"""What a customer weighs: the proposed rates against the current ones, and paying the charge against waiving it."""

from ratestudy.calculate.firm_bills.inputs import Inputs, Usage
from ratestudy.calculate.formula import greatest, least, ratio, round_to, total, where
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import KW, KWH, MWH, PLAIN, SHARE, USD, USD_MWH


def add_years(inputs: Inputs, sheet: Sheet, customers: dict[str, list[Usage]]) -> None:
    energy, capacity = (
        sheet.given_or(inputs, f"current_{n}", f"firm_power.current.{n}")
        for n in ("energy_mills", "capacity_usd_kw_month")
    )
    if energy is None or capacity is None:
        sheet.notes.append("The study has no current energy and capacity charges to compare the bills with.")
        return
    heads = ("Months", PLAIN), ("Current", USD), ("Proposed", USD), ("Change", USD), ("Change", SHARE.to(1))
    table = sheet.table("years", "Each customer's year under the current and proposed rates", "Customer", *heads)
    billed = bool(energy.key and capacity.key)
    then = "the current rates" if billed else "what this design gives on the current requirement"
    table.note = f"Energy and capacity only. Current stands for {then}: {energy} and {capacity}."
    for name, used in (("energy_mills", energy), ("capacity_usd_kw_month", capacity)):
        fact = sheet.book.find(f"firm_power.current.{name}") if getattr(inputs, f"current_{name}") is not None else None
        if fact is not None and fact.key and fact.value != used.value:
            cause = f"the bills are compared with {used}, but firm_power.current_rates has {fact}"
            sheet.doubts.append(inputs.doubt("bills-current-rates", f"current_{name}", cause, "Give it in one place"))
    for customer, rows in customers.items():
        view, bills = (
            sheet.under(customer, "year", context=customer),
            [sheet.under(customer, row.month) for row in rows],
        )
        old = total(
            round_to(bill["billing_kw"] * capacity) + round_to(bill["billing_kwh"] * energy / 1000) for bill in bills
        )
        before = view.line("current_usd", "At the current rates", USD, old)
        after = view.line(
            "proposed_usd", "At the proposed rates", USD, total(b["capacity_usd"] + b["energy_usd"] for b in bills)
        )
        change = view.line("change_usd", "Change", USD, after - before)
        table.add(
            customer,
            len(rows),
            before,
            after,
            change,
            view.line("change_share", "Relative change", SHARE.to(1), ratio(change, before)),
        )
    old, new = (total(table.column(head)) for head in ("Current", "Proposed"))
    *_, moved, share = table.add("All customers", None, old, new, new - old, ratio(new - old, old), style="total")
    size = f"{moved:size}" if share.value is None else f"{moved:size} ({share:size})"
    way = f"{size} {'less' if moved.value < 0 else 'more'} than" if moved.value else "the same as"
    sheet.findings.append(f"Energy and capacity cost {way} at {then}.")


def add_pay_or_waive(inputs: Inputs, sheet: Sheet, customers: dict[str, list[Usage]], rates: dict[str, Line]) -> None:
    """`customers` has the months in which the charge is in force."""
    crc = sheet.book.sections.get("crc")
    owner = (crc, "price_usd_mwh") if inputs.market_usd_mwh is None else (inputs, "market_usd_mwh")
    if "waiver_share" not in rates or owner[0] is None:
        sheet.notes.append(
            "Paying is not compared with waiving: that needs waiver_share and market_usd_mwh, or a crc section."
        )
        return
    market, rate, share = sheet.given(*owner), rates["energy_mills"], rates["waiver_share"]
    spare = (
        rates["capacity_usd_kw_month"]
        if inputs.replacement_usd_kw_month is None
        else sheet.given(inputs, "replacement_usd_kw_month")
    )
    heads = (
        ("Paying", USD),
        ("Energy given up", MWH),
        ("Replacing it, net", USD),
        ("Replacing capacity", USD),
        ("Waiving", USD),
    )
    table = sheet.table("waiver", "Pay or waive", "Customer", *heads, "Cheaper", ("Break-even price", USD_MWH))
    table.note = (
        f"Each customer's usage is taken as it stands. Replacement costs {market} and {spare}. "
        "Waiving is cheaper at any market price below the break-even; with none, the price does not matter."
    )
    if any(row.allocation_kwh is None for rows in customers.values() for row in rows):
        table.note += " Where no energy allocation is given, the customer is taken to use all of it."
    for customer, rows in customers.items():
        view, charges, over_kwh, over_kw = sheet.under(customer, "waiver", context=customer), [], [], []
        for row in rows:
            bill = sheet.under(customer, row.month, context=f"{customer}, {row.month}")
            taken, peak = bill["shp_kwh"], least(bill["peak_kw"], bill["billing_kw"])
            kwh = taken if row.allocation_kwh is None else sheet.given(row, "allocation_kwh")
            kw = sheet.given(row, "crod_kw" if row.allocation_kw is None else "allocation_kw")
            charges.append(bill.line(None, "Charge if paid", USD, round_to(taken * rates["crc_mills"] / 1000)))
            over_kwh.append(bill.line(None, "Energy above the waiver's limit", KWH, greatest(taken - kwh * share, 0)))
            over_kw.append(bill.line(None, "Peak above the waiver's limit", KW, greatest(peak - kw * share, 0)))
        pay = view.line("pay_usd", "Charge on the customer's usage", USD, total(charges))
        lost = view.line("energy_mwh", "Energy given up", MWH, total(over_kwh) / 1000)
        energy = view.line(
            "energy_usd", "Replacement energy, less the firm energy charge saved", USD, lost * (market - rate)
        )
        capacity = view.line("capacity_usd", "Replacement capacity", USD, total(over_kw) * spare)
        waive = view.line("waive_usd", "Cost of waiving", USD, energy + capacity)
        cheaper = view.line(
            "cheaper", "The cheaper choice", PLAIN, where(waive < pay, "waive", "pay" if rows else None)
        )
        even = view.line(
            "break_even_usd_mwh", "Break-even price", USD_MWH, where(lost > 0, rate + (pay - capacity) / lost, None)
        )
        if rows:
            table.add(customer, pay, lost, energy, capacity, waive, cheaper, even)
    if not table.rows:
        del sheet.tables["waiver"]
    sheet.readings += ["capacity-reduction", "pay-or-waive"]
