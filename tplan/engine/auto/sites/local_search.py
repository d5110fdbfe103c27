"""Improve a set of sites by first-improvement local search, with drop, add and swap moves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.parameters import POOL, SITES, SIZES
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.sites.evaluation import PooledRouting, Routing, SiteRouting
from tplan.engine.auto.sites.rack_prices import RackBalancer

_BISECTIONS = 7


@dataclass(frozen=True)
class SiteSet:
    """A set of sites, with its estimated cost."""

    sites: Ints
    rack_prices: Floats
    """The rack prices that best balance the load, one for every node."""
    value: float
    """An estimate of the cheapest plan on these sites."""


class LocalSearch:
    """Estimates many moves cheaply, and evaluates the best few in full."""

    def __init__(self, context: Context, typical_stop_price: float) -> None:
        lagrangian = context.lagrangian
        problem = self._problem = context.problem
        self._batches, self._pool = lagrangian.batches, lagrangian.pool
        self._route_prices = lagrangian.chain_pricer.free_routes
        self._rng, self._clock = context.rng, context.clock
        self._typical_stop_price = typical_stop_price
        self._settled = float((lagrangian.floors * ~lagrangian.needs_sites) @ problem.counts)
        # A stranded lightpath or an overfull rack must cost more than the sites that would help.
        self._penalty = 3 * (float(problem.sites.cost.max()) + problem.dearest_segment) or 1.0
        self._stranded = [batch.floors + self._penalty for batch in self._batches]
        self._evaluations = 0
        self._noise = min(typical_stop_price / 4, context.cost_step.step / 8)
        self._balancer = RackBalancer(lagrangian, typical_stop_price, self._penalty)

    def evaluate(self, sites: Ints, rack_prices: Floats, to_beat: float = np.inf) -> SiteSet:
        """Estimate the cost with racks balanced by price.

        Stop early once it must exceed `to_beat`.
        """
        self._clock.check()
        self._evaluations += 1
        if not self._batches or not self._problem.finite_rack[sites].any():
            routings = self._route(sites, rack_prices)
            return SiteSet(sites, rack_prices, self._value(routings, sites, rack_prices))
        fixed = self._settled + float(self._problem.sites.cost[sites].sum())
        balanced, cost = self._balancer.balance(sites, rack_prices[sites], to_beat - fixed)
        rack_prices = rack_prices.copy()
        rack_prices[sites] = balanced
        return SiteSet(sites, rack_prices, fixed + cost)

    def descend(
        self, site_set: SiteSet, preference: Floats, movable: Flags | None = None
    ) -> SiteSet:
        """Take improving moves until none is left. `preference` favours nodes as new sites."""
        paid = self._problem.sites.cost > 0
        pending = set(np.flatnonzero(paid if movable is None else paid & movable).tolist())
        work = len(site_set.sites) + 1 + len(self._problem.singles) * POOL.evaluation_work
        last = self._evaluations + SITES.sites_evaluated_per_descent / work
        while True:
            before = site_set
            # Adding comes first: while traffic is stranded, any move at all looks good.
            site_set = self.widen(site_set, preference)
            pending.update(self._around(before.sites, site_set.sites))
            for leaving in self._rng.permutation(sorted(pending)).tolist():
                if self._evaluations >= last:
                    return site_set
                pending.discard(leaving)
                if leaving in site_set.sites and (
                    rival := self._improve(site_set, leaving, preference)
                ):
                    pending.update(self._around(site_set.sites, rival.sites))
                    site_set = rival
            if site_set is before:
                return site_set

    def widen(self, site_set: SiteSet, preference: Floats) -> SiteSet:
        """Add sites for as long as that pays."""
        while rival := self._improve(site_set, None, preference):
            site_set = rival
        return site_set

    def _improve(
        self, site_set: SiteSet, leaving: int | None, preference: Floats
    ) -> SiteSet | None:
        for sites, rack_prices in self._moves(site_set, leaving, preference):
            rival = self.evaluate(sites, rack_prices, site_set.value - self._noise)
            if rival.value < site_set.value - self._noise:
                return rival
        return None

    def _around(self, before: Ints, sites: Ints) -> list[int]:
        """List the paid sites within one segment of a change, whose moves may now pay."""
        changed = np.setxor1d(before, sites)
        arcs = self._problem.within_reach
        near = np.isin(sites, np.concatenate([changed, *map(arcs.heads_at, changed.tolist())]))
        return list(sites[near & (self._problem.sites.cost[sites] > 0)].tolist())

    def _moves(
        self, site_set: SiteSet, leaving: int | None, preference: Floats
    ) -> Iterator[tuple[Ints, Floats]]:
        """Yield the promising moves that close `leaving`, or that only add, best estimate first."""
        problem, to_beat = self._problem, site_set.value - self._noise
        kept = site_set.sites[site_set.sites != leaving]
        routings = self._route(kept, site_set.rack_prices)
        value = self._value(routings, kept, site_set.rack_prices)
        if leaving is not None and value < to_beat:
            yield kept, site_set.rack_prices
        candidates = self._candidates(site_set.sites, leaving, preference)
        if not len(candidates):
            return
        gains, prices = self._gains(routings, candidates)
        estimates = value + problem.sites.cost[candidates] - gains
        for index in np.argsort(estimates, kind="stable")[: SITES.tries_per_site]:
            if estimates[index] < to_beat:
                rack_prices = site_set.rack_prices.copy()
                rack_prices[candidates[index]] = prices[index]
                yield np.sort(np.append(kept, candidates[index])), rack_prices

    def _candidates(self, sites: Ints, leaving: int | None, preference: Floats) -> Ints:
        spare = np.setdiff1d(np.flatnonzero(self._problem.sites.available), sites)
        commodities = sum(len(batch.members) for batch in self._batches)
        near, wanted = spare[:0], max(SIZES.max_table_cells // commodities, SITES.other_candidates)
        if leaving is not None:
            by_distance = self._problem.topology.distance.to(leaving)[spare].argsort(kind="stable")
            near, spare = np.split(spare[by_distance], [SITES.near_candidates])
            wanted = SITES.other_candidates
        if len(spare) > wanted:
            appeal = (preference[spare] + 0.02) * self._rng.random(len(spare))
            spare = spare[np.argsort(-appeal)[:wanted]]
        return np.concatenate([near, spare])

    def _gains(self, routings: list[Routing], candidates: Ints) -> tuple[Floats, Floats]:
        """Estimate what each candidate would save within its rack, and the price that fills it."""
        pairs = zip(routings, self._stranded, strict=True)
        per_rack_place = np.hstack(
            [r.savings(candidates, top) / r.batch.least_rack_use for r, top in pairs]
        )
        rack_use = np.concatenate([batch.counts * batch.least_rack_use for batch in self._batches])
        useful = per_rack_place.any(axis=0)
        per_rack_place, rack_use = per_rack_place[:, useful], rack_use[useful].astype(np.float32)
        rack = self._problem.rack[candidates]
        overfull = (per_rack_place > 0) @ rack_use > rack
        low, high = np.zeros(len(candidates)), per_rack_place.max(axis=1, initial=0) * overfull
        for step in range(_BISECTIONS if overfull.any() else 0):
            middle = np.minimum((low + high) / 2, self._typical_stop_price * 4**step)
            too_low = (per_rack_place > middle[:, None].astype(np.float32)) @ rack_use > rack
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        surplus = np.maximum(per_rack_place - high[:, None].astype(np.float32), 0) @ rack_use
        return surplus + high * self._problem.finite_rack[candidates], high

    def _route(self, sites: Ints, rack_prices: Floats) -> list[Routing]:
        prices = Multipliers.of_racks(self._problem, rack_prices, sites)
        return [
            PooledRouting(self._pool, batch, prices)
            if batch.pooled
            else SiteRouting.over(batch, self._route_prices, sites, rack_prices)
            for batch in self._batches
        ]

    def _value(self, routings: list[Routing], sites: Ints, rack_prices: Floats) -> float:
        problem = self._problem
        reduced_costs = problem.sites.reduced_costs(problem.no_prices.with_racks(rack_prices))
        routed = sum(
            float(np.minimum(routing.prices, stranded) @ routing.batch.counts)
            for routing, stranded in zip(routings, self._stranded, strict=True)
        )
        return self._settled + routed + float(reduced_costs[sites].sum())
