"""Run a search as lists of steps, and report the time that each step takes."""

import logging
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from tplan.engine.auto.clock import Clock, OutOfTime
from tplan.engine.auto.incumbent import Incumbent, SearchFinished
from tplan.engine.costing import without_plan
from tplan.engine.packed import PackedDesign
from tplan.engine.task import DesignTask, Emit, StepTaken


class Step(NamedTuple):
    """One method of a search. Both functions take the effort, which doubles each round."""

    name: str
    applies: Callable[[int], object]
    run: Callable[[int], None]


def always(effort: int) -> bool:
    return True


class SteppedSearch(ABC):
    """One design's search. It can pause after its first plan, and after any round."""

    incumbent: Incumbent[Any]
    cells: int
    """What its memory grows with."""
    first_steps: Sequence[Step]
    """Run once, for a first plan."""
    warm_up_steps: Sequence[Step] = ()
    """Run before the first round."""
    round_steps: Sequence[Step]
    last_steps: Sequence[Step]
    """Run on the best plan before it is handed over for good."""
    max_effort: int
    share_kept_for_last_steps = 0.0

    def __init__(self, task: DesignTask, emit: Emit) -> None:
        self._task, self._emit, self._clock = task, emit, Clock(task.deadline)
        self._proves = task.use_solver and task.stage != "heuristics only"
        self._wants_plans = task.stage != "proof only"
        self._rounds_done = 0

    def find_first_plan(self) -> bool:
        """Return whether that already settles the design."""
        return self._run(lambda: self._take(self.first_steps), self._task.deadline)

    def improve(self, deadline: float, rounds: int | None = None) -> bool:
        """Go on for so many more rounds, and return whether the design is settled by then."""
        if not (settled := self._run(lambda: self._rounds(rounds), deadline)):
            self._finish(deadline)
        return settled

    @abstractmethod
    def _why_infeasible(self) -> str:
        """Explain a proof of infeasibility that came without a reason."""

    def _wants_bound(self, effort: int) -> bool:
        """A search for plans alone needs the bound's prices only once, to guide it."""
        return self._task.stage != "heuristics only" or effort == 1

    def _rounds(self, rounds: int | None) -> None:
        if not self._rounds_done:
            self._take(self.warm_up_steps)
        for number in islice(count(self._rounds_done), rounds):
            self._rounds_done += 1
            self._clock.check()
            logging.getLogger(type(self).__module__).info("round %d", number + 1)
            self._take(self.round_steps, effort=min(2**number, self.max_effort))

    def _take(self, steps: Sequence[Step], effort: int = 1) -> None:
        for step in steps:
            if step.applies(effort):
                started = time.process_time()
                try:
                    step.run(effort)
                finally:
                    self._emit(StepTaken(step.name, time.process_time() - started))

    def _run(self, stage: Callable[[], None], deadline: float) -> bool:
        self._clock.move_to(deadline)
        if deadline < math.inf:
            kept = self._clock.seconds_left() * self.share_kept_for_last_steps
            self._clock.move_to(deadline - kept)
        try:
            stage()
        except SearchFinished:
            if math.isinf(self.incumbent.cost):
                reason = self.incumbent.reason or self._why_infeasible()
                verdict = without_plan(self._task.spec, self._task.name, "infeasible", reason)
                self._emit(PackedDesign(verdict))
            self._finish(deadline)
            return True
        except OutOfTime:
            self._finish(deadline)
            raise
        return False

    def _finish(self, deadline: float) -> None:
        if self.incumbent.cost < math.inf and self._wants_plans:
            self._clock.move_to(deadline)
            self._take(self.last_steps)
            self._clock.check()
