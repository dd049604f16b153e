"""The chapters, in the order of the document. A new chapter is a folder, a notebook and a line here."""

import fnmatch
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.resources import files
from types import ModuleType
from typing import NamedTuple

import yaml

from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet


class Chapter(NamedTuple):
    name: str  # its section in a study, its folder, and the head of its results' names
    title: str
    notebooks: str
    headlines: str = ""  # the results that a reader sees first; of those that a pattern matches, the last
    main_inputs: str = ""  # those that a sensitivity moves; * stands for each line of a table
    follows: tuple[str, ...] = ()  # a chapter with no section of its own runs with any of these

    @property
    def module(self) -> ModuleType:
        """It is imported on use, so that a study pays only for its own chapters."""
        return import_module(f"ratestudy.chapters.{self.name}")

    def headlines_of(self, sheet: Sheet) -> dict[str, Line]:
        named = {".".join(path): line for path, line in sheet.results.items()}
        matches = (sorted(fnmatch.filter(named, pattern)) for pattern in self.headlines.split())
        return {found[-1]: named[found[-1]] for found in matches if found} | sheet.headlines


class Reading(NamedTuple):
    """A point that the rate orders leave open. A study's appendix lists the reading, and the manual adds the reason."""

    title: str
    reading: str
    reason: str
    # Where it is a setting, each choice by its name: its words, its change, and any other group of keys that it needs.
    choices: Mapping[str, Sequence[str]] = {}


_RATES = "proposed.net_requirement_usd proposed.composite_mills proposed.energy_mills proposed.capacity_usd_kw_month"
_LINES = "lines.*.proposed lines_by_year.*.proposed"
WITHHELD = "withheld"  # its results go by the names that they have in the full study
BILLING = ("firm_bills", "base_resource", "imbalance", "transmission_service", "unreserved_use", "ancillary")
CHAPTERS = {
    chapter.name: chapter
    for chapter in (
        Chapter("sensitivity", "What matters most", "sensitivity"),
        Chapter("alternatives", "Alternatives", "alternatives"),
        Chapter(
            "repayment",
            "Repayment",
            "repayment",
            "rate_mills pinch_year total_interest_usd",
            "lines.* sales.energy_mwh investments.interest_rate replacements.plant.cost_usd",
        ),
        Chapter(
            "firm_power",
            "Firm power",
            "requirement rates",
            f"{_RATES} proposed.repays",
            f"{_LINES} energy_sales_mwh.proposed capacity_sales_kw.proposed sales_by_year.proposed.energy_mwh",
        ),
        Chapter(
            "transmission",
            "Transmission",
            "transmission",
            "years.*.usd_kw_month",
            "lines.*.projected years.firm_kw years.network_kw",
        ),
        Chapter(
            "crc",
            "Cost Recovery Charge",
            "crc",
            "CRC",
            "beginning_balance_usd revenue_usd expenses_usd hydro_gwh price_usd_mwh",
        ),
        Chapter(
            "drought",
            "Drought risk",
            "drought",
            "traces_below_minimum",
            "energy plants.mwh_per_af prices.price_usd_mwh",
        ),
        Chapter("firm_bills", "Firm power bills", "bills"),
        Chapter(
            "base_resource",
            "Base Resource",
            "base_resource",
            "first_preference_usd base_resource_usd",
            "requirement_usd generation_mwh project_use_mwh first_preference.load_mwh",
        ),
        Chapter("imbalance", "Imbalance", "imbalance", "total_usd", "cost_usd_mwh customers.bandwidth_mw"),
        Chapter(
            "transmission_service",
            "Transmission service",
            "transmission_service",
            "rate.billed.usd_kw_month",
            "rate.requirement_usd rate.contracted_kw network.peaks.peak_kw",
        ),
        Chapter("unreserved_use", "Unreserved use", "unreserved_use"),
        Chapter(
            "ancillary",
            "Ancillary services",
            "ancillary",
            "regulation.billed.usd_kw_month",
            "regulation.generation_requirement_usd regulation.non_facility_usd",
        ),
        Chapter("worksheets", "Worksheets", "worksheets", main_inputs="*.lines.*"),
        Chapter("statements", "Statements", "statements", follows=BILLING),
        Chapter(WITHHELD, "Totals of the withheld chapters", "withheld"),
        Chapter("examples", "Worked examples", "examples"),
    )
}
VARYING = ("sensitivity", "alternatives")  # the chapters that calculate the others again
SECTIONS = [name for name, chapter in CHAPTERS.items() if not chapter.follows]
FIRST_NOTEBOOK, LAST_NOTEBOOK = "summary", "appendix"


def readings() -> dict[str, Reading]:
    paths = (files("ratestudy.chapters") / name / "readings.yaml" for name in CHAPTERS)
    found = (yaml.safe_load(path.read_bytes()) for path in paths if path.is_file())
    return {key: Reading(**point) for points in found for key, point in points.items()}
