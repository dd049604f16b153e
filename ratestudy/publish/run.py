"""A run: from a study to its folder of notebooks, documents and records."""

import io
import json
import os
import platform
from base64 import b64encode
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any

from ratestudy import bundle
from ratestudy.chapters.registry import CHAPTERS, FIRST_NOTEBOOK, LAST_NOTEBOOK
from ratestudy.errors import Fault, InputError
from ratestudy.publish import (
    csv_files,
    folder,
    moves,
    notebook_blocks,
    outline,
    own_notebooks,
    statements,
    trace,
    web,
    workbook,
)
from ratestudy.publish.execute import Job, NotebookError, executing
from ratestudy.publish.outline import Part
from ratestudy.publish.own_notebooks import OwnNotebook
from ratestudy.read import manifest
from ratestudy.read.files import decode
from ratestudy.show import blocks, overview
from ratestudy.show.blocks import Block, Picture
from ratestudy.study import Study

CHAPTER_OF = {notebook: name for name, chapter in CHAPTERS.items() for notebook in chapter.notebooks.split()}
MOST_KERNELS, LINES_AT_ONCE = 4, 150_000
BYTES_A_LINE = 200  # of an input file, that take as much memory to read as a line does
LIBRARIES = ("ratestudy", "numpy", "pandas", "highspy", "pydantic", "matplotlib", "papermill", "typst", "xlsxwriter")


def notebooks(study: Study) -> list[str]:
    return [FIRST_NOTEBOOK, *(name for c in study.chapters for name in CHAPTERS[c].notebooks.split()), LAST_NOTEBOOK]


def check_target(study: Study, target: Path, formats: Collection[str]) -> None:
    """Whatever can be known to stop the run, before a kernel starts."""
    if study.path.resolve().parent == target.resolve():
        raise InputError(Fault(str(target), "", "this is the study's own folder", "Choose another with --out"))
    study.ties  # noqa: B018 (which refuses a published figure that names no result)
    if "xlsx" in formats:
        workbook.refuse_size(max(_sizes(study)))
    moves.refuse_open(target, [f"study.{kind}" for kind in formats])


def _parameters(study: Study) -> dict[str, Any]:
    """A notebook finds a bundled study by its name and any other in the run's own copy, so it holds no path of ours."""
    is_bundled = study.path.resolve() == bundle.STUDIES / study.name / "study.yaml"
    name = study.name if is_bundled and not study.files.is_redirected else f"{manifest.INPUTS}/{study.path.name}"
    return {"study": name, "overrides": study.overrides}


def _jobs(study: Study, own: Sequence[OwnNotebook], stage: Path) -> list[Job]:
    """In the order of the document. An analyst's notebook runs in its own folder, where its other files are."""
    parameters = _parameters(study)
    *chapters, appendix = (
        Job(name, (bundle.NOTEBOOKS / f"{name}.ipynb").read_text("utf-8"), parameters) for name in notebooks(study)
    )
    from_afar = parameters | (
        {} if parameters["study"] == study.name else {"study": f"{_prefix(stage)}{parameters['study']}"}
    )
    jobs = [Job(each.name, decode(each.data), from_afar, each.path.absolute().parent) for each in own]
    return [*chapters, *jobs, appendix]


def _sizes(study: Study) -> list[int]:
    return [len(sheet.lines) for sheet in study.calculate().values()]


def _room(study: Study) -> int:
    """How many kernels may run beside the making of the records. Each holds the whole study."""
    size = sum(_sizes(study)) + sum(map(len, study.files.contents.values())) // BYTES_A_LINE
    return min(os.cpu_count() or 1, MOST_KERNELS, LINES_AT_ONCE // (size + 1))


def _prefix(stage: Path) -> str:
    return f"{stage.absolute().as_posix()}/"


def _finished(study: Study, job: Job, notebook: Any, stage: Path) -> tuple[Part, bytes]:
    """A notebook's part of the documents, and its file. Neither names the folder in which the run is built."""
    import nbformat  # only now, for the reason given in `executing`

    if job.own_folder:
        text = json.dumps(notebook, ensure_ascii=False)
        for spelt in (_prefix(stage), json.dumps(_prefix(stage))[1:-1]):  # as it is printed, and as it is injected
            text = text.replace(json.dumps(spelt, ensure_ascii=False)[1:-1], "")
        notebook = nbformat.from_dict(json.loads(text))  # type: ignore[no-untyped-call]
        found = notebook_blocks.from_own(job.name, notebook, overview.made_up_inputs(study))
    else:
        found = notebook_blocks.from_bundled(notebook)._replace(chapter=CHAPTER_OF.get(job.name, ""))
    return found, (nbformat.writes(notebook) + "\n").encode(errors="replace")  # type: ignore[no-untyped-call]


def _notes(job: Job, part: list[Block]) -> Iterator[str]:
    """What an analyst would want to hear of a chapter of their own."""
    if notebook_blocks.LEFT_OUT in part:
        yield f"{job.name} has an output that is no text, DataFrame or figure. The documents lack it."
    if any(isinstance(block, blocks.TextTable) and block.note.startswith(blocks.CUT_SHORT) for block in part):
        yield f"{job.name} has a table that is too long to print whole."
    if job.own_folder and not own_notebooks.reads_study(job.source):
        yield f"{job.name} does not use the parameter `study`, so its figures may be of another study than this run's."


def _logo(data: bytes) -> Picture:
    from PIL import Image

    saved = io.BytesIO()
    try:
        with Image.open(io.BytesIO(data)) as opened:
            opened.thumbnail((1200, 400))
            opened.convert("RGBA").save(saved, "png")
    except (OSError, Image.DecompressionBombError):
        raise InputError(Fault("logo", "", "the picture cannot be read", "Save it again as a PNG file")) from None
    return replace(notebook_blocks.image(b64encode(saved.getvalue()).decode()), alt="The issuer's logo")


def _documents(study: Study, parts: list[Part], formats: Collection[str], room: int) -> Iterator[tuple[str, bytes]]:
    summary, *chapters = parts
    prose = [notebook_blocks.from_prose(name, each.text, each.quoted) for name, each in study.prose.items()]
    whole = outline.document(study, [summary, *prose, *chapters])
    whole.logo = _logo(study.front.logo) if study.front.logo else None
    with ThreadPoolExecutor(1) as beside:  # Typst leaves Python free meanwhile
        pdf = beside.submit(import_module("ratestudy.publish.pdf").render, whole) if "pdf" in formats else None
        if pdf and not room:
            pdf.result()  # there is no memory to spare
        if "html" in formats:
            yield "study.html", web.render(whole, trace.of(study, whole))
        if "docx" in formats:
            yield "study.docx", import_module("ratestudy.publish.word").render(whole, study.front.word_template)
        if pdf:
            yield "study.pdf", pdf.result()


def _records(study: Study, formats: Collection[str], public: bool) -> Iterator[folder.File]:
    """What needs no notebook."""
    yield manifest.RESULTS, study.json().encode()
    if "html" in formats and not public:
        yield from statements.render(study)
    if "xlsx" in formats:
        yield "study.xlsx", workbook.render(study)
    if "csv" in formats:
        yield from csv_files.render(study)


def run(
    study: Study,
    own: Sequence[OwnNotebook],
    target: Path,
    formats: Collection[str],
    done: Callable[[str], None],
    say: Callable[[str], None],
    *,
    public: bool = False,
) -> list[str]:
    """Write a study's folder. `done` hears of each notebook, and `say` of a wait. Returns what to tell the user."""
    with folder.staging(target, say, public=public) as stage:
        copies = {f"{own_notebooks.FOLDER}/{each.name}.ipynb": each.data for each in own}
        inputs = folder.write(stage / manifest.INPUTS, (study.files.copy() | copies).items())
        found, notes, room, records = [], list[str](), _room(study), _records(study, formats, public)
        with executing(stage, max(room, 1)) as start:
            running = [(job, start(job)) for job in _jobs(study, own, stage)]
            outputs = folder.write(stage, records if room else ())
            for number, (job, result) in enumerate(running, 1):
                try:
                    part, saved = _finished(study, job, result(), stage)
                except NotebookError as error:
                    raise NotebookError(str(error).replace(_prefix(stage), "")) from None
                found.append(part)
                outputs |= folder.write(stage, [(f"{number:02}-{job.name}.ipynb", saved)])
                notes += _notes(job, part.body)
                done(job.name)
        outputs |= folder.write(stage, chain(records, _documents(study, found, formats, room)))
        versions = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
        record = manifest.Manifest(
            study=study.path.name,
            overrides=study.overrides,
            public=public,
            versions=versions,
            inputs=inputs,
            outputs=dict(sorted(outputs.items())),
        )
        if not public and folder.holds_public_run(target):
            notes.append(f"{target} held a public run, and now holds a full one. Do not send it out.")
        notes += moves.install(target, record)
    if folder.is_too_long(longest := target / max(record.files, key=len)):
        notes.append(f"Some programs cannot open a path as long as {longest}. Choose a shorter one with --out.")
    return notes
