"""Keep the best plan and the best bound of a search, and send each improvement on at once."""

import logging
import math
from typing import Generic, TypeVar

from tplan.engine.auto.instance.cost_step import CostStep
from tplan.engine.packed import PackedDesign
from tplan.engine.task import Bound, Emit
from tplan.util.text import figure

Plan = TypeVar("Plan")
"""A plan in the form that its search works on."""


class SearchFinished(Exception):
    """The bound has met the best plan, or has ruled out all plans."""


class Incumbent(Generic[Plan]):
    """The upper and the lower bound, in the engine's unit of cost."""

    def __init__(self, cost_step: CostStep, emit: Emit, log: logging.Logger, no_plan: Plan) -> None:
        self._cost_step, self._emit, self._log = cost_step, emit, log
        self.plan, self.cost, self.bound = no_plan, math.inf, 0.0
        self.reason: str | None = None
        """Why there is no plan, once that is proven."""

    def would_gain(self, cost: float) -> bool:
        return not self._cost_step.reaches(cost, self.cost)

    def replace(self, plan: Plan, cost: float, design: PackedDesign) -> None:
        """Take a valid plan that costs no more than the present one."""
        if self.would_gain(cost):
            self._log.info("plan %s", figure(design.summary.cost or 0))
        self.plan, self.cost = plan, cost
        self._emit(design)

    def raise_bound(self, bound: float = 0, finish: bool = True) -> None:
        """Take a valid bound. With `finish`, raise SearchFinished if the gap is now closed."""
        step = self._cost_step
        bound = min(step.round_up(bound), self.cost)
        if self.bound < bound < math.inf:
            self._emit(Bound(money := step.in_money(step.provable(bound, self.cost))))
            self._log.info("bound %s", figure(money))
        self.bound = max(self.bound, bound)
        if finish and step.reaches(self.bound, self.cost):
            raise SearchFinished

    def take_solver_bound(self, bound: float) -> None:
        """Ignore a verdict that contradicts the plan in hand: it is the solver's error."""
        if bound <= self.cost:
            self.raise_bound(bound)

    def rule_out(self, reason: str | None) -> None:
        """End the search if there is a reason why no plan exists."""
        if reason:
            self.reason = reason
            raise SearchFinished
