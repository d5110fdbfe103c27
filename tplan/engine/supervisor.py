"""Shares the time limit and the cores among the designs, and survives whatever a worker does."""

import math
import queue
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec

from tplan.engine.processes import Inbox, Worker, core_count
from tplan.engine.standings import Standings
from tplan.engine.task import Bound, Crashed, Finished, Message, Task
from tplan.errors import InputError
from tplan.model import Design, SolverSettings, Spec

_POLL_S = 0.1
_GRACE_S = 0.3
_START_UP_S = 2.0
_SHORTEST_TURN_S = 0.5
_SCOUTS_AFTER_S = 1.5
_CRASHES_WITH_SOLVER = 2
_CRASHES_IN_ALL = 4


@dataclass(frozen=True)
class Outcome:
    designs: tuple[Design, ...]
    interrupted: bool = False
    cut_short: bool = False
    """A search was stopped or restarted, so another run may give another plan."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Progress:
    design: str
    cost: float | None
    lower_bound: float
    finished: bool


def plan_designs(
    spec: Spec,
    settings: SolverSettings,
    *,
    starts: Sequence[Design] = (),
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Outcome:
    """Plan every design within one time limit. Ctrl-C returns the best plans so far.

    `starts` are plans of related specs; those that are valid here are never undercut.
    `workers` caps the child processes; 0 works in this process, unprotected from the solver.
    """
    check_settings(spec, settings)
    return _Supervisor(spec, settings, starts, workers, on_progress).run()


def check_settings(spec: Spec, settings: SolverSettings) -> None:
    if settings.backend == "highs" and find_spec("highsbox") is None:
        raise InputError('solver.backend: "highs" needs the package highsbox (the extra "highs")')
    if settings.method != "auto":
        from tplan.engine.paper.support import check_supported

        check_supported(spec, settings.method)


class _Supervisor:
    def __init__(
        self,
        spec: Spec,
        settings: SolverSettings,
        starts: Sequence[Design],
        workers: int | None,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + settings.time_limit_s
        self._spec = replace(spec, document={})
        self._settings = settings
        self._on_progress = on_progress
        self._standings = Standings(spec, settings.method, starts)
        self._in_process = workers == 0
        self._cores = core_count() if workers is None else max(workers, 1)
        # More processes than cores lets the system hand a finished design's share to the rest.
        self._slots = 2 * self._cores if workers is None else self._cores
        self._waiting = deque(self._standings.of)
        self._unfinished = set(self._standings.of)
        self._attempts: Counter[str] = Counter()
        self._crashes: Counter[str] = Counter()
        self._warnings: list[str] = []
        self._cut_short = False
        self._inbox: Inbox = queue.SimpleQueue()
        self._running: dict[Worker, Task] = {}
        self._due: dict[Worker, float] = {}
        self._idle: list[Worker] = []

    def run(self) -> Outcome:
        interrupted = False
        try:
            if self._in_process:
                self._work_here()
            else:
                self._work_in_children()
        except KeyboardInterrupt:
            interrupted = True
        finally:
            for worker in (*self._running, *self._idle):
                worker.stop()
        designs = self._standings.designs(interrupted)
        cut_short = self._cut_short or bool(self._unfinished)
        return Outcome(designs, interrupted, cut_short, tuple(self._warnings))

    def _work_here(self) -> None:
        from tplan.engine.methods import run_task

        while self._waiting:
            task = self._next_task()
            run_task(task, partial(self._note, task))

    def _work_in_children(self) -> None:
        while self._waiting or any(not task.scout for task in self._running.values()):
            self._dispatch()
            try:
                worker, message = self._inbox.get(timeout=_POLL_S)
            except queue.Empty:
                self._stop_overdue()
                continue
            if task := self._running.get(worker):
                self._note(task, message)
                if isinstance(message, Finished):
                    del self._running[worker]
                    self._idle.append(worker)
                elif isinstance(message, Crashed):
                    self._dismiss(worker)

    def _dispatch(self) -> None:
        for worker, task in list(self._running.items()):
            if task.scout and (self._waiting or task.name not in self._unfinished):
                self._dismiss(worker)
        while self._waiting and len(self._running) < self._slots:
            self._start(self._next_task())
        now = time.monotonic()
        worth_scouting = self._started + _SCOUTS_AFTER_S < now < self._deadline - _START_UP_S
        if self._settings.method == "auto" and worth_scouting and len(self._running) < self._cores:
            busy = Counter(task.name for task in self._running.values())
            healthy = [name for name in reversed(busy) if not self._crashes[name]]
            if healthy:
                task = self._task(min(healthy, key=busy.__getitem__))
                self._start(replace(task, scout=True))

    def _start(self, task: Task) -> None:
        worker = self._idle.pop() if self._idle else Worker(self._inbox)
        self._running[worker] = task
        now = time.monotonic()
        turn_ends = now + _START_UP_S + (self._deadline - now) * task.share
        self._due[worker] = min(turn_ends, self._deadline) + _GRACE_S
        worker.send(task)

    def _dismiss(self, worker: Worker) -> None:
        worker.stop()
        del self._running[worker]

    def _next_task(self) -> Task:
        turns = math.ceil(len(self._waiting) / self._slots)
        return replace(self._task(self._waiting.popleft()), share=1 / turns)

    def _task(self, name: str) -> Task:
        settings = replace(self._settings, seed=self._settings.seed + self._attempts[name])
        self._attempts[name] += 1
        use_solver = self._crashes[name] < _CRASHES_WITH_SOLVER
        start = self._standings.of[name].leader
        return Task(self._spec, name, settings, self._deadline, start, use_solver=use_solver)

    def _stop_overdue(self) -> None:
        for worker, task in list(self._running.items()):
            if time.monotonic() > self._due[worker]:
                self._dismiss(worker)
                self._note(task, Finished(cut_short=True))

    def _note(self, task: Task, message: Message) -> None:
        name = task.name
        standing = self._standings.of[name]
        if isinstance(message, Crashed):
            standing.crash = message.cause
            self._crashes[name] += 1
            self._warnings.append(f"one attempt at {name} failed: {message.cause}")
        if task.scout:
            if isinstance(message, Design):
                standing.offer(message)
        elif isinstance(message, Design):
            standing.record(message)
        elif isinstance(message, Bound):
            standing.bound = max(standing.bound, message.value)
        elif isinstance(message, Finished) and not message.cut_short:
            self._unfinished.discard(name)
        else:
            self._cut_short = True
            if self._deserves_another_turn(name, crashed=isinstance(message, Crashed)):
                self._waiting.append(name)
        if self._on_progress:
            cost = standing.leader.cost if standing.leader else None
            self._on_progress(Progress(name, cost, standing.bound, name not in self._unfinished))

    def _deserves_another_turn(self, name: str, crashed: bool) -> bool:
        if self._deadline - time.monotonic() < _SHORTEST_TURN_S * (len(self._waiting) + 1):
            return False
        if crashed:
            return self._crashes[name] < _CRASHES_IN_ALL
        return self._settings.method == "auto"
