"""The chapters, in the order of the document. A new chapter is a module, a notebook and a line here."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Chapter(NamedTuple):
    name: str  # its section in a study, its module in `calculate`, and the head of its results' names
    title: str
    notebooks: tuple[str, ...]
    follows: tuple[str, ...] = ()  # a chapter with no section of its own runs with any of these

    @property
    def module(self) -> ModuleType:
        """Has `calculate(inputs, sheet)` and `Inputs`. It is imported on use, so a study pays only for its own."""
        return import_module(f"ratestudy.calculate.{self.name}")


BILLING = ("firm_bills", "base_resource", "imbalance", "transmission_service", "unreserved_use", "ancillary")
CHAPTERS = {
    chapter.name: chapter
    for chapter in (
        Chapter("repayment", "Repayment", ("repayment",)),
        Chapter("firm_power", "Firm power", ("requirement", "rates")),
        Chapter("transmission", "Transmission", ("transmission",)),
        Chapter("crc", "Cost Recovery Charge", ("crc",)),
        Chapter("drought", "Drought risk", ("drought",)),
        Chapter("firm_bills", "Firm power bills", ("bills",)),
        Chapter("base_resource", "Base Resource", ("base_resource",)),
        Chapter("imbalance", "Imbalance", ("imbalance",)),
        Chapter("transmission_service", "Transmission service", ("transmission_service",)),
        Chapter("unreserved_use", "Unreserved use", ("unreserved_use",)),
        Chapter("ancillary", "Ancillary services", ("ancillary",)),
        Chapter("statements", "Statements", ("statements",), follows=BILLING),
        Chapter("examples", "Worked examples", ("examples",)),
    )
}
FIRST_NOTEBOOK, LAST_NOTEBOOK = "summary", "appendix"
