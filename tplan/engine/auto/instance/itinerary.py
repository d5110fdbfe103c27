"""Define the columns of the optimisation: segment options, arcs, itineraries and commodities."""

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
    """The type's index in the design's catalogue."""
    mode: int
    """The mode's index in its type."""
    reach: Reach
    carriers: int
    """The channels that run side by side, each with a transponder at both ends."""
    width: int
    """The adjacent slots of the grid that one channel takes."""
    cost: float

    @property
    def rack_use(self) -> int:
        """The rack places that it takes at each end."""
        return self.carriers

    @property
    def spectrum_use(self) -> int:
        """The slots that it takes on each link."""
        return self.carriers * self.width

    def priced(self, route_prices: Floats, rack_prices: Floats | float) -> Floats:
        """Return its cost plus its use of slots and rack places, at these prices for one."""
        return route_prices * self.spectrum_use + (rack_prices * self.rack_use + self.cost)

    def replaces(self, other: "SegmentOption") -> bool:
        """Say whether this fits wherever the other does, with no more channels or width."""
        return (
            self.reach.covers(other.reach)
            and self.carriers <= other.carriers
            and self.width <= other.width
        )


class Arc(NamedTuple):
    """A transparent segment that has not been given slots yet."""

    start: int
    end: int
    option: SegmentOption
    route: Route
    band: int = 0
    """Whose capacity it counts against in the master. Its slots may still lie in another."""

    @property
    def unrouted(self) -> "Arc":
        return Arc(self.start, self.end, self.option, ())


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
        """Keep only the stops and options, to compare itineraries by."""
        chains = (tuple(arc.unrouted for arc in chain) for chain in self.chains)
        return self._replace(chains=tuple(chains))

    def regenerations(self) -> list[tuple[int, int, int]]:
        """List each stop as its chain's number, its node and the rack places taken there."""
        return [
            (side, after.start, before.option.rack_use + after.option.rack_use)
            for side, chain in enumerate(self.chains)
            for before, after in pairwise(chain)
        ]


def runs_of(itineraries: Iterable[Itinerary]) -> Iterator[tuple[Itinerary, int]]:
    """Run-length encode itineraries, so that a large `count` is handled in one step."""
    return ((itinerary, len(list(run))) for itinerary, run in groupby(itineraries))


@dataclass(frozen=True)
class Commodity:
    """Lightpaths that are interchangeable: the same ends, options and rules."""

    source: int
    target: int
    options: tuple[SegmentOption, ...]
    """Cheapest first. There are none if `max_channels` keeps every mode from its rate."""
    protection: Protection
    banned: frozenset[int]
    """The links that neither chain may use."""
    max_km: float
    """Of each chain: inf without a limit on latency."""
    priced_singly: bool
    """Whether it needs the label-setting search: it is protected or limited, or the network huge.
    """
    units: tuple[int, ...]
    """The indexes of its lightpaths in `Traffic.wanted`."""
    year: int | None = None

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
