"""The Basin Fund along every trace, through the charge's own worksheet evaluated on arrays."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ratestudy.arrays import Flags, Floats
from ratestudy.calculate.crc import worksheet
from ratestudy.calculate.crc.inputs import Tier
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import FINE_MILLS, GWH, MILLIONS, MILLS, PLAIN, SHARE, USD

PERCENTILES = (10, 50, 90)
BANDS = {"balance_usd": "With the charge", "uncharged_balance_usd": "Without it"}
TRACES_SHOWN = 40


class FundYear(NamedTuple):
    """Each field has a value for each trace."""

    hydro_gwh: Floats
    opening_usd: Floats
    recovered_usd: Floats
    crc_mills: Floats
    balance_usd: Floats
    uncharged_balance_usd: Floats


def roll(
    sheet: Sheet, base: worksheet.Case, tiers: list[Tier], hydro: Mapping[int, Floats], prices: Mapping[int, Line]
) -> Iterator[FundYear]:
    balance = uncharged = np.full(len(next(iter(hydro.values()))), float(base["BFBB"].value))
    for year, gwh in hydro.items():
        scratch = sheet.scratch()
        changes = {"HE": scratch.fixed(None, "Hydro", GWH, gwh), "BFBB": scratch.fixed(None, "Balance", USD, balance)}
        case = worksheet.vary(scratch, base, changes | {"FFC": prices[year]}, tiers)
        # A charge often lands the fund exactly on a tier's boundary, where floating-point noise must not pick the side.
        closing = np.round(case["NB"].value + case["FARR"].value, 5)
        uncharged = uncharged + case["NR"].value
        yield FundYear(gwh, balance, np.round(case["FARR"].value, 5), case["CRC_unrounded"].value, closing, uncharged)
        balance = closing


def below_minimum(years: Iterable[FundYear], minimum: Line) -> Flags:
    """Traces × years."""
    return np.column_stack([year.balance_usd for year in years]) < float(minimum.value) - 0.005


def _add_failures(sheet: Sheet, names: list[str], years: dict[int, FundYear], minimum: Line) -> None:
    balances = np.column_stack([year.balance_usd for year in years.values()])
    below = below_minimum(years.values(), minimum)
    failing = np.argsort(balances.min(axis=1), kind="stable")[: below.any(axis=1).sum()].tolist()
    sheet.fixed("traces_below_minimum", "Traces that end a year below the minimum", PLAIN, len(failing))
    if failing:
        heads = "First year below the minimum", ("Lowest balance", MILLIONS)
        table = sheet.table("failures", "Traces that end a year below the minimum, with the charge", "Trace", *heads)
        for at in failing[:TRACES_SHOWN]:
            table.add(names[at], str(list(years)[below[at].argmax()]), float(balances[at].min()))
        if len(failing) > TRACES_SHOWN:
            table.note = (
                f"These are the worst {TRACES_SHOWN} of {len(failing):,}; tables/drought-traces.csv flags them all."
            )

    def detail() -> pd.DataFrame:
        columns = {
            name: np.column_stack([getattr(y, name) for y in years.values()]).ravel().round(4)
            for name in FundYear._fields
        }
        keys = {"trace": np.repeat(names, len(years)), "year": np.tile(list(years), len(names))}
        return pd.DataFrame(keys | columns | {"below_minimum": below.ravel()})

    sheet.details["traces"] = detail


def add_fund(sheet: Sheet, names: list[str], years: dict[int, FundYear], minimum: Line) -> None:
    sizes = [(f"Charge, {p}th percentile", MILLS) for p in PERCENTILES[1:]]
    heads = (
        ("Median hydro energy", GWH),
        ("Chance of a charge", SHARE.to(0)),
        *sizes,
        ("Largest charge", MILLS),
    )
    charges = sheet.table("charges", "The chance and size of a charge", "Calendar year", *heads)
    bands = [(f"{band}, {p}th percentile", MILLIONS) for band in BANDS.values() for p in PERCENTILES]
    balances = sheet.table("balances", "The Basin Fund at the end of the year", "Calendar year", *bands)
    for number, year in years.items():
        view = sheet.under("years", number, context=str(number))

        def spread(name: str, label: str, view: Sheet = view, year: FundYear = year) -> list[Line]:
            unit = USD if name in BANDS else GWH if name == "hydro_gwh" else FINE_MILLS
            found = np.percentile(getattr(year, name), PERCENTILES).tolist()
            return [
                view.fixed(f"{name}_p{p}", f"{label}, {p}th percentile", unit, v)
                for p, v in zip(PERCENTILES, found, strict=True)
            ]

        chance = view.fixed(
            "crc_probability", "Chance of a charge", SHARE.to(0), float(np.mean(year.recovered_usd > 0))
        )
        largest = view.fixed("crc_mills_max", "Largest charge", FINE_MILLS, float(year.crc_mills.max()))
        charges.add(
            str(number), spread("hydro_gwh", "Hydro energy")[1], chance, *spread("crc_mills", "Charge")[1:], largest
        )
        balances.add(
            str(number), *(line for name, band in BANDS.items() for line in spread(name, f"Balance {band.lower()}"))
        )
    _add_failures(sheet, names, years, minimum)
