"""Store a number for each pair of nodes within reach of one another, as a sparse matrix."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints, islands_of


@dataclass(frozen=True, eq=False)
class ArcTable:
    """A symmetric table, inf where there is no arc. Arcs are sorted by tail, then by head."""

    size: int
    tails: Ints
    heads: Ints
    values: Floats
    dense: bool
    """Whether look-ups are so many that the whole matrix is worth its memory."""

    @staticmethod
    def of_pairs(size: int, low: Ints, high: Ints, values: Floats, dense: bool) -> "ArcTable":
        """Build a table from each pair given once."""
        tails, heads = np.concatenate([low, high]), np.concatenate([high, low])
        order = np.argsort(tails.astype(np.int64) * size + heads)
        return ArcTable(size, tails[order], heads[order], np.tile(values, 2)[order], dense)

    def where(self, kept: Flags) -> "ArcTable":
        return ArcTable(
            self.size, self.tails[kept], self.heads[kept], self.values[kept], self.dense
        )

    def holding(self, values: Floats) -> "ArcTable":
        return replace(self, values=values)

    def at(self, tails: Ints, heads: Ints) -> Floats:
        """Look up these arcs, giving inf for those that do not exist."""
        if self.dense:
            return self._matrix[tails, heads]
        indexes = self.indexes_of(tails, heads)
        is_arc = self._keys[indexes] == tails.astype(np.int64) * self.size + heads
        return np.where(is_arc, self._padded[indexes], np.inf)

    def indexes_of(self, tails: Ints, heads: Ints) -> Ints:
        """Return the indexes of these arcs in `values`."""
        return np.searchsorted(self._keys, tails.astype(np.int64) * self.size + heads)

    def item(self, tail: int, head: int) -> float:
        if self.dense:
            return float(self._matrix.item(tail, head))
        return float(self.at(np.array(tail), np.array(head)))

    def block(self, rows: Ints, columns: Ints) -> Floats:
        """Return the matrix between these nodes, from a dense table."""
        return self._matrix.take(rows, axis=0).take(columns, axis=1)

    def over(self, arcs: "ArcTable") -> Floats:
        """Return the values in the order of another table, with inf for arcs that only it has."""
        if arcs is not self and arcs not in self._spread:
            self._spread[arcs] = self.at(arcs.tails, arcs.heads)
        return self._spread.get(arcs, self.values)

    def heads_at(self, node: int) -> Ints:
        return self.heads[self.firsts[node] : self.firsts[node + 1]]

    def islands(self, members: Flags) -> Ints:
        """Label the connected components of the subgraph on these nodes."""
        arcs = self.where(members[self.tails] & members[self.heads])
        shape = self.size, self.size
        return islands_of(csr_array((np.ones(len(arcs.heads)), arcs.heads, arcs.firsts), shape))

    @cached_property
    def adjacency(self) -> Any:
        """A sparse matrix with a 1 for each arc, and from each node to itself."""
        own = np.arange(self.size)
        pairs = np.concatenate([self.tails, own]), np.concatenate([self.heads, own])
        ones = np.ones(len(pairs[0]), dtype=np.float32)
        return csr_array((ones, pairs), shape=(self.size, self.size))

    @cached_property
    def firsts(self) -> Ints:
        """For each node, the index of its first arc."""
        return np.searchsorted(self.tails, np.arange(self.size + 1)).astype(self.heads.dtype)

    @cached_property
    def _spread(self) -> dict["ArcTable", Floats]:
        return {}

    @cached_property
    def _keys(self) -> Ints:
        return np.append(self.tails.astype(np.int64) * self.size + self.heads, self.size**2)

    @cached_property
    def _padded(self) -> Floats:
        return np.append(self.values, np.array([np.inf], dtype=self.values.dtype))

    @cached_property
    def _matrix(self) -> Floats:
        matrix = np.full((self.size, self.size), np.inf, dtype=self.values.dtype)
        matrix[self.tails, self.heads] = self.values
        return matrix
