"""Monthly firm power bills: schedule SLIP-F11, and the WAPA-190 brochure's Table 2."""

from decimal import Decimal

from ratestudy.calculate.allocate import instalments
from ratestudy.calculate.crc.calendar import term
from ratestudy.calculate.firm_bills.choices import add_pay_or_waive, add_years
from ratestudy.calculate.firm_bills.inputs import Inputs, PriorYear, Usage
from ratestudy.calculate.formula import Formula, greatest, least, round_to, total, where
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.periods import add_months, months_from
from ratestudy.units import CENTS, KW, KWH, MILLS, PLAIN

__all__ = ["Inputs", "calculate"]

SOURCE = "Schedule SLIP-F11"
LOWEST_POWER_FACTOR = Decimal("0.95")
EXTRAS = {"wrp_usd": "Western Replacement Power", "cdp_usd": "Customer Displacement Power"}


def _add_rates(inputs: Inputs, sheet: Sheet) -> dict[str, Line]:
    found = {
        name: sheet.given_or(inputs, name, f"firm_power.proposed.{name}")
        for name in ("energy_mills", "capacity_usd_kw_month")
    }
    for name in (name for name, line in found.items() if line is None):
        raise InputError(inputs.fault(name, f"{name} is missing", "Give it, or add a firm_power section with a design"))
    found["crc_mills"] = sheet.given_or(inputs, "crc_mills", "crc.CRC")
    if found["crc_mills"] is None:
        found["crc_mills"] = sheet.line(None, "Cost Recovery Charge", MILLS, total([]))
        sheet.notes.append("The study has no Cost Recovery Charge, so none is billed.")
    found["waiver_share"] = sheet.given_or(inputs, "waiver_share", "crc.WLP")
    rates = {name: line for name, line in found.items() if line is not None}
    table = sheet.table("rates", "Rates applied", "Rate", "Value")
    for line in rates.values():
        table.add(f"{line.label} ({line.unit.name})", line)
    return rates


def _charged_months(inputs: Inputs, sheet: Sheet, charge: Line) -> set[str]:
    """The months of usage in which the Cost Recovery Charge is in force."""
    months, crc = {row.month for row in inputs.usage}, sheet.book.sections.get("crc")
    if inputs.crc_mills is not None or not crc:
        return months
    if not (span := term(crc, sheet.book.sheet("crc"))):
        if charge.value and add_months(min(months), 12) <= max(months):
            cause = f"a charge lasts twelve months, but this one is billed from {min(months)} to {max(months)}"
            sheet.doubts.append(crc.doubt("charge-months", "", cause, "Give year, or in_force"))
        return months
    if charge.value and not crc.in_force and sheet.book.sheet("crc")["shortage_trigger"].value:
        cause = f"the shortage trigger sets the calendar aside, and the charge is billed from {span[0]} to {span[1]}"
        sheet.doubts.append(crc.doubt("charge-months", "release_maf", cause, "Give in_force: {from: ..., to: ...}"))
    sheet.readings.append("charge-term")
    charged = {month for month in months if span[0] <= month <= span[1]}
    if charge.value and charged != months:
        sheet.notes.append(f"The Cost Recovery Charge is in force from {span[0]} to {span[1]}, and billed only then.")
    return charged


def _doubt_mixed_waivers(sheet: Sheet, customers: dict[str, list[Usage]]) -> None:
    for customer, rows in customers.items():
        waived, paid = ([row for row in rows if row.waiver == choice] for choice in (True, False))
        if waived and paid:
            cause = f"{customer} waives the charge in {waived[0].month} and pays it in {paid[0].month}"
            remedy = "A customer pays or waives for the whole term, so give the same waiver in each of its months"
            sheet.doubts.append(waived[0].doubt(f"mixed-waiver/{customer}", "waiver", cause, remedy))


def _add_prior_year(prior: PriorYear, sheet: Sheet) -> None:
    if (rate := sheet.given_or(prior, "pya_mills", "crc.prior_year.PYA")) is None:
        raise InputError(prior.fault("pya_mills", "pya_mills is missing", "Give it, or add crc.prior_year"))
    months = months_from(prior.month, f"{prior.month[:4]}-12")[1:]
    heads = ("Last year's energy", KWH), ("Adjustment", CENTS), (f"In {months[0]}", CENTS), (f"In {months[-1]}", CENTS)
    table = sheet.table("prior_year", f"Prior-year adjustment of {rate}, over {len(months)} months", "Customer", *heads)
    if prior.pya_mills is None:
        table.note = sheet.book.sections["crc"].prior_year.share_caution or ""
    for row in prior.customers:
        view, energy = sheet.under(row.customer, "prior_year", context=row.customer), sheet.given(row, "energy_kwh")
        owed = view.line("total_usd", "Prior-year adjustment", CENTS, round_to(energy * rate / 1000), SOURCE)
        parts = [
            view.under("months").line(m, f"Adjustment in {m}", CENTS, part)
            for m, part in zip(months, instalments(owed, len(months)), strict=True)
        ]
        for month, part in zip(months, parts, strict=True):
            sheet.charge(
                row.customer, month, "Prior-year adjustment", f"{energy} × {rate} over {len(months)} months", part
            )
        table.add(row.customer, energy, owed, parts[0], parts[-1])


def _add_bill(row: Usage, sheet: Sheet, rates: dict[str, Line], in_force: bool) -> None:
    bill = sheet.under(row.customer, row.month, context=f"{row.customer}, {row.month}")

    def metered(field: str) -> Formula:
        reading = sheet.given(row, field)
        return reading if row.transformer_loss is None else reading * (1 + sheet.given(row, "transformer_loss"))

    def capped(amount: Formula, field: str) -> Formula:
        return amount if getattr(row, field) is None else least(amount, sheet.given(row, field))

    crod = sheet.given(row, "crod_kw")
    obligation = crod if row.obligation_kw is None else sheet.given(row, "obligation_kw")
    peak, taken = (
        bill.line("peak_kw", "Peak with losses", KW, metered("peak_kw")),
        bill.line("taken_kwh", "Energy with losses", KWH, metered("energy_kwh")),
    )
    demand = bill.line("billing_kw", "Billing demand", KW, greatest(crod, least(peak, obligation)), SOURCE)
    energy = bill.line("billing_kwh", "Billing energy", KWH, capped(taken, "obligation_kwh"), SOURCE)
    shp = bill.line("shp_kwh", "Sustainable Hydro Power energy", KWH, capped(energy, "shp_kwh"))
    capacity_rate, energy_rate, crc = (rates[name] for name in ("capacity_usd_kw_month", "energy_mills", "crc_mills"))
    charges = {
        "capacity_usd": ("Firm capacity", demand * capacity_rate, f"{demand} × {capacity_rate}"),
        "energy_usd": ("Firm energy", energy * energy_rate / 1000, f"{energy} × {energy_rate}"),
        "crc_usd": (
            "Cost Recovery Charge",
            where(sheet.given(row, "waiver"), 0, shp * crc / 1000) if in_force else total([]),
            "Not in force" if not in_force else "Waived" if row.waiver else f"{shp} × {crc}",
        ),
    }
    charges |= {
        name: (label, sheet.given(row, name), "At cost")
        for name, label in EXTRAS.items()
        if getattr(row, name) is not None
    }
    lines = []
    for name, (service, formula, basis) in charges.items():
        lines.append(bill.line(name, service, CENTS, round_to(formula), SOURCE))
        sheet.charge(row.customer, row.month, service, basis, lines[-1])
    if (adjustment := sheet.get(f"{row.customer}.prior_year.months.{row.month}")) is not None:
        lines.append(bill.keep("pya_usd", adjustment))
    bill.line("other_usd", "Adjustment and other charges", CENTS, total(lines[3:]))
    bill.line("total_usd", "Firm power bill", CENTS, total(lines))


def _add_flags(rows: list[Usage], sheet: Sheet, share: Line | None, charged: set[str]) -> None:
    """What a bill does not price: use past a waiver's limits, and a poor power factor."""
    heads = ("Energy limit", KWH), ("Energy taken", KWH), ("Capacity limit", KW), ("Peak", KW), "Over a limit"
    limits = sheet.table("limits", "Limits under a waiver", "Customer and month", *heads)
    factors = sheet.table("power_factor", "Power factors outside 95%", "Customer and month", "Power factor")
    factors.note = "The schedule sets no price for this."
    for row in rows:
        bill, label = (
            sheet.under(row.customer, row.month, context=f"{row.customer}, {row.month}"),
            f"{row.customer}, {row.month}",
        )
        if row.power_factor is not None:
            poor = bill.line(
                "power_factor_flag",
                "Power factor outside 95%",
                PLAIN,
                sheet.given(row, "power_factor") < LOWEST_POWER_FACTOR,
            )
            if poor.value:
                factors.add(label, sheet.given(row, "power_factor"))
        if not row.waiver or (row.allocation_kwh is None and row.allocation_kw is None):
            continue
        if row.month not in charged:  # there is nothing to waive, and so no limit
            for name in (name for name in ("kwh", "kw") if getattr(row, f"allocation_{name}") is not None):
                bill.fixed(f"limit_{name}", "Limit under the waiver", PLAIN, None)
            bill.fixed("over_limit", "Over a waiver limit", PLAIN, False)
            continue
        if share is None:
            raise InputError(
                row.fault("waiver", "the waiver level is unknown", "Give waiver_share, or add a crc section")
            )
        cells: list[Line | None] = []
        excess = []
        for unit, used in ((KWH, bill["taken_kwh"]), (KW, bill["peak_kw"])):
            field, limit = f"allocation_{unit.name.lower()}", None
            if getattr(row, field) is not None:
                limit = bill.line(
                    f"limit_{unit.name.lower()}", "Limit under the waiver", unit, sheet.given(row, field) * share
                )
                excess.append(used - limit)
            cells += [limit, used]
        over = bill.line("over_limit", "Over a waiver limit", PLAIN, round_to(greatest(0, *excess), 6) > 0)
        limits.add(label, *cells, over)
        if over.value:
            sheet.notes.append(f"{row.customer} exceeds the limits of its waiver in {row.month}.")
    for key in [key for key in ("limits", "power_factor") if not sheet.tables[key].rows]:
        del sheet.tables[key]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    rates = _add_rates(inputs, sheet)
    charged = _charged_months(inputs, sheet, rates["crc_mills"])
    if inputs.prior_year:
        _add_prior_year(inputs.prior_year, sheet)
    customers: dict[str, list[Usage]] = {row.customer: [] for row in inputs.usage}
    for row in sorted(inputs.usage, key=lambda row: row.month):
        customers[row.customer].append(row)
    money = {
        "Capacity": "capacity_usd",
        "Energy": "energy_usd",
        "CRC": "crc_usd",
        "Other": "other_usd",
        "Total": "total_usd",
    }
    heads = ("Billing demand", KW), ("Billing energy", KWH), *((head, CENTS) for head in money)
    table = sheet.table("bills", "Monthly bills", "Month", *heads)
    table.note = "Other is the prior-year adjustment, Western Replacement Power and Customer Displacement Power."
    for customer, rows in customers.items():
        table.heading(customer)
        for row in rows:
            _add_bill(row, sheet, rates, row.month in charged)
            table.add(
                row.month,
                *(sheet[f"{customer}.{row.month}.{n}"] for n in ("billing_kw", "billing_kwh", *money.values())),
            )
        sums = [
            total(sheet[f"{customer}.{row.month}.{name}"] for row in rows) for name in ("billing_kwh", *money.values())
        ]
        sheet.under(customer).keep("total_usd", table.add("All months", None, *sums, style="subtotal")[-1])
    billed = table.add(
        "All customers", *[None] * 6, total(sheet[f"{name}.total_usd"] for name in customers), style="total"
    )[-1]
    _add_flags([row for rows in customers.values() for row in rows], sheet, rates.get("waiver_share"), charged)
    sheet.findings.append(f"The firm power bills come to {billed:millions}.")
    add_years(inputs, sheet, customers)
    if rates["crc_mills"].value:
        in_term = {name: [row for row in rows if row.month in charged] for name, rows in customers.items()}
        _doubt_mixed_waivers(sheet, in_term)
        add_pay_or_waive(inputs, sheet, in_term, rates)
