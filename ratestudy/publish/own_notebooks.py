"""An analyst's own notebooks, checked so that none runs on another study than the one that it is published with."""

import ast
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ratestudy.errors import BadValue, Fault, refuse
from ratestudy.read import manifest
from ratestudy.read.files import Files, decode
from ratestudy.show.page import PARAMETERS
from ratestudy.study import Study

FOLDER = "notebooks"  # of their copies, among a run's inputs
TAG_IT = "Set study and overrides in one cell of their own, and tag it parameters (Property Inspector, in JupyterLab)"


class OwnNotebook(NamedTuple):
    path: Path
    name: str  # without its ending, and unlike any other's
    data: bytes


def _cells(data: bytes) -> Iterator[tuple[int, bool, list[ast.AST]]]:
    """Each code cell's number, whether it is tagged as the parameters, and what it is made of."""
    from IPython.core.inputtransformer2 import TransformerManager

    try:
        notebook: Any = json.loads(decode(data))
        language = notebook["metadata"].get("kernelspec", {}).get("language", "python")
        cells = [(c["cell_type"], "".join(c["source"]), c["metadata"].get("tags", [])) for c in notebook["cells"]]
        is_current = notebook["nbformat"] == 4
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        is_current = False
    if not is_current:
        raise BadValue("this is not a Jupyter notebook", "Name an .ipynb file that JupyterLab saved")
    if str(language).lower() != "python":
        raise BadValue(f"the notebook is in {language}, and only Python can be run", "Choose a Python kernel for it")
    for number, (kind, source, tags) in enumerate(cells, 1):
        try:
            tree = ast.parse(TransformerManager().transform_cell(source) if kind == "code" else "")  # type: ignore[no-untyped-call]
        except (SyntaxError, ValueError):  # running it will say what is wrong
            continue
        yield number, kind == "code" and "parameters" in tags, [*tree.body]


def _reads(statements: list[ast.AST]) -> set[str]:
    nodes = (node for statement in statements for node in ast.walk(statement))
    return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)} & {*PARAMETERS}


def _resets(statements: list[ast.AST]) -> set[str]:
    """The parameters that are given a value of their own, and not one made from theirs."""
    assignments = (each for each in statements if isinstance(each, ast.Assign | ast.AnnAssign) and not _reads([each]))
    nodes = (node for each in assignments for node in ast.walk(each))
    return {node.id for node in nodes if isinstance(node, ast.Name)} & {*PARAMETERS}


def _faults(path: Path, data: bytes, changed: bool) -> Iterator[Fault]:
    """Papermill sets the parameters just after the first tagged cell, or else at the top."""
    cells = list(_cells(data))
    tagged, read = next((number for number, is_tagged, _ in cells if is_tagged), 0), set[str]()
    for number, _, statements in cells:
        if number <= tagged and (early := _reads(statements)):
            yield Fault(str(path), f"cell {number}", f"{min(early)} is used before the run can set it", TAG_IT)
        elif number > tagged and (reset := _resets(statements)):
            cause = f"{min(reset)} is set here, so the chapter would not show the study that is run"
            yield Fault(str(path), f"cell {number}", cause, TAG_IT)
        read |= _reads(statements)
    if changed and read == {"study"}:
        cause = "the notebook does not use overrides, so its figures would be without this run's changes"
        yield Fault(str(path), "", cause, "Load the study with ratestudy.load(study, overrides)")


def reads_study(source: str) -> bool:
    return any("study" in _reads(statements) for _, _, statements in _cells(source.encode()))


def kept_with(study: Study) -> list[Path]:
    """If the study is a finished run, the notebooks that it was made with."""
    inputs = study.path.parent
    return sorted(inputs.glob(f"{FOLDER}/*.ipynb")) if manifest.holds_run(inputs.parent) else []


def read(paths: Iterable[Path], changed: bool) -> list[OwnNotebook]:
    """`changed` says whether the run has overrides."""
    found: list[OwnNotebook] = []
    faults: list[Fault] = []
    for path in {path.resolve(): path for path in paths}.values():
        try:
            data = Files(path.parent).read(path)
            faults += _faults(path, data, changed)
        except BadValue as error:
            faults.append(error.at(str(path), "--notebook"))
            continue
        name = path.stem
        while name.casefold() in [other.name.casefold() for other in found]:
            name += f"-{len(found) + 1}"
        found.append(OwnNotebook(path, name, data))
    refuse(faults)
    return found
