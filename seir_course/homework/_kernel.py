"""Run a student's code in nbgrader's executor, within limits on time, memory and output."""

import contextlib
import logging
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import nbformat
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_core.utils import run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbgrader.preprocessors import Execute

MOST_OUTPUT = {"stream": 1_000_000, "display": 50_000_000}  # characters from one cell
GRACE_SECONDS = 5  # between an interrupt and a kill
CLOCK_ALLOWANCE = 5  # a busy machine must not cost marks, but a sleeping cell must end
ERRORS = {
    "NotImplementedError": ("unanswered", "There is no answer yet."),
    "StdinNotImplementedError": ("input", "The code calls input(), and nobody is there to type."),
    "MemoryError": ("memory", "The code asked for more memory than there is."),
}


@dataclass(frozen=True)
class Limits:
    seconds: int
    megabytes: int


class Fault(NamedTuple):
    status: str
    message: str


CRASH = Fault("crash", "The code ended Python itself.")


def _fault(name: str, text: str) -> Fault:
    text = re.sub(r"\x1b\[[\d;]*m", "", text[:600]).encode(errors="replace").decode()
    if name == "CheckFailed":
        return Fault("wrong", text)
    return Fault(*ERRORS.get(name, ("error", f"{name}: {text}")))


class Kernel(Execute):
    """nbgrader's executor, which alone would neither name these faults nor outlast them."""

    def __init__(self, cancelled: threading.Event) -> None:
        # With no folders to search, the kernel is this Python, whatever else is installed.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        super().__init__(timeout=None, record_timing=False, log=logging.Logger("quiet", 100))
        self.nb = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
        self.km = manager
        self.cancelled = cancelled
        self.alive = True
        self.fault: Fault | None = None

    @contextlib.contextmanager
    def running(self) -> Iterator["Kernel"]:
        """Start the kernel in an empty folder, and leave nothing of either behind."""
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            self.setup_kernel(
                cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cleanup_kc=True
            ),
        ):
            self.shutdown_kernel = "immediate"
            self.process = psutil.Process(cast(LocalProvisioner, self.km.provisioner).pid)
            try:
                yield self
            finally:
                self._kill()
                self.kc.stop_channels()

    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> None:
        """Count output instead of keeping it."""
        if msg["msg_type"] == "status":
            super().process_message(msg, cell, cell_index)
        else:
            kind = "stream" if msg["msg_type"] == "stream" else "display"
            self.printed[kind] += len(str(msg["content"]))

    def on_cell_executed(self, **details: Any) -> None:
        reply = details["execute_reply"]["content"]
        if any(item.get("source") == "ask_exit" for item in reply.get("payload", [])):
            self.fault, self.alive = CRASH, False
        elif reply["status"] != "ok":
            self.fault = self.fault or _fault(reply.get("ename", ""), reply.get("evalue", ""))

    def _family(self) -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            return [*self.process.children(recursive=True), self.process]
        return []

    def _kill(self) -> None:
        self.alive = False
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()

    def _usage(self) -> tuple[float, float]:
        seconds = megabytes = 0.0
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:2])
                megabytes += process.memory_info().rss / 1e6
        return seconds, megabytes

    def _watch(self, limits: Limits, finished: threading.Event) -> None:
        started, used_before = time.monotonic(), self._usage()[0]
        interrupted = None
        while not finished.wait(0.1):
            used, megabytes = self._usage()
            now = time.monotonic()
            if megabytes > limits.megabytes:
                self.fault = Fault("memory", f"The code used over {limits.megabytes} MB of memory.")
                self._kill()
            elif self.cancelled.is_set() or (interrupted and now > interrupted + GRACE_SECONDS):
                self._kill()
            elif not interrupted and (
                fault := self._excess(limits, used - used_before, now - started)
            ):
                # An interrupt, unlike a kill, keeps what the cell has defined so far.
                self.fault, interrupted = fault, now
                run_sync(self.km.interrupt_kernel)()

    def _excess(self, limits: Limits, used: float, waited: float) -> Fault | None:
        if any(self.printed[kind] > most for kind, most in MOST_OUTPUT.items()):
            return Fault("too-much-output", "The code was stopped for printing too much.")
        if max(used, waited / CLOCK_ALLOWANCE) > limits.seconds:
            return Fault("timeout", f"The code was stopped after {limits.seconds} seconds.")
        return None

    def run(self, code: str, limits: Limits) -> Fault | None:
        """Run one cell, and say what went wrong. If `alive` is then False, start a new kernel."""
        self.fault = None
        self.printed = dict.fromkeys(MOST_OUTPUT, 0)
        finished = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(limits, finished))
        self.nb.cells[0].source = code
        watcher.start()
        try:
            self.execute_cell(self.nb.cells[0], 0, store_history=False)
        except (DeadKernelError, CellTimeoutError):
            self.alive = False
        finally:
            finished.set()
            watcher.join()
        if self.cancelled.is_set():
            raise InterruptedError("Grading was interrupted.")
        return self.fault or (None if self.alive else CRASH)
