"""Define the facilities: yes-or-no purchases, each with a price and the capacity that it adds.

Sites come first, one for each node and with the node's index. A site adds its rack, and a lightpath
needs the site wherever it regenerates, even if the rack has no limit.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.resources import Resources, ResourceVector


class Facility(NamedTuple):
    """One row of the table."""

    price: Fraction
    """In the spec's money: 0 if it is installed."""
    adds: Mapping[int, float]
    """The capacity that it adds, by resource."""
    is_available: bool = True


class Facilities:
    """The table of facilities, by row and as arrays."""

    def __init__(self, rows: Sequence[Facility], money: Fraction) -> None:
        """Tabulate the rows. `money` is the worth of one unit of `cost`."""
        self.rows = rows
        self.cost: Floats = np.array([row.price / money for row in rows], dtype=float)
        self.available: Flags = np.array([row.is_available for row in rows], dtype=bool)
        self.free: Flags = self.available & (self.cost == 0)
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

    def added_to(self, resources: Resources, is_open: Flags) -> Resources:
        """Return the resources as they are once these facilities are open."""
        base = resources.capacity.values
        added = np.bincount(self._resources, self._amounts * is_open[self._suppliers], len(base))
        return resources.with_capacity(base + added)

    def reduced_costs(self, prices: ResourceVector) -> Floats:
        """Return each one's cost, less the worth at these prices of the capacity that it adds."""
        worth = self._amounts * prices.values[self._resources]
        return self.cost - np.bincount(self._suppliers, worth, len(self))


@dataclass(frozen=True)
class FacilityChoice:
    """A branch of the search: facilities fixed open or closed, and how many may be paid for."""

    opened: Flags
    closed: Flags
    min_paid: int
    max_paid: int

    @staticmethod
    def unrestricted(facilities: Facilities) -> "FacilityChoice":
        free, available = facilities.free, facilities.available
        return FacilityChoice(free, ~available, 0, int((available & ~free).sum()))

    @property
    def undecided(self) -> Flags:
        return ~(self.opened | self.closed)

    def fixing(self, chosen: Ints | int, to_open: bool) -> "FacilityChoice":
        flags = (self.opened if to_open else self.closed).copy()
        flags[chosen] = True
        return replace(self, opened=flags) if to_open else replace(self, closed=flags)

    def least_total(self, facilities: Facilities, reduced_costs: Floats) -> float:
        """Minimise the sum of `reduced_costs` over the sets that it allows, or give inf."""
        paid = int((self.opened & (facilities.cost > 0)).sum())
        ranked = np.sort(reduced_costs[self.undecided])
        fewest, most = max(self.min_paid - paid, 0), min(self.max_paid - paid, len(ranked))
        if fewest > most:
            return math.inf
        taken = min(max(int((ranked < 0).sum()), fewest), most)
        return float(reduced_costs[self.opened].sum() + ranked[:taken].sum())
