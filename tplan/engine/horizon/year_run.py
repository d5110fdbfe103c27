"""Run the search for one year's spec, and keep what it finds."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.reasons.single_demand import why_unreachable
from tplan.engine.auto.search import Search
from tplan.engine.auto.steps import SteppedSearch
from tplan.engine.grooming.search import GroomingSearch
from tplan.engine.packed import PackedDesign
from tplan.engine.task import Bound, DesignTask, Message

_QUIETENED = [logging.getLogger(f"tplan.engine.{name}") for name in ("auto", "grooming")]


class YearRun:
    """A search that starts when it is first advanced, and can be resumed."""

    def __init__(self, task: DesignTask, on_gain: Callable[[], None] = lambda: None) -> None:
        self._task, self._on_gain = task, on_gain
        self._search: SteppedSearch | None = None
        self.plan: PackedDesign | None = None
        self.bound = 0.0
        self.reason: str | None = None
        """Why there is no plan, once that is proven."""
        self.is_settled = False

    def advance(self, deadline: float, rounds: int | None) -> None:
        """Search for so many more rounds. With None, only as far as a first plan."""
        with _quietly():
            if not (self._search or self.is_settled):
                self._start(replace(self._task, deadline=deadline))
            if self._search and rounds is not None and not self.is_settled:
                self.is_settled = self._search.improve(deadline, rounds)
        if self.is_settled:
            self._search = None

    def _start(self, task: DesignTask) -> None:
        if task.spec.grooming:
            self._search = GroomingSearch(task, self._note)
        elif reason := why_unreachable(problem := build_problem(task.spec, task.name)):
            self.reason = reason
        else:
            self._search = Search(problem, task, self._note)
        self.is_settled = not self._search or self._search.find_first_plan()

    def _note(self, message: Message) -> None:
        if isinstance(message, Bound):
            self.bound = max(self.bound, message.value)
        elif not isinstance(message, PackedDesign):
            return
        elif message.summary.has_plan:
            self.plan = message
        else:
            self.reason = message.summary.reason
        self._on_gain()


@contextmanager
def _quietly() -> Iterator[None]:
    """One year's plans and bounds would mislead whoever reads the log."""
    try:
        for each in _QUIETENED:
            each.setLevel(logging.WARNING)
        yield
    finally:
        for each in _QUIETENED:
            each.setLevel(logging.NOTSET)
