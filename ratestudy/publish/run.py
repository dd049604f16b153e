"""A run: from a study to its folder of notebooks, documents and records."""

import platform
from collections.abc import Callable, Collection, Iterator
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ratestudy import bundle
from ratestudy.chapters import CHAPTERS, FIRST_NOTEBOOK, LAST_NOTEBOOK
from ratestudy.errors import Fault, InputError
from ratestudy.publish import csv_files, document, folder, statements, workbook
from ratestudy.publish.execute import executing
from ratestudy.read import manifest
from ratestudy.show import blocks, overview
from ratestudy.study import Study

RENDERERS = {"html": "web", "pdf": "pdf", "docx": "word"}  # each module is imported only if its format is asked for
LIBRARIES = ("ratestudy", "numpy", "pandas", "scipy", "pydantic", "matplotlib", "papermill", "typst", "xlsxwriter")


def notebooks(study: Study) -> list[str]:
    return [FIRST_NOTEBOOK, *(name for c in study.chapters for name in CHAPTERS[c].notebooks), LAST_NOTEBOOK]


def check_target(study: Study, target: Path, formats: Collection[str]) -> None:
    """Whatever can be known to stop the run, before a kernel starts."""
    if study.path.resolve().parent == target.resolve():
        raise InputError(Fault(str(target), "", "this is the study's own folder", "Choose another with --out"))
    folder.refuse_open(target, [f"study.{kind}" for kind in formats])


def _parameters(study: Study) -> dict[str, Any]:
    """A notebook finds a bundled study by its name and any other in the run's own copy, so it holds no path of ours."""
    is_bundled = study.path.resolve() == bundle.STUDIES / study.name / "study.yaml"
    name = study.name if is_bundled and not study.files.moved else f"{manifest.INPUTS}/{study.path.name}"
    return {"study": name, "overrides": study.overrides}


def _documents(
    study: Study, found: dict[str, list[blocks.Block]], formats: Collection[str]
) -> Iterator[tuple[str, bytes]]:
    summary, *chapters = found.values()
    prose = [document.from_prose(name, source) for name, source in study.front.prose.items()]
    content = document.arranged([block for part in (summary, *prose, *chapters) for block in part])
    notice = [*map(blocks.plain, overview.cautions(study)), overview.DISCLAIMER]
    whole = document.Document(study.title, study.front.status or "", notice, content)
    for kind, module in RENDERERS.items():
        if kind in formats:
            yield f"study.{kind}", import_module(f"ratestudy.publish.{module}").render(whole)


def _records(study: Study, formats: Collection[str]) -> Iterator[tuple[str, bytes]]:
    """What needs no notebook."""
    yield manifest.RESULTS, study.json().encode()
    if "html" in formats:
        yield from statements.render(study)
    if "xlsx" in formats:
        yield "study.xlsx", workbook.render(study)
    if "csv" in formats:
        yield from csv_files.render(study)


def run(study: Study, target: Path, formats: Collection[str], done: Callable[[str], None]) -> list[Path]:
    """Write a study's folder. `done` hears of each notebook. Returns where any files in the way were kept."""
    with folder.staging(target) as stage:
        inputs = folder.write(stage / manifest.INPUTS, study.files.copy().items())
        found = {}
        with executing(stage, _parameters(study)) as start:
            running = {name: start(name) for name in notebooks(study)}
            outputs = folder.write(stage, _records(study, formats))
            import nbformat  # only now, for the reason given in `executing`

            for number, (name, future) in enumerate(running.items(), 1):
                notebook = future.result()
                found[name] = document.from_notebook(notebook)
                text = nbformat.writes(notebook) + "\n"  # type: ignore[no-untyped-call]
                outputs |= folder.write(stage, [(f"{number:02}-{name}.ipynb", text.encode())])
                done(name)
        outputs |= folder.write(stage, _documents(study, found, formats))
        versions = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
        record = manifest.Manifest(
            study=study.path.name, overrides=study.overrides, versions=versions, inputs=inputs, outputs=outputs
        )
        folder.write(stage, [(manifest.NAME, (record.model_dump_json(indent=1) + "\n").encode())])
        return folder.install(stage, target, [*record.files, manifest.NAME])
