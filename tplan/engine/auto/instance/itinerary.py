"""The columns of the optimisation: what a segment can be, and how segments make a lightpath."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.topology import Route
from tplan.engine.auto.reach.budget import Reach
from tplan.model import Protection


class SegmentOption(NamedTuple):
    """One way to equip a segment for a demand's rate."""

    kind: int
    """The type's place in the design's catalogue."""
    mode: int
    """Its place among the type's modes."""
    reach: Reach
    carriers: int
    """The channels that run side by side, each with a transponder at both ends."""
    width: int
    """The adjacent slots of the grid that one channel takes."""
    cost: float

    @property
    def rack_use(self) -> int:
        """At each end."""
        return self.carriers

    @property
    def spectrum_use(self) -> int:
        """Slots, on each link."""
        return self.carriers * self.width

    def priced(self, route_prices: Floats, rack_prices: Floats | float) -> Floats:
        """Given what one slot pays along the route, and one rack place at both ends together."""
        return route_prices * self.spectrum_use + (rack_prices * self.rack_use + self.cost)

    def replaces(self, other: "SegmentOption") -> bool:
        """Whether this fits wherever the other does, cost aside."""
        return (
            self.reach.covers(other.reach)
            and self.carriers <= other.carriers
            and self.width <= other.width
        )


class Arc(NamedTuple):
    """A transparent segment before it has its place in the spectrum."""

    start: int
    end: int
    option: SegmentOption
    route: Route


Arcs = tuple[Arc, ...]


class Itinerary(NamedTuple):
    """One way to carry one lightpath of a commodity: a chain, or two if it is protected."""

    commodity: int
    chains: tuple[Arcs, ...]

    @property
    def arcs(self) -> Arcs:
        return self.chains[0] if len(self.chains) == 1 else self.chains[0] + self.chains[1]

    @property
    def cost(self) -> float:
        return sum(arc.option.cost for arc in self.arcs)

    def without_routes(self) -> "Itinerary":
        """Only its stops and options."""
        chains = (tuple(arc._replace(route=()) for arc in chain) for chain in self.chains)
        return self._replace(chains=tuple(chains))

    def regenerations(self) -> list[tuple[int, int, int]]:
        """The chain's number, the node and the rack places taken there."""
        return [
            (side, after.start, before.option.rack_use + after.option.rack_use)
            for side, chain in enumerate(self.chains)
            for before, after in pairwise(chain)
        ]


def runs_of(itineraries: Iterable[Itinerary]) -> Iterator[tuple[Itinerary, int]]:
    """Each itinerary with how often it stands in a row, so that a large `count` is one step."""
    return ((itinerary, len(list(run))) for itinerary, run in groupby(itineraries))


@dataclass(frozen=True)
class Commodity:
    """Lightpaths that are interchangeable: the same ends, options and rules."""

    source: int
    target: int
    options: tuple[SegmentOption, ...]
    """Cheapest first."""
    protection: Protection
    banned: frozenset[int]
    """The links that neither chain may use."""
    max_km: float
    """Of each chain: inf without a limit on latency."""
    priced_singly: bool
    """Its rules are beyond the arrays, so it is searched for link by link."""
    units: tuple[int, ...]
    """Their places in `Traffic.wanted`."""

    @property
    def count(self) -> int:
        return len(self.units)

    @property
    def protected(self) -> bool:
        return self.protection != "none"

    @property
    def is_limited(self) -> bool:
        return bool(self.banned) or self.max_km < math.inf

    @property
    def chain_count(self) -> int:
        return 1 + self.protected
