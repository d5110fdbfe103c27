"""Keep the linking rows that tie each commodity to the dark links on its routes.

Capacity rows alone let a fraction of a band carry a whole lightpath. These rows ask for a whole
one. They count only the first segment of each chain: a segment crosses no link twice, but a chain
may, on its way to a site and back.
"""

from collections import defaultdict

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.mip import Program

_LEAST_VIOLATION = 0.1

_Crossing = tuple[int, int]
"""A commodity and a dark link."""


class DarkLinkRows:
    """The rows of one master, which are added when they are violated."""

    def __init__(self, problem: Problem, lighting: Lighting, program: Program) -> None:
        self._problem, self._program = problem, program
        self._gates = {link: lighting.gates_of(link) for link in problem.dark_links}
        self._columns: dict[int, list[_Crossing]] = {}
        self._users: defaultdict[_Crossing, list[int]] = defaultdict(list)
        self._rows: dict[_Crossing, int] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def entries(self, itinerary: Itinerary) -> dict[int, float]:
        """Return a new column's coefficients in the rows so far."""
        return {self._rows[each]: 1 for each in self._crossings(itinerary) if each in self._rows}

    def record(self, itinerary: Itinerary, variable: int) -> None:
        self._columns[variable] = self._crossings(itinerary)
        for crossing in self._columns[variable]:
            self._users[crossing].append(variable)

    def add_violated(self, values: Floats) -> int:
        """Add the rows that these values of the variables violate, and return their number."""
        before, flows = len(self._rows), defaultdict[_Crossing, float](float)
        for variable in np.flatnonzero(values).tolist():
            for crossing in self._columns.get(variable, ()):
                flows[crossing] += values.item(variable)
        lit = {link: values[gates].sum() for link, gates in self._gates.items()}
        for (commodity, link), flow in flows.items():
            count = self._problem.commodities[commodity].count
            if flow / count > lit[link] + _LEAST_VIOLATION and (commodity, link) not in self._rows:
                terms = dict.fromkeys(self._users[commodity, link], 1)
                terms |= dict.fromkeys(self._gates[link], -count)
                self._rows[commodity, link] = self._program.add_row(terms, "<", 0)
        return len(self._rows) - before

    def priced(self, duals: Floats) -> tuple[dict[int, Floats], Floats]:
        """Return the tolls by commodity and link, and what the rows pay each facility."""
        problem = self._problem
        tolls = defaultdict[int, Floats](lambda: np.zeros(len(problem.topology.links)))
        credits = np.zeros(len(problem.facilities))
        for (commodity, link), row in self._rows.items():
            if (toll := -duals.item(row)) > 0:
                tolls[commodity][link] = toll
                credits[self._gates[link]] += toll * problem.commodities[commodity].count
        return dict(tolls), credits

    def _crossings(self, itinerary: Itinerary) -> list[_Crossing]:
        links = (link for chain in itinerary.chains for link in chain[0].route)
        return [(itinerary.commodity, link) for link in links if link in self._gates]
