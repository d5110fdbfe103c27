"""Define the resources: what lightpaths use up, with one capacity row for each.

There are three kinds. A node's rack holds regenerating transponders, in *rack places*. A link holds
slots. A node's *transit* is the slots that can pass through it unregenerated. The last two count
each of the grid's bands apart.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.topology import Topology
from tplan.engine.auto.instance.itinerary import Itinerary


@dataclass(frozen=True, eq=False)
class ResourceVector:
    """A number for each resource, such as its price or capacity. Only this knows their order."""

    values: Floats
    nodes: int
    bands: int

    @staticmethod
    def of(racks: Floats, links: Floats, transits: Floats) -> "ResourceVector":
        transits = np.broadcast_to(transits, (len(links), len(racks)))
        values = np.concatenate([racks, links.ravel(), transits.ravel()], dtype=float)
        return ResourceVector(values, len(racks), len(links))

    def holding(self, values: Floats) -> "ResourceVector":
        return ResourceVector(values, self.nodes, self.bands)

    def with_racks(self, racks: Floats) -> "ResourceVector":
        return ResourceVector.of(racks, self.links, self.transits)

    def with_links(self, links: Floats) -> "ResourceVector":
        """Take a number for each link, or for each band of each."""
        return ResourceVector.of(
            self.racks, np.broadcast_to(links, self.links.shape), self.transits
        )

    @property
    def racks(self) -> Floats:
        return self.values[: self.nodes]

    @property
    def links(self) -> Floats:
        """Band × link."""
        return self.values[self.nodes : -self.nodes * self.bands].reshape(self.bands, -1)

    @property
    def transits(self) -> Floats:
        """Band × node."""
        return self.values[-self.nodes * self.bands :].reshape(self.bands, -1)

    @property
    def spectrum(self) -> Floats:
        """The links and the transits together."""
        return self.values[self.nodes :]

    @cached_property
    def indexes(self) -> tuple[list[int], list[list[int]], list[list[int]]]:
        """The position in `values` of each rack, and by band of each link and each transit."""
        order = self.holding(np.arange(len(self.values), dtype=float))
        racks, links, transits = order.racks, order.links, order.transits
        return list(map(int, racks)), links.astype(int).tolist(), transits.astype(int).tolist()


class Resources:
    """The table of resources. Those with an infinite capacity are not counted."""

    def __init__(self, topology: Topology, capacity: ResourceVector) -> None:
        self._topology, self.capacity = topology, capacity
        limited = np.flatnonzero(np.isfinite(capacity.values)).tolist()
        self.limits: dict[int, float] = {index: capacity.values.item(index) for index in limited}
        self._counts_spectrum = bool(np.isfinite(capacity.spectrum).any())

    def with_capacity(self, values: Floats) -> "Resources":
        return Resources(self._topology, self.capacity.holding(values))

    def without_spectrum(self) -> "Resources":
        unlimited = self.capacity.holding(np.full_like(self.capacity.values, np.inf))
        return Resources(self._topology, unlimited.with_racks(self.capacity.racks))

    def used_by(self, itinerary: Itinerary) -> dict[int, int]:
        """Return how much one lightpath uses of each limited resource: its column's entries."""
        racks, links, transits = self.capacity.indexes
        used: Counter[int] = Counter()
        for _, node, rack_use in itinerary.regenerations():
            used[racks[node]] += rack_use
        for arc in itinerary.arcs if self._counts_spectrum else ():
            for link in arc.route:
                used[links[arc.band][link]] += arc.option.spectrum_use
            for node in self._topology.nodes_along(arc.start, arc.route)[1:-1]:
                used[transits[arc.band][node]] += arc.option.spectrum_use
        return {resource: amount for resource, amount in used.items() if resource in self.limits}
