"""The short schedules as dated, cited data, for the chapters on transmission service and ancillary services."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from ratestudy.errors import InputError
from ratestudy.read.study_file.fields import Amount, KwMonth, Month, Name, Whole, about, one_of
from ratestudy.read.study_file.model import Model, Row
from ratestudy.units import PLAIN

Project = Literal["CRSP", "CVP"]
Price = Literal["market", "cost", "greater"]


class Schedule(Row):
    identity = ("schedule", "service")
    schedule: Name = about("The schedule's name")
    project: Annotated[Project, one_of(Project)] = about("The project that it belongs to")
    service: Name = about("The service, as the chapter's other tables name it")
    first: Month = about("First month in force", alias="from")
    last: Month = about("Last month in force", alias="to")
    price: Annotated[Price, one_of(Price)] | None = about(
        "For a sale: the market price, WAPA's cost or the greater", None
    )
    multiple: Annotated[Amount, PLAIN.to(2)] = about("Multiple of that price", Decimal(1))
    threshold_usd_kw_month: KwMonth | None = about("Change that allows a revision", None)
    window_months: Whole = about("Months over which a network share is averaged", 1)


_ORDERS = {
    "WAPA-190 brochure": ("CRSP", "2020-10", "2025-09"),
    "CV-EID3 slides": ("CVP", "1900-01", "2011-09"),  # the slides give no first month
    "Schedule CV-GID1": ("CVP", "2011-10", "2021-03"),
    "Rate Order WAPA-194": ("CVP", "2021-03", "2024-09"),
    "WAPA-207 schedules": ("CVP", "2024-10", "2029-09"),
}
_PENALTY = {"price": "greater", "multiple": "1.5"}
_SCHEDULES: dict[str, list[tuple[str, str, dict[str, str]]]] = {
    "WAPA-190 brochure": [
        ("SP-NW5", "network", {}),
        ("SP-PTP9", "firm", {}),
        ("SP-NFT8", "non_firm", {}),
        ("SP-SS1", "surplus", {"price": "market"}),
        ("L-AS1", "scheduling", {}),
        ("L-AS2", "reactive_supply", {}),
        ("L-AS3", "regulation", {}),
        ("SP-EI5 (L-AS4)", "energy_imbalance", {}),
        ("SP-EI5 (L-AS9)", "generator_imbalance", {}),
        ("SP-SSR5", "spinning", {}),
        ("SP-SSR5", "supplemental", {}),
    ],
    "CV-EID3 slides": [("CV-EID3", "energy_imbalance", {}), ("CV-EID3", "generator_imbalance", {})],
    "Schedule CV-GID1": [("CV-EID4", "energy_imbalance", {}), ("CV-GID1", "generator_imbalance", {})],
    "Rate Order WAPA-194": [
        ("CV-SSP1", "surplus", {"from": "2021-01", "to": "2021-02"}),  # the order gives its dates, and no price
        ("CV-SSP2", "surplus", {"price": "greater"}),
        ("CV-EIM1S", "eim_administration", {}),
        ("CV-EIM4S", "eim_energy_imbalance", {}),
        ("CV-EIM9S", "eim_generator_imbalance", {}),
        ("CV-EID5", "energy_imbalance", {"from": "2021-04"}),
        ("CV-GID2", "generator_imbalance", {"from": "2021-04"}),
    ],
    "WAPA-207 schedules": [
        ("CV-F14", "power", {}),
        ("CV-NWT6", "network", {"window_months": "12"}),
        ("CV-T4", "firm", {"threshold_usd_kw_month": "0.05"}),
        ("CV-T4", "non_firm", {}),
        ("COTP-T4", "cotp", {}),
        ("Unreserved use penalty", "unreserved_use", {}),
        ("CV-RFS5", "regulation", {"threshold_usd_kw_month": "0.25"}),
        ("CV-RFS5", "regulation_failure", _PENALTY),
        ("CV-SPR5", "spinning", {"price": "market"}),
        ("CV-SPR5", "spinning_failure", _PENALTY),
        ("CV-SUR5", "supplemental", {"price": "market"}),
        ("CV-SUR5", "supplemental_failure", _PENALTY),
        ("CV-SSP3", "surplus", {"price": "greater"}),
        ("CPP-3", "custom_product", {"price": "cost"}),
        ("CV-TPT8", "third_party_transmission", {"price": "cost"}),
        ("CV-EIM2S", "eim_administration", {}),
        ("CV-EIM4S (2024)", "eim_energy_imbalance", {}),
        ("CV-EIM9S (2024)", "eim_generator_imbalance", {}),
        ("CV-EID6", "energy_imbalance", {}),
        ("CV-GID3", "generator_imbalance", {}),
    ],
}
# Each service as a statement names it.
SERVICES = {
    "power": "Base Resource and First Preference",
    "network": "Network transmission",
    "firm": "Firm point-to-point transmission",
    "non_firm": "Non-firm point-to-point transmission",
    "cotp": "COTP transmission",
    "unreserved_use": "Unreserved use",
    "scheduling": "Scheduling and dispatch",
    "reactive_supply": "Reactive supply",
    "regulation": "Regulation",
    "regulation_failure": "Regulation not self-provided",
    "spinning": "Spinning reserve",
    "spinning_failure": "Spinning reserve not provided",
    "supplemental": "Supplemental reserve",
    "supplemental_failure": "Supplemental reserve not provided",
    "surplus": "Surplus products",
    "custom_product": "Custom Product Power",
    "third_party_transmission": "Third-party transmission",
    "energy_imbalance": "Energy imbalance",
    "generator_imbalance": "Generator imbalance",
    "eim_administration": "EIM administration",
    "eim_energy_imbalance": "EIM energy imbalance",
    "eim_generator_imbalance": "EIM generator imbalance",
}


class Schedules:
    """A project's schedules. A study's own rows come before the published ones."""

    def __init__(self, project: str, own: Sequence[Schedule]) -> None:
        self.project = project
        self.rows = [row for row in own if row.project == project]
        for source, (of, first, last) in _ORDERS.items():
            for name, service, terms in _SCHEDULES[source] if of == project else ():
                cells = {"schedule": name, "project": of, "service": service, "from": first, "to": last}
                self.rows.append(row := Schedule.standing(cells | terms, source))
                row.origin.key = f"schedules.{row.label}"

    def find(self, service: str, month: str) -> Schedule | None:
        return next((row for row in self.rows if row.service == service and row.first <= month <= row.last), None)

    def in_force(self, service: str, month: str, asker: Model, field: str = "month") -> Schedule:
        if row := self.find(service, month):
            return row
        cause = f"no {self.project} schedule for {service} is in force in {month}"
        raise InputError(asker.fault(field, cause, "Correct the month or the project, or add a row to schedules"))
