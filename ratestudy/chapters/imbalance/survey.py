"""What the report says of the hours as a whole, gathered in one pass over them."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ratestudy.chapters.imbalance.hours import GAPS, KINDS
from ratestudy.chapters.imbalance.inputs import Inputs
from ratestudy.chapters.imbalance.months import Settled, in_batches
from ratestudy.chapters.imbalance.settle import MONEY

COSTLIEST, SPELLS_SHOWN = 10, 30
BINS = (
    "Over, beyond twice the band",
    "Over, up to twice the band",
    "Over, within the band",
    "Under or even, within the band",
    "Under, up to twice the band",
    "Under, beyond twice the band",
)


class Hour(NamedTuple):
    customer: str
    start: str
    schedule: str
    deviation_mw: float
    market_usd_mwh: float
    cost_usd_mwh: float
    charge_usd: float


def _generations(inputs: Inputs) -> Iterator[tuple[str, list[int]]]:
    """Each generation that has a rule for every kind of customer here, with the position of each kind's rule."""
    for name in dict.fromkeys(rule.generation for rule in inputs.schedules):
        chosen = {rule.kind: at for at, rule in enumerate(inputs.schedules) if rule.generation == name}
        if all(row.kind in chosen for row in inputs.customers):
            yield name, [chosen.get(kind, -1) for kind in KINDS]


class Survey:
    def __init__(self, inputs: Inputs) -> None:
        generations = dict(_generations(inputs))
        self.deviations = np.zeros(len(BINS), int)
        self.costliest: list[Hour] = []
        self.quality: list[list[int]] = []  # by customer: its hours, those settled, exempt, and with each kind of gap
        self.first_spells: list[tuple[str, str, int, str]] = []  # of unsettled hours: who, from when, how long, why
        self.spells = self.outside_period = 0
        self.rules: set[int] = set()  # those that are used
        self.by_generation: dict[str, list[float]] = {name: [] for name in generations}  # each customer's charges
        for settled in in_batches(inputs):
            for add in (self._add_deviations, self._add_costliest, self._add_quality, self._add_spells):
                add(settled)
            self.outside_period += settled.line.outside_period
            self.rules.update(np.flatnonzero(np.bincount(settled.rules)).tolist())
            for name, rules in generations.items():
                self.by_generation[name] += settled.under(rules)

    def _add_deviations(self, settled: Settled) -> None:
        size, band = (column[settled.result.settled] for column in (settled.result.deviation_mwh, settled.line.band))
        steps = np.where(np.abs(size) <= band, 0, np.where(np.abs(size) <= 2 * band, 1, 2))
        self.deviations += np.bincount(np.where(size < 0, 2 - steps, 3 + steps), minlength=len(BINS))

    def _add_costliest(self, settled: Settled) -> None:
        line, result = settled.line, settled.result
        charge = np.sum([getattr(result, name) for name in MONEY], axis=0)
        for at in np.argsort(-charge.round(6), kind="stable")[: min(COSTLIEST, np.count_nonzero(charge > 0))].tolist():
            figures = (float(column[at]) for column in (result.deviation_mwh, line.market, line.cost, charge))
            schedule = settled.inputs.schedules[settled.rules[at]].schedule
            self.costliest.append(Hour(settled.who(at), settled.when(at), schedule, *figures))
        self.costliest = sorted(self.costliest, key=lambda hour: -round(hour.charge_usd, 6))[:COSTLIEST]

    def _add_quality(self, settled: Settled) -> None:
        line, result = settled.line, settled.result
        kinds = (
            np.ones_like(result.settled),
            result.settled,
            result.exempt,
            *(line.gap == g for g in range(1, len(GAPS))),
        )
        counts = [np.bincount(line.who[kind], minlength=len(line.customers)) for kind in kinds]
        self.quality += np.transpose(counts).tolist()

    def _add_spells(self, settled: Settled) -> None:
        line, causes = settled.line, (*GAPS, "reliability: left to the contract")
        state = np.where(settled.result.exempt, len(GAPS), line.gap)
        edges = np.flatnonzero(np.diff(state, prepend=-1, append=-1) | np.diff(line.who, prepend=-1, append=-1))
        spells = np.column_stack((edges[:-1], np.diff(edges)))[state[edges[:-1]] > 0].tolist()
        self.spells += len(spells)
        for start, hours in islice(spells, SPELLS_SHOWN - len(self.first_spells)):
            self.first_spells.append((settled.who(start), settled.when(start), hours, causes[state[start]]))
