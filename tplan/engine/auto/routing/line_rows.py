"""Keep the master's rows over the line system's facilities alone. Pricing never sees them.

Some say that a band needs a pair. The others are cuts, which are added when they are violated.
"""

from collections.abc import Iterable

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.routing.capacity_cuts import CapacityCuts
from tplan.engine.auto.routing.connectivity_cuts import ConnectivityCuts, Cut
from tplan.engine.mip import Program


class LineRows:
    """The rows of one master, all of the form "at least"."""

    def __init__(
        self, context: Context, lighting: Lighting, program: Program, usable: float
    ) -> None:
        """Add the variables for connectivity, and the rows that always stand."""
        problem, self._program, self._rng = context.problem, program, context.rng
        self._facilities = len(problem.facilities)
        self.artificial = program.add_variable()
        """It keeps the LP feasible where a branch leaves a cut too little."""
        self._rows: dict[tuple[frozenset[tuple[int, float]], float], int] = {}
        self._entries: list[tuple[int, int, float]] = []
        self._add(lighting.pair_rows())
        self._add(lighting.passage_rows())
        directions = {}
        for link in set(problem.dark_links) - problem.reach.unusable_links:
            if bands := dict.fromkeys(lighting.facilities_on(link), 1.0):
                directions[link] = program.add_variable(upper=1), program.add_variable(upper=1)
                either = dict.fromkeys(directions[link], -1.0)
                gates = dict.fromkeys(lighting.gates_of(link), 1.0)
                self._add([(either, -1), (either | bands, 0), (either | gates, 0)])
        self._variables = max(map(max, directions.values()), default=self.artificial) + 1
        self._connectivity = ConnectivityCuts(problem, directions) if directions else None
        has_tables = problem.size <= SIZES.max_dense_nodes
        self._capacity = CapacityCuts(problem, lighting, usable) if has_tables else None

    def __len__(self) -> int:
        return len(self._rows)

    def add_violated(self, values: Floats) -> int:
        """Add cuts that these values of the variables violate, and return their number."""
        before = len(self._rows)
        self._add(self._connectivity.violated(values) if self._connectivity else ())
        self._add(self._capacity.violated(values, self._rng) if self._capacity else ())
        return len(self._rows) - before

    def priced(self, duals: Floats) -> tuple[Floats, float]:
        """Return what the rows pay each facility at these duals, and their term of the bound."""
        prices = np.maximum(duals, 0)
        rows, variables, coefficients = np.array(self._entries).reshape(-1, 3).T
        paid = prices[rows.astype(int)] * coefficients
        credits = np.bincount(variables.astype(int), paid, self._variables).astype(float)
        asked = sum(prices[row] * least for (_, least), row in self._rows.items())
        # The variables for connectivity cost nothing, so each is 1 if it is paid anything.
        return credits[: self._facilities], float(asked - credits[self._facilities :].clip(0).sum())

    def _add(self, cuts: Iterable[Cut]) -> None:
        for terms, least in cuts:
            if (key := (frozenset(terms.items()), least)) not in self._rows:
                elastic = {self.artificial: 1 / self._facilities} if least > 0 else {}
                row = self._rows[key] = self._program.add_row(terms | elastic, ">", least)
                self._entries += [(row, *term) for term in terms.items()]
