"""Search over sets of sites by iterated local search, and offer a plan for each promising set.

Dives propose the sets, for the whole network or for one region, and descent improves each.
"""

import numpy as np

from tplan.engine.auto.bounds.subgradient import Subgradient
from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.parameters import SITES
from tplan.engine.auto.plan_builder import PlanBuilder
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.routing.assignment import assign, assign_freely
from tplan.engine.auto.routing.greedy import pack
from tplan.engine.auto.sites.cover_search import CoverSearch
from tplan.engine.auto.sites.diving import dive, round_by_region
from tplan.engine.auto.sites.local_search import LocalSearch, SiteSet


class SiteDriver:
    """Keeps the current set of sites, and makes a plan of each that promises a gain."""

    def __init__(self, context: Context, subgradient: Subgradient, plans: PlanBuilder) -> None:
        self._context, self._subgradient, self._plans = context, subgradient, plans
        self._problem, self._cost_step, self._rng = context.problem, context.cost_step, context.rng
        self._search = LocalSearch(context, subgradient.typical_stop_price)
        self.any_choice = FacilityChoice.unrestricted(self._problem.sites)
        self._cover: CoverSearch | None = None
        self._current: SiteSet | None = None
        self._realised: set[bytes] = set()
        self._last_routed = b""
        self.uncoloured: list[Itinerary] = []
        """The cheapest itineraries so far, whether or not they could be given spectrum."""
        self._uncoloured_cost = np.inf

    def first_plan(self) -> None:
        """Round the site values, add sites while that pays, and route greedily."""
        likely = round_by_region(self._subgradient, self._problem.topology.distance)
        sites = np.union1d(likely, np.flatnonzero(self.any_choice.opened))
        self._find_routes(sites, self._subgradient.prices.racks)
        self._current = self._search.evaluate(sites, self._subgradient.prices.racks)
        if self._context.lagrangian.batches:
            self._current = self._search.widen(self._current, self._subgradient.site_values)
        self._realise(self._current, with_solver=False)

    def any_plan(self) -> Multipliers:
        """Route with every site open. Return the duals, which may prove that even this fails."""
        hosts, racks = np.flatnonzero(self._problem.sites.available), self._subgradient.prices.racks
        itineraries, prices = assign(self._context, hosts, racks, by_km=False)
        if itineraries is not None:
            self._submit(itineraries)
            is_site = self.any_choice.opened | (self._problem.rack_use(itineraries) > 0)
            self._current = self._search.evaluate(np.flatnonzero(is_site), prices.racks)
        return prices

    def improve_current(self) -> None:
        if self._current:
            self._consider(self._current.sites, self._current.rack_prices)

    def dive(self) -> None:
        """Choose all sites afresh."""
        self._dive_within(self.any_choice, SITES.dive_noise, None)

    def redraw(self) -> None:
        """Choose afresh the sites around a random one, and keep the rest."""
        problem, sites = self._problem, self._current.sites if self._current else ()
        paid = np.intersect1d(np.flatnonzero(problem.sites.cost), sites)
        if not len(paid):
            return self.dive()
        distance = problem.topology.distance.to(self._rng.choice(paid))
        nearest = paid[(distance[paid] * (1 + self._rng.random(len(paid)))).argsort(kind="stable")]
        count = int(self._rng.integers(2, SITES.max_redrawn + 1))
        choice = self.any_choice.fixing(nearest[count:], to_open=True)
        region = distance <= SITES.region_radius * distance[nearest[:count]].max()
        # Barring one of the old sites keeps the dive from simply finding them all again.
        barred = np.append(np.flatnonzero(choice.undecided & ~region), nearest[0])
        return self._dive_within(choice.fixing(barred, to_open=False), SITES.redraw_noise, region)

    def cover(self, steps: int) -> None:
        """Look for fewer or cheaper sites, whatever they mean for transponders and racks."""
        if self._cover is None:
            problem = self._problem
            used = problem.rack_use(self.uncoloured) if self.uncoloured else problem.sites.available
            seed, clock = self._context.new_seed(), self._context.clock
            self._cover = CoverSearch(self._problem, np.flatnonzero(used), seed, clock)
        # Gains come fast at first, and making a plan of each would take longer than finding them.
        for stall_limit in (self._problem.size, steps):
            cheapest = None
            while (sites := self._cover.next_cover(stall_limit)) is not None:
                cheapest = sites
                if stall_limit > self._problem.size:
                    self.consider_sites(sites)
            if cheapest is not None:
                self.consider_sites(cheapest)

    def consider_sites(self, sites: Ints) -> None:
        self._consider(sites, self._problem.no_prices.racks)

    def _dive_within(self, choice: FacilityChoice, noise: float, movable: Flags | None) -> None:
        unused = choice.undecided & (self._subgradient.site_values < SITES.unused)
        choice = choice.fixing(np.flatnonzero(unused), to_open=False)
        sites, prices = dive(self._subgradient, choice, self._rng, noise)
        self._consider(sites, prices.racks, movable)

    def _consider(self, sites: Ints, rack_prices: Floats, movable: Flags | None = None) -> None:
        """Improve these sites by descent, and make a plan of them if the estimate is a gain."""
        self._find_routes(sites, rack_prices)
        site_set = self._search.evaluate(sites, rack_prices)
        if self._context.lagrangian.batches:
            site_set = self._search.descend(site_set, self._subgradient.site_values, movable)
        # Accepting near misses lets the search wander over plateaus.
        if not self._current or site_set.value <= self._current.value + self._cost_step.step / 2:
            self._current = site_set
        key = site_set.sites.tobytes()
        estimate = site_set.value - self._subgradient.typical_stop_price / 2
        if key not in self._realised and self._is_gain(estimate):
            self._realised.add(key)
            self._realise(site_set, self._context.use_solver)

    def _find_routes(self, sites: Ints, rack_prices: Floats) -> None:
        """Add to the pool the routes that suit these sites."""
        lagrangian, key = self._context.lagrangian, sites.tobytes() + rack_prices.tobytes()
        for batch in lagrangian.batches if key != self._last_routed else ():
            if batch.pooled:
                prices = Multipliers.of_racks(self._problem, rack_prices, sites)
                lagrangian.pool.cheapest(batch, prices, share=1)
        self._last_routed = key

    def _is_gain(self, cost: float) -> bool:
        if self._plans.spectrum_binds:
            return not self._cost_step.reaches(cost, self._uncoloured_cost)
        return self._plans.incumbent.would_gain(cost)

    def _realise(self, site_set: SiteSet, with_solver: bool) -> None:
        """Route all traffic over these sites, and offer the result."""
        problem = self._problem
        self._find_routes(site_set.sites, site_set.rack_prices)
        if (unhindered := assign_freely(self._context, site_set.sites)) is not None:
            self._submit(unhindered, shortest=True)
            return
        packed = self._pack(site_set)
        if with_solver:
            # The solver takes a while, so hand over first what is already a large gain.
            if packed and self._is_gain(problem.cost_of(packed) * (1 + SITES.large_gain)):
                self._submit(packed)
            assigned, _ = assign(self._context, site_set.sites, site_set.rack_prices, packed or ())
            self._submit(assigned, shortest=True)
        self._submit(packed)

    def _pack(self, site_set: SiteSet) -> list[Itinerary] | None:
        scatter = self._subgradient.typical_stop_price / 10
        prices = np.zeros(self._problem.size)
        prices[site_set.sites] = site_set.rack_prices[site_set.sites]
        return pack(self._context, site_set.sites, prices, scatter)

    def _submit(self, itineraries: list[Itinerary] | None, shortest: bool = False) -> None:
        if itineraries and (cost := self._problem.cost_of(itineraries)) < self._uncoloured_cost:
            self.uncoloured, self._uncoloured_cost = itineraries, cost
        self._plans.offer(itineraries, shortest=shortest)
