"""A bound on the cost of the sites alone, for networks where they are the main cost.

If a set of nodes stands between a demand's ends, one of them must be a site. An integer program
over the sites gains such rows until its cheapest solution joins every demand.
"""

import numpy as np

from tplan.engine.auto.arrays import Flags, Ints, islands_of, members_of
from tplan.engine.auto.context import Context
from tplan.engine.auto.grain import SolverScale

_MOST_ROWS_PER_SOLVE = 200


class Separators:
    def __init__(self, context: Context) -> None:
        problem = self._problem = context.problem
        self._context = context
        self._within = problem.topology.distance <= problem.longest_reach
        self._demanded = np.zeros_like(self._within)
        self._demanded[tuple(problem.ends)] = True
        self._demanded = (self._demanded | self._demanded.T) & ~self._within
        self._rows: dict[tuple[int, ...], None] = {}
        self._separate(np.zeros(problem.size, dtype=bool))
        self.solved = False

    def solve(self, cutoff: float, max_nodes: int) -> tuple[float, Ints | None, bool]:
        """A bound, the sites found if they join every demand, and whether the solver finished."""
        context, problem = self._context, self._problem
        program, scale = context.new_program(), SolverScale(problem, context.grain, cutoff)
        for cost in problem.site_cost.tolist():
            program.add_variable(scale.cost(cost), upper=1, integer=True)
        for nodes in self._rows:
            program.add_row(dict.fromkeys(nodes, 1), ">", 1)
        solution = program.solve(context.clock.seconds_left(), max_nodes=max_nodes)
        bound, finished = scale.bound(solution.bound), solution.ending == "optimal"
        if solution.values is None:
            return 0, None, False
        is_site = problem.free_sites | (problem.can_host & (solution.values > 0.5))
        if self._separate(is_site):
            return bound, None, finished
        self.solved = finished
        return bound, np.flatnonzero(is_site), finished

    def _separate(self, is_site: Flags) -> bool:
        """Add rows that these sites break, and say whether any demand is cut off."""
        within, before, cut_off = self._within, len(self._rows), False
        islands = self._islands(is_site)
        touches = islands.astype(np.float32) @ within > 0
        seen: set[bytes] = set()
        for source in np.flatnonzero(self._demanded.any(axis=1)):
            sites = islands[touches[:, source]].any(axis=0)
            reached = within[source] | within[sites].any(axis=0)
            targets = self._demanded[source] & ~reached
            cut_off |= bool(targets.any())
            if not targets.any() or reached.tobytes() in seen:
                continue
            seen.add(reached.tobytes())
            fence = reached & self._problem.can_host & ~sites
            fence[source] = False
            # Only the part of the fence that a target's own side can reach stands in its way.
            beyond = self._islands(self._problem.can_host & ~reached)
            beyond_reaches = beyond.astype(np.float32) @ within > 0
            for target in np.flatnonzero(targets):
                facing = within[target] | beyond_reaches[beyond_reaches[:, target]].any(axis=0)
                self._rows[tuple(np.flatnonzero(fence & facing).tolist())] = None
            if is_site.any() and len(self._rows) > before + _MOST_ROWS_PER_SOLVE:
                break
        return cut_off

    def _islands(self, members: Flags) -> Flags:
        """Island × node: the groups of these nodes that reach one another."""
        nodes = np.flatnonzero(members)
        among = members_of(islands_of(self._within[np.ix_(nodes, nodes)]))
        islands = np.zeros((len(among), len(members)), dtype=bool)
        islands[:, nodes] = among
        return islands
