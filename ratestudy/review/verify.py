"""Whether a finished run is what its own inputs give."""

import json
import math
import re
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from ratestudy.chapters.registry import WITHHELD
from ratestudy.errors import InputError, listed
from ratestudy.read import manifest
from ratestudy.review.corrections import CORRECTIONS, REFUSALS
from ratestudy.study import Study, load
from ratestudy.worksheet.line import Line

WORDED = ("study.doubts", "study.accepted_doubts")  # sentences, which a later release may put otherwise


class Verification(NamedTuple):
    release: str  # that made the run
    faults: list[str]
    corrections: dict[tuple[str, ...], list[str]]  # the figures that differ, by the corrections that account for them
    withheld: list[str]  # the chapters of a public run that cannot be recomputed


def _flat(tree: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(tree, dict):
        for key, value in tree.items():
            yield from _flat(value, f"{name}.{key}" if name else key)
    else:
        yield name, tree


def _files(folder: Path, record: manifest.Manifest) -> Iterator[str]:
    for name, digest in record.files.items():
        kind = "output" if name in record.outputs else "input"
        if not (folder / name).is_file():
            yield f"Missing {kind}: {name}"
        elif manifest.digest_of(folder / name) != digest:
            yield f"Altered {kind}: {name}"


def is_same(line: Line, old: Any) -> bool:
    if not {type(old), type(line.plain)} <= {int, float}:
        return bool(old == line.plain)
    # Solvers differ between machines: by up to a dollar, or a millionth of any other unit.
    margin = (1 if line.unit.name == "$" else 1e-6) if line.approximate else 1e-9
    return math.isclose(old, line.plain, rel_tol=1e-12, abs_tol=margin)


def figure_differences(study: Study, saved: Any, *, whole: bool = False) -> Iterator[tuple[str, str]]:
    """The name of each saved result that the study does not give, and a sentence that says so.

    A later release may add results, so only with `whole` must all of the study's be among the saved ones.
    """
    lines, fresh = study.book.lines(), dict(_flat(study.results()))
    kept = dict(_flat(saved))
    for name in (name for name in fresh if whole and name not in kept):
        yield name, f"{name} is missing from {manifest.RESULTS}, and is {fresh[name]} when recomputed"
    for name, old in kept.items():
        new = fresh.get(name, "no such result")
        if is_same(lines[name], old) if name in lines else old == new or name in WORDED:
            continue
        yield name, f"{name} is {old} in {manifest.RESULTS}, and {new} when recomputed"


def verify(folder: Path) -> Verification:
    record = manifest.read(folder)
    found = Verification(record.versions.get("ratestudy", ""), list(_files(folder, record)), {}, [])
    made_by = tuple(int(number) for number in re.findall(r"\d{1,9}", found.release)[:3])
    altered = any(": inputs/" in fault or fault.endswith(manifest.RESULTS) for fault in found.faults)
    is_older = bool(made_by) and not altered  # where the figures were touched, no difference is excused
    try:
        study = load(folder / manifest.INPUTS / record.study, record.overrides)
        found.withheld.extend(getattr(study.book.sections.get(WITHHELD), "chapters", ()))
        found.faults.extend(f"Unlisted input: {name}" for name in study.files.contents if name not in record.inputs)
        saved = json.loads((folder / manifest.RESULTS).read_bytes())
        differences = list(figure_differences(study, saved, whole=found.release == version("ratestudy")))
    except InputError as error:
        found.faults.append(f"The kept inputs cannot be recomputed:\n{error}")
        for release, cause, title in REFUSALS:
            if is_older and made_by < release and any(cause in fault.cause for fault in error.faults):
                found.corrections[(title,)] = ["The study is refused until it gives what the message above asks for"]
        return found
    except (OSError, ValueError, RecursionError):
        found.faults.append(f"{manifest.RESULTS} cannot be read")
        return found
    since = [each for each in CORRECTIONS if is_older and made_by < each.release and each.applies(study)]
    for name, text in differences:
        if titles := [each.title for each in since if each.covers(name)]:
            found.corrections.setdefault(tuple(titles), []).append(text)
        else:
            found.faults.append(f"Figure differs: {text}")
    return found


def report(found: Verification) -> str:
    lines = list(found.faults)
    for titles, figures in found.corrections.items():
        which = f": {titles[0]}." if len(titles) == 1 else f", one or more of: {'; '.join(titles)}."
        lines += [f"Correction since release {found.release}{which}", *(f"  {text}" for text in figures)]
    if found.withheld:
        lines.append(
            f"Not recomputed, because their inputs are withheld: {listed(found.withheld)}. "
            "Their totals are taken as the run states them."
        )
    if not found.faults:
        rest = (
            ", apart from the corrections above; the manual's upgrade note explains them" if found.corrections else ""
        )
        other = "other " * bool(found.withheld)
        lines.append(f"Verified: every file is as it was written, and every {other}figure recomputes{rest}.")
    return "\n".join(lines)
