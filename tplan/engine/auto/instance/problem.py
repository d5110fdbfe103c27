"""Hold one design as the engine sees it: indexes, scaled costs and the capacity that is left."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest

import numpy as np

from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.graph.topology import Topology
from tplan.engine.auto.instance.facilities import Facilities
from tplan.engine.auto.instance.grid import Grid
from tplan.engine.auto.instance.itinerary import Arc, Commodity, Itinerary, SegmentOption, runs_of
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.instance.resources import Resources, ResourceVector
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reach.budget import Reach
from tplan.engine.auto.reach.reaches import Reaches
from tplan.engine.growth import Traffic
from tplan.model import Spec, Transponder
from tplan.model.costs import Prices


def suits_matrices(nodes: int, commodities: int) -> bool:
    """Say whether node × node tables are worth their memory."""
    return nodes <= max(SIZES.max_dense_nodes, SIZES.dense_nodes_per_commodity * commodities)


@dataclass(frozen=True)
class Problem:
    """The input of a search. Nodes, links and commodities are known by their indexes."""

    spec: Spec
    name: str
    catalogue: tuple[Transponder, ...]
    topology: Topology
    reach: Reaches
    grid: Grid
    """What is lit already."""
    lighting: Lighting | None
    """None if nothing more may be lit."""
    traffic: Traffic
    commodities: tuple[Commodity, ...]
    facilities: Facilities
    rack: Floats
    """Free rack places at each node: inf without a limit, 0 where none is of use."""
    installed_rack_use: Floats
    money: Fraction
    """What one unit of the engine's costs is worth."""
    pair_prices: tuple[Fraction, ...]
    """Of one channel's two transponders, for each type of the catalogue."""

    @property
    def size(self) -> int:
        return len(self.topology.nodes)

    @cached_property
    def sites(self) -> Facilities:
        """The rows of `facilities` that are sites, for code that works by node."""
        return Facilities(self.facilities.rows[: self.size], self.money, self.size)

    @cached_property
    def periods(self) -> list[tuple[int | None, int | None]]:
        """Each year in which lightpaths are built, with the next such year if there is one."""
        years = sorted({item.year for item in self.commodities}, key=lambda year: year or 0)
        return list(zip_longest(years, years[1:]))

    @cached_property
    def rentals(self) -> Floats:
        """Period × facility: its cost then, less its cost in the next period."""
        if not self.spec.years:
            return self.facilities.cost[None]
        prices, rows = Prices(self.spec), self.facilities.rows
        money = (
            [sum(prices.rental(item, *period) * n for item, n in row.items.items()) for row in rows]
            for period in self.periods
        )
        return np.array([[float(each / self.money) for each in own] for own in money])

    @cached_property
    def period_of(self) -> list[int]:
        """By commodity."""
        years = [year for year, _ in self.periods]
        return [years.index(item.year) for item in self.commodities]

    @cached_property
    def resources(self) -> Resources:
        """The capacity that there is with no facility open."""
        racks = np.where(self.finite_rack > 0, 0, np.inf)
        transit = self.lighting.base_transit if self.lighting else self.grid.transit_capacity
        capacity = ResourceVector.of(racks, self.grid.link_capacity, transit)
        return Resources(self.topology, capacity)

    @cached_property
    def max_resources(self) -> Resources:
        """The capacity that there is with every facility open."""
        return self.facilities.added_to(self.resources, self.facilities.most)

    @cached_property
    def max_grid(self) -> Grid:
        return self.grid.with_lighting(self.lighting.most) if self.lighting else self.grid

    @cached_property
    def dark_links(self) -> list[int]:
        """The links that carry nothing until something is lit on them."""
        if not self.lighting:
            return []
        return list(np.flatnonzero(~self.grid.link_capacity.any(axis=0)).tolist())

    @cached_property
    def no_prices(self) -> ResourceVector:
        nodes = np.zeros(self.size)
        return ResourceVector.of(
            nodes, np.zeros((len(self.grid.bands), len(self.grid.sizes))), nodes
        )

    @cached_property
    def free_stops(self) -> Floats:
        """Stop prices of 0 where a site is possible, and inf elsewhere."""
        return np.where(self.sites.available, 0, np.inf)

    @cached_property
    def reaches(self) -> list[Reach]:
        """The reaches of the options in use."""
        return sorted({option.reach for item in self.commodities for option in item.options})

    @cached_property
    def within_reach(self) -> ArcTable:
        """The pairs of nodes that one segment can join."""
        return replace(self.reach.arcs, dense=suits_matrices(self.size, len(self.commodities)))

    def arcs_for(self, options: Iterable[SegmentOption]) -> ArcTable:
        """Return the pairs of nodes that one of these options can join."""
        joined = np.zeros(len(self.within_reach.heads), dtype=bool)
        for option in options:
            joined |= self.reach.within(option.reach)
        return self.within_reach if joined.all() else self.within_reach.where(joined)

    @cached_property
    def finite_rack(self) -> Floats:
        return np.where(np.isfinite(self.rack), self.rack, 0)

    @cached_property
    def counts(self) -> Floats:
        return np.array([commodity.count for commodity in self.commodities], dtype=float)

    @cached_property
    def ends(self) -> Ints:
        """Row 0 holds each commodity's source and row 1 its target."""
        pairs = [(commodity.source, commodity.target) for commodity in self.commodities]
        return np.array(pairs, dtype=np.intp).reshape(-1, 2).T

    @cached_property
    def terminals(self) -> Ints:
        """The nodes where a commodity ends, in order."""
        return np.unique(self.ends)

    @cached_property
    def dearest_segment(self) -> float:
        return max((o.cost for item in self.commodities for o in item.options[-1:]), default=0)

    @cached_property
    def singles(self) -> list[int]:
        """The commodities that are priced one at a time."""
        return [index for index, item in enumerate(self.commodities) if item.priced_singly]

    @cached_property
    def cost_ceiling(self) -> float:
        """A cost above that of every plan in which no chain stops twice at one node."""
        segments = self.size * sum(item.count * item.chain_count for item in self.commodities)
        facilities = self.facilities.cost @ self.facilities.most
        return float(facilities + segments * self.dearest_segment + 1)

    def with_lighting(self, lighting: Ints) -> "Problem":
        """Return the problem on a network where this is lit and paid for, and no more may be."""
        grid = self.grid.with_lighting(lighting)
        return replace(self, grid=grid, lighting=None, facilities=self.sites)

    def row_owner(self, commodity: int, side: int) -> int:
        """Return the number under which this chain's linking rows are kept.

        That is its commodity's index, as a rule. But the two chains of a link-protected lightpath
        may stop at one site, which is paid for once. So the second has rows of its own.
        """
        apart = side and self.commodities[commodity].protection == "link"
        return commodity + len(self.commodities) * apart

    def links_at_risk(self, commodity: Commodity, arcs: Iterable[Arc]) -> frozenset[int]:
        """Return the links that the other chain of a protected pair must avoid."""
        ends = commodity.source, commodity.target
        links = {link for arc in arcs for link in arc.route}
        return self.topology.links_failing_with(links, commodity.protection, ends)

    def arc(self, start: int, end: int, option: SegmentOption) -> Arc:
        return Arc(start, end, option, self.reach.shortest_route(start, end, option.reach))

    def rack_use(self, itineraries: Iterable[Itinerary]) -> Floats:
        """Return the rack places that these lightpaths take at each node."""
        rack_use = [0] * self.size
        for itinerary, count in runs_of(itineraries):
            for _, node, taken in itinerary.regenerations():
                rack_use[node] += taken * count
        return np.array(rack_use, dtype=float)

    def cost_of(self, itineraries: Sequence[Itinerary]) -> float:
        """Return the cost of these lightpaths' transponders and sites, but not of the line."""
        sites = self.sites.cost[self.rack_use(itineraries) > 0].sum()
        return math.fsum(path.cost * count for path, count in runs_of(itineraries)) + float(sites)

    def spectrum_km(self, itinerary: Itinerary) -> float:
        """Return slots times km. Of two itineraries that cost the same, the lower is preferred."""
        return sum(a.option.spectrum_use * self.topology.km_of(a.route) for a in itinerary.arcs)
