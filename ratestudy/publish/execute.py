"""Running notebooks with papermill, so that two runs give the same bytes."""

import json
import logging
import re
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import groupby
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from ratestudy.publish.kernels import PATIENCE, Kernel

INJECTED = "injected-parameters"
SHARED, CAPTURE = "ratestudy.show.shared", "ratestudy.show.capture"


class NotebookError(Exception):
    """A notebook stopped before its end."""


class Job(NamedTuple):
    name: str
    source: str
    parameters: dict[str, Any]
    own_folder: Path | None = None  # an analyst's notebook runs there, in a kernel of its own


def _as_on_screen(outputs: Iterable[Any]) -> Iterator[Any]:
    """Printed text comes in pieces that depend on timing. It is joined, without what a carriage return overwrote."""
    for is_text, group in groupby(outputs, lambda output: output.output_type == "stream"):
        first, *rest = group
        if is_text:
            first.text, rest = re.sub(r"(?m)^.*\r(?=[^\n])", "", "".join(each.text for each in (first, *rest))), []
        yield from (first, *rest)


def _settle(notebook: Any, job: Job) -> None:
    """Refuse a notebook that did not reach its end, and drop whatever differs from one run to the next."""
    notebook.metadata.pop("papermill")
    notebook.metadata["language_info"] = {"name": "python"}
    for number, cell in enumerate(notebook.cells):
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        tags = cell.metadata.get("tags", [])
        if INJECTED in tags or job.own_folder:  # their ids may be random
            cell.id = INJECTED if INJECTED in tags else f"cell-{number}"
        if cell.cell_type == "code" and cell.source.strip() and "skip-execution" not in tags:
            raised = any(output.output_type == "error" for output in cell.outputs) and "raises-exception" not in tags
            if cell.execution_count is None or raised:  # papermill reports success after sys.exit(0)
                raise NotebookError(f"The notebook {job.name} stopped before its end.")
            cell.outputs = list(_as_on_screen(output for output in cell.outputs if output.get("name") != "stderr"))


def _place(job: Job, error: Any) -> str:
    """The cell's number as its author counts it, without the injected one, and the line that failed."""
    sources = ["".join(cell["source"]) for cell in json.loads(job.source)["cells"]]
    number = max(
        (at for at, source in enumerate(sources[: error.cell_index + 1], 1) if source == error.source), default=1
    )
    marked = re.search(r"(?m)^-*> *\d+ (.*)", re.sub("\x1b\\[[0-9;]*m", "", "\n".join(error.traceback)))
    return f"in cell {number}" + (f", at `{marked[1].strip()}`" if marked else "")


def _execute(job: Job, kernel: Kernel) -> Any:
    import nbformat
    import papermill

    with warnings.catch_warnings(action="ignore"):  # of cells with no id
        notebook = nbformat.v4.upgrade(nbformat.reads(job.source, 4))  # type: ignore[no-untyped-call]
    notebook.metadata.pop("papermill", None)
    try:
        if kernel.connection:
            kernel.run_unseen(f"from {SHARED} import forget; forget(get_ipython())")
        notebook = papermill.execute_notebook(
            notebook,
            None,
            job.parameters,
            km=kernel,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            record_timing=False,
            start_timeout=PATIENCE,
            iopub_timeout=PATIENCE,
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(
            f"The notebook {job.name} failed {_place(job, error)}: {error.ename}: {error.evalue}"
        ) from None
    except TimeoutError:
        cause = f"sent nothing for {PATIENCE} seconds. The machine may be too busy, or short of memory"
        raise NotebookError(f"The kernel of the notebook {job.name} {cause}.") from None
    _settle(notebook, job)
    return notebook


@contextmanager
def executing(folder: Path, at_once: int) -> Iterator[Callable[[Job], Callable[[], Any]]]:
    """Gives a function that starts a notebook, and itself gives one that waits for it. Ours run in `folder`."""
    idle, starting, stopped = SimpleQueue[Kernel](), threading.Lock(), threading.Event()

    def new_kernel(place: Path, extension: str) -> Kernel:
        with starting:
            if stopped.is_set():
                raise NotebookError("the run was stopped")
            kernels.callback((kernel := Kernel(place, extension, home)).close)
            return kernel

    def execute(job: Job) -> Any:
        kernel = new_kernel(job.own_folder, CAPTURE) if job.own_folder else idle.get()
        try:
            return kernel.use(partial(_execute, job, kernel))
        except RuntimeError as error:
            raise NotebookError(f"The notebook {job.name} failed: {error}") from None
        finally:
            kernel.close() if job.own_folder else idle.put(kernel)

    def start(job: Job) -> Callable[[], Any]:
        future = pool.submit(execute, job)

        def result() -> Any:
            while not wait([future], timeout=0.1).done:  # Windows hears Ctrl-C only between two waits
                pass
            return future.result()

        return result

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        ThreadPoolExecutor(at_once) as pool,
        ExitStack() as kernels,
    ):
        try:
            for _ in range(at_once):
                idle.put(pool.submit(new_kernel, folder, SHARED).result())
            # jsonschema imports this optional package, which takes seconds, for a format that notebooks do not use.
            sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
            import papermill  # noqa: F401 (while the kernels start, and before the threads would race to import it)

            logging.getLogger("papermill").setLevel(logging.CRITICAL)  # a failure is raised, and so reported once
            yield start
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            with starting:
                stopped.set()
