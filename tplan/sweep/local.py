"""Runs points on this machine's cores.

`ProcessPoolExecutor` will not do: one crash fails all its work, it cannot stop a running task,
and its workers outlive a killed parent.
"""

import contextlib
import pickle
import subprocess
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from tplan.engine.processes import start_module
from tplan.sweep.task import Answer, Failure, Task


class LocalPool:
    """Worker processes that start when first needed and end with the `with` block."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown()
        for worker in self._workers.values():
            _reap(worker)

    def submit(self, task: Task) -> Future[Answer]:
        return self._threads.submit(self._plan, task)

    def _plan(self, task: Task) -> Answer:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return Failure("planning was interrupted")
            if thread not in self._workers:
                self._workers[thread] = start_module("tplan.sweep.worker")
            worker = self._workers[thread]
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
            answer: Answer = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                self._workers.pop(thread).kill()
            return Failure(f"the worker process ended with status {_reap(worker)}")
        return answer


def _reap(worker: subprocess.Popen[bytes]) -> int:
    for pipe in (worker.stdin, worker.stdout):
        if pipe:
            with contextlib.suppress(OSError):
                pipe.close()
    return worker.wait()
