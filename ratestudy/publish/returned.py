"""A run's workbook as a reviewer sent it back: the inputs that were changed, and the edits that cannot be taken.

No stored result is read. The list of inputs points at each one's cell with a formula, which a spreadsheet keeps true
when rows are inserted. That, and all else, is compared with the workbook that the run wrote.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from ratestudy.chapters.registry import SECTIONS
from ratestudy.errors import BadValue, Fault, InputError, listed, quoted
from ratestudy.publish import workbook
from ratestudy.publish.workbook_edits import Place, Sheets, Sides, cells, referred, rewritten
from ratestudy.read import manifest
from ratestudy.read.formulas import syntax
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE
from ratestudy.start.draft import as_yaml
from ratestudy.study import Study, load

ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
NAME, NOW, AS_RUN = 1, 3, 4  # columns of the lists of inputs and results
FIRST_ROW = 4
TOO_SMALL = 200  # an input that falls by this many times was probably typed in thousands


@dataclass
class Edits:
    file: str
    changes: list[str] = field(default_factory=list)  # as for --set
    not_applied: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    places: dict[str, Place] = field(default_factory=dict)  # of each changed input


def same(one: Any, other: Any) -> bool:
    """A spreadsheet keeps fifteen digits."""
    numbers = all(isinstance(value, int | float | Decimal) for value in (one, other))
    return math.isclose(one, other, rel_tol=1e-13, abs_tol=1e-15) if numbers else bool(one == other)


def _listed(sheets: Sheets, title: str) -> Iterator[tuple[str, Place | None, Any]]:
    """Each name in one of the lists, with the cell that it points at and the value that the run had."""
    sheet = sheets.get(title, {})
    for row in sorted({row for row, column in sheet if column == NAME and row >= FIRST_ROW}):
        yield str(sheet[row, NAME]), referred(sheet.get((row, NOW))), sheet.get((row, AS_RUN))


def _original(run: str, study: Study, returned: Sheets) -> Sheets | None:
    """The workbook that the run wrote. We can write it again only as this release lays it out."""
    with suppress(InputError, OSError):
        data = (Path(run) / "study.xlsx").read_bytes()
        if manifest.digest(data) == manifest.read(Path(run)).outputs.get("study.xlsx"):
            return cells(data)
    return cells(workbook.render(study)) if workbook.RELEASE in returned.get(workbook.FRONT, {}).values() else None


def _is_the_studys(name: str) -> bool:
    """The other inputs are figures that a rate schedule fixes."""
    return name.partition(".")[0] in SECTIONS


def _as_run(study: Study, returned: Sheets, run: str) -> dict[str, Any]:
    """The values that the workbook started from, which must be the study's."""
    found = {name: value for name, _, value in _listed(returned, "Inputs") if value is not None}
    if not found:
        cause = "the workbook has no Inputs sheet, which says where each input is"
        raise BadValue(cause, "Ask for the whole workbook, with every sheet under its own name")
    ours = study.book.inputs()
    own = {name: value for name, value in found.items() if _is_the_studys(name)}
    if other := [name for name, value in own.items() if name not in ours or not same(ours[name].value, value)]:
        cause = f"the workbook was not made from {run}: it started from other values of {listed(other, 3)}"
        raise BadValue(cause, "Name the finished run whose study.xlsx it is a copy of")
    return found


def _as_change(value: Any, place: Place, names: dict[Place, str]) -> str:
    """What to set an input to. A formula is given to our own arithmetic, with names for the cells that it uses."""
    if value is None:
        raise BadValue("it is empty", "")
    if not syntax.is_formula(value):
        return f"{Decimal(f'{value:.15g}'):f}" if isinstance(value, float) else str(value)

    def named(ends: list[Place]) -> str:
        if len(ends) > 1 or ends[0] == place or ends[0] not in names:
            raise BadValue(f"its formula {quoted(value)} uses cells that are no single input or result", "")
        return f"[{names[ends[0]]}]"

    syntax.parse(text := rewritten(value, place.sheet, named))
    return text


def read(run: str, path: Path) -> Edits:
    study, edits = load(run), Edits(str(path))
    try:
        if path.suffix.lower() not in ENDINGS[:2]:
            raise BadValue("formulas can be read only from an .xlsx file", "Save it as an Excel workbook")
        returned = cells(study.files.apart().read(path))
        as_run = _as_run(study, returned, run)
    except BadValue as error:
        raise InputError(error.at(str(path), "")) from None
    sides = Sides((original := _original(run, study, returned)) or returned, returned)
    homes = {name: home for name, home, _ in _listed(sides.original, "Inputs") if home}
    as_run |= {name: home.of(original) for name, home in homes.items()} if original else {}
    pointed = {name: home for name, home, _ in _listed(returned, "Inputs") if home and home.sheet in returned}
    # A pointer that has not moved proves nothing, since a sort or another program leaves it behind.
    places = {
        name: sides.moved(home) if pointed.get(name, home) == home else pointed[name] for name, home in homes.items()
    }
    places |= {name: None for name in as_run if name not in places}
    names = {at: name for name, home, _ in _listed(sides.original, "Results") if home and (at := sides.moved(home))}
    names |= {at: name for name, at in places.items() if at}
    for name, place in places.items():
        if place is None:
            edits.not_applied.append(f"The cell of {name} is gone, so it keeps the run's value.")
        elif not same(value := place.of(returned), as_run[name]):
            try:
                if not _is_the_studys(name):
                    raise BadValue("the rate schedule fixes it", "")
                edits.changes.append(f"{name}={_as_change(value, place, names)}")
                edits.places[name] = place
                if {type(value), type(as_run[name])} <= {int, float} and 0 < abs(value) * TOO_SMALL < abs(as_run[name]):
                    edits.doubts.append(
                        f"{place} went from {as_run[name]:,} to {value:,}, and is applied so. "
                        "A cell that shows thousands holds the whole amount: was this meant in thousands?"
                    )
            except BadValue as error:
                edits.not_applied.append(f"{place} is {name}, which keeps the run's value: {error.cause}.")
    edits.not_applied += sides.other_edits({home: name for name, home in homes.items()}, same)
    if not original:
        edits.not_applied.append(
            "Another release wrote this workbook, so only its inputs are read. "
            "To have its formulas checked too, name the finished run that holds its study.xlsx."
        )
    return edits


@contextmanager
def at_cells(edits: Edits | None) -> Iterator[None]:
    """Tell a fault in a changed input at its cell."""

    def placed(fault: Fault, edits: Edits) -> Fault:
        found = (f"{at}, {name}" for name, at in edits.places.items() if f".{name}".endswith(f".{fault.place}"))
        return fault._replace(file=edits.file, place=next(found, fault.place)) if fault.file == COMMAND_LINE else fault

    try:
        yield
    except InputError as error:
        raise (InputError(*(placed(fault, edits) for fault in error.faults)) if edits else error) from None


def as_overlay(study: Study, source: Path, target: Path) -> bytes:
    try:
        base = os.path.relpath(study.path, target.parent)
    except ValueError:  # on another drive
        base = str(study.path.absolute())
    title = f"{study.title}, with the changes in {source.name}"
    tree = {"format": "1", "title": title, "base": re.sub(r"\\", "/", base), "changes": study.overrides}
    return as_yaml(tree).encode()
