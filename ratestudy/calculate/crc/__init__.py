"""The Cost Recovery Charge: WAPA-190 brochure, Tables 10 to 13, and schedule SLIP-F11."""

from decimal import Decimal

from ratestudy.calculate.crc import worksheet
from ratestudy.calculate.crc.calendar import add_calendar
from ratestudy.calculate.crc.inputs import Inputs, PriorYear
from ratestudy.calculate.crc.worksheet import Case
from ratestudy.calculate.formula import round_to, total
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError
from ratestudy.units import GWH, MILLS, PLAIN, SHARE, USD, USD_MWH

__all__ = ["Inputs", "calculate"]

STEPS = {
    "Step one: the net balance of the Basin Fund": "BFBB tier BFTB PAR PAE NR NB",
    "Step two: the forecast purchases": "EA HE AFE FE FFC FX",
    "Step three: the funds available, and the revenue to be recovered": "FA1 FA2 FA FARR",
    "Step four: the market price against the energy rate": "SLIP NRATE",
    "Step five: the charge and the waiver level": "CRC_unrounded CRC WL WLP CRCE CRCEP RISC",
    "Shortage criteria": "release trigger shortage_trigger",
}
COMPARED = "BFBB tier BFTB PAR PAE NB EA HE AFE FFC FX FA FARR SLIP CRC WL CRCEP release shortage_trigger"
HYDRO_SHARES = [Decimal(percent) / 100 for percent in range(50, 111, 5)]
PRICE_FACTORS = [Decimal("0.5"), Decimal(1), Decimal("1.5"), Decimal(2)]
ONE_AT_A_TIME = "PAE includes the purchases. To see a drought or a price spike, change PAE too, or use a scenario."


def _finish(inputs: Inputs, sheet: Sheet, case: Case) -> Case:
    name = worksheet.by_tier(sheet, inputs.tiers, case["BFBB"], lambda tier: tier.tier)
    case["tier"] = sheet.line("tier", "Tier", PLAIN, name)
    worksheet.add_waiver(sheet, case)
    if "release" in case:
        case["trigger"] = sheet.under(context="").given(inputs, "trigger_maf", "trigger")
        case["shortage_trigger"] = worksheet.shortage(sheet, case["release"], case["trigger"])
    else:
        sheet.fixed("shortage_trigger", "Shortage trigger pulled (no release is given)", PLAIN, None)
    return case


def _add_tiers(inputs: Inputs, sheet: Sheet) -> None:
    heads = ("Balance above", USD), ("Target", USD), ("Target share", SHARE.to(0))
    edges = ("Target just above that balance", USD), ("Target at that balance", USD)
    table = sheet.table("tiers", "Tiers and their target balances", "Tier", *heads, *edges)
    table.note = "A balance exactly on a boundary is in the tier below, so the target can jump there."
    for tier, lower in zip(inputs.tiers, [*inputs.tiers[1:], None], strict=True):
        fields = ("above_usd", "target_usd", "target_share")
        cells = [None if getattr(tier, field) is None else sheet.given(tier, field) for field in fields]
        edge = cells[0]
        jump = (
            [total([worksheet.target(sheet, side, edge)]) for side in (tier, lower)]
            if lower and edge is not None
            else []
        )
        table.add(tier.tier, *cells, *jump)


def _add_worksheet(sheet: Sheet, base: Case) -> None:
    steps = {title: [base[s] for s in symbols.split() if s in base] for title, symbols in STEPS.items()}
    table = sheet.worksheet("worksheet", "Cost Recovery Charge worksheet", {t: s for t, s in steps.items() if s})
    table.note = f"* {ONE_AT_A_TIME}"
    for cells, _ in table.rows:
        if cells[1] in ("HE", "FFC"):
            cells[-1] = f"{cells[-1]}. Changing it alone leaves PAE as it is *"
    cushion = sheet.line("allowed_decrease_usd", "Decrease that the tier allows", USD, base["BFBB"] - base["BFTB"])
    checks = [cushion]
    if base["FFC"].value:
        bought = base["HE"] + base["FA"] / base["FFC"] / 1000
        checks.append(sheet.line("hydro_and_funded_gwh", "Hydro energy and what the funds available buy", GWH, bought))
    sheet.worksheet("narrative", "Figures from the schedule's narrative", {"": checks})


def _add_scenarios(inputs: Inputs, sheet: Sheet, base: Case) -> None:
    cases = []
    for name, scenario in inputs.scenarios.items():
        view = sheet.under("scenarios", name, context=name)
        cases.append(_finish(inputs, view, worksheet.vary(view, base, worksheet.given(view, scenario), inputs.tiers)))
    heads = [name + " (illustrative)" * scenario.origin.illustrative for name, scenario in inputs.scenarios.items()]
    table = sheet.table("scenarios", "Scenarios side by side", "Line", "Forecast", *heads)
    table.note = "Unless a scenario sets its own expenses, they move by its change in purchase expense."
    for symbol in COMPARED.split():
        lines = [case.get(symbol) for case in (base, *cases)]
        for first in [line for line in lines if line is not None][:1]:
            label = first.label.partition(",")[0] if symbol != "CRCEP" else "Share of energy waived"
            table.add(label + (f" ({first.unit.name})" if first.unit.name.strip("%") else ""), *lines)


def _add_sensitivity(inputs: Inputs, sheet: Sheet, base: Case) -> None:
    heads = [(f"At {factor:.0%} of the forecast price", MILLS) for factor in PRICE_FACTORS]
    table = sheet.table("sensitivity", "The charge over hydro energy and market price", ("Hydro energy", GWH), *heads)
    table.note = "Each figure is a scenario: expenses move with the purchases."
    prices = [sheet.line(None, f"{f:.0%} of the forecast price", USD_MWH, base["FFC"] * f) for f in PRICE_FACTORS]
    for share in HYDRO_SHARES:
        hydro = sheet.line(None, f"Hydro energy at {share:.0%} of the allocation", GWH, base["EA"] * share)
        charges = []
        for factor, price in zip(PRICE_FACTORS, prices, strict=True):
            scratch = sheet.scratch(f"{share:.0%} hydro and {factor:.0%} price")
            charges.append(worksheet.vary(scratch, base, {"HE": hydro, "FFC": price}, inputs.tiers)["CRC"])
        table.add(hydro, *charges)


def _add_prior_year(prior: PriorYear, sheet: Sheet) -> None:
    fields = {"PFX": "firming_expense_usd", "PFE": "firming_gwh", "EAC": "charged_allocation_gwh"}
    fields |= {"FFC": "forecast_price_usd_mwh", "CRCEP": "crc_energy_share"}
    pfx, pfe, eac, ffc, crcep = (sheet.given(prior, field, symbol) for symbol, field in fields.items())
    source = "Schedule SLIP-F11; WAPA-190 brochure, Table 12"
    afc = sheet.line("AFC", "Actual firming energy cost", USD_MWH, round_to(pfx / pfe / 1000), source)
    crce = sheet.line("CRCE", "Energy purchased for the charge", GWH, eac * crcep, source)
    ra = sheet.line("RA", "Revenue adjustment", USD, (afc - ffc) * crce * 1000, source)
    pya = sheet.line("PYA", "Prior-year adjustment", MILLS, round_to(ra / eac / 1000), source)
    sheet.line("months", "Months over which it is spread", PLAIN, 12 - sheet.given(prior, "calculated_in_month"))
    steps = {
        "Step one: last year's firming": [pfx, pfe],
        "Step two: the actual cost of the charged share": [eac, ffc, afc, crcep, crce],
        "Step three: the adjustment": [ra, pya],
    }
    title = "Prior-year adjustment" + ", on a doubtful share" * bool(prior.share_caution)
    sheet.worksheet("prior_year", title, steps, "A negative adjustment is a credit.")
    if prior.share_caution:
        crcep.source += f". {prior.share_caution}"


def _finding(base: Case) -> str:
    if base["FARR"].value > 0:
        text = (
            f"The formula allows a Cost Recovery Charge of {base['CRC']}, to recover {base['FARR']:millions}. "
            f"A customer can waive it by taking no more than {base['WLP']} of its allocation."
        )
        if base["NB"].value + base["FARR"].value < base["BFTB"].value:
            text += " The charge recovers no more than the purchases, so the fund still ends below its target."
    elif base["NB"].value < base["BFTB"].value:
        text = "No Cost Recovery Charge is allowed: the Basin Fund ends below its target, but not because of purchases."
    else:
        text = f"No Cost Recovery Charge is needed: the Basin Fund ends the year at {base['NB']:millions}."
    if "shortage_trigger" in base and base["shortage_trigger"].value:
        text += f" The release of {base['release']} pulls the shortage trigger."
    return text


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    base = worksheet.given(sheet, inputs)
    if "SLIP" not in base:
        if (posted := sheet.book.find("firm_power.proposed.energy_mills")) is None:
            remedy = "Give it, or add a firm_power section with a design"
            raise InputError(inputs.fault("energy_rate_mills", "energy_rate_mills is missing", remedy))
        base["SLIP"] = sheet.line("SLIP", "Firm energy rate", MILLS, posted)
    worksheet.add_purchases(sheet, base)
    worksheet.add_funding(sheet, base, inputs.tiers)
    _finish(inputs, sheet, base)
    _add_worksheet(sheet, base)
    _add_tiers(inputs, sheet)
    if inputs.scenarios:
        _add_scenarios(inputs, sheet, base)
    if inputs.prior_year:
        _add_prior_year(inputs.prior_year, sheet.under("prior_year", context="prior year"))
    add_calendar(inputs, sheet)
    _add_sensitivity(inputs, sheet, base)
    sheet.findings.append(_finding(base))
    sheet.readings += ["tier-boundary", "waiver-floor", "capacity-reduction", "scenario-expenses", "shortage-rounding"]
