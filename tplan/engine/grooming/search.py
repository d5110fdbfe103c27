"""Search one groomed design: the steps, in order, and when each applies.

Each heuristic proposes a layout, and `auto` plans its lightpaths. What `auto` claims for one layout
says nothing of the others, so bounds come only from relaxations of the whole problem.
"""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from tplan.engine.auto.bounds.compact_mip import Detail, TooLarge
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reasons.naming import listed
from tplan.engine.auto.steps import Step, SteppedSearch, always
from tplan.engine.costing import scarce_things
from tplan.engine.grooming.bin_packing import BinPacking, Cargo, Packer
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.cost_estimates import CostEstimates
from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.ends import EndsModel
from tplan.engine.grooming.exact import ExactModel
from tplan.engine.grooming.hub_bound import HubBound
from tplan.engine.grooming.hub_sets import HubSets
from tplan.engine.grooming.hubs import HubSearch, Routing
from tplan.engine.grooming.layout import Layout, Path, lay_out, one_each
from tplan.engine.grooming.layout_planner import LayoutPlanner, OpticalRun
from tplan.engine.grooming.logical_network import LogicalNetwork
from tplan.engine.grooming.parameters import GROOMING
from tplan.engine.grooming.relaxations import ends_alone, single_channels, why_stranded
from tplan.engine.grooming.services import Pair
from tplan.engine.task import DesignTask, Emit

log = logging.getLogger(__name__)


class GroomingSearch(SteppedSearch):
    """Chooses the lightpaths that services share, and the hubs where they change lightpath."""

    max_effort = GROOMING.max_effort

    def __init__(self, task: DesignTask, emit: Emit) -> None:
        super().__init__(task, emit)
        case = self._case = GroomingCase(task, self._clock)
        self.cells = len(case.terminals) ** 2 * len(case.levels.rates)
        self._planner = LayoutPlanner(case, emit)
        incumbent = self.incumbent = self._planner.incumbent
        self._estimates = CostEstimates(case)
        self._routing: Routing | None = None
        self._paths = case.direct_paths
        self._max_gbps = math.inf
        """The largest lightpath to propose. It falls while `auto` finds no room."""
        hubs, proves = bool(case.hub_costs), self._proves
        self.first_steps = [
            Step("start", always, self._start),
            Step("hub search", lambda _: hubs and not self._exact, lambda _: self._choose_hubs(0)),
            Step("direct layout", lambda _: not hubs or self._exact, self._try_direct),
        ]
        self.round_steps = [
            Step("grooming at ends", lambda _: not hubs, self._groom_at_ends),
            Step("single channels", lambda _: proves and not hubs and not self._exact, self._relax),
            Step("exact grooming", lambda _: proves and self._exact, self._solve_exactly),
            # A plan matters more than its bound.
            Step("hub search", lambda _: hubs and self._lacks_room(), self._choose_hubs),
            Step("hub bound", self._raises_hub_bound, self._raise_hub_bound),
            Step("hub search", lambda _: hubs, self._choose_hubs),
            Step("hubs for sites", lambda _: self._a_hub_is_cheaper(), self._try_hubs_for_sites),
            Step("grooming at ends", lambda _: hubs and self._ends_may_win(), self._groom_at_ends),
            Step("smaller lightpaths", self._needs_smaller, self._try_smaller_lightpaths),
            Step("best layout", lambda _: incumbent.plan, self._improve_best_layout),
        ]
        self.last_steps = [Step("polish", lambda _: self._clock.seconds_left() > 0, self._polish)]

    # When steps apply

    def _lacks_room(self) -> bool:
        return math.isinf(self.incumbent.cost) and self._estimates.is_scarce

    def _raises_hub_bound(self, effort: int) -> bool:
        case = self._case
        is_small = len(case.cargo) * len(case.terminals) ** 2 <= SIZES.max_hub_bound_work
        return bool(case.hub_costs) and is_small and self._wants_bound(effort)

    def _a_hub_is_cheaper(self) -> bool:
        """Say whether some site of the best plan costs more than a hub at its node."""
        paid = self._case.problem.sites.cost * self._planner.is_site
        return any(cost < paid[node] for node, cost in self._case.hub_costs.items())

    def _ends_may_win(self) -> bool:
        return self.incumbent.would_gain(self._ends.bound)

    def _needs_smaller(self, effort: int) -> bool:
        return math.isinf(self.incumbent.cost) or self._max_gbps < math.inf or effort == 1

    # What they do

    def _start(self, effort: int) -> None:
        """Take the task's own plan, if any, and the verdicts and bound that need no search."""
        case, start = self._case, self._task.start
        if start and start.summary.has_plan:
            self._planner.offer(start.unpacked(), None)
        if not case.services.groups:
            self._planner.plan(Layout((), (), 0), rounds=0)
        self.incumbent.rule_out(why_stranded(case))
        self.incumbent.raise_bound(ends_alone(case))

    def _try_direct(self, effort: int) -> None:
        self._try(self._case.direct_paths, rounds=None)

    def _groom_at_ends(self, effort: int) -> None:
        """Give each service one lightpath. With hubs allowed, that model's bound does not hold."""
        case, incumbent = self._case, self.incumbent
        bound, known = self._ends.bound, self._ends.settled
        incumbent.raise_bound(0 if case.hub_costs else bound)
        if case.task.use_solver:
            with suppress(TooLarge):
                max_nodes = GROOMING.mip_nodes * effort
                bound, known = self._ends.solve(case.context, incumbent.cost, max_nodes)
        incumbent.raise_bound(0 if case.hub_costs else bound)
        if incumbent.would_gain(bound):
            known = {} if self._estimates.is_scarce else known
            self._try(case.direct_paths, effort.bit_length(), known)

    def _relax(self, effort: int) -> None:
        self._relaxation.advance(rounds=1)
        self.incumbent.raise_bound()

    def _solve_exactly(self, effort: int) -> None:
        assert self._exact
        incumbent, limited = self.incumbent, any(self._case.problem.grid.sizes)
        details: list[Detail] = ["loads", "wavelengths"] if limited else ["none"]
        with suppress(TooLarge):
            for detail in details:
                max_nodes = GROOMING.mip_nodes * effort**2
                bound, layout = self._exact.solve(detail, incumbent.cost, max_nodes)
                self._clock.check()
                incumbent.take_solver_bound(bound)
                if layout and incumbent.would_gain(bound):
                    self._planner.plan(layout, rounds=2 + effort)

    def _raise_hub_bound(self, effort: int) -> None:
        bound = self._hub_bound
        target = min(self.incumbent.cost, self._routing.cost if self._routing else math.inf)
        for _ in range(GROOMING.bound_stretches * math.ceil(effort**0.5)):
            if not bound.improve(target):
                break
            self.incumbent.raise_bound(bound.bound)

    def _choose_hubs(self, effort: int) -> None:
        """Anneal the routing over sets of hubs near the present one, and plan the best."""
        logical, routing = self._logical, self._routing
        logical.reprice(self._cost_table())
        search, hub_sets = HubSearch(self._case, logical), HubSets(self._case, logical)
        if routing is None:
            routing = search.best_of(hub_sets.shortlist(), None, sweeps=1)
        else:
            sets = [routing.hubs, *hub_sets.near(routing.hubs, GROOMING.sets)]
            if self._raises_hub_bound(1):
                sets += filter(None, self._hub_bound.favoured_sets(len(routing.hubs)))
            routing = search.best_of(sets, routing, sweeps=effort**0.5)
            routing = search.anneal(routing.hubs, routing, GROOMING.last_sweeps * effort)
        estimate = routing.cost * self._case.problem.money
        log.info("%d hubs, for an estimate of %.6g", len(routing.hubs), estimate)
        self._routing, self._paths = routing, search.paths_of(routing)
        if self.incumbent.would_gain(routing.cost) or self._estimates.is_scarce:
            self._try(self._paths, rounds=0 if effort else None)
            if math.isinf(self.incumbent.cost):
                logical.spread_out()

    def _try_hubs_for_sites(self, effort: int) -> None:
        """Price every site in full, as the usual cost table takes the plan's sites as paid for."""
        case, incumbent, logical = self._case, self.incumbent, self._logical
        logical.reprice(case.likely(case.problem.sites.free, 1, None))
        search, hub_sets = HubSearch(case, logical), HubSets(case, logical)
        first = search.best_of(hub_sets.shortlist(), None, sweeps=1)
        sets = [first.hubs, *hub_sets.near(first.hubs, GROOMING.sets)]
        routing, before = search.best_of(sets, first, sweeps=effort**0.5), incumbent.cost
        if incumbent.would_gain(routing.cost):
            self._try(search.paths_of(routing), rounds=0)
        if incumbent.cost < before:
            self._routing = routing

    def _try_smaller_lightpaths(self, effort: int) -> None:
        """Halve the largest rate, since small lightpaths fit where large ones do not.

        The last resort is one lightpath for each service.
        """
        case, incumbent, rounds = self._case, self.incumbent, min(effort // 2, 2)
        alone = sum(
            case.floor.cost(g.pair, g.terms, case.levels.at(g.gbps)) * g.count
            for g in case.services.groups
        )
        if math.isinf(incumbent.cost):
            self._max_gbps = min(self._max_gbps / 2, float(case.levels.rates[-1]))
            self._try(self._paths, rounds)
        is_due = incumbent.cost < math.inf or self._max_gbps < case.levels.rates[0]
        if is_due and incumbent.would_gain(alone):
            self._planner.plan(one_each(case.spec, case.services), rounds)

    def _improve_best_layout(self, effort: int) -> None:
        self.incumbent.plan.advance(rounds=min(effort - 1, 1))
        self.incumbent.raise_bound()

    def _polish(self, effort: int) -> None:
        if self.incumbent.plan:
            self.incumbent.plan.advance(rounds=0)

    def _try(
        self, paths: Sequence[Path], rounds: int | None, known: dict[Pair, BinPacking] | None = None
    ) -> None:
        """Pack these paths into lightpaths, plan those, and learn from the duals."""
        case, cost_table = self._case, self._cost_table()

        def pack(pair: Pair, cargo: list[Cargo]) -> BinPacking:
            if known and pair in known and math.isinf(self._max_gbps):
                return known[pair]
            self._clock.check()
            spare = case.services.spare.get(pair, ())
            packer = Packer(cost_table, pair, cargo, spare, GROOMING.packing_steps)
            packing = packer.cheapest(self._max_gbps)
            is_protected = any(each.terms.protection for each in cargo)
            if math.isinf(packing.cost) and self._routing and is_protected:
                self._logical.bar_protection(pair)
            return packing

        layout = lay_out(case.spec, case.services, paths, pack)
        if layout.estimate < math.inf:
            run, best = self._planner.plan(layout, rounds), self.incumbent.plan
            self._estimates.learn(run.duals, run is best, has_plan=best is not None)

    def _cost_table(self) -> CostTable:
        return self._estimates.cost_table(self._planner.is_site)

    def _why_infeasible(self) -> str:
        limits = scarce_things(self._task.spec)
        if any(demand.max_latency_ms is not None for demand in self._task.spec.demands):
            limits.append("limits on latency")
        return f"However the services share lightpaths, they do not all fit the {listed(limits)}."

    @cached_property
    def _ends(self) -> EndsModel:
        case = self._case
        return EndsModel(case.services, case.cargo, case.floor, case.siteless)

    @cached_property
    def _exact(self) -> ExactModel | None:
        with suppress(TooLarge):
            return ExactModel(self._case)
        return None

    @cached_property
    def _hub_bound(self) -> HubBound:
        return HubBound(self._case)

    @cached_property
    def _relaxation(self) -> OpticalRun:
        return OpticalRun(self._case, single_channels(self._case), self._planner.take_claims)

    @cached_property
    def _logical(self) -> LogicalNetwork:
        return LogicalNetwork(self._case, self._cost_table())
