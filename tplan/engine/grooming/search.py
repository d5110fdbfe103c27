"""Search one groomed design: the steps, in order, and when each applies.

Each heuristic proposes a layout, and `auto` plans its lightpaths. What `auto` claims for one layout
says nothing of the others, so bounds come only from relaxations of the whole problem.
"""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from tplan.engine.auto.bounds.compact_mip import Detail, TooLarge
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reasons.naming import listed
from tplan.engine.auto.steps import Step, SteppedSearch, always
from tplan.engine.costing import scarce_things
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.ends import EndsModel
from tplan.engine.grooming.exact import ExactModel
from tplan.engine.grooming.hub_bound import HubBound
from tplan.engine.grooming.layout import Layout, one_each
from tplan.engine.grooming.layout_planner import LayoutPlanner, OpticalRun
from tplan.engine.grooming.overload import why_overloaded
from tplan.engine.grooming.parameters import GROOMING, LINK_PRICES
from tplan.engine.grooming.proposals import Proposals
from tplan.engine.grooming.relaxations import ends_alone, single_channels, why_stranded
from tplan.engine.task import DesignTask, Emit


class GroomingSearch(SteppedSearch):
    """Chooses the lightpaths that services share, and the hubs where they change lightpath."""

    max_effort = GROOMING.max_effort

    def __init__(self, task: DesignTask, emit: Emit) -> None:
        super().__init__(task, emit)
        case = self._case = GroomingCase(task, self._clock)
        self.cells = len(case.terminals) ** 2 * len(case.levels.rates)
        self._planner = LayoutPlanner(case, emit)
        incumbent = self.incumbent = self._planner.incumbent
        self._bounds: list[HubBound] = []
        self._worth_to_beat = 0.0
        """What the spectrum must be worth at the link prices, for a new bound to start."""
        hubs, proves, plans = bool(case.hub_costs), self._proves, self._wants_plans
        self.first_steps = [
            Step("start", always, self._start),
            Step("hub search", lambda _: hubs and plans and not self._exact, self._first_hubs),
            Step("overload", lambda _: self._is_hopeless(), self._check_overload),
            Step("link prices", lambda _: self._is_hopeless(), self._adjust_prices),
            Step(
                "trial", lambda _: plans, lambda _: self._try(self._proposals.layout(), rounds=None)
            ),
        ]
        self.round_steps = [
            Step("overload", lambda e: e == 1 and self._lacks_a_plan(e), self._check_overload),
            Step("grooming at ends", lambda _: not hubs, self._groom_at_ends),
            Step("single channels", lambda _: proves and not hubs and not self._exact, self._relax),
            Step("exact grooming", lambda _: proves and self._exact, self._solve_exactly),
            Step("link prices", self._spectrum_counts, self._adjust_prices),
            Step("hub bound", self._raises_hub_bound, self._raise_hub_bound),
            Step("hub search", lambda _: hubs and plans, self._challenge_hubs),
            Step("trial", lambda e: plans and self._has_a_proposal(e), self._try_proposal),
            Step("hubs for sites", self._a_hub_is_cheaper, self._try_hubs_for_sites),
            Step("grooming at ends", lambda _: hubs and self._ends_may_win(), self._groom_at_ends),
            Step("one lightpath each", self._alone_may_win, self._try_one_each),
            Step("best layout", lambda _: incumbent.plan, self._improve_best_layout),
        ]
        self.last_steps = [Step("polish", lambda _: self._clock.seconds_left() > 0, self._polish)]

    # When steps apply

    def _lacks_a_plan(self, effort: int) -> bool:
        return math.isinf(self.incumbent.cost) and self._wants_plans

    def _overload(self) -> float:
        if np.isinf(self._case.problem.grid.link_capacity).all():
            return 0
        proposals = self._proposals
        return proposals.prices.overload(proposals.loads(proposals.layout(packing_steps=0)))

    def _is_hopeless(self) -> bool:
        return self._wants_plans and self._overload() > LINK_PRICES.hopeless_overload

    def _spectrum_counts(self, effort: int) -> bool:
        if not self._wants_plans and effort < GROOMING.effort_for_prices_in_proofs:
            return False
        return bool(self._proposals.prices.values.any()) or self._overload() > 1

    def _has_a_proposal(self, effort: int) -> bool:
        if self._case.hub_costs:
            return self._proposals.is_fresh or self._lacks_a_plan(effort)
        return self._spectrum_counts(effort)

    def _raises_hub_bound(self, effort: int) -> bool:
        case = self._case
        is_small = len(case.cargo) * len(case.terminals) ** 2 <= SIZES.max_hub_bound_work
        is_wanted = self._wants_bound(effort) and (effort > 1 or not self._lacks_a_plan(effort))
        return bool(case.may_stop.any()) and is_small and is_wanted

    def _a_hub_is_cheaper(self, effort: int) -> bool:
        """Say whether some site of the best plan costs more than a hub at its node."""
        paid = self._case.problem.sites.cost * (self._planner.site_users > 0)
        return effort <= 2 and any(cost < paid[node] for node, cost in self._case.hub_costs.items())

    def _ends_may_win(self) -> bool:
        return self._wants_plans and self.incumbent.would_gain(self._ends.bound)

    def _alone_may_win(self, effort: int) -> bool:
        """Small lightpaths can fit where large ones do not, so this is also the last resort."""
        case = self._case
        alone = (
            case.floor.least_for(g.pair, g.gbps, min(g.terms.protection, 1)) * g.count
            for g in case.services.groups
        )
        is_due = (effort == 1 and self._wants_plans) or self._lacks_a_plan(effort)
        return is_due and self.incumbent.would_gain(sum(alone))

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

    def _check_overload(self, effort: int) -> None:
        if self._task.use_solver and self._lacks_a_plan(effort):
            self.incumbent.rule_out(why_overloaded(self._case))

    def _adjust_prices(self, effort: int) -> None:
        is_urgent = self._lacks_a_plan(effort)
        if not self._wants_plans and self._case.hub_costs and not self._proposals.routing:
            self._proposals.first_hubs()
        self._proposals.adjust_prices(
            GROOMING.urgent_price_steps if is_urgent else GROOMING.price_steps
        )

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
        if self._wants_plans and incumbent.would_gain(bound):
            self._try(self._proposals.direct_layout(known), effort.bit_length())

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
        """Work on the strongest bound, after starting one at the link prices if they matter."""
        case, prices = self._case, self._proposals.prices
        if not self._bounds:
            self._bounds.append(HubBound(case, case.floor, 0))
        elif (worth := prices.worth(prices.values)) > self._worth_to_beat:
            self._worth_to_beat = GROOMING.worth_growth * worth
            self._bounds[1:] = [HubBound(case, case.floor_at(prices.vector), worth)]
        for bound in self._bounds[-1].improve(GROOMING.bound_steps * math.ceil(effort**0.5)):
            self.incumbent.raise_bound(bound)
        self._worth_to_beat = max(
            self._worth_to_beat, LINK_PRICES.least_worth * self.incumbent.bound
        )
        self._bounds.sort(key=lambda each: each.bound)

    def _first_hubs(self, effort: int) -> None:
        self._proposals.first_hubs()

    def _challenge_hubs(self, effort: int) -> None:
        proposals = self._proposals
        if proposals.routing is None:
            proposals.first_hubs()
        elif self._bounds:
            favoured = self._bounds[-1].favoured_sets(len(proposals.routing.hubs))
            proposals.challenge_hubs(effort, list(filter(None, favoured)))
        else:
            proposals.challenge_hubs(effort)

    def _try_proposal(self, effort: int) -> None:
        self._proposals.is_fresh = False
        self._try(self._proposals.layout(), rounds=0)

    def _try_hubs_for_sites(self, effort: int) -> None:
        """Start afresh with every site at its full price, and go on from there if that gains."""
        proposals, before = self._proposals, self.incumbent.cost
        routing = proposals.routing
        proposals.price_sites(0, new_share=1)
        proposals.first_hubs()
        proposals.challenge_hubs(1)
        self._try(proposals.layout(), rounds=0)
        proposals.routing = proposals.routing if self.incumbent.cost < before else routing

    def _try_one_each(self, effort: int) -> None:
        self._planner.plan(one_each(self._case.spec, self._case.services), min(effort // 2, 2))

    def _improve_best_layout(self, effort: int) -> None:
        self.incumbent.plan.advance(rounds=min(effort - 1, 1))
        self.incumbent.raise_bound()

    def _polish(self, effort: int) -> None:
        if self.incumbent.plan:
            self.incumbent.plan.advance(rounds=0)

    def _try(self, layout: Layout, rounds: int | None) -> None:
        """Plan a layout. Where its lightpaths find no room, move their services and go on."""
        proposals, run = self._proposals, None
        for repairs_left in range(GROOMING.repairs if layout.estimate < math.inf else -1, -1, -1):
            run = self._planner.plan(layout, rounds, run)
            if not (room := run.crowded_links()):
                break
            if not (repairs_left and proposals.routing):
                proposals.prices.hold_back_more()
                break
            proposals.move_services(room)
            layout = proposals.layout()
        proposals.price_sites(self._planner.site_users, GROOMING.site_share)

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
    def _relaxation(self) -> OpticalRun:
        return OpticalRun(self._case, single_channels(self._case), self._planner.take_claims)

    @cached_property
    def _proposals(self) -> Proposals:
        return Proposals(self._case)
