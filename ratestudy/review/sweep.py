"""A study's results over every combination of some changes. What a change does not reach is not done again."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING

import pandas as pd
from tqdm import tqdm

from ratestudy.chapters.registry import SECTIONS
from ratestudy.chapters.variations import placed
from ratestudy.errors import BadValue, Doubt, Fault, InputError, refuse, suggest
from ratestudy.read.study_file.changes import as_changes
from ratestudy.show.frames import described

if TYPE_CHECKING:
    from ratestudy.study import Study

PLACE = "sweep"
SECONDS_BEFORE_PROGRESS = 2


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
    choices, variations = _choices(study, changes, results), study.variations()
    results = [name for name in dict.fromkeys(results) if name not in choices]
    combinations = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    rows, units, doubts, illustrative = [], dict[str, str](), dict[Doubt, None](), False
    for chosen in tqdm(combinations, "Sweep", delay=SECONDS_BEFORE_PROGRESS, leave=False, unit="case"):
        place = f"{PLACE} at {', '.join(as_changes(chosen))}"
        try:
            variant = variations.changed(as_changes(chosen))
            lines = [variant.book.look_up(name) for name in results]
        except BadValue as error:
            raise InputError(error.at(place, "")) from None
        except InputError as error:
            raise placed(error.faults, place) from None
        rows.append(chosen | {name: line.plain for name, line in zip(results, lines, strict=True)})
        units |= {name: line.unit.in_full for name, line in zip(results, lines, strict=True)}
        doubts |= dict.fromkeys(variations.doubts(variant))
        illustrative |= any(line.illustrative for line in lines)
    for doubt in {doubt.name: doubt for doubt in doubts}.values():
        warnings.warn(f"Doubt: {doubt}", stacklevel=3)
    frame = pd.DataFrame(rows)
    frame.attrs["swept"] = list(choices)
    return described(frame, "", units, illustrative)
