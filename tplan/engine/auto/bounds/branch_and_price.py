"""Raise the bound by branch and price on the facilities.

It branches first on how many sites are paid for, and then on single facilities, by pseudo-costs and
after reduced-cost fixing. With a line system the count comes last. A node's bound is always the
Lagrangian bound at the master's duals.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.pricing.lagrangian import LagrangianValue
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.routing.master import MasterSolution, RestrictedMaster
from tplan.engine.mip import TOLERANCE

_PENALTY_GROWTH = 30
_MAX_PENALTY = 1e9
_CUT_ROUNDS = 5
# Dark-link rows wait until the bound is this share of the objective.
_NEAR = 0.97


class _Branching(NamedTuple):
    """How a node came from its parent, for the pseudo-costs."""

    facility: int
    is_opened: int
    change: float
    """In the facility's variable."""


@dataclass(order=True)
class _Node:
    bound: float
    objective: float
    """Of its parent's LP, until it is solved."""
    serial: int
    choice: FacilityChoice = field(compare=False)
    origin: _Branching | None = field(default=None, compare=False)


class _Paused(Exception):
    """The work allowed has run out in the middle of a node."""


class Tree:
    """The open nodes, taken best bound first with short dives."""

    def __init__(self, context: Context, master: RestrictedMaster, bound: float) -> None:
        self.master, self._facilities = master, context.problem.facilities
        self._lagrangian, self._cost_step = context.lagrangian, context.cost_step
        self._open = [_Node(bound, bound, 0, FacilityChoice.unrestricted(self._facilities))]
        self._next: _Node | None = None
        self._serial = 0
        self.unresolved_bound = math.inf
        """The least bound of the leaves whose gap lies in racks or spectrum, not in facilities."""
        self._has_line = context.problem.lighting is not None
        # Where routes are free, the connectivity cuts say nearly as much as those rows.
        self._may_link = context.problem.dearest_segment > 0
        self._links_dark_links = False
        """Whether the master has dark-link rows. Its solves are then too slow to leave unpriced."""
        self._gains, self._trials = np.zeros((2, 2, len(self._facilities)))
        self.root_prices: Multipliers | None = None

    @property
    def bound(self) -> float:
        """No plan is cheaper than both this and the best plan that the tree was told of."""
        waiting = [*self._open[:1], *([self._next] if self._next else [])]
        return min([self.unresolved_bound, *(node.bound for node in waiting)])

    @property
    def exhausted(self) -> bool:
        return not self._open and not self._next

    def step(
        self,
        cutoff: Callable[[], float],
        round_off: Callable[[MasterSolution], None],
        pause_at: float,
    ) -> None:
        """Solve one node. `round_off` gets each LP solution whose facilities are whole."""
        # The node stays on record until it is replaced, so the bound holds if time runs out.
        node = self._next = self._next or heappop(self._open)
        children: list[_Node] = []
        if not self._cost_step.reaches(node.bound, cutoff()):
            try:
                solved = self._solve(node, cutoff(), pause_at)
            except _Paused:
                return
            if solved and _is_whole(solved[0].facility_values):
                round_off(solved[0])
            if not self._cost_step.reaches(node.bound, cutoff()):
                children = self._branch(node, *solved, cutoff()) if solved else []
                if not children:
                    self.unresolved_bound = min(self.unresolved_bound, node.bound)
        # Diving keeps the solver's basis useful and finds plans, so go on while the bound allows.
        lowest = self._open[0].bound if self._open else math.inf
        # A line system has too many nodes for that to pay.
        slack = 0 if self._has_line and cutoff() < math.inf else (cutoff() - lowest) / 2
        deeper = children and children[0].bound <= lowest + slack
        self._next = children.pop(0) if children and (deeper or not self._open) else None
        for child in children:
            heappush(self._open, child)

    def _solve(
        self, node: _Node, cutoff: float, pause_at: float
    ) -> tuple[MasterSolution, LagrangianValue] | None:
        """Raise the node's bound by column generation. Return a solution if it can be branched."""
        master, choice = self.master, node.choice
        if math.isinf(choice.least_total(self._facilities, self._facilities.cost)):
            node.bound = math.inf
            return None
        master.restrict(choice)
        cut_rounds = 0
        while master.work < pause_at:
            if (solution := master.relax()) is None:
                return None
            # Cuts can keep coming for long, and only pricing gives a bound.
            cut_rounds += 1
            is_due = self._has_line and (cut_rounds % _CUT_ROUNDS == 0 or self._links_dark_links)
            if not is_due and master.add_violated_rows(solution):
                continue
            prices = master.multipliers(solution)
            value = master.price(prices)
            self.root_prices = self.root_prices if node.serial else prices
            node.bound = max(node.bound, self._round_up(value.bound(choice), choice))
            if self._cost_step.reaches(node.bound, cutoff):
                self._learn(node, max(node.bound, min(solution.objective, cutoff)))
                return None
            added = master.add_violated_rows(solution) if is_due else 0
            if self._may_link and not node.serial and node.bound > _NEAR * solution.objective:
                rows = master.add_dark_link_rows(solution)
                added, self._links_dark_links = added + rows, self._links_dark_links or rows > 0
            if added and not self._links_dark_links:
                continue
            may_rise = node.bound < self._round_up(solution.objective - TOLERANCE, choice)
            if may_rise or not solution.is_served:
                worth = solution.demand_duals - TOLERANCE
                added += master.add_columns(value.itineraries(value.upper < worth))
                added += value.unfinished and bool((value.lower < worth).any())
            if added:
                continue
            if solution.is_served:
                self._learn(node, solution.objective)
                return solution, value
            if self._lagrangian.rules_out(prices, choice):
                node.bound = math.inf
            if math.isinf(node.bound) or master.penalty >= _MAX_PENALTY:
                return None
            master.raise_penalty(_PENALTY_GROWTH)
        raise _Paused

    def _round_up(self, bound: float, choice: FacilityChoice) -> float:
        return self._cost_step.round_up(bound, choice.min_paid, choice.max_paid)

    def _learn(self, node: _Node, objective: float) -> None:
        """Update the pseudo-cost of the branching that made this node."""
        if node.origin and math.isfinite(objective):
            facility, side, change = node.origin
            self._gains[side, facility] += max(objective - node.objective, 0) / change
            self._trials[side, facility] += 1

    def _branch(
        self, node: _Node, solution: MasterSolution, value: LagrangianValue, cutoff: float
    ) -> list[_Node]:
        def child(part: FacilityChoice, origin: _Branching | None = None) -> _Node:
            self._serial -= 1
            bound = self._round_up(node.bound, part)
            return _Node(bound, solution.objective, self._serial, part, origin)

        values = solution.facility_values
        choice = self._fix_by_reduced_cost(node.choice, value, values, cutoff)
        count = float(values[self._facilities.paid_sites].sum())
        below = math.floor(count + TOLERANCE)
        if choice.min_paid < choice.max_paid and (_is_whole(values) or not self._has_line):
            # A whole count is split off too: with the count known, costs come in larger steps.
            whole = count <= below + TOLERANCE
            split = below - 1 if whole and below > choice.min_paid else below
            more = child(replace(choice, min_paid=split + 1))
            fewer = child(replace(choice, max_paid=split))
            return [fewer, more] if whole and split == below else [more, fewer]
        if not choice.undecided.any():
            return []
        chosen = self._pick(choice, values)
        split = min(math.floor(values[chosen] + TOLERANCE), choice.upper.item(chosen) - 1)
        up, down = split + 1 - values[chosen], values[chosen] - split
        learn = min(up, down) > TOLERANCE
        return [
            child(choice.at_least(chosen, split + 1), _Branching(chosen, 1, up) if learn else None),
            child(choice.at_most(chosen, split), _Branching(chosen, 0, down) if learn else None),
        ]

    def _fix_by_reduced_cost(
        self, choice: FacilityChoice, value: LagrangianValue, values: Floats, cutoff: float
    ) -> FacilityChoice:
        """Fix each facility of which one more or one fewer would lift the bound to `cutoff`."""

        def is_cut_off(part: FacilityChoice) -> bool:
            return self._cost_step.reaches(self._round_up(value.bound(part), choice), cutoff)

        settled, whole = choice, np.abs(values - np.rint(values)) <= TOLERANCE
        for facility in np.flatnonzero(choice.undecided & whole).tolist():
            count = round(values[facility])
            if count > choice.lower[facility] and is_cut_off(choice.at_most(facility, count - 1)):
                settled = settled.at_least(facility, count)
            if count < choice.upper[facility] and is_cut_off(choice.at_least(facility, count + 1)):
                settled = settled.at_most(facility, count)
        return settled

    def _pick(self, choice: FacilityChoice, values: Floats) -> int:
        """Choose the facility with the largest product of its two pseudo-cost gains."""
        if _is_whole(values):
            return int(np.argmax(np.where(choice.undecided, values, -1)))
        # Until it has been tried, a facility of the line system is judged by its price.
        sizes = self._facilities.cost if self._has_line else np.ones(len(values))
        typical = (self._gains.sum(axis=1) + 1) / (self._trials @ sizes + 1)
        rates = (self._gains + typical[:, None] * sizes) / (self._trials + 1) + TOLERANCE**2
        parts = (values + TOLERANCE) % 1 - TOLERANCE
        scores = rates[0] * parts * rates[1] * (1 - parts) * (parts > TOLERANCE)
        return int(np.argmax(np.where(choice.undecided, scores, -1)))


def _is_whole(values: Floats) -> bool:
    return bool(np.abs(values - np.rint(values)).max() <= TOLERANCE)
