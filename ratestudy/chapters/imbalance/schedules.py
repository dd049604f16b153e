"""The imbalance schedules as dated data. A change of schedule is a new row, and a study can give its own rows."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from ratestudy.errors import Fault
from ratestudy.read.study_file.fields import Day, Flag, Name, Number, about, one_of
from ratestudy.read.study_file.model import Row

Kind = Literal["load", "generator", "intermittent"]
Market = Literal["any", "running", "suspended"]
InBand = Literal["energy_account", "greater", "market", "none"]


class Rule(Row):
    """Under-delivery outside the band costs settlement × the market price + max(market × it, cost × WAPA's cost)."""

    identity = ("generation", "kind")
    generation: Name = about("A name that the rows in force together share")
    kind: Annotated[Kind, one_of(Kind)] = about("Whom the row applies to")
    schedule: Name = about("The schedule's name")
    first: Day | None = about(
        "First day in force; where rows overlap, the one that starts later wins", None, alias="from"
    )
    last: Day = about("Last day in force", alias="to")
    eim: Annotated[Market, one_of(Market)] = about("The state of the EIM in which it applies", "any")
    in_band: Annotated[InBand, one_of(InBand)] = about("How a deviation within the band is settled")
    banded: Flag = about("False if all of a deviation counts as within the band", True)
    settlement: Number = about("Multiple of the market price that is added for under-delivery", Decimal(0))
    market: Number = about("Multiple of the market price in the comparison", Decimal(0))
    cost: Number = about("Multiple of WAPA's cost in the comparison", Decimal(0))
    exempts_reliability: Flag = about("True if hours flagged `reliability` are left to the contract", True)

    def faults(self) -> Iterator[Fault]:
        if self.first and self.first > self.last:
            yield self.fault("to", "the schedule ends before it starts", "Correct the dates")


_GENERATIONS = {
    "To September 2011": (None, "2011-09-30", "any", "CV-EID3 slides"),
    "From October 2011": ("2011-10-01", "2021-03-31", "any", "Schedule CV-GID1"),
    "2021, EIM suspended": ("2021-04-01", "2024-09-30", "suspended", "Rate Order WAPA-194"),
    "2021, EIM running": ("2021-03-25", "2024-09-30", "running", "Rate Order WAPA-194"),
    "2024, EIM suspended": ("2024-10-01", "2029-09-30", "suspended", "WAPA-207 schedules"),
    "2024, EIM running": ("2024-10-01", "2029-09-30", "running", "WAPA-207 schedules"),
}
_COLUMNS = ("kind", "schedule", "in_band", "settlement", "market", "cost", "banded", "exempts_reliability")
_RULES: dict[str, list[tuple[object, ...]]] = {
    "To September 2011": [
        (kind, "CV-EID3", "energy_account", 0, 1.5, 1) for kind in ("load", "generator", "intermittent")
    ],
    "From October 2011": [
        ("load", "CV-EID4", "energy_account", 0, 1.5, 1.5),
        ("generator", "CV-GID1", "energy_account", 0, 1.5, 1.5),
        ("intermittent", "CV-GID1", "energy_account", 0, 1, 1),
    ],
    "2021, EIM suspended": [
        ("load", "CV-EID5", "greater", 0, 1.5, 1.5),
        ("generator", "CV-GID2", "greater", 0, 1.5, 1.5),
        ("intermittent", "CV-GID2", "greater", 0, 1, 1),
    ],
    "2021, EIM running": [
        ("load", "CV-EIM4S", "market", 0, 0, 0, False, False),
        ("generator", "CV-EIM9S", "none", 0, 0, 0, False),
        ("intermittent", "CV-EIM9S", "none", 0, 0, 0, False),
    ],
    "2024, EIM suspended": [
        ("load", "CV-EID6", "greater", 0, 1.5, 1.5),
        ("generator", "CV-GID3", "greater", 0, 1.5, 1.5),
        ("intermittent", "CV-GID3", "greater", 0, 1, 1),
    ],
    "2024, EIM running": [
        ("load", "CV-EIM4S (2024)", "market", 1, 0.5, 0.5),
        ("generator", "CV-EIM9S (2024)", "none", 0, 0.5, 0.5),
        ("intermittent", "CV-EIM9S (2024)", "none", -1, 1, 1),
    ],
}


def published_rules() -> list[Rule]:
    return [
        Rule.standing(
            {"generation": name, "from": first, "to": last, "eim": eim} | dict(zip(_COLUMNS, row, strict=False)), source
        )
        for name, (first, last, eim, source) in _GENERATIONS.items()
        for row in _RULES[name]
    ]
