"""Running notebooks with papermill, on this interpreter, so that two runs give the same bytes."""

import asyncio
import json
import logging
import os
import re
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

AT_ONCE = min(os.cpu_count() or 1, 4)
INJECTED = "injected-parameters"


class NotebookError(Exception):
    """A notebook stopped before its end."""


class Job(NamedTuple):
    name: str
    source: str
    folder: Path  # to run in
    parameters: dict[str, Any]
    extension: str = ""  # for IPython to load first


def _kernel_class(job: Job, home: str, started: list[Any], stop: threading.Event) -> type:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    arguments = ["--log-level=CRITICAL", *[f"--IPKernelApp.extensions={job.extension}"] * bool(job.extension)]
    # Where another backend is set, figures would open in windows, or nowhere.
    variables = os.environ | {"IPYTHONDIR": home, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}

    class Kernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no kernel folders, no other python3 kernel on the machine can stand in for ours.
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            if stop.is_set():
                raise NotebookError("the run was stopped")
            options |= {"cwd": str(job.folder), "env": variables}
            options["extra_arguments"] = [*options.get("extra_arguments", []), *arguments]
            await super().start_kernel(**options)
            started.append(self.provisioner.process)  # type: ignore[union-attr]
            if stop.is_set():
                started[-1].kill()

    return Kernel


def _settle(notebook: Any, job: Job) -> None:
    """Refuse a notebook that did not reach its end, and drop whatever differs from one run to the next."""
    from nbconvert.preprocessors import CoalesceStreamsPreprocessor

    notebook.metadata.pop("papermill")
    notebook.metadata["language_info"] = {"name": "python"}
    for number, cell in enumerate(notebook.cells):
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        tags = cell.metadata.get("tags", [])
        cell.id = (
            INJECTED if INJECTED in tags else f"cell-{number}" if job.extension else cell.id
        )  # else some are random
        if cell.cell_type == "code" and cell.source.strip() and "skip-execution" not in tags:
            raised = any(output.output_type == "error" for output in cell.outputs) and "raises-exception" not in tags
            if cell.execution_count is None or raised:  # papermill reports success after sys.exit(0)
                raise NotebookError(f"The notebook {job.name} stopped before its end.")
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            CoalesceStreamsPreprocessor().preprocess_cell(cell, {}, number)  # type: ignore[no-untyped-call]


def _place(job: Job, error: Any) -> str:
    """The cell's number as its author counts it, without the injected one, and the line that failed."""
    sources = ["".join(cell["source"]) for cell in json.loads(job.source)["cells"]]
    number = max(
        (at for at, source in enumerate(sources[: error.cell_index + 1], 1) if source == error.source), default=1
    )
    marked = re.search(r"(?m)^-*> *\d+ (.*)", re.sub("\x1b\\[[0-9;]*m", "", "\n".join(error.traceback)))
    return f"in cell {number}" + (f", at `{marked[1].strip()}`" if marked else "")


def _execute(job: Job, kernel: type) -> Any:
    import nbformat
    import papermill
    from jupyter_core.utils import ensure_event_loop

    with warnings.catch_warnings(action="ignore"):  # of cells with no id
        notebook = nbformat.v4.upgrade(nbformat.reads(job.source, 4))  # type: ignore[no-untyped-call]
    notebook.metadata.pop("papermill", None)
    loop = ensure_event_loop()  # this thread's, which papermill uses and leaves open
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            job.parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            kernel_manager_class=kernel,
            shutdown_kernel="immediate",
            record_timing=False,
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(
            f"The notebook {job.name} failed {_place(job, error)}: {error.ename}: {error.evalue}"
        ) from None
    except RuntimeError as error:
        raise NotebookError(f"The notebook {job.name} failed: {error}") from None
    finally:
        for task in asyncio.all_tasks(loop):
            task.cancel()
        loop.run_until_complete(asyncio.sleep(0))
        loop.close()
    _settle(notebook, job)
    return notebook


@contextmanager
def executing() -> Iterator[Callable[[Job], "Future[Any]"]]:
    """Gives a function that starts a notebook. However the block ends, no kernel outlives it."""
    # jsonschema imports this optional package, which takes seconds, for a format that notebooks do not use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import papermill  # noqa: F401 (before the threads, which would race to import it)

    started: list[Any] = []
    stop = threading.Event()
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # a failure is raised, and so reported once
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home, ThreadPoolExecutor(AT_ONCE) as pool:
        try:
            yield lambda job: pool.submit(_execute, job, _kernel_class(job, home, started, stop))
        finally:
            stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for process in started:
                process.kill()
