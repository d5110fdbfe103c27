"""Find cheap sets of sites that connect every demand, for designs where sites are the main cost.

This is tabu search with constraint weighting. Each step drops a site, adds others within the
budget, and raises the weights of the demands that are still disconnected.
"""

import random

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.problem import Problem

_SAFE_DROPS_TRIED = 3
_SPLITTING_DROPS_TRIED = 2


class CoverSearch:
    """The search's state. It uses only reach and site costs, not racks or transponders."""

    def __init__(self, problem: Problem, sites: Ints, seed: int, clock: Clock) -> None:
        self._random, self._clock = random.Random(seed), clock
        within, self._terminals = problem.within_reach.adjacency, problem.terminals
        self._to_terminal: Floats = within[:, self._terminals].toarray()
        self._neighbours = [
            sum(1 << node for node in row.tolist())
            for row in np.split(within.indices, within.indptr[1:-1])
        ]
        self._weights = np.zeros((len(self._terminals),) * 2, dtype=np.float32)
        """Terminal × terminal: the demands that need a site."""
        sources, targets = np.searchsorted(self._terminals, problem.ends)
        self._weights[sources, targets] = self._weights[targets, sources] = 1
        self._weights[self._to_terminal[self._terminals] > 0] = 0
        self._cost, self._can_host = problem.sites.cost, problem.sites.available
        self._open = problem.sites.free.copy()
        self._open[sites] = True
        self._changed_at = np.zeros(problem.size)
        self._tabu_until = np.zeros(problem.size)
        self._step = 0
        self._budget = np.inf

    def next_cover(self, steps: int) -> Ints | None:
        """Return sites cheaper than any returned before, if so many steps find some."""
        for _ in range(steps):
            self._clock.check()
            self._step += 1
            cut_off = self._cut_off(self._touches(self._islands(self._bits())))
            if not cut_off.any() and (spent := float(self._cost @ self._open)) < self._budget:
                self._budget = spent * (1 - 1e-9)
                return np.flatnonzero(self._open)
            self._weights += cut_off > 0
            self._drop()
            while self._add():
                pass
        return None

    def _bits(self) -> int:
        return int.from_bytes(np.packbits(self._open, bitorder="little").tobytes(), "little")

    def _islands(self, sites: int) -> list[int]:
        """Return, for each component of these sites, the bit set of nodes that it reaches."""
        islands = []
        while sites:
            frontier, covered = sites & -sites, 0
            while frontier:
                site = frontier & -frontier
                sites ^= site
                covered |= self._neighbours[site.bit_length() - 1]
                frontier = covered & sites
            islands.append(covered)
        return islands

    def _touches(self, islands: list[int]) -> Floats:
        """Unpack those bit sets into a component × node matrix."""
        size = len(self._open)
        width = (size + 7) // 8
        packed = np.frombuffer(b"".join(i.to_bytes(width, "little") for i in islands), np.uint8)
        rows = np.unpackbits(packed.reshape(-1, width), axis=1, count=size, bitorder="little")
        return rows.astype(np.float32)

    def _cut_off(self, touches: Floats) -> Floats:
        """Return the weights of the demands that no component connects."""
        touches = touches.take(self._terminals, axis=1)
        return np.asarray(self._weights * (np.dot(touches.T, touches) == 0))

    def _drop(self) -> None:
        """Close the site that disconnects the least weight for its cost, among a few."""
        paid = self._open & (self._cost > 0)
        not_tabu = paid & (self._tabu_until < self._step)
        sites = np.flatnonzero(not_tabu if not_tabu.any() else paid)
        sites_in_reach = self._open.astype(np.float32) @ self._to_terminal
        alone = (sites_in_reach == 1) * self._weights.sum(axis=1)
        guess = self._to_terminal[sites] @ alone / self._cost[sites]
        bits = self._bits()
        count = len(self._islands(bits))
        safe: list[tuple[int, list[int]]] = []
        splitting: list[tuple[int, list[int]]] = []
        for site in sites[np.lexsort((self._changed_at[sites], guess))].tolist():
            islands = self._islands(bits ^ 1 << site)
            (splitting if len(islands) > count else safe).append((site, islands))
            if len(safe) == _SAFE_DROPS_TRIED:
                break
        tried = safe + self._random.sample(splitting, min(len(splitting), _SPLITTING_DROPS_TRIED))
        before = self._cut_off(self._touches(self._islands(bits))).sum()
        losses = [
            (
                (self._cut_off(self._touches(islands)).sum() - before) / self._cost[site],
                self._changed_at[site],
                site,
            )
            for site, islands in tried
        ]
        if losses:
            self._flip(min(losses)[2])

    def _add(self) -> bool:
        """Open the affordable site that connects the most weight for its cost, if there is any."""
        affordable = self._cost < self._budget - self._cost @ self._open
        allowed = self._can_host & ~self._open & affordable & (self._tabu_until < self._step)
        nodes = np.flatnonzero(allowed)
        if not len(nodes):
            return False
        touches = self._touches(self._islands(self._bits()))
        cut_off = self._cut_off(touches)
        if not cut_off.any():
            return False
        through_islands = np.dot(touches[:, nodes].T, touches.take(self._terminals, axis=1))
        joined = np.minimum(self._to_terminal[nodes] + through_islands, 1)
        gains = np.einsum("ij,ij->i", joined @ cut_off, joined) / self._cost[nodes]
        self._flip(int(nodes[np.lexsort((self._changed_at[nodes], -gains))[0]]))
        return True

    def _flip(self, node: int) -> None:
        self._open[node] = not self._open[node]
        self._changed_at[node] = self._step
        self._tabu_until[node] = self._step + self._random.randint(1, 3)
