"""Have a worker find the demands that no design could carry, to skip them or to count them."""

import queue
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tplan.engine.run.agenda import Progress
from tplan.engine.run.jobs import Screen
from tplan.engine.task import Finished
from tplan.model import Design, Skipped, SolverSettings, Spec, design_catalogues
from tplan.workers.messages import Compiling, Crashed, Ready
from tplan.workers.pool import Pool
from tplan.workers.worker import Inbox

_POLL_S = 0.1
_SHARE_OF_TIME = 0.5
# Which demands are planned should not depend on a short time limit, or on a first compilation.
_MIN_S = 60.0
_MIN_TO_COUNT_S = 2.0


@dataclass
class Screening:
    """One search for unroutable demands, and what it found."""

    spec: Spec
    settings: SolverSettings
    pool: Pool | None
    on_progress: Callable[[Progress], None]
    should_stop: Callable[[], bool]
    rounds: int | None
    skipped: list[Skipped] = field(default_factory=list)
    crashes: list[Crashed] = field(default_factory=list)

    def find_skipped(self) -> float:
        """Fill in `skipped` if the spec asks for that. Return the seconds left for planning."""
        limit = self.settings.time_limit_s
        if self.spec.unroutable != "skip":
            return limit
        share = limit * _SHARE_OF_TIME
        return limit - min(self._run(max(share, _MIN_S)), share)

    def with_count(self, designs: tuple[Design, ...], seconds: float) -> tuple[Design, ...]:
        """Where no design can have a plan, add to each reason how many `skip` would leave out."""
        if self.spec.unroutable == "skip" or any(d.status != "infeasible" for d in designs):
            return designs
        trial, seconds = replace(self, skipped=[], crashes=[]), max(seconds, _MIN_TO_COUNT_S)
        is_complete = trial._run(seconds) <= seconds and not (trial.crashes or self.should_stop())
        if not 0 < len(trial.skipped) < len(self.spec.demands):
            return designs
        count = f"{'' if is_complete else 'at least '}{len(trial.skipped):,}"
        advice = (
            f"No design can carry {count} of the {len(self.spec.demands):,} demands. "
            'Add "unroutable": "skip" to the spec to plan the rest.'
        )
        return tuple(replace(design, reason=f"{design.reason} {advice}") for design in designs)

    def _run(self, seconds: float) -> float:
        """Return the seconds that it took, a worker's start aside."""
        job = Screen(replace(self.spec, document={}), self.settings, seconds, self.rounds)
        started = time.monotonic()
        if self.pool is None:
            job(lambda each: self.skipped.append(each) if isinstance(each, Skipped) else None)
        else:
            started = self._run_on_worker(job, self.pool)
        found, left = {e.demand: e for e in self.skipped}, Counter(e.demand for e in self.skipped)
        self.skipped = []
        for demand in reversed(self.spec.demands):  # Of equal demands, the last are skipped.
            self.skipped += [found[demand]] if left[demand] > 0 else []
            left[demand] -= 1
        self.skipped.reverse()
        return time.monotonic() - started

    def _run_on_worker(self, job: Screen, pool: Pool) -> float:
        """Return when the worker began."""
        inbox: Inbox = queue.SimpleQueue()
        worker, started = pool.borrow(inbox), time.monotonic()
        while not (self.should_stop() or self.crashes or time.monotonic() > started + job.seconds):
            try:
                _, message = inbox.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if isinstance(message, Ready):
                started = time.monotonic()
                worker.send(job)
            elif isinstance(message, Compiling):
                for name in design_catalogues(self.spec):
                    self.on_progress(Progress(name, None, 0, False, message.has_begun))
            elif isinstance(message, Skipped):
                self.skipped.append(message)
            elif isinstance(message, Crashed):
                cause = f"the search for demands to skip failed: {message.cause}"
                self.crashes.append(replace(message, cause=cause))
                self.crashes[-1].log()
            elif isinstance(message, Finished):
                pool.give_back(worker)
                return started
        pool.discard(worker)
        return started
