"""List other routes and modes for each segment, with the same ends and transponder cost.

The routes are the iterates of the Frank-Wolfe method as it balances the load. Each step prices a
link by the exponential of its fill, and moves some of the traffic to the cheapest routes.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.topology import Route
from tplan.engine.auto.instance.itinerary import Arc, Commodity, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.parameters import PACKING
from tplan.engine.auto.pricing.priced_routes import PricedRoutes


@dataclass(frozen=True)
class Candidates:
    """The alternatives for each segment. Any combination of them keeps every routing rule."""

    of_segment: list[tuple[Arc, ...]]
    """In the order of the itineraries' arcs. The first is the arc itself."""
    scarcity: Floats
    """Band × link: from 0 to 1, how much the spectrum is in demand."""

    @staticmethod
    def none(problem: Problem, itineraries: Sequence[Itinerary]) -> "Candidates":
        """Keep each segment's route. Its band is still free."""
        arcs, bands = [a for each in itineraries for a in each.arcs], len(problem.grid.bands)
        own = [(a, *(a._replace(band=b) for b in range(bands) if b != a.band)) for a in arcs]
        return Candidates(own, np.zeros_like(problem.no_prices.links))


def find_candidates(context: Context, itineraries: Sequence[Itinerary]) -> Candidates:
    """Find the candidates of every segment, within each lightpath's limits and protection."""
    problem, demand = context.problem, Counter[Arc]()
    for itinerary in itineraries:
        options = problem.commodities[itinerary.commodity].options
        for arc in itinerary.arcs:
            demand[arc.unrouted] += arc.option.spectrum_use
            demand.update(dict.fromkeys(_stand_ins(problem, arc, options), 0))
    routes, scarcity = _balanced_routes(context, demand)
    link_prices = (PACKING.bias + PACKING.scarcity_bias * scarcity).tolist()

    @cache
    def best_for(arc: Arc, options: tuple[SegmentOption, ...]) -> tuple[Arc, ...]:
        kinds = [arc.unrouted, *_stand_ins(problem, arc, options)]
        found = {way: kind for kind in sorted(kinds, key=_widest_first) for way in routes[kind]}
        others = [kind._replace(route=way, band=band) for (band, way), kind in found.items()]
        others.sort(key=lambda a: a.option.width * sum(link_prices[a.band][e] for e in a.route))
        return tuple(dict.fromkeys([arc, *others[: PACKING.routes_per_segment]]))

    of_segment = []
    for itinerary in itineraries:
        commodity = problem.commodities[itinerary.commodity]
        chains = [[best_for(arc, commodity.options) for arc in chain] for chain in itinerary.chains]
        if commodity.is_limited:
            chains = [_within_limits(problem, commodity, chain) for chain in chains]
        if commodity.protected:
            _keep_apart(problem, commodity, chains[:: context.rng.choice([1, -1])])
        of_segment += [candidates for chain in chains for candidates in chain]
    return Candidates(of_segment, scarcity)


def _stand_ins(problem: Problem, arc: Arc, options: Sequence[SegmentOption]) -> Iterator[Arc]:
    """Yield the segment, without a route, in the other options of the same cost and rack use."""
    for option in options:
        alike = (option.cost, option.carriers) == (arc.option.cost, arc.option.carriers)
        if alike and option != arc.option and problem.reach.joins(arc.start, arc.end, option.reach):
            yield Arc(arc.start, arc.end, option, ())


def _widest_first(arc: Arc) -> int:
    return -arc.option.width


def _within_limits(
    problem: Problem, commodity: Commodity, chain: list[tuple[Arc, ...]]
) -> list[tuple[Arc, ...]]:
    """Drop banned routes, and let each segment add an equal share of the chain's spare km."""
    km_of = problem.topology.km_of
    spare = (commodity.max_km - sum(km_of(own[0].route) for own in chain)) / len(chain)
    return [
        tuple(
            arc
            for arc in own
            if km_of(arc.route) <= km_of(own[0].route) + max(spare, 0)
            and commodity.banned.isdisjoint(arc.route)
        )
        for own in chain
    ]


def _keep_apart(
    problem: Problem, commodity: Commodity, chains: list[list[tuple[Arc, ...]]]
) -> None:
    """Drop candidates until every choice for one chain is disjoint from every one for the other."""
    for own, other, taken in ((chains[0], chains[1], 1), (chains[1], chains[0], None)):
        arcs = tuple(arc for candidates in other for arc in candidates[:taken])
        banned = problem.links_at_risk(commodity, arcs)
        own[:] = [tuple(a for a in candidates if banned.isdisjoint(a.route)) for candidates in own]


def _balanced_routes(
    context: Context, demand: Counter[Arc]
) -> tuple[dict[Arc, list[tuple[int, Route]]], Floats]:
    """Run the Frank-Wolfe method. Return each segment's bands and routes, and the scarcity."""
    problem, arcs = context.problem, list(demand)
    capacity = problem.grid.link_capacity
    is_closed, capacity = capacity == 0, np.maximum(capacity, 0.5)
    starts, ends = np.array([(arc.start, arc.end) for arc in arcs]).T
    reaches = np.array([arc.option.reach.number for arc in arcs])
    slots = np.array(list(demand.values()))
    # A sum of random numbers, one for each link and segment, tells routes apart. Link -1 pads.
    link_tags = np.append(context.rng.integers(2**50, size=capacity.size), 0)
    arc_tags, seen = context.rng.integers(2**50, size=len(arcs)), np.empty(0, dtype=np.int64)
    routes: dict[Arc, list[tuple[int, Route]]] = {arc: [] for arc in arcs}
    fill, scarcity, stalled = np.zeros_like(capacity), np.zeros_like(capacity), 0
    for step in range(PACKING.balancing_steps):
        steepness = PACKING.steepness * (step + 1) / PACKING.balancing_steps
        pressure = np.exp(steepness * (fill / (fill.max() or 1) - 1))
        prices = (pressure + PACKING.price_of_an_empty_link) * context.rng.uniform(
            0.3, 1, fill.shape
        )
        prices[is_closed] = prices.size
        priced = PricedRoutes(problem, problem.no_prices.with_links(prices), context.clock)
        bands, found = priced.routes(starts, ends, reaches)
        cells = np.where(found < 0, -1, found + bands[:, None] * fill.shape[1])
        load = np.bincount(cells.ravel() + 1, np.repeat(slots, found.shape[1]), fill.size + 1)
        share = 2 / (step + 2)
        fill += share * (load[1:].reshape(fill.shape) / capacity - fill)
        scarcity += share * (pressure - scarcity)
        tags = link_tags[cells].sum(axis=1) + arc_tags
        new = np.flatnonzero(~np.isin(tags, seen))
        seen = np.append(seen, tags[new])
        lengths = (found[new] >= 0).sum(axis=1).tolist()
        for index, links, length in zip(new.tolist(), found[new].tolist(), lengths, strict=True):
            if length:
                routes[arcs[index]].append((bands.item(index), tuple(links[length - 1 :: -1])))
        if (stalled := 0 if len(new) else stalled + 1) == PACKING.route_stall_limit:
            break
    return routes, scarcity / scarcity.max()
