"""Plan each period alone, at rental prices, for a bound on the whole and for its first failure."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

from tplan.engine.auto.clock import Clock
from tplan.engine.horizon.periods import Periods
from tplan.engine.horizon.year_run import YearRun
from tplan.engine.task import DesignTask

# Rental prices are rounded to doubles.
ROUNDING = 1e-14

log = logging.getLogger(__name__)


class YearsAlone:
    """Two searches for each period, one for plans and one for the bound, each started on demand."""

    def __init__(
        self, periods: Periods, task: DesignTask, clock: Clock, on_gain: Callable[[], None]
    ) -> None:
        tasks = {year: replace(task, spec=periods.alone(year)) for year in periods.years}
        self._clock = clock
        self._plans = {year: YearRun(own, on_gain) for year, own in tasks.items()}
        self._proofs = {
            year: YearRun(replace(own, stage="proof only"), on_gain) for year, own in tasks.items()
        }
        self.last = self._plans[periods.years[-1]]
        """Any plan of the last period can be dated, so it decides whether there is one."""

    @property
    def bound(self) -> float:
        bounds = (max(run.bound, self._proofs[year].bound) for year, run in self._plans.items())
        return math.fsum(bounds) * (1 - ROUNDING)

    def raise_bounds(self, rounds: int | None, only_the_last: bool = False) -> None:
        """The last period comes first, since its rental prices hold most of the capital."""
        for year, run in list(reversed(self._proofs.items()))[: 1 if only_the_last else None]:
            run.advance(self._clock.deadline, rounds)
            log.info("%d alone has the bound %.8g", year, run.bound)

    def first_without_plan(self, reached: int) -> int | None:
        """The periods up to `reached` are known to have one."""
        runs = self._plans.items()
        return next((year for year, run in runs if year > reached and not run.plan), None)

    def seek_plan(self, year: int, rounds: int | None) -> bool:
        self._plans[year].advance(self._clock.deadline, rounds)
        return self._plans[year].plan is not None

    def first_ruled_out(self) -> tuple[int, str] | None:
        return next(((year, run.reason) for year, run in self._plans.items() if run.reason), None)
