"""The results that an earlier release got wrong, so that `verify` can tell a correction from an alteration.

docs/upgrading.md explains each under the same title.
"""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from ratestudy.study import Study


class Correction(NamedTuple):
    release: tuple[int, ...]  # the first that has it
    title: str
    results: str  # patterns of the names that it can change
    applies: Callable[[Study], object]

    def covers(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.results.split())


def _given(*keys: str) -> Callable[[Study], object]:
    """Whether a study has all of these inputs."""

    def given(study: Study, key: str) -> Any:
        section, *path = key.split(".")
        found = study.book.sections.get(section)
        for step in path:
            found = getattr(found, step, None)
        return found

    return lambda study: all(given(study, key) for key in keys)


def _read_otherwise(how: str) -> Callable[[Study], object]:
    return lambda study: how in study.files.corrected


def _not_due(rate: str) -> Callable[[Study], object]:
    return lambda study: (due := study.book.find(f"{rate}.revision_due")) is not None and not due.value


def _has_base_resource(study: Study) -> bool:
    if not _given("transmission_service.rate", "transmission_service.network")(study):
        return False
    service = study.book.sections["transmission_service"]
    return service.rate.network_kw is None and any(row.base_resource_kw for row in service.network.peaks)


def _has_eim_costs(study: Study) -> bool:
    sections = [study.book.sections.get("ancillary")]
    sections += (
        [case.ancillary for case in study.book.sections["examples"].cases.values()]
        if "examples" in study.book.sections
        else []
    )
    return any(
        section.eim_start_up or section.banc or any(row.service.startswith("eim_") for row in section.pass_throughs)
        for section in filter(None, sections)
    )


def _has_maximum(study: Study) -> bool:
    return any(row.max_mw is not None for row in getattr(study.book.sections.get("imbalance"), "customers", ()))


def _falls_short(study: Study) -> bool:
    return (adequate := study.book.find("repayment.adequate")) is not None and not adequate.value


_NO_REFINANCING = "A deficit is not borrowed to repay debt early"
_PASSED_ON = "ancillary.pass_through.* statements.*"
_AT_THE_RATE = f"transmission_service.network.* transmission_service.reservations* unreserved_use.*_usd {_PASSED_ON}"
CORRECTIONS = [
    Correction(
        (1, 1),
        "The Cost Recovery Charge is billed only in its year",
        "firm_bills.*.crc_usd firm_bills.*.total_usd firm_bills.*.limit_kw* firm_bills.*.over_limit statements.*",
        _given("firm_bills", "crc.year"),
    ),
    Correction((1, 1), "Pay or waive goes by the customer's usage", "firm_bills.*.waiver.*", _given("firm_bills")),
    Correction(
        (1, 1),
        "Base Resource is part of CV-T4's load",
        f"transmission_service.rate.* {_AT_THE_RATE}",
        _has_base_resource,
    ),
    Correction(
        (1, 1),
        "The posted CV-T4 rate is billed until a revision is due",
        _AT_THE_RATE,
        _not_due("transmission_service.rate"),
    ),
    Correction(
        (1, 1),
        "The posted regulation rate is billed until a revision is due",
        f"ancillary.regulation.customers.* ancillary.regulation.recovered_usd {_PASSED_ON}",
        _not_due("ancillary.regulation"),
    ),
    Correction(
        (1, 1),
        "EIM costs are shared as WAPA-194 says",
        f"ancillary.eim.banc.* examples.*.eim.banc.* examples.*.pass_through.* {_PASSED_ON}",
        _has_eim_costs,
    ),
    Correction(
        (1, 1), _NO_REFINANCING, "repayment.current.largest_deficit_usd", _given("repayment.current_rate_mills")
    ),
    Correction((1, 1), _NO_REFINANCING, "repayment.* firm_power.*", _falls_short),
    Correction((1, 1), "A new table does not keep the cells set on the old one", "*", _read_otherwise("cells")),
    Correction((1, 1), "A new file's own unit holds", "*", _read_otherwise("unit")),
    Correction((1, 1), "A file is read as it says", "*", _read_otherwise("file")),
    Correction((1, 1), "A schedule out of range is a gap", f"imbalance.* {_PASSED_ON}", _has_maximum),
]
# What a release refuses that an earlier one priced: words of the refusal's cause, and the correction's title.
REFUSALS = [
    ((1, 1), "the study has no transmission rate for", "Unreserved use is not priced outside a rate's period"),
    ((1, 1), "the formula was never calculated", "What is surely misread is refused"),
    ((1, 1), "this report h", "What is surely misread is refused"),
    ((1, 1), "is wanted, but it is in", "What is surely misread is refused"),
    ((1, 1), "is a total of", "What is surely misread is refused"),
]
