"""Child processes. Only a process can be stopped on time: CBC overruns and swallows Ctrl-C."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from typing import IO

from tplan.engine.task import Crashed, Message, Task

Inbox = queue.SimpleQueue[tuple["Worker", Message]]

# Each worker has one core's worth of work, so thread pools only get in each other's way.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_module(module: str, stderr: int | None = None) -> subprocess.Popen[bytes]:
    """Run a module of ours as a child, with pipes to its standard input and output."""
    # Not multiprocessing: it re-imports the caller's script and fails inside Dask workers.
    return subprocess.Popen(
        # -P and PYTHONPATH: the child imports what this process does, whatever the folder holds.
        [sys.executable, "-P", "-m", module],
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        # Ctrl-C must reach only the parent, which then ends its children.
        start_new_session=True,
    )


class Worker:
    """Runs one task at a time and posts its messages to `inbox`."""

    def __init__(self, inbox: Inbox) -> None:
        self._process = start_module("tplan.engine.worker", stderr=subprocess.DEVNULL)
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout, inbox), daemon=True).start()

    def send(self, task: Task) -> None:
        self._tasks.put(task)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._tasks.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (task := self._tasks.get()) is not None:
                pickle.dump(task, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def _read(self, pipe: IO[bytes], inbox: Inbox) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                inbox.put((self, pickle.load(pipe)))
        inbox.put((self, Crashed(f"its process ended with status {self._process.wait()}")))
