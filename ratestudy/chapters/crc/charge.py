"""The charge's formulas (schedule SLIP-F11), for one case or for arrays of them.

A case is a mapping from the schedule's symbols to lines. Each function adds its lines to the case.
"""

from collections.abc import Callable

from ratestudy.chapters.crc.inputs import Inputs, Scenario, Tier
from ratestudy.units import FINE_MILLS, GWH, MILLS, PLAIN, SHARE, USD, USD_MWH, Unit
from ratestudy.worksheet.formula import Formula, Term, greatest, least, round_to, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

Case = dict[str, Line]
SYMBOLS = {
    "BFBB": "beginning_balance_usd",
    "PAR": "revenue_usd",
    "PAE": "expenses_usd",
    "EA": "allocation_gwh",
    "HE": "hydro_gwh",
    "FFC": "price_usd_mwh",
    "SLIP": "energy_rate_mills",
    "AFE": "purchases_gwh",
    "release": "release_maf",
}
CITATION = "Schedule SLIP-F11; WAPA-190 brochure, Table 11"


def given(sheet: Sheet, model: Inputs | Scenario) -> Case:
    inputs = sheet.given(model)
    return {symbol: inputs.named(name, symbol) for symbol, name in SYMBOLS.items() if getattr(model, name) is not None}


def _adder(sheet: Sheet, case: Case) -> Callable[[str, str, Unit, Formula], Line]:
    def add(symbol: str, label: str, unit: Unit, formula: Formula) -> Line:
        case[symbol] = sheet.line(symbol, label, unit, formula, CITATION)
        return case[symbol]

    return add


def by_tier(sheet: Sheet, tiers: list[Tier], balance: Formula, choose: Callable[[Tier], Term]) -> Formula:
    """What `choose` gives for the tier that a balance is in. A balance on a boundary is in the tier below."""
    result = choose(tiers[-1])
    for tier in reversed(tiers[:-1]):
        result = where(balance > sheet.given(tier).named("above_usd", f"floor {tier.tier}"), choose(tier), result)
    return result if isinstance(result, Formula) else total([result])


def target(sheet: Sheet, tier: Tier, balance: Formula) -> Formula:
    if tier.target_share is None:
        return sheet.given(tier).named("target_usd", f"target {tier.tier}")
    return sheet.given(tier).named("target_share", f"share {tier.tier}") * balance


def add_purchases(sheet: Sheet, case: Case) -> Line:
    add = _adder(sheet, case)
    fe = add("FE", "Forecast energy purchases", GWH, case.get("AFE", greatest(case["EA"] - case["HE"], 0)))
    return add("FX", "Forecast purchase expense", USD, fe * case["FFC"] * 1000)


def add_funding(sheet: Sheet, case: Case, tiers: list[Tier]) -> None:
    """Steps one to three and the charge itself, none of which needs the energy rate."""
    add, bfbb, fx = _adder(sheet, case), case["BFBB"], case["FX"]
    bftb = add("BFTB", "Basin Fund target balance", USD, by_tier(sheet, tiers, bfbb, lambda t: target(sheet, t, bfbb)))
    nr = add("NR", "Net revenue", USD, case["PAR"] - case["PAE"])
    nb = add("NB", "Net balance", USD, bfbb + nr)
    fa1 = add("FA1", "Basin Fund balance factor", USD, where(nb > bftb, fx, fx - (bftb - nb)))
    fa2 = add("FA2", "Revenue factor", USD, where(nr > -(bfbb - bftb), fx, fx + nr + (bfbb - bftb)))
    fa = add("FA", "Funds available", USD, greatest(least(fa1, fa2), 0))
    farr = add("FARR", "Additional revenue to be recovered", USD, fx - fa)
    charge = add("CRC_unrounded", "Charge before posting", FINE_MILLS, farr / (case["EA"] * 1000))
    add("CRC", "Cost Recovery Charge", MILLS, round_to(charge))


def add_waiver(sheet: Sheet, case: Case) -> None:
    add, ea, he, farr = _adder(sheet, case), case["EA"], case["HE"], case["FARR"]
    nrate = add("NRATE", "Net rate", USD_MWH, case["FFC"] - case["SLIP"])
    reduced = where(nrate > 0, greatest(ea - farr / nrate / 1000, he), he)
    wl = add("WL", "Waiver level", GWH, where(farr > 0, where(he >= ea, ea, reduced), ea))
    add("WLP", "Waiver level, share of allocation", SHARE, wl / ea)
    crce = add("CRCE", "CRC energy", GWH, ea - wl)
    crcep = add("CRCEP", "CRC energy, share of allocation", SHARE, crce / ea)
    add("RISC", "Reduction in a waiving customer's capacity", SHARE, crcep)


def shortage(sheet: Sheet, release: Line, trigger: Line) -> Line:
    return sheet.line("shortage_trigger", "Shortage trigger pulled", PLAIN, round_to(release, 3) < trigger, CITATION)


def vary(sheet: Sheet, base: Case, changes: Case, tiers: list[Tier]) -> Case:
    """A scenario through its charge. Unless it sets them, its expenses move by its change in purchases."""
    inherited = [symbol for symbol in SYMBOLS if symbol in base and not (symbol == "AFE" and "HE" in changes)]
    case = {symbol: base[symbol] for symbol in inherited} | changes
    fx = add_purchases(sheet, case)
    if "PAE" not in changes:
        case["PAE"] = sheet.line("PAE", "Projected annual expenses", USD, base["PAE"] + (fx - base["FX"]))
    add_funding(sheet, case, tiers)
    return case
