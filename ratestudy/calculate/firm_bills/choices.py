"""What a customer weighs: the proposed rates against the current ones, and paying the charge against waiving it."""

from ratestudy.calculate.firm_bills.inputs import Inputs, Usage
from ratestudy.calculate.formula import ratio, round_to, total, where
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import MWH, PLAIN, SHARE, USD, USD_MWH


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
    table.note = f"Energy and capacity only. The current rates are {energy} and {capacity}."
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
    way = "less" if moved.value < 0 else "more"
    sheet.findings.append(f"Energy and capacity cost {share:size} {way} than at the current rates.")


def add_pay_or_waive(inputs: Inputs, sheet: Sheet, customers: dict[str, list[Usage]], rates: dict[str, Line]) -> None:
    crc = sheet.book.sections.get("crc")
    owner = (crc, "price_usd_mwh") if inputs.market_usd_mwh is None else (inputs, "market_usd_mwh")
    if not rates["crc_mills"].value:
        return
    if "waiver_share" not in rates or owner[0] is None:
        sheet.notes.append(
            "Paying is not compared with waiving: that needs waiver_share and market_usd_mwh, or a crc section."
        )
        return
    market, rate, cut = sheet.given(*owner), rates["energy_mills"], 1 - rates["waiver_share"]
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
    table.note = f"Replacement costs {market} and {spare}. Waiving is cheaper at any market price below the break-even."
    for customer, rows in customers.items():
        view = sheet.under(customer, "waiver", context=customer)
        kwh = total(
            sheet[f"{customer}.{r.month}.shp_kwh"] if r.allocation_kwh is None else sheet.given(r, "allocation_kwh")
            for r in rows
        )
        kw = total(sheet.given(row, "crod_kw" if row.allocation_kw is None else "allocation_kw") for row in rows)
        pay = view.line("pay_usd", "Charge on the whole allocation", USD, kwh * rates["crc_mills"] / 1000)
        lost = view.line("energy_mwh", "Energy given up", MWH, kwh * cut / 1000)
        energy = view.line(
            "energy_usd", "Replacement energy, less the firm energy charge saved", USD, lost * (market - rate)
        )
        capacity = view.line("capacity_usd", "Replacement capacity", USD, kw * cut * spare)
        waive = view.line("waive_usd", "Cost of waiving", USD, energy + capacity)
        cheaper = view.line("cheaper", "The cheaper choice", PLAIN, where(waive < pay, "waive", "pay"))
        even = view.line(
            "break_even_usd_mwh", "Break-even price", USD_MWH, where(lost > 0, rate + (pay - capacity) / lost, None)
        )
        table.add(customer, pay, lost, energy, capacity, waive, cheaper, even)
    sheet.readings += ["capacity-reduction", "pay-or-waive"]
