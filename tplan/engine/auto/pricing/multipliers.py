"""Hold the Lagrange multipliers: a price for each resource row and each linking row.

Any prices at or above zero give a valid bound, so no claim rests on the solver's accuracy.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import DTypeLike

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector


@dataclass(frozen=True)
class Multipliers:
    """The prices that a pricing subproblem sees."""

    resources: ResourceVector
    closed: Flags
    """The nodes at which no chain may stop."""
    row_owners: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """With `nodes` and `stop_prices`, the linking rows whose duals are above zero."""
    nodes: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    stop_prices: Floats = field(default_factory=lambda: np.empty(0))
    tolls: Mapping[int, Floats] = field(default_factory=dict)
    """For some commodities, what the first segment of a chain pays to cross each link."""
    credits: Floats | float = 0.0
    """What the line system's rows pay each facility."""
    cut_worth: float = 0.0
    """The priced right-hand sides of those rows."""

    @staticmethod
    def of_racks(problem: Problem, racks: Floats, sites: Ints | None = None) -> "Multipliers":
        """Price only the racks. With `sites`, every other node is closed."""
        closed = ~problem.sites.available
        if sites is not None:
            closed = np.ones(problem.size, dtype=bool)
            closed[sites] = False
        return Multipliers(problem.no_prices.with_racks(racks), closed)

    def charging(self, resources: ResourceVector) -> "Multipliers":
        return replace(self, resources=resources)

    def scaled(self, factor: float) -> "Multipliers":
        return replace(
            self,
            resources=self.resources.holding(self.resources.values * factor),
            stop_prices=self.stop_prices * factor,
            tolls={commodity: tolls * factor for commodity, tolls in self.tolls.items()},
            credits=self.credits * factor,
            cut_worth=self.cut_worth * factor,
        )

    @property
    def racks(self) -> Floats:
        return self.resources.racks

    def stop_price_table(self, row_owners: Ints, dtype: DTypeLike = float) -> Floats:
        """Return the stop prices with a row for each node and a column for each of these owners."""
        table = np.zeros((len(self.racks), len(row_owners)), dtype=dtype)
        column_of = np.full(max(row_owners.max(), self.row_owners.max(initial=0)) + 1, -1)
        column_of[row_owners] = np.arange(len(row_owners))
        columns = column_of[self.row_owners]
        wanted = columns >= 0
        table[self.nodes[wanted], columns[wanted]] = self.stop_prices[wanted]
        return table

    def reduced_costs(self, problem: Problem) -> Floats:
        """Return each facility's cost less the duals of the rows that it appears in."""
        counts = problem.counts[self.row_owners % len(problem.commodities)]
        linking = np.bincount(self.nodes, self.stop_prices * counts, len(problem.facilities))
        return problem.facilities.reduced_costs(self.resources) - linking - self.credits

    def base_capacity_worth(self, problem: Problem) -> float:
        """Return the worth at these prices of the capacity that needs no facility."""
        prices = self.resources.values
        return float(prices[prices > 0] @ problem.resources.capacity.values[prices > 0])
