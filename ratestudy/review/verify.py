"""Whether a finished run is what its own inputs give."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ratestudy.errors import InputError
from ratestudy.read import manifest
from ratestudy.study import Study, load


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
        elif manifest.digest((folder / name).read_bytes()) != digest:
            yield f"Altered {kind}: {name}"


def _recomputed(folder: Path, record: manifest.Manifest) -> Iterator[str]:
    try:
        study = load(folder / manifest.INPUTS / record.study, record.overrides)
        yield from (f"Unlisted input: {name}" for name in study.files.contents if name not in record.inputs)
        yield from figure_differences(study, json.loads((folder / manifest.RESULTS).read_bytes()))
    except InputError as error:
        yield f"The kept inputs cannot be recomputed:\n{error}"
    except (OSError, ValueError, RecursionError):
        yield f"{manifest.RESULTS} cannot be read"


def figure_differences(study: Study, saved: Any) -> Iterator[str]:
    lines, fresh = study.lines(), dict(_flat(study.results()))
    for name, old in _flat(saved):  # a later release may add results, so only the saved ones are held to account
        new = fresh.get(name, "no such result")
        if name in lines and type(old) in (int, float) and type(new) in (int, float):
            # Solvers differ between machines: by up to a dollar, or a millionth of any other unit.
            margin = (1 if lines[name].unit.name == "$" else 1e-6) if lines[name].approximate else 1e-9
            if math.isclose(old, new, rel_tol=1e-12, abs_tol=margin):
                continue
        elif old == new:
            continue
        yield f"Figure differs: {name} is {old} in {manifest.RESULTS}, and {new} when recomputed"


def verify(folder: Path) -> list[str]:
    """Every difference found. None means that the run is intact."""
    record = manifest.read(folder)
    return [*_files(folder, record), *_recomputed(folder, record)]
