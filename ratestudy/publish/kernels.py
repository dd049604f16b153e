"""The kernels of a run. They are this interpreter's, and none outlives the run."""

import asyncio
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context
from pathlib import Path
from typing import Any, TypeVar

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

T = TypeVar("T")
PATIENCE = 600  # seconds for a kernel to start, or to send the output of a cell that has ended


class _Client(AsyncKernelClient):
    """One connection serves all of a kernel's notebooks, though papermill would make one for each."""

    is_ready = False

    def start_channels(self, *arguments: Any, **options: Any) -> None:
        if not self.is_ready:
            super().start_channels(*arguments, **options)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        if not self.is_ready:
            await super().wait_for_ready(timeout)
        self.is_ready = True


class Kernel(AsyncKernelManager):
    """It starts when it is made, with an IPython extension loaded."""

    def __init__(self, folder: Path, extension: str, home: str) -> None:
        # With no kernel folders, no other python3 kernel on the machine can stand in for ours.
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), client_factory=_Client)
        self.connection: Any = None
        self._busy, self._context = threading.Lock(), Context()  # in which papermill finds this kernel's loop
        self.loop = self._context.run(ensure_event_loop, prefer_selector_loop=True)
        # Where another backend is set, figures would open in windows, or nowhere.
        variables = os.environ | {"IPYTHONDIR": home, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        variables["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or the debugger of an older ipykernel prints a warning
        settings = [
            "--log-level=CRITICAL",
            "--HistoryManager.hist_file=:memory:",
            f"--IPKernelApp.extensions={extension}",
        ]
        self.loop.run_until_complete(self.start_kernel(cwd=str(folder), env=variables, extra_arguments=settings))
        self._process = self.provisioner.process  # type: ignore[union-attr]

    def client(self, **options: Any) -> Any:
        self.connection = self.connection or super().client(**options)
        return self.connection

    def use(self, work: Callable[[], T]) -> T:
        """From any thread."""
        with self._busy:
            if self._process.poll() is not None:
                raise RuntimeError("its kernel died")
            asyncio.set_event_loop(self.loop)
            return self._context.run(work)

    def run_unseen(self, code: str) -> None:
        reply = self.loop.run_until_complete(self.connection.execute(code, silent=True, reply=True, timeout=PATIENCE))
        if reply["content"]["status"] != "ok":
            raise RuntimeError(reply["content"].get("evalue"))

    def _cancel(self) -> None:
        for task in asyncio.all_tasks(self.loop):
            task.cancel()

    def close(self) -> None:
        """From any thread, and at once, even in the middle of a cell."""
        if not self.loop.is_closed() and hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)  # with whatever a notebook started
        self._process.kill()
        with suppress(RuntimeError):  # it is closed already
            self.loop.call_soon_threadsafe(self._cancel)
        with self._busy:
            if not self.loop.is_closed():
                self._process.wait()
                if self.connection:
                    self.connection.stop_channels()
                for work in (asyncio.sleep(0), self.cleanup_resources()):
                    with suppress(asyncio.CancelledError):
                        self.loop.run_until_complete(work)
                self.loop.close()
