"""Decide which design gets the next turn, and for how long, with no process or clock involved."""

import math
from collections import Counter, deque
from collections.abc import Collection
from dataclasses import dataclass, replace

from tplan.engine.packed import PackedDesign
from tplan.engine.run.best_so_far import BestSoFar
from tplan.engine.run.shortage import may_lack_fibre
from tplan.engine.run.step_totals import StepTotals
from tplan.engine.task import (
    Bound,
    DesignTask,
    Finished,
    Message,
    Shortage,
    Stage,
    StepTaken,
    Stuck,
)
from tplan.model import SolverSettings, Spec
from tplan.workers.messages import Crashed

_MIN_TURN_S = 0.5
_CRASHES_WITH_SOLVER = 2
_CRASHES_IN_ALL = 4
# A first plan cannot be had in pieces, so it gets a long turn, but not one that starves the rest.
_SHARE_FOR_A_FIRST_PLAN = 0.5
# A fixed number, so that a small build ends soon and repeats exactly.
_SHORTAGE_ROUNDS = 2
# After a proof, the rest is kept for counting the demands that no design can carry.
_SHARE_FOR_A_SHORTAGE = 0.85


@dataclass(frozen=True)
class Progress:
    """Where one design stands."""

    design: str
    cost: float | None
    lower_bound: float
    finished: bool
    compiling: bool = False
    """Its search waits for numba, as happens once for each installation."""
    pairs_short: int = 0
    """With so many more fibre pairs, a plan was found."""


class Agenda:
    """The turns that are due. Every design gets one for a first plan before any is improved."""

    def __init__(
        self,
        spec: Spec,
        settings: SolverSettings,
        best_so_far: BestSoFar,
        cores: int,
        lanes: int,
        rounds: int | None = None,
        find_shortages: bool = False,
    ) -> None:
        """Queue every design. `lanes` is how many tasks may run at once."""
        self._spec, self._settings = replace(spec, document={}), settings
        self._best_so_far, self._cores, self._lanes = best_so_far, cores, lanes
        self._unstarted = deque(best_so_far.of)
        self._waiting: dict[str, DesignTask | None] = {}
        """The designs due for improvement, each with the task that paused, if one did."""
        self._attempts: Counter[str] = Counter()
        self._crashes: Counter[str] = Counter()
        may_be_short = find_shortages and settings.method == "auto" and may_lack_fibre(spec)
        self._unexplained = list(best_so_far.of) if may_be_short else []
        """The designs whose shortage, should they have one, has not been sought."""
        self.unfinished = set(best_so_far.of)
        self.cut_short = False
        self.steps, self._rounds = StepTotals(), rounds

    @property
    def turns_due(self) -> int:
        return len(self._unstarted) + len(self._waiting)

    @property
    def lacks_a_plan(self) -> bool:
        return any(self._best_so_far.of[name].leader is None for name in self.unfinished)

    def gap_of(self, name: str) -> float:
        """Return the gap as a share of the cost, or 1 without a plan."""
        record = self._best_so_far.of[name]
        return 1 - record.bound / record.cost if record.cost else 1

    def next_task(
        self, now: float, deadline: float, running: Collection[DesignTask], paused: str | None
    ) -> DesignTask | None:
        """Return a task for a worker that holds the `paused` search of that design, or None to
        wait.
        """
        if self._unstarted:
            share = 1 if len(self._unstarted) <= self._lanes else _SHARE_FOR_A_FIRST_PLAN
            name = self._unstarted.popleft()
            return self._new_attempt(name, "first plan", now + (deadline - now) * share)
        first_plans_need_the_cores = len(running) >= self._cores and any(
            task.stage == "first plan" for task in running
        )
        if not self._waiting or first_plans_need_the_cores:
            return None
        ends = now + (deadline - now) / math.ceil(len(self._waiting) / self._lanes)
        name = paused if paused and self._waiting.get(paused) else next(iter(self._waiting))
        if first_stage := self._waiting.pop(name):
            return replace(first_stage, stage="improvement", deadline=ends)
        return self._new_attempt(name, "improvement", ends)

    def shortages_due(self, is_late: bool, running: Collection[DesignTask]) -> list[str]:
        """List the designs to seek a shortage for now: those proven to have no plan, and if it
        `is_late` those that have none yet.
        """
        free = self._shortage_lanes - sum(task.stage == "shortage" for task in running)
        return self._to_explain(is_late)[: max(free, 0)]

    def shortage_task(self, name: str, is_late: bool, now: float, deadline: float) -> DesignTask:
        turns = math.ceil(len(self._to_explain(is_late)) / self._shortage_lanes)
        share = (1 if self.unfinished else _SHARE_FOR_A_SHORTAGE) / turns
        self._unexplained.remove(name)
        ends = now + (deadline - now) * share
        return DesignTask(
            self._spec, name, self._settings, ends, "shortage", rounds=_SHORTAGE_ROUNDS
        )

    def is_needless(self, task: DesignTask) -> bool:
        """Say whether a search beside a design's own should be dropped."""
        if task.stage == "shortage":
            return self._best_so_far.has_plan(task.name)
        is_wanted = task.name in self.unfinished and not self.turns_due
        return task.stage == "heuristics only" and not is_wanted

    def helper(self, deadline: float, running: Collection[DesignTask]) -> DesignTask | None:
        """Return a second, heuristic search for the design that has the fewest searches running."""
        busy = Counter(
            task.name for task in running if task.stage in ("improvement", "heuristics only")
        )
        healthy = [name for name in reversed(busy) if not self._crashes[name]]
        if self._settings.method != "auto" or not healthy:
            return None
        return self._new_attempt(min(healthy, key=busy.__getitem__), "heuristics only", deadline)

    def note(self, task: DesignTask, message: Message | Crashed, seconds_left: float) -> Progress:
        """Record a message from a task, and queue another turn if one is due."""
        name, record = task.name, self._best_so_far.of[task.name]
        if isinstance(message, Crashed) and task.stage != "shortage":
            record.crash = message
            self._crashes[name] += _CRASHES_IN_ALL - 1 if message.out_of_memory else 1
        cost, bound = record.cost, record.bound
        if isinstance(message, StepTaken):
            self.steps.end_step(task.attempt, message)
        elif isinstance(message, Shortage):
            record.shortage = message.pairs
        elif isinstance(message, Stuck):
            record.stuck_in = max(record.stuck_in, message.year)
        elif task.stage == "shortage":
            self.cut_short |= message != Finished("settled")
        elif task.stage == "heuristics only":
            if isinstance(message, PackedDesign):
                record.offer(message)
        elif isinstance(message, PackedDesign):
            record.note(message)
        elif isinstance(message, Bound):
            record.bound = max(record.bound, message.value)
        elif message == Finished("settled"):
            self.unfinished.discard(name)
        elif message == Finished("paused"):
            self._waiting[name] = task
        else:
            self.cut_short = True
            if self._deserves_another_turn(name, isinstance(message, Crashed), seconds_left):
                self._waiting[name] = None
        self.steps.add_gain(task.attempt, cost, record.cost, record.bound - bound)
        return self.progress(name)

    def progress(self, name: str) -> Progress:
        record = self._best_so_far.of[name]
        pairs, finished = (
            sum(each.pairs for each in record.shortage or ()),
            name not in self.unfinished,
        )
        return Progress(name, record.cost, record.bound, finished, pairs_short=pairs)

    @property
    def _shortage_lanes(self) -> int:
        """A lane for each core, and those that the designs' own searches leave free."""
        return self._cores + max(self._lanes - len(self.unfinished), 0) * (self._lanes > 1)

    def _to_explain(self, is_late: bool) -> list[str]:
        due = (name for name in self._unexplained if is_late or name not in self.unfinished)
        return [name for name in due if not self._best_so_far.has_plan(name)]

    def _new_attempt(self, name: str, stage: Stage, deadline: float) -> DesignTask:
        settings = replace(self._settings, seed=self._settings.seed + self._attempts[name])
        self._attempts[name] += 1
        if stage != "first plan":
            self._best_so_far.learn(name)
        return DesignTask(
            self._spec,
            name,
            settings,
            deadline,
            stage,
            start=self._best_so_far.of[name].leader,
            use_solver=self._crashes[name] < _CRASHES_WITH_SOLVER,
            rounds=self._rounds,
        )

    def _deserves_another_turn(self, name: str, crashed: bool, seconds_left: float) -> bool:
        if seconds_left < _MIN_TURN_S * (self.turns_due // self._lanes + 1):
            return False
        if crashed:
            return self._crashes[name] < _CRASHES_IN_ALL
        return self._settings.method == "auto"
