"""The charge for each hour. One formula serves every schedule; the schedules differ only in their data."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Floats, Ints
from ratestudy.chapters.imbalance.hours import KINDS, Timeline
from ratestudy.chapters.imbalance.schedules import Rule
from ratestudy.units import rounded

MONEY = {"in_band_usd": "Within the band", "under_usd": "Under-delivery", "disposal_usd": "Disposal"}


class Settlement(NamedTuple):
    """By hour, and zero for an hour that is not settled. Under-delivery is positive."""

    settled: Flags
    exempt: Flags
    deviation_mwh: Floats
    under_mwh: Floats
    lost_mwh: Floats
    energy_account_mwh: Floats
    in_band_usd: Floats
    under_usd: Floats
    disposal_usd: Floats


def settle(line: Timeline, schedules: Sequence[Rule], rule: Ints) -> Settlement:
    which = rule if np.ptp(rule) else rule[:1]  # one rule's terms serve for all hours

    def term(name: str) -> Floats:
        return np.array([float(getattr(row, name)) for row in schedules])[which]

    def in_band_is(way: str) -> Flags:
        return np.array([row.in_band == way for row in schedules])[which]

    exempt = (line.gap == 0) & line.reliability & (term("exempts_reliability") > 0)
    settled = (line.gap == 0) & ~exempt
    prices = line.market, line.settlement, line.cost
    market, cleared, cost = prices if settled.all() else (np.where(settled, price, 0) for price in prices)
    short = np.where(line.kind == KINDS.index("load"), 1, -1) * (line.metered - line.scheduled)
    deviation = np.where(settled, short, 0).round(9)  # so that a deviation equal to the band is not a hair over it
    within = np.where(term("banded"), deviation.clip(-line.band, line.band), deviation)
    under, lost = (deviation - within).clip(min=0), (within - deviation).clip(min=0)
    in_band_price = np.maximum(market, cost) * in_band_is("greater") + cleared * in_band_is("market")
    under_price = term("settlement") * cleared + np.maximum(term("market") * market, term("cost") * cost)
    account = within * in_band_is("energy_account")
    return Settlement(
        settled,
        exempt,
        deviation,
        under,
        lost,
        account,
        within * in_band_price,
        under * under_price,
        lost * line.disposal,
    )


def to_the_cent(dollars: float) -> Decimal:
    """Floating-point noise goes first, so that a sum that is really half a cent rounds away from zero."""
    return rounded(Decimal(f"{dollars:.7f}" if abs(dollars) < 1e6 else f"{dollars:.13g}"), 2)
