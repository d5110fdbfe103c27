"""The solver's part of the search: branch and price, and the exact model where that sticks."""

import contextlib
import math

from tplan.engine.auto.ascent import Ascent
from tplan.engine.auto.branching import Tree
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.exact import ExactModel, TooLarge
from tplan.engine.auto.grain import Grain
from tplan.engine.auto.incumbent import Incumbent
from tplan.engine.auto.master import Master, Relaxed
from tplan.engine.auto.prices import Prices
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.rounding import round_flows
from tplan.model import SolverSettings

# A plan's cost must be known to well within a step for the solver's own verdict to count.
_FINEST_STEP_FOR_SOLVER = 1e-7


class Prover:
    def __init__(
        self,
        pricing: Pricing,
        ascent: Ascent,
        incumbent: Incumbent,
        grain: Grain,
        settings: SolverSettings,
        clock: Clock,
    ) -> None:
        self._pricing, self._problem, self._ascent = pricing, pricing.problem, ascent
        self._incumbent, self._grain, self._settings, self._clock = (
            incumbent,
            grain,
            settings,
            clock,
        )
        self._tree: Tree | None = None
        self._effort = 1

    @property
    def root_prices(self) -> Prices | None:
        return self._tree.root.prices if self._tree and self._tree.root else None

    def work(self, amount: float, effort: int) -> None:
        """Go on for about so much work, in the master's measure."""
        incumbent, self._effort = self._incumbent, effort
        tree = self._current_tree()
        last = tree.master.work + amount
        while not tree.exhausted and tree.master.work < last:
            tree.step(lambda: incumbent.cost, self._round_off)
            incumbent.raise_bound(tree.bound)
            if tree.master.with_links != incumbent.wavelengths_bind:
                return
        if tree.stuck:
            with contextlib.suppress(TooLarge):
                self._solve_exactly(max_nodes=500 * effort**2)

    def _current_tree(self) -> Tree:
        """Links get their rows only once a plan has been found that could not be coloured."""
        incumbent, pricing = self._incumbent, self._pricing
        with_links = incumbent.wavelengths_bind
        if self._tree is None or self._tree.master.with_links != with_links:
            master = Master(pricing, self._grain, self._settings, self._clock, with_links)
            master.add_columns(pricing.uncontested)
            for step in self._ascent.recent:
                for chains in step:
                    master.add_columns(chains.itineraries(chains.found, self._problem.hop))
            if self._tree:
                master.add_columns(self._tree.master.columns)
            if incumbent.near_miss:
                master.add_columns(placement.itinerary for placement in incumbent.near_miss[0])
            master.add_columns(placement.itinerary for placement in incumbent.placements)
            prices = self._ascent.prices
            charged = prices.fees > self._ascent.typical_fee / 100
            master.add_fee_rows(
                zip(prices.payers[charged].tolist(), prices.nodes[charged].tolist(), strict=True)
            )
            self._tree = Tree(self._problem, master, self._grain, incumbent.bound)
        return self._tree

    def _round_off(self, relaxed: Relaxed) -> None:
        assert self._tree is not None
        master, settings = self._tree.master, self._settings
        plan = round_flows(self._pricing, master, relaxed, self._grain, settings, self._clock)
        self._incumbent.offer(plan, self._effort)

    def _solve_exactly(self, max_nodes: int) -> None:
        incumbent, step = self._incumbent, self._grain.step
        model = ExactModel(self._problem, self._settings, incumbent.wavelengths_bind)
        solution = model.program.solve(self._clock.seconds_left(), max_nodes=max_nodes, grain=step)
        if solution.values is not None and model.with_wavelengths:
            incumbent.accept(model.placements(solution.values))
        elif solution.values is not None:
            incumbent.offer(model.itineraries(solution.values))
        bound = solution.bound
        if math.isfinite(bound):
            bound -= max(step / 100, abs(bound) * _FINEST_STEP_FOR_SOLVER)
        # A verdict that contradicts a plan in hand is the solver's error.
        if bound <= incumbent.cost:
            incumbent.raise_bound(bound)
        self._clock.check()
