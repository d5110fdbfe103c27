"""Model a small problem as one MIP over every route and slot.

This is a multi-commodity arc-flow formulation. It closes the gaps that branching on facilities
cannot: those due to the packing of racks or of spectrum. With `years` it is time-expanded: each
year has its own facilities, at their rental prices, and its own capacity rows.
"""

import math
from collections import ChainMap, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, product
from operator import and_
from typing import Literal, NamedTuple

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.graph.flows import add_conservation, take_path
from tplan.engine.auto.graph.topology import Route
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.instance.grid import lowest_of, starts
from tplan.engine.auto.instance.itinerary import Arc, Arcs, Commodity, Itinerary
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Colours, Placement, SpectrumUse
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reach.budget import Reach

_MAX_ROUTE_EXPANSIONS = 20_000

_Coefficients = defaultdict[int, float]
_Pipe = tuple[Route, int, int]
"""A route, in either direction, a width and a year. Channels that share all are interchangeable."""

Detail = Literal["none", "loads", "wavelengths"]
"""How much of the spectrum a model includes. Each is a relaxation of the next, and far quicker."""


class TooLarge(Exception):
    """The model would have too many variables to be worth building."""


class _Way(NamedTuple):
    """A directed route, the reaches that it fits, and those for which no shorter route fits."""

    start: int
    end: int
    route: Route
    fitting: list[Reach]
    best: list[Reach]


@dataclass(frozen=True)
class _Flow:
    """The arc variables for one chain of `amount` interchangeable lightpaths."""

    arcs: dict[int, Arc]
    amount: int


class CompactMip:
    """The model, with methods that read lightpaths from its solutions."""

    def __init__(
        self,
        context: Context,
        scale: SolverScale,
        spectrum: Detail,
        elastic: bool = False,
        optional: bool = False,
    ) -> None:
        """Build the model, or raise TooLarge.

        An `elastic` model may exceed capacities, and minimises the excess in place of the cost.
        With `optional`, a lightpath is built only if rows added by the caller ask for it.
        """
        problem = self._problem = context.problem
        self._cost: Callable[[float], float] = (lambda cost: 0) if elastic else scale.cost
        self._every_route, self._elastic = spectrum != "none" or bool(problem.lighting), elastic
        self._clock, self._optional, self._detail = context.clock, optional, spectrum
        self.built: dict[int, int] = {}
        """For each lightpath, the variable that counts it and any others that share its flow."""
        self.km: dict[int, list[dict[int, float]]] = {}
        """For each lightpath that is priced singly, the km of each chain."""
        self._routes = self._all_routes()
        self.program = context.new_program()
        self._facilities = self._add_facilities()
        """By year, how many of each stand by then. Without `years` there is only the year 0."""
        self._year_of: dict[int, int] = {}
        """Of each variable that uses capacity."""
        self._use: defaultdict[int, _Coefficients] = defaultdict(lambda: defaultdict(float))
        """By resource, how much each variable uses."""
        self._channels: defaultdict[_Pipe, _Coefficients] = defaultdict(lambda: defaultdict(float))
        self._lit: dict[_Pipe, dict[int, int]] = {}
        self._flows: list[tuple[int, tuple[_Flow, ...]]] = []
        for index, commodity in enumerate(problem.commodities):
            if commodity.priced_singly:
                self._flows += [(index, self._add_lightpath(commodity, u)) for u in commodity.units]
            else:
                self._flows.append((index, (self._add_flow(commodity, commodity.units),)))
        for (resource, terms), year in product(self._use.items(), self._facilities):
            self._add_resource_row(resource, self._built_by(year, terms), self._facilities[year])
        if spectrum == "wavelengths":
            self._add_wavelengths()

    def itineraries(self, values: Floats) -> list[Itinerary]:
        """Decompose a solution's flows into one itinerary for each lightpath."""
        left, ends = np.rint(values).astype(int).tolist(), self._problem.ends.T.tolist()

        def chain(flow: _Flow, ends: list[int]) -> Arcs:
            return tuple(flow.arcs[variable] for variable in take_path(flow.arcs, left, *ends))

        return [
            Itinerary(index, tuple(chain(flow, ends[index]) for flow in flows))
            for index, flows in self._flows
            for _ in range(flows[0].amount)
        ]

    def lighting(self, values: Floats) -> Ints | None:
        """Read what a solution lights, if anything may be."""
        table = self._problem.lighting
        return table.of_counts(values[self._facilities[max(self._facilities)]]) if table else None

    def placements(self, values: Floats) -> list[Placement]:
        """Read the itineraries and their slots from a solution of the "wavelengths" model."""
        pools = {
            pipe: [slot for slot, variable in lit.items() for _ in range(round(values[variable]))]
            for pipe, lit in self._lit.items()
        }
        grid, lighting = self._problem.grid, self.lighting(values)
        spectrum = SpectrumUse(grid if lighting is None else grid.with_lighting(lighting))
        itineraries = self.itineraries(values)

        # Routes with a limit go first, so that the others take only what is left.
        def from_pool(arc: Arc, commodity: int) -> Colours:
            pool = pools.get(_pipe_of(arc, self._problem.commodities[commodity]))
            colours = tuple(pool.pop() for _ in range(arc.option.carriers)) if pool else ()
            spectrum.light(arc, colours)
            return colours

        pooled = iter([from_pool(arc, each.commodity) for each in itineraries for arc in each.arcs])

        def colours_of(arc: Arc) -> Colours:
            return next(pooled) or spectrum.light_lowest(arc) or ()

        return [Placement(it, tuple(map(colours_of, it.arcs))) for it in itineraries]

    def _add_facilities(self) -> dict[int, list[int]]:
        problem, by_year = self._problem, dict[int, list[int]]()
        for (year, _), rentals in zip(problem.periods, problem.rentals.tolist(), strict=True):
            own = by_year[year or 0] = [
                self.program.add_variable(self._cost(cost), upper=max(row.most, 1), integer=True)
                for cost, row in zip(rentals, problem.facilities.rows, strict=True)
            ]
            for terms, least in problem.lighting.pair_rows() if problem.lighting else ():
                self.program.add_row({own[index]: n for index, n in terms.items()}, ">", least)
        for sooner, later in pairwise(by_year.values()):
            for before, after in zip(sooner, later, strict=True):
                self.program.add_row({before: 1, after: -1}, "<", 0)
        return by_year

    def _built_by(self, year: int, terms: dict[int, float]) -> dict[int, float]:
        return {variable: n for variable, n in terms.items() if self._year_of[variable] <= year}

    def _all_routes(self) -> list[_Way]:
        """List every usable route, once in each direction."""
        problem, reaches = self._problem, self._problem.reach
        flows = sum(
            len(item.options) * (item.chain_count * item.count if item.priced_singly else 1)
            for item in problem.commodities
        )
        allowance, routes = SIZES.max_mip_variables // flows, []
        pairs = problem.within_reach.where(problem.within_reach.tails < problem.within_reach.heads)
        for a, b in zip(pairs.tails.tolist(), pairs.heads.tolist(), strict=True):
            joining = [reach for reach in problem.reaches if reaches.joins(a, b, reach)]
            shortest = {reach: reaches.shortest_route(a, b, reach) for reach in joining}
            found = list(dict.fromkeys(shortest.values()))
            if self._every_route or problem.singles:
                found, complete = reaches.routes_between(a, b, allowance, _MAX_ROUTE_EXPANSIONS)
                if not complete:
                    raise TooLarge
            self._clock.check()
            for route in found:
                fitting = [reach for reach in joining if reaches.fits(reach, route)]
                best = [reach for reach in fitting if shortest[reach] == route]
                routes += [_Way(a, b, route, fitting, best), _Way(b, a, route[::-1], fitting, best)]
            if len(routes) > allowance:
                raise TooLarge
        return routes

    def _add_flow(self, commodity: Commodity, units: Sequence[int]) -> _Flow:
        """Add arc variables, flow conservation and linking rows for one chain of these units."""
        amount = len(units)
        if units[0] not in self.built:
            built = self.program.add_variable(upper=amount, integer=True)
            self.program.set_bounds(built, 0 if self._optional else amount, amount)
            self.built |= dict.fromkeys(units, built)
        problem, source, target = self._problem, commodity.source, commodity.target
        racks, links, _ = problem.no_prices.indexes
        arcs: dict[int, Arc] = {}
        for start, end, route, fitting, best in self._routes:
            stops = {start, end} - {source, target}
            passed = problem.topology.nodes_along(start, route)
            # A chain that comes back to one of its ends can be cut short there at no loss.
            comes_back = source in passed[1:] or target in passed[:-1]
            has_sites = problem.sites.available[list(stops)].all()
            if comes_back or not has_sites or not commodity.banned.isdisjoint(route):
                continue
            reaches = fitting if self._every_route or commodity.priced_singly else best
            for option in (option for option in commodity.options if option.reach in reaches):
                variable = self.program.add_variable(self._cost(option.cost), amount, integer=True)
                arcs[variable] = Arc(start, end, option, route)
                self._channels[_pipe_of(arcs[variable], commodity)][variable] += option.carriers
                for node in stops:
                    self._use[racks[node]][variable] += option.rack_use
                for link in route if self._detail == "loads" else ():
                    self._use[links[0][link]][variable] += option.spectrum_use
        supply = {self.built[units[0]]: 1}
        self._year_of |= dict.fromkeys(arcs, commodity.year or 0)
        sites = self._facilities[commodity.year or 0]
        add_conservation(self.program, arcs, (source, target), supply, sites, amount)
        self._link_to_dark_links(commodity, arcs, amount)
        km = {variable: problem.topology.km_of(arc.route) for variable, arc in arcs.items()}
        self.km.setdefault(units[0], []).append(km)
        if km and commodity.max_km < math.inf:
            self.program.add_row(km, "<", commodity.max_km)
        return _Flow(arcs, amount)

    def _link_to_dark_links(self, commodity: Commodity, arcs: dict[int, Arc], amount: int) -> None:
        """Let a chain cross a dark link only if some band is lit there.

        A chain may cross it many times, but at most one of its segments leaves each node.
        """
        problem, dark = self._problem, set(self._problem.dark_links)
        once_each_way = has_strong_linking(problem) and commodity.max_km == math.inf
        crossing: defaultdict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        for variable, arc in arcs.items() if dark else ():
            tails = problem.topology.nodes_along(arc.start, arc.route)
            for link, tail in zip(arc.route, tails, strict=False):
                if link in dark:
                    crossing[link, tail if once_each_way else arc.start][variable] = 1
        for (link, _), terms in crossing.items():
            bands = problem.lighting.facilities_on(link) if problem.lighting else ()
            standing = self._facilities[commodity.year or 0]
            self.program.add_row(terms | {standing[band]: -amount for band in bands}, "<", 0)

    def _add_lightpath(self, commodity: Commodity, unit: int) -> tuple[_Flow, ...]:
        """Add one flow for each chain.

        A binary for each risk says which of two chains may touch it.
        """
        if not commodity.protected:
            return (self._add_flow(commodity, [unit]),)
        pair = self._add_flow(commodity, [unit]), self._add_flow(commodity, [unit])
        ends, owner = (commodity.source, commodity.target), {}
        for side, flow in enumerate(pair):
            # At most one segment of a chain leaves a node, so those can share a row.
            exposed: defaultdict[tuple[frozenset[int], int], dict[int, float]] = defaultdict(dict)
            for variable, arc in flow.arcs.items():
                for link in arc.route:
                    for risk in self._problem.topology.risks_of(link, commodity.protection, ends):
                        exposed[risk, arc.start][variable] = 1
            for (risk, _), terms in exposed.items():
                if risk not in owner:
                    owner[risk] = self.program.add_variable(upper=1, integer=True)
                self.program.add_row({**terms, owner[risk]: 1 if side else -1}, "<", side)
        return pair

    def _add_resource_row(self, resource: int, use: dict[int, float], standing: list[int]) -> None:
        """Add the row of a rack, or of all a link's bands: a segment may have channels in each."""
        resources, (first_band, *others) = (
            self._problem.resources,
            self._problem.no_prices.indexes[1],
        )
        parts = [resource, *(resource + band[0] - first_band[0] for band in others)]
        parts = parts if resource >= first_band[0] else parts[:1]
        if (base := float(resources.capacity.values[parts].sum())) < math.inf:
            supply = ChainMap(*map(self._problem.facilities.supplying, parts))
            terms = use | {standing[index]: -amount for index, amount in supply.items()}
            excess = {self.program.add_variable(1, integer=True): -1} if self._elastic else {}
            self.program.add_row(terms | excess, "<", base)

    def _add_wavelengths(self) -> None:
        """Add a variable for each route and first slot, and a capacity row for each link and slot.

        Routes with no limit on any link are left out, and take what is free afterwards.
        """
        grid, lighting = self._problem.max_grid, self._problem.lighting
        sharing: defaultdict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        variables = 0
        for (route, width, year), channels in self._channels.items():
            free = reduce(and_, (grid.usable[link] for link in route))
            if free < 0:
                continue
            firsts = lowest_of(starts(free, width), free.bit_length())
            if (variables := variables + len(firsts)) > SIZES.max_mip_variables:
                raise TooLarge
            fibers = min(grid.fibers[link] for link in route)
            lit = {first: self.program.add_variable(upper=fibers, integer=True) for first in firsts}
            self._lit[route, width, year] = lit
            self._year_of |= dict.fromkeys(lit.values(), year)
            self.program.add_row({**channels, **dict.fromkeys(lit.values(), -1)}, "=", 0)
            for first, variable in lit.items():
                for link, slot in product(route, range(first, first + width)):
                    sharing[link, slot][variable] = 1
        for ((link, slot), users), year in product(sharing.items(), self._facilities):
            terms = self._built_by(year, users)
            band = next(b for b in range(len(grid.bands)) if grid.band_set(b) >> slot & 1)
            if lighting and lighting.most[band, link]:
                terms[self._facilities[year][lighting.band_facility.item(band, link)]] = -1
            if terms:
                self.program.add_row(terms, "<", self._problem.grid.room_at(link, slot))


def has_strong_linking(problem: Problem) -> bool:
    """Say whether links are dark, and some best plan crosses none twice the same way in a chain.

    Of two segments that cross a link the same way, one can be joined to a part of the other, in one
    direction or the other. That is shorter and no dearer, but it may move load, and needs one
    measure of reach.
    """
    is_unlimited = not any(problem.grid.sizes) and not problem.finite_rack.any()
    return bool(problem.dark_links) and is_unlimited and problem.reach.is_km_alone


def _pipe_of(arc: Arc, commodity: Commodity) -> _Pipe:
    return min(arc.route, arc.route[::-1]), arc.option.width, commodity.year or 0
