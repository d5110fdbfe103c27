"""Define the jobs of a worker. The methods are slow to import, so only workers import them."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from tplan.engine.run.shortage import find_shortage
from tplan.engine.task import DesignTask, Emit, Finished
from tplan.model import Backend, Skipped, SolverSettings, Spec
from tplan.util.memory import make_room_for_linear_algebra
from tplan.workers.messages import Compiling


@dataclass(frozen=True)
class Turn:
    """Runs one task."""

    task: DesignTask

    def __call__(self, emit: Emit) -> None:
        from tplan.engine.run.methods import run_task

        if self.task.stage == "shortage":
            find_shortage(self.task, emit, run_task)
        else:
            run_task(self.task, emit)


@dataclass(frozen=True)
class Screen:
    """Finds the demands to skip."""

    spec: Spec
    settings: SolverSettings
    seconds: float
    rounds: int | None

    def __call__(self, emit: Callable[[Skipped | Finished], None]) -> None:
        from tplan.engine.run.unroutable import find_unroutable

        settings, deadline = replace(self.settings, method="auto"), time.monotonic() + self.seconds
        find_unroutable(DesignTask(self.spec, "", settings, deadline, rounds=self.rounds), emit)
        emit(Finished("settled"))


@dataclass(frozen=True)
class WarmUp:
    """Loads the libraries, so that no search pays for that with its own time."""

    backend: Backend

    def __call__(self, emit: Callable[[Compiling], None]) -> None:
        make_room_for_linear_algebra()
        import tplan.engine.run.methods  # noqa: F401
        from tplan.engine.auto import kernel_cache
        from tplan.engine.mip import Program

        kernel_cache.watchers.append(lambda has_begun: emit(Compiling(has_begun)))

        # A solver that does not load fails again in a search, which then goes on without it.
        with suppress(ImportError):
            Program(self.backend)
