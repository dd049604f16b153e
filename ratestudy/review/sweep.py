"""A study's results over every combination of some changes. What a change does not reach is not done again."""

import re
import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import pandas as pd
from tqdm import tqdm

from ratestudy.chapters.book import Calculated
from ratestudy.chapters.opening import open_book
from ratestudy.chapters.registry import SECTIONS
from ratestudy.errors import BadValue, Doubt, Fault, InputError, refuse, suggest
from ratestudy.read.study_file.overlays import apply_overrides, as_overrides
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE
from ratestudy.show.frames import described
from ratestudy.worksheet.line import Line

if TYPE_CHECKING:
    from ratestudy.study import Study

PLACE = "sweep"
SECONDS_BEFORE_PROGRESS = 2
KEPT = 64  # versions of a section or a chapter that a later combination can use again


class _Variations:
    def __init__(self, study: "Study") -> None:
        self.study, self.files = study, study.files.for_sweep()
        plain = ((name, section) for name, section in study.book.sections.items() if name not in study.book.linked)
        self.sections: dict[tuple[str, ...], Any] = {(name,): each for name, each in plain}  # by name and changes
        self.calculated: dict[str, list[Calculated]] = {name: [done] for name, done in study.book.calculated.items()}

    def figures(self, changes: Mapping[str, object], results: list[str]) -> tuple[list[Line], list[Doubt]]:
        faults: list[Fault] = []
        tree = apply_overrides(self.study.tree, as_overrides(changes), self.files, faults)
        refuse(faults)
        versions = {name: (name, *(o for o in as_overrides(changes) if re.match(rf"{name}[.=]", o))) for name in tree}
        ready = {name: self.sections[version] for name, version in versions.items() if version in self.sections}
        book = open_book(tree, self.study.path, self.files, ready, self.calculated)
        used = {versions[name]: section for name, section in book.sections.items() if name not in book.linked}
        self.sections = dict([each for each in self.sections.items() if each[0] not in used][-KEPT:]) | used
        lines = [book.look_up(name) for name in results]
        for name, done in book.calculated.items():
            others = [old for old in self.calculated.get(name, []) if old is not done]
            self.calculated[name] = [done, *others[:KEPT]]
        return lines, [remark for remark in (*self.files.doubts, *book.remarks()) if isinstance(remark, Doubt)]


def _choices(study: "Study", changes: Mapping[str, Iterable[object]], results: list[str]) -> dict[str, list[object]]:
    choices: dict[str, list[object]] = {
        key: list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        for key, given in changes.items()
    }
    faults = [Fault(PLACE, key, "there are no values", "Give one at least") for key in choices if not choices[key]]
    for key in choices:
        if (section := key.partition(".")[0]) not in SECTIONS:
            faults.append(Fault(PLACE, key, f"{section} is no chapter's section", suggest(key, study.book.inputs(), 3)))
    if not (choices and results):
        remedy = 'Write both, as in sweep({"crc.price_usd_mwh": [30, 45]}, ["crc.CRC"])'
        faults.append(Fault(PLACE, "", "an input to change and a result to show are needed", remedy))
    refuse(faults)
    return choices


def sweep(study: "Study", changes: Mapping[str, Iterable[object]], results: list[str]) -> pd.DataFrame:
    choices, variations = _choices(study, changes, results), _Variations(study)
    results = [name for name in dict.fromkeys(results) if name not in choices]
    combinations = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    rows, units, doubts, illustrative = [], dict[str, str](), dict[Doubt, None](), False
    for chosen in tqdm(combinations, "Sweep", delay=SECONDS_BEFORE_PROGRESS, leave=False, unit="case"):
        place = f"{PLACE} at {', '.join(as_overrides(chosen))}"
        try:
            lines, raised = variations.figures(chosen, results)
        except BadValue as error:
            raise InputError(error.at(place, "")) from None
        except InputError as error:
            named = (f._replace(file=place if f.file == COMMAND_LINE else f"{place}: {f.file}") for f in error.faults)
            raise InputError(*named) from None
        rows.append(chosen | {name: line.plain for name, line in zip(results, lines, strict=True)})
        units |= {name: line.unit.in_full for name, line in zip(results, lines, strict=True)}
        doubts |= dict.fromkeys(doubt for doubt in raised if doubt.name not in study.front.accept)
        illustrative |= any(line.illustrative for line in lines)
    for doubt in {doubt.name: doubt for doubt in doubts}.values():
        warnings.warn(f"Doubt: {doubt}", stacklevel=3)
    frame = pd.DataFrame(rows)
    frame.attrs["swept"] = list(choices)
    return described(frame, "", units, illustrative)
