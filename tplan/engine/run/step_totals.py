"""Add up, over all designs, the time that each step of the search took and what it gained."""

from collections import defaultdict
from dataclasses import dataclass

from tplan.engine.task import StepTaken


@dataclass
class StepTotal:
    """Gains are in the spec's money. A design's first plan counts in `first_plans` instead."""

    runs: int = 0
    seconds: float = 0
    first_plans: int = 0
    cost_gain: float = 0
    bound_gain: float = 0


class StepTotals:
    """A step is named only when it ends, so each search's gains wait until then."""

    def __init__(self) -> None:
        self.by_name: defaultdict[str, StepTotal] = defaultdict(StepTotal)
        self._waiting: defaultdict[str, StepTotal] = defaultdict(StepTotal)

    def add_gain(
        self, attempt: str, old: float | None, new: float | None, bound_gain: float
    ) -> None:
        """Note how one message changed the cost and the bound of its design."""
        waiting = self._waiting[attempt]
        waiting.bound_gain += bound_gain
        if new is not None:
            waiting.first_plans += old is None
            waiting.cost_gain += 0 if old is None else old - new

    def end_step(self, attempt: str, step: StepTaken) -> None:
        total, gains = self.by_name[step.name], self._waiting.pop(attempt, StepTotal())
        total.runs += 1
        total.seconds += step.seconds
        total.first_plans += gains.first_plans
        total.cost_gain += gains.cost_gain
        total.bound_gain += gains.bound_gain
