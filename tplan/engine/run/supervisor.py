"""Run the agenda's turns on worker processes within the time limit, and recover from crashes."""

import logging
import queue
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.util import find_spec

from tplan.engine.run.agenda import Agenda, Progress
from tplan.engine.run.best_so_far import BestSoFar
from tplan.engine.run.core_shares import CoreShares
from tplan.engine.run.jobs import Turn, WarmUp
from tplan.engine.run.screening import Screening
from tplan.engine.run.step_totals import StepTotal
from tplan.engine.task import DesignTask, Finished, Message
from tplan.errors import InputError, TplanError
from tplan.formats.spec.limits import check_plannable
from tplan.model import Backend, Design, Skipped, SolverSettings, Spec, without_skipped
from tplan.workers.messages import Compiling, Crashed, LogLine, Ready
from tplan.workers.pool import Pool, core_count
from tplan.workers.worker import Inbox, Worker

_POLL_S = 0.1
_GRACE_S = 0.3
# A solver may overrun a turn by this much before its worker is replaced.
_OVERRUN_S = 2.0
_HELPERS_AFTER_S = 1.5
_MIN_HELP_S = 2.0
_FAILED_STARTS_ALLOWED = 3
_SHARE_NEVER_HELD = 0.06
_SHARE_BEFORE_SHORTAGES = 0.25
_ASIDES = {"heuristics only": " (heuristics only)", "shortage": " (with ample fibre)"}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """The designs, and how their search went."""

    designs: tuple[Design, ...]
    interrupted: bool = False
    cut_short: bool = False
    """A search was stopped or restarted, so another run may give another plan."""
    crashes: tuple[Crashed, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    steps: Mapping[str, StepTotal] = field(default_factory=dict)


def worker_pool(backend: Backend) -> Pool:
    return Pool(WarmUp(backend))


def plan_designs(
    spec: Spec,
    settings: SolverSettings,
    pool: Pool | None,
    *,
    starts: Sequence[Design] = (),
    cores: int | None = None,
    rounds: int | None = None,
    find_shortages: bool = False,
    on_progress: Callable[[Progress], None] = lambda progress: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Plan every design within one time limit, or until `should_stop` says so.

    Without a `pool` it works in this process, unprotected from the solver.
    `starts` are plans of related specs; those that are valid here are never undercut.
    `rounds` ends each search after so many, even if time is left.
    With `find_shortages`, a design without a plan names the fibre with which it would have one.
    Raises MemoryError if that is why no design has a plan.
    """
    check_settings(spec, settings)
    started = time.monotonic()
    screening = Screening(spec, settings, pool, on_progress, should_stop, rounds)
    seconds = screening.find_skipped()
    spec, crashes = without_skipped(spec, screening.skipped), screening.crashes
    best_so_far = BestSoFar(spec, settings.method, starts)
    # More processes than cores lets the system hand a finished design's share to the rest.
    lanes = 1 if pool is None else cores or 2 * core_count()
    cores = min(lanes, core_count())
    agenda = Agenda(spec, settings, best_so_far, cores, lanes, rounds, find_shortages)
    if pool is None:
        _work_here(agenda, seconds, on_progress)
    else:
        supervisor = _Supervisor(agenda, pool, cores, lanes, seconds, on_progress)
        crashes += supervisor.work(should_stop)
    interrupted = should_stop()
    designs = best_so_far.designs(interrupted)
    if settings.method == "auto":
        seconds_left = settings.time_limit_s - (time.monotonic() - started)
        designs = screening.with_count(designs, seconds_left)
    if any(crash.out_of_memory for crash in crashes) and not any(d.has_plan for d in designs):
        raise MemoryError
    cut_short = agenda.cut_short or bool(agenda.unfinished)
    skipped, steps = tuple(screening.skipped), agenda.steps.by_name
    return Outcome(designs, interrupted, cut_short, tuple(crashes), skipped, steps)


def check_settings(spec: Spec, settings: SolverSettings) -> None:
    """Raise InputError if this spec cannot be planned with these settings."""
    check_plannable(spec)
    if settings.backend == "highs" and find_spec("highsbox") is None:
        raise InputError('solver.backend: "highs" needs the package highsbox (the extra "highs")')
    if settings.method != "auto":
        from tplan.engine.paper.support import check_supported

        check_supported(spec, settings.method)


def _work_here(agenda: Agenda, seconds: float, on_progress: Callable[[Progress], None]) -> None:
    deadline, paused = time.monotonic() + seconds, None

    def emit(task: DesignTask, message: Message) -> None:
        on_progress(agenda.note(task, message, deadline - time.monotonic()))

    while task := agenda.next_task(time.monotonic(), deadline, (), paused):
        Turn(task)(partial(emit, task))
        paused = task.name
    while due := agenda.shortages_due(False, ()):
        task = agenda.shortage_task(due[0], False, time.monotonic(), deadline)
        Turn(task)(partial(emit, task))


class _Supervisor:
    """The event loop over one spec's workers.

    The time limit runs only while some worker is ready. Once half of it is gone, it also pauses
    while a compilation delays a first plan.
    """

    def __init__(
        self,
        agenda: Agenda,
        pool: Pool,
        cores: int,
        lanes: int,
        seconds: float,
        on_progress: Callable[[Progress], None],
    ) -> None:
        self._agenda, self._pool, self._on_progress = agenda, pool, on_progress
        self._cores, self._lanes, self._seconds = cores, lanes, seconds
        self._now = time.monotonic()
        self._deadline = self._now + seconds
        self._inbox: Inbox = queue.SimpleQueue()
        self._starting: set[Worker] = set()
        self._idle: dict[Worker, str | None] = {}
        """Each idle worker, with the design whose paused search it holds."""
        self._running: dict[Worker, DesignTask] = {}
        self._compiling: set[Worker] = set()
        self._excused_until: dict[Worker, float] = {}
        self._shares = CoreShares(cores)
        self._crashes: list[Crashed] = []
        self._failed_starts, self._ever_ready = 0, False

    def work(self, should_stop: Callable[[], bool]) -> list[Crashed]:
        """Run turns until all designs are settled, time is up or `should_stop`.

        Return the crashes.
        """
        try:
            while not should_stop() and self._dispatch():
                self._receive(_POLL_S)
                self._stop_overdue()
            for _ in range(self._inbox.qsize()):
                self._receive(0)
        finally:
            for worker in self._running:
                self._pool.discard(worker)
            for worker in (*self._starting, *self._idle):
                self._pool.give_back(worker)
        return self._crashes

    def _dispatch(self) -> bool:
        """Give out the turns that are due. Return False once there is nothing more to wait for."""
        agenda, left = self._agenda, self._deadline - self._now
        for worker, task in list(self._running.items()):
            if agenda.is_needless(task):
                self._discard(worker)
        if left <= 0:
            return any(task.stage != "heuristics only" for task in self._running.values())
        for worker, paused in sorted(self._idle.items(), key=lambda entry: entry[1] is None):
            if len(own := self._own_searches()) < self._lanes and (
                due := agenda.next_task(self._now, self._deadline, own, paused)
            ):
                self._start(worker, due)
        wanted = min(len(self._own_searches()) + agenda.turns_due, self._lanes)
        wanted += self._dispatch_shortages()
        if not wanted:
            return False
        worth_a_helper = _MIN_HELP_S < left < self._seconds - _HELPERS_AFTER_S
        if worth_a_helper and wanted < self._cores and not agenda.turns_due:
            wanted += 1
            if self._idle and (helper := agenda.helper(self._deadline, self._running.values())):
                self._start(next(iter(self._idle)), helper)
        return self._start_workers(wanted)

    def _own_searches(self) -> list[DesignTask]:
        return [task for task in self._running.values() if task.stage != "shortage"]

    def _dispatch_shortages(self) -> int:
        """Start those that are due on workers with no paused search. Return the workers wanted."""
        agenda, running = self._agenda, self._running.values()
        is_late = self._deadline - self._now < self._seconds * (1 - _SHARE_BEFORE_SHORTAGES)
        due = agenda.shortages_due(is_late, running)
        wanted = len(due) + sum(task.stage == "shortage" for task in running)
        free = [w for w, paused in self._idle.items() if not (paused and agenda.turns_due)]
        for worker, name in zip(free, due, strict=False):
            self._start(worker, agenda.shortage_task(name, is_late, self._now, self._deadline))
        return wanted

    def _start_workers(self, wanted: int) -> bool:
        """Bring the workers up to this number. Return False if none is left and none can start."""
        while (workers := len(self._starting) + len(self._idle) + len(self._running)) < wanted:
            if self._failed_starts >= _FAILED_STARTS_ALLOWED:
                return workers > 0 or self._give_up()
            self._starting.add(self._pool.borrow(self._inbox))
        return True

    def _give_up(self) -> bool:
        crash = self._crashes[-1]
        if not crash.out_of_memory and not self._ever_ready:
            raise TplanError(f"tplan cannot start its workers: {crash.cause}")
        return False

    def _start(self, worker: Worker, task: DesignTask) -> None:
        log.info("%s: %s, for up to %.1f s", task.name, task.stage, task.deadline - self._now)
        del self._idle[worker]
        self._running[worker] = task
        worker.send(Turn(task))

    def _receive(self, timeout_s: float) -> None:
        """Wait for one message from a worker, and act on it."""
        try:
            worker, message = self._inbox.get(timeout=timeout_s)
        except queue.Empty:
            self._tick()
            return
        self._tick()
        task = self._running.get(worker)
        if isinstance(message, Ready):
            self._starting.remove(worker)
            self._idle[worker], self._ever_ready = None, True
        elif isinstance(message, Crashed):
            self._note_crash(worker, task, message)
        elif isinstance(message, Compiling):
            log.info("compiling" if message.has_begun else "compiled")
            (self._compiling.add if message.has_begun and task else self._compiling.discard)(worker)
            if task:
                progress = self._agenda.progress(task.name)
                self._on_progress(replace(progress, compiling=message.has_begun))
        elif task and isinstance(message, LogLine):
            log.info("%s%s: %s", task.name, _ASIDES.get(task.stage, ""), message.text)
        elif task:
            if isinstance(message, Finished):
                log.info("%s%s: %s", task.name, _ASIDES.get(task.stage, ""), message.ending)
                del self._running[worker]
                self._idle[worker] = task.name if message.ending == "paused" else None
            self._note(task, message)

    def _tick(self) -> None:
        """Advance the clock, extending the deadline for starts and compilations."""
        before, self._now = self._now, time.monotonic()
        held_up = self._compiling if self._compiling and self._agenda.lacks_a_plan else ()
        self._excused_until |= dict.fromkeys(held_up, self._now + _OVERRUN_S)
        is_late = self._deadline - self._now < self._seconds / 2
        if (held_up and is_late) or (self._starting and not self._idle and not self._running):
            self._deadline += self._now - before
        self._share_cores(self._now - before)

    def _share_cores(self, seconds: float) -> None:
        """Suspend and resume searches, but none near its deadline: it needs time to polish its
        plan.
        """
        searching = {
            task.name: worker
            for worker, task in self._running.items()
            if task.stage == "improvement"
            and task.deadline - self._now > self._seconds * _SHARE_NEVER_HELD
        }
        before = self._shares.held
        self._shares.advance(seconds, {name: self._agenda.gap_of(name) for name in searching})
        for worker, task in self._running.items():
            if task.name in before ^ self._shares.held:
                worker.hold(task.name in self._shares.held)

    def _note_crash(self, worker: Worker, task: DesignTask | None, crash: Crashed) -> None:
        if not task and worker not in self._starting and worker not in self._idle:
            return  # It was dismissed.
        self._failed_starts += worker in self._starting
        self._discard(worker)
        who = f"one attempt at {task.name}" if task else "a worker"
        if task and task.stage == "shortage":
            # Whatever the cause, the design's own verdict is still worth writing.
            who = f"the search for the fibre that {task.name} lacks"
            crash = replace(crash, out_of_memory=False)
        self._crashes.append(crash_there := replace(crash, cause=f"{who} failed: {crash.cause}"))
        crash_there.log()
        if task:
            self._note(task, crash)

    def _stop_overdue(self) -> None:
        for worker, task in list(self._running.items()):
            due = min(task.deadline + _OVERRUN_S, self._deadline) + _GRACE_S
            if self._now > max(due, self._excused_until.get(worker, 0)) and self._inbox.empty():
                log.info("%s: stopped", task.name)
                self._discard(worker)
                self._note(task, Finished("out of time"))

    def _discard(self, worker: Worker) -> None:
        self._pool.discard(worker)
        self._starting.discard(worker)
        self._compiling.discard(worker)
        self._idle.pop(worker, None)
        self._running.pop(worker, None)

    def _note(self, task: DesignTask, message: Message | Crashed) -> None:
        self._on_progress(self._agenda.note(task, message, self._deadline - self._now))
