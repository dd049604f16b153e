"""The charge for the forecast and for each scenario, and the prior-year adjustment."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ratestudy.chapters import in_force
from ratestudy.chapters.crc import charge
from ratestudy.chapters.crc.charge import Case
from ratestudy.chapters.crc.inputs import Inputs, PriorYear
from ratestudy.errors import InputError
from ratestudy.periods import add_months
from ratestudy.units import GWH, MILLS, PLAIN, USD, USD_MWH
from ratestudy.worksheet.formula import round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

HYDRO_SHARES = [Decimal(percent) / 100 for percent in range(50, 111, 5)]
PRICE_FACTORS = [Decimal("0.5"), Decimal(1), Decimal("1.5"), Decimal(2)]
PRIOR_SYMBOLS = {
    "PFX": "firming_expense_usd",
    "PFE": "firming_gwh",
    "EAC": "charged_allocation_gwh",
    "FFC": "forecast_price_usd_mwh",
    "CRCEP": "crc_energy_share",
}


class Cases(NamedTuple):
    forecast: Case
    scenarios: list[Case]


def _finish(inputs: Inputs, sheet: Sheet, case: Case) -> Case:
    case["tier"] = sheet.line(
        "tier", "Tier", PLAIN, charge.by_tier(sheet, inputs.tiers, case["BFBB"], lambda t: t.tier)
    )
    charge.add_waiver(sheet, case)
    if "release" in case:
        case["trigger"] = sheet.under(context="").given(inputs).named("trigger_maf", "trigger")
        case["shortage_trigger"] = charge.shortage(sheet, case["release"], case["trigger"])
    else:
        sheet.fixed("shortage_trigger", "Shortage trigger pulled (no release is given)", PLAIN, None)
    return case


def _add_narrative(inputs: Inputs, sheet: Sheet, base: Case) -> None:
    """Figures that only the schedule's narrative has, and each tier's target on either side of its floor."""
    sheet.line("allowed_decrease_usd", "Decrease that the tier allows", USD, base["BFBB"] - base["BFTB"])
    if base["FFC"].value:
        bought = base["HE"] + base["FA"] / base["FFC"] / 1000
        sheet.line("hydro_and_funded_gwh", "Hydro energy and what the funds available buy", GWH, bought)
    for tier, lower in zip(inputs.tiers, inputs.tiers[1:], strict=False):
        for name, side in (("above", tier), ("at", lower)):
            target = total([charge.target(sheet, side, sheet.given(tier).above_usd)])
            sheet.under("tiers", tier.tier).step(f"Target {name} the floor of {tier.tier}", USD, target, name=name)


def _add_prior_year(prior: PriorYear, sheet: Sheet) -> None:
    given, source = sheet.given(prior), "Schedule SLIP-F11; WAPA-190 brochure, Table 12"
    pfx, pfe, eac, ffc, crcep = (given.named(name, symbol) for symbol, name in PRIOR_SYMBOLS.items())
    afc = sheet.line("AFC", "Actual firming energy cost", USD_MWH, round_to(pfx / pfe / 1000), source)
    crce = sheet.line("CRCE", "Energy purchased for the charge", GWH, eac * crcep, source)
    ra = sheet.line("RA", "Revenue adjustment", USD, (afc - ffc) * crce * 1000, source)
    sheet.line("PYA", "Prior-year adjustment", MILLS, round_to(ra / eac / 1000), source)
    if prior.share_caution:
        sheet.keep("doubtful_share", crcep, result=False)
    sheet.line("months", "Months over which it is spread", PLAIN, 12 - given.calculated_in_month)


def sensitivity(inputs: Inputs, sheet: Sheet, base: Case) -> Iterator[list[Line]]:
    """For each level of hydro energy: that energy, and the charge at each price. No result needs these."""
    prices = {f: sheet.step(f"{f:.0%} of the forecast price", USD_MWH, base["FFC"] * f) for f in PRICE_FACTORS}
    for share in HYDRO_SHARES:
        row = [sheet.step(f"Hydro energy at {share:.0%} of the allocation", GWH, base["EA"] * share)]
        for factor, price in prices.items():
            scratch = sheet.scratch(f"{share:.0%} hydro and {factor:.0%} price")
            row.append(charge.vary(scratch, base, {"HE": row[0], "FFC": price}, inputs.tiers)["CRC"])
        yield row


def term(inputs: Inputs, sheet: Sheet) -> tuple[str, str] | None:
    """The first and last months in which the charge is in force, if the study dates it."""
    if inputs.in_force:
        return inputs.in_force.first, inputs.in_force.last
    last = "09" if sheet["shortage_trigger"].value else "12"
    return (f"{inputs.year}-01", f"{inputs.year}-{last}") if inputs.year else None


def calculate(inputs: Inputs, sheet: Sheet) -> Cases:
    base, scenarios = charge.given(sheet, inputs), []
    if "SLIP" not in base:
        begins = inputs.in_force.first if inputs.in_force else f"{inputs.year}-01" if inputs.year else None
        if (posted := in_force.posted(sheet.book, "energy_mills", begins)) is None:
            remedy = "Give it, or add a firm_power section with a design"
            raise InputError(inputs.fault("energy_rate_mills", "energy_rate_mills is missing", remedy))
        base["SLIP"] = sheet.line("SLIP", "Firm energy rate", MILLS, posted)
        if not begins and in_force.first_step(sheet.book):
            cause = "the rate is in steps and the charge has no date, so its waiver level is set at the final rate"
            sheet.remarks.append(inputs.doubt("charge-step", "", cause, "Give year, or energy_rate_mills"))
    charge.add_purchases(sheet, base)
    charge.add_funding(sheet, base, inputs.tiers)
    _add_narrative(inputs, sheet, _finish(inputs, sheet, base))
    for name, scenario in inputs.scenarios.items():
        view = sheet.under("scenarios", name, context=name)
        scenarios.append(_finish(inputs, view, charge.vary(view, base, charge.given(view, scenario), inputs.tiers)))
        if (twin := next(other for other in inputs.scenarios if other.casefold() == name.casefold())) != name:
            cause = f"the scenarios {twin} and {name} are taken as two, and may be one"
            sheet.remarks.append(scenario.doubt(f"spelling/{name}", "", cause, "Spell it one way"))
    if inputs.prior_year:
        _add_prior_year(inputs.prior_year, sheet.under("prior_year", context="prior year"))
    if (span := inputs.in_force) and add_months(span.first, 12) <= span.last:
        cause = f"a charge lasts twelve months, but this one is in force from {span.first} to {span.last}"
        sheet.remarks.append(span.doubt("charge-months", "to", cause, "Make a study for each charge"))
    return Cases(base, scenarios)
