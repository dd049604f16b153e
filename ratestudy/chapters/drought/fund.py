"""The Basin Fund along every trace, through the charge's own formulas evaluated on arrays."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Floats
from ratestudy.chapters.crc import charge
from ratestudy.chapters.crc.inputs import Tier
from ratestudy.units import FINE_MILLS, GWH, PLAIN, SHARE, USD
from ratestudy.worksheet.formula import greatest
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

PERCENTILES = (10, 50, 90)
SPREADS = {
    "hydro_gwh": ("Hydro energy", GWH),
    "crc_mills": ("Charge", FINE_MILLS),
    "balance_usd": ("Balance with the charge", USD),
    "uncharged_balance_usd": ("Balance without it", USD),
}


class FundYear(NamedTuple):
    """Each field has a value for each trace."""

    hydro_gwh: Floats
    opening_usd: Floats
    recovered_usd: Floats
    crc_mills: Floats
    balance_usd: Floats
    uncharged_balance_usd: Floats


def roll(sheet: Sheet, base: charge.Case, tiers: list[Tier], years: Mapping[int, charge.Case]) -> Iterator[FundYear]:
    """`years` has each one's changes to the base case, among them hydro energy by trace."""
    balance = uncharged = np.full(len(next(iter(years.values()))["HE"].value), float(base["BFBB"].value))
    for changes in years.values():
        scratch, gwh = sheet.scratch(), changes["HE"].value
        case = charge.vary(scratch, base, changes | {"BFBB": scratch.fixed(None, "Balance", USD, balance)}, tiers)
        # A charge often lands the fund exactly on a tier's boundary, where floating-point noise must not pick the side.
        closing = np.round(case["NB"].value + case["FARR"].value, 5)
        uncharged = uncharged + case["NR"].value
        yield FundYear(gwh, balance, np.round(case["FARR"].value, 5), case["CRC_unrounded"].value, closing, uncharged)
        balance = closing


def below_minimum(years: Iterable[FundYear], minimum: Line) -> Flags:
    """Traces × years."""
    return np.column_stack([year.balance_usd for year in years]) < float(minimum.value) - 0.005


def add_fund(
    sheet: Sheet, base: charge.Case, tiers: list[Tier], changes: Mapping[int, charge.Case]
) -> dict[int, FundYear]:
    years = dict(zip(changes, roll(sheet, base, tiers, changes), strict=True))
    for number, year in years.items():
        view = sheet.under("years", number, context=str(number))
        view.fixed("crc_probability", "Chance of a charge", SHARE.to(0), float(np.mean(year.recovered_usd > 0)))
        view.fixed("crc_mills_max", "Largest charge", FINE_MILLS, float(year.crc_mills.max()))
        for name, (label, unit) in SPREADS.items():
            for p, value in zip(PERCENTILES, np.percentile(getattr(year, name), PERCENTILES).tolist(), strict=True):
                view.fixed(f"{name}_p{p}", f"{label}, {p}th percentile", unit, value)

    def count_failing(name: str, label: str, rolled: Iterable[FundYear]) -> None:
        sheet.fixed(name, label, PLAIN, int(below_minimum(rolled, sheet["minimum_usd"]).any(axis=1).sum()))

    count_failing("traces_below_minimum", "Traces that end a year below the minimum", years.values())
    other = greatest(base["PAE"] - base["FX"] - base["PAR"], 0)
    gap = sheet.line("other_costs_gap_usd", "Costs other than purchases, above revenue", USD, other)
    closed = base | {"PAR": sheet.scratch().step("Revenue with that gap closed", USD, base["PAR"] + gap)}
    again = roll(sheet, closed, tiers, changes) if gap.value else years.values()
    count_failing("traces_below_minimum_without_gap", "Traces below the minimum without that gap", again)
    return years
