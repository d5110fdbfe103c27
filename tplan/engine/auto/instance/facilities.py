"""Define the facilities: what is bought once and then shared, with the capacity that each adds.

Sites come first, one for each node and with the node's index. A site adds its rack, and a lightpath
needs the site wherever it regenerates, even if the rack has no limit. The line system's bands and
pairs follow (see `lighting.py`), and several of each may be bought.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.resources import Resources, ResourceVector
from tplan.model.costs import Item, Quantity


class Facility(NamedTuple):
    """One row of the table."""

    price: Fraction
    """In the spec's money: 0 if it is installed."""
    adds: Mapping[int, float]
    """The capacity that it adds, by resource."""
    most: int = 1
    """How many may be bought."""
    items: Mapping[Item, Quantity] = {}
    """What one consists of."""


class Facilities:
    """The table of facilities, by row and as arrays."""

    def __init__(self, rows: Sequence[Facility], money: Fraction, sites: int) -> None:
        """Tabulate the rows. `money` is the worth of one unit of `cost`."""
        self.rows = rows
        self.cost: Floats = np.array([row.price / money for row in rows], dtype=float)
        self.most: Ints = np.array([row.most for row in rows], dtype=np.int64)
        self.available: Flags = self.most > 0
        self.is_site: Flags = np.arange(len(rows)) < sites
        self.free: Flags = self.is_site & self.available & (self.cost == 0)
        """The sites that are open in every plan."""
        self.paid_sites: Flags = self.is_site & (self.cost > 0)
        entries = [(index, *entry) for index, row in enumerate(rows) for entry in row.adds.items()]
        table = np.array(entries, dtype=float).reshape(-1, 3)
        self._suppliers, self._resources = table[:, :2].T.astype(np.intp)
        self._amounts = table[:, 2]

    def __len__(self) -> int:
        return len(self.rows)

    @staticmethod
    def needed_by(itinerary: Itinerary) -> list[tuple[int, int]]:
        """List what must be open for this itinerary, each as a chain's number and a facility."""
        return [(side, node) for side, node, _ in itinerary.regenerations()]

    def allow(self, itinerary: Itinerary, is_open: Flags) -> bool:
        return all(is_open[facility] for _, facility in self.needed_by(itinerary))

    def supplying(self, resource: int) -> dict[int, float]:
        """Return the capacity that each facility adds to this resource."""
        own = self._resources == resource
        return dict(zip(self._suppliers[own].tolist(), self._amounts[own].tolist(), strict=True))

    def added_to(self, resources: Resources, counts: Ints) -> Resources:
        """Return the resources as they are with so many of each facility."""
        base = resources.capacity.values
        added = np.bincount(self._resources, self._amounts * counts[self._suppliers], len(base))
        return resources.with_capacity(base + added)

    def reduced_costs(self, prices: ResourceVector) -> Floats:
        """Return each one's cost, less the worth at these prices of the capacity that it adds."""
        worth = self._amounts * prices.values[self._resources]
        return self.cost - np.bincount(self._suppliers, worth, len(self))


@dataclass(frozen=True)
class FacilityChoice:
    """A branch of the search: bounds on each facility, and on how many sites are paid for."""

    lower: Ints
    upper: Ints
    min_paid: int
    max_paid: int

    @staticmethod
    def unrestricted(facilities: Facilities) -> "FacilityChoice":
        paid = int((facilities.paid_sites & facilities.available).sum())
        return FacilityChoice(facilities.free.astype(np.int64), facilities.most, 0, paid)

    @staticmethod
    def exactly(counts: Ints | Flags) -> "FacilityChoice":
        return FacilityChoice(counts.astype(np.int64), counts.astype(np.int64), 0, len(counts))

    @cached_property
    def opened(self) -> Flags:
        return self.lower > 0

    @cached_property
    def closed(self) -> Flags:
        return ~self.upper.astype(bool)

    @cached_property
    def undecided(self) -> Flags:
        return self.lower < self.upper

    def at_least(self, chosen: Ints | int, count: Ints | int) -> "FacilityChoice":
        lower = self.lower.copy()
        lower[chosen] = count
        return replace(self, lower=lower)

    def at_most(self, chosen: Ints | int, count: Ints | int) -> "FacilityChoice":
        upper = self.upper.copy()
        upper[chosen] = count
        return replace(self, upper=upper)

    def fixing(self, sites: Ints | int, to_open: bool) -> "FacilityChoice":
        return self.at_least(sites, 1) if to_open else self.at_most(sites, 0)

    def least_total(self, facilities: Facilities, reduced_costs: Floats) -> float:
        """Minimise the sum of `reduced_costs` over the counts that it allows, or give inf."""
        paid = int((self.opened & facilities.paid_sites).sum())
        ranked = np.sort(reduced_costs[self.undecided & facilities.is_site])
        fewest, most = max(self.min_paid - paid, 0), min(self.max_paid - paid, len(ranked))
        if fewest > most:
            return math.inf
        taken = min(max(int((ranked < 0).sum()), fewest), most)
        counts = np.where((reduced_costs < 0) & ~facilities.is_site, self.upper, self.lower)
        return float(reduced_costs[counts > 0] @ counts[counts > 0] + ranked[:taken].sum())
