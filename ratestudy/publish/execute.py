"""Running the notebooks with papermill, on this interpreter, so that two runs give the same bytes."""

import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ratestudy import bundle

AT_ONCE = min(os.cpu_count() or 1, 4)


class NotebookError(Exception):
    """A notebook stopped before its end."""


def _kernel_class(folder: Path, home: str, started: list[Any], stop: threading.Event) -> type:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class Kernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no kernel folders, no other python3 kernel on the machine can stand in for ours.
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            if stop.is_set():
                raise NotebookError("the run was stopped")
            options |= {"cwd": str(folder), "env": os.environ | {"IPYTHONDIR": home}}
            options["extra_arguments"] = [*options.get("extra_arguments", []), "--log-level=CRITICAL"]
            await super().start_kernel(**options)
            started.append(self.provisioner.process)  # type: ignore[union-attr]
            if stop.is_set():
                started[-1].kill()

    return Kernel


def _settle(notebook: Any, name: str) -> None:
    """Refuse a notebook that did not reach its end, and drop whatever differs from one run to the next."""
    notebook.metadata.pop("papermill")
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"
        if cell.cell_type == "code":
            # Papermill reports success after sys.exit(0).
            if cell.execution_count is None or any(output.output_type == "error" for output in cell.outputs):
                raise NotebookError(f"The notebook {name} stopped before its end.")
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]


@contextmanager
def executing(folder: Path, parameters: dict[str, Any]) -> Iterator[Callable[[str], "Future[Any]"]]:
    """Gives a function that starts a notebook by name. However the block ends, no kernel outlives it."""
    # jsonschema imports this optional package, which takes seconds, for a format that notebooks do not use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import papermill

    started: list[Any] = []
    stop = threading.Event()
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # a failure is raised, and so reported once

    def execute(name: str) -> Any:
        try:
            notebook = papermill.execute_notebook(
                papermill.iorw.load_notebook_node(str(bundle.NOTEBOOKS / f"{name}.ipynb")),
                None,
                parameters,
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                autosave_cell_every=0,
                kernel_manager_class=kernel,
                shutdown_kernel="immediate",
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            raise NotebookError(f"The notebook {name} failed: {error.ename}: {error.evalue}") from None
        except RuntimeError as error:
            raise NotebookError(f"The notebook {name} failed: {error}") from None
        _settle(notebook, name)
        return notebook

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home, ThreadPoolExecutor(AT_ONCE) as pool:
        kernel = _kernel_class(folder, home, started, stop)
        try:
            yield lambda name: pool.submit(execute, name)
        finally:
            stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for process in started:
                process.kill()
