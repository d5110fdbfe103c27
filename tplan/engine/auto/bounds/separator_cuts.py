"""Bound the cost of the sites alone, for designs where they are the main cost.

A cutting-plane method on node separators: if a set of nodes stands between a demand's ends, one of
them must be a site. A MIP gains such rows until its cheapest solution joins every demand.
"""

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Ints, islands_of, members_of
from tplan.engine.auto.instance.cost_step import SolverScale

_MAX_ROWS_PER_SOLVE = 200
# A node with a higher value counts as a site, when separators are looked for.
_THRESHOLDS = (0.01, 0.01, 0.3, 0.01, 0.3, 0.6)


class Separators:
    """A growing set of node separators, each of which must contain a site."""

    def __init__(self, context: Context) -> None:
        problem = self._problem = context.problem
        self._context = context
        self._within = problem.within_reach.adjacency
        self._terminals = problem.terminals
        self._near_terminal: Flags = self._within[self._terminals].toarray() > 0
        self._demanded = np.zeros_like(self._near_terminal)
        """Terminal × node: the demands that need a site."""
        for here, there in (problem.ends, problem.ends[::-1]):
            self._demanded[np.searchsorted(self._terminals, here), there] = True
        self._demanded &= ~self._near_terminal
        self._rows: dict[tuple[int, ...], None] = {}
        self._separate(np.zeros(problem.size, dtype=bool))
        self.solved = False

    def relaxed_bound(self) -> float:
        """Return a quick bound from the duals of a few LP relaxations."""
        problem, program, bound = self._problem, self._context.new_program(), 0.0
        for cost in problem.sites.cost.tolist():
            program.add_variable(cost, upper=1)
        rows: list[tuple[int, ...]] = []
        for threshold in _THRESHOLDS:
            for nodes in list(self._rows)[len(rows) :]:
                rows.append(nodes)
                program.add_row(dict.fromkeys(nodes, 1), ">", 1)
            relaxation = program.relax(self._context.clock.seconds_left()) if rows else None
            if relaxation is None or relaxation.ending != "optimal":
                break
            duals, reduced = np.maximum(relaxation.duals, 0), problem.sites.cost.copy()
            for row in np.flatnonzero(duals).tolist():
                reduced[list(rows[row])] -= duals[row]
            bound = max(bound, float(duals.sum() + np.minimum(reduced, 0).sum()))
            self._separate(
                problem.sites.free | (problem.sites.available & (relaxation.values > threshold))
            )
        return bound

    def solve(self, cutoff: float, max_nodes: int) -> tuple[float, Ints | None, bool]:
        """Solve the MIP over the known separators, and add those that its solution violates.

        Return a bound, the sites if they join every demand, and whether the solver finished.
        """
        context, problem = self._context, self._problem
        program, scale = context.new_program(), SolverScale(context.cost_step, cutoff)
        for cost in problem.sites.cost.tolist():
            program.add_variable(scale.cost(cost), upper=1, integer=True)
        for nodes in self._rows:
            program.add_row(dict.fromkeys(nodes, 1), ">", 1)
        solution = program.solve(context.clock.seconds_left(), max_nodes=max_nodes)
        bound, finished = scale.bound(solution.bound), solution.ending == "optimal"
        if solution.values is None:
            return 0, None, False
        is_site = problem.sites.free | (problem.sites.available & (solution.values > 0.5))
        if self._separate(is_site):
            return bound, None, finished
        self.solved = finished
        return bound, np.flatnonzero(is_site), finished

    def _separate(self, is_site: Flags) -> bool:
        """Add separators that contain none of these sites. Return whether any demand is cut off."""
        before, cut_off = len(self._rows), False
        touches = self._touches(is_site)
        seen: set[bytes] = set()
        for row in np.flatnonzero(self._demanded.any(axis=1)):
            source = self._terminals[row]
            reached = self._near_terminal[row] | touches[touches[:, source]].any(axis=0)
            targets = self._demanded[row] & ~reached
            cut_off |= bool(targets.any())
            if not targets.any() or reached.tobytes() in seen:
                continue
            seen.add(reached.tobytes())
            separator = reached & self._problem.sites.available & ~is_site
            separator[source] = False
            # Only the part of the separator that a target's own side can reach stands in its way.
            beyond = self._touches(self._problem.sites.available & ~reached)
            for target in np.flatnonzero(targets):
                near = self._near_terminal[np.searchsorted(self._terminals, target)]
                facing = near | beyond[beyond[:, target]].any(axis=0)
                self._rows[tuple(np.flatnonzero(separator & facing).tolist())] = None
            if is_site.any() and len(self._rows) > before + _MAX_ROWS_PER_SOLVE:
                break
        return cut_off

    def _touches(self, members: Flags) -> Flags:
        """Return, for each component of these nodes, a row marking all that it reaches."""
        nodes = np.flatnonzero(members)
        rows = self._within[nodes]
        return np.asarray((members_of(islands_of(rows[:, nodes])) @ rows).toarray() > 0)
