"""Proposes sets of sites for the unprotected traffic, and turns the good ones into plans."""

from dataclasses import replace

import numpy as np

from tplan.engine.auto.arrays import Flags, Ints
from tplan.engine.auto.ascent import Ascent
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.covering import CoverSearch
from tplan.engine.auto.diving import dive
from tplan.engine.auto.grain import Grain
from tplan.engine.auto.incumbent import Incumbent
from tplan.engine.auto.master import Master
from tplan.engine.auto.packing import pack
from tplan.engine.auto.prices import Prices, SiteChoice
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Itinerary
from tplan.engine.auto.rounding import round_flows
from tplan.engine.auto.site_search import Layout, SiteSearch
from tplan.engine.task import Task

_UNPROMISING = 0.01
_SITES_REDRAWN = 8
_PRICE_SAMPLES = 4


class Siting:
    def __init__(
        self,
        pricing: Pricing,
        ascent: Ascent,
        incumbent: Incumbent,
        grain: Grain,
        task: Task,
        clock: Clock,
    ) -> None:
        self._pricing, self._problem, self._ascent = pricing, pricing.problem, ascent
        self._incumbent, self._grain, self._task, self._clock = incumbent, grain, task, clock
        self._rng = np.random.default_rng(task.settings.seed % 2**32)
        self._search = SiteSearch(pricing, ascent.typical_fee, grain.step, self._rng, clock)
        self._everything = SiteChoice.unrestricted(self._problem)
        self._cover: CoverSearch | None = None
        self._current: Layout | None = None
        self._realised: set[bytes] = set()
        self.draft: list[Itinerary] = []
        """The cheapest itineraries for the unprotected traffic, coloured or not."""

    def first_plan(self) -> None:
        likely = np.flatnonzero(self._ascent.openness > 0.5)
        self._submit(pack(self._pricing, likely, self._ascent.prices.slots, self._clock))

    def improve_draft(self) -> None:
        if self.draft:
            sites = self._with_free_sites(self._problem.rack_use(self.draft) > 0)
            self._consider(sites, self._ascent.prices)

    def dive(self) -> None:
        """Choose all sites afresh."""
        noise = 0.5 if self._current else 0
        self._dive_within(self._promising(self._everything), noise, None)

    def redraw(self) -> None:
        """Choose afresh the sites around a random one, and keep the rest."""
        if self._current is None:
            return self.dive()
        problem, sites = self._problem, self._current.sites
        paid = sites[problem.site_cost[sites] > 0]
        if not len(paid):
            return self.dive()
        distance = problem.topology.distance[self._rng.choice(paid)]
        nearest = paid[
            np.argsort(distance[paid] * (1 + self._rng.random(len(paid))), kind="stable")
        ]
        count = int(self._rng.integers(2, _SITES_REDRAWN + 1))
        choice = self._everything.fixing(nearest[count:], to_open=True)
        region = distance <= 1.5 * distance[nearest[:count]].max()
        choice = self._promising(choice).fixing(np.flatnonzero(choice.undecided & ~region), False)
        # Barring one of the old sites keeps the dive from simply finding them all again.
        return self._dive_within(choice.fixing(int(nearest[0]), to_open=False), 1, region)

    def kick(self) -> None:
        """Move a few sites at random, then search locally."""
        if self._current is None:
            return
        problem, is_site = self._problem, np.zeros(self._problem.size, dtype=bool)
        is_site[self._current.sites] = True
        paid = np.flatnonzero(is_site & (problem.site_cost > 0))
        if not len(paid):
            return
        distance = problem.topology.distance[self._rng.choice(paid)]
        nearest = paid[np.argsort(distance[paid], kind="stable")][: self._rng.integers(2, 5)]
        for site in nearest:
            spare = np.flatnonzero(problem.can_host & ~is_site)
            if len(spare):
                spare = spare[np.argsort(problem.topology.distance[site, spare], kind="stable")]
                near = spare[: max(4, 2 * len(spare) // len(paid))]
                is_site[[site, self._rng.choice(near)]] = False, True
        movable = distance <= 1.5 * distance[nearest].max()
        prices = Prices.of_slots(problem, self._current.slot_prices)
        self._consider(np.flatnonzero(is_site), prices, movable | (is_site & (prices.slots == 0)))

    def cover(self, steps: int) -> None:
        """Look for fewer or cheaper sites, whatever they mean for transponders and racks."""
        if self._cover is None:
            used = np.flatnonzero(self._problem.rack_use(self.draft))
            self._cover = CoverSearch(self._problem, used, self._task.settings.seed, self._clock)
        cheapest = None
        for patience in (steps // 20, steps):
            while (sites := self._cover.next_cover(patience)) is not None:
                cheapest = sites
                if patience == steps:
                    self.consider_sites(sites)
            if cheapest is not None:
                self.consider_sites(cheapest)

    def consider_sites(self, sites: Ints) -> None:
        self._consider(sites, Prices.of_slots(self._problem, np.zeros(self._problem.size)))

    def _promising(self, choice: SiteChoice) -> SiteChoice:
        """Close the nodes that the relaxation shuns, which makes each step of a dive cheaper."""
        shunned = choice.undecided & (self._ascent.openness < _UNPROMISING)
        return choice.fixing(np.flatnonzero(shunned), to_open=False)

    def _dive_within(self, choice: SiteChoice, noise: float, movable: Flags | None) -> None:
        sites, prices = dive(self._ascent, choice, self._rng, noise)
        self._consider(sites, prices, movable)

    def _with_free_sites(self, is_site: Flags) -> Ints:
        return np.flatnonzero(is_site | self._everything.opened)

    def _consider(self, sites: Ints, prices: Prices, movable: Flags | None = None) -> None:
        layout = self._search.appraise(sites, prices.slots)
        layout = self._search.descend(layout, self._ascent.openness, movable)
        # Accepting near misses lets the search wander over plateaus.
        if self._current is None or layout.value <= self._current.value + self._grain.step / 2:
            self._current = layout
        key = layout.sites.tobytes()
        hope = layout.value - self._ascent.typical_fee / 2
        if key not in self._realised and self._is_gain(hope):
            self._realised.add(key)
            self._realise(layout)

    def _is_gain(self, cost: float) -> bool:
        if self._problem.protected or self._incumbent.wavelengths_bind:
            return not self.draft or not self._grain.reaches(
                cost, self._problem.cost_of(self.draft)
            )
        return self._incumbent.would_gain(cost)

    def _realise(self, layout: Layout) -> None:
        problem, pricing = self._problem, self._pricing
        packed = pack(pricing, layout.sites, layout.slot_prices, self._clock)
        good = packed and self._grain.reaches(layout.value, problem.cost_of(packed))
        if good or problem.protected or not self._task.use_solver:
            return self._submit(packed)
        is_site = np.zeros(problem.size, dtype=bool)
        is_site[layout.sites] = True
        choice = replace(self._everything, opened=is_site, closed=~is_site)
        master = Master(pricing, self._grain, self._task.settings, self._clock, with_links=False)
        master.add_columns(
            it for it in packed or () if is_site[[h.start for h in it.hops[1:]]].all()
        )
        for _ in range(_PRICE_SAMPLES):
            shaken = (
                layout.slot_prices + self._rng.random(problem.size) * self._ascent.typical_fee / 20
            )
            quote = pricing.quote(replace(Prices.of_slots(problem, shaken), closed=~is_site))
            master.add_columns(quote.itineraries(pricing.contested))
        relaxed = master.solve(choice, problem.cost_of(packed) if packed else np.inf)
        if relaxed.flows is not None:
            settings = self._task.settings
            rounded = round_flows(pricing, master, relaxed, self._grain, settings, self._clock)
            packed = min(filter(None, (packed, rounded)), key=problem.cost_of, default=None)
        return self._submit(packed)

    def _submit(self, itineraries: list[Itinerary] | None) -> None:
        if itineraries is None:
            return
        if not self.draft or self._problem.cost_of(itineraries) < self._problem.cost_of(self.draft):
            self.draft = itineraries
        if not self._problem.protected:
            self._incumbent.offer(itineraries)
