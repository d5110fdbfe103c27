"""Tabulate the node cuts: the links at a node hold the traffic that ends there, in whole channels.

They are mixed-integer rounding inequalities, one for each mode's rate as the divisor. One family
counts all traffic on all links, and another the protected traffic on the protected links.

A link meets the node cuts of both its ends, so those alone would join n nodes by n/2 links. The
*tree cuts* say that links span the nodes that share traffic: all but one have a link to a parent.
"""

import numpy as np
from scipy.sparse import csr_array

from tplan.engine.auto.graph.arrays import Floats, islands_of
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.parameters import HUB_BOUND

_ROUNDING = 1e-9


class NodeCuts:
    """Each cut says that the shares of a node's links add up to at least 1."""

    def __init__(self, case: GroomingCase, between: Floats) -> None:
        """`between` has the Gb/s of each kind of service between each two terminals."""
        kinds, levels = len(between), case.levels
        rates = np.array(levels.mode_rates, dtype=float)[: HUB_BOUND.max_cuts]
        self._rates, families = np.tile(rates, kinds), np.repeat(np.arange(kinds), len(rates))
        own = (between - case.spare_gbps[:kinds]).sum(axis=2)
        ending = np.array([own[family:].sum(axis=0) for family in families]).T
        channels = np.maximum(ending, 0) / self._rates
        self._needed = np.ceil(channels - _ROUNDING)
        self._remainders = np.minimum(channels - self._needed + 1, 1) * (1 - _ROUNDING)
        self.weights = self._needed * self._rates
        """Terminal × cut: the Gb/s that it stands for, and 0 if it asks for nothing."""
        capacity = np.append(np.arange(levels.cells + 1) * float(levels.cell), ending.max())
        capacity[-1] = capacity.max()
        counts = (families <= np.arange(kinds)[:, None])[:, None, None]
        self.shares = self._shares_of(capacity[None, :, None]) * counts
        """Kind × terminal × cells × cut."""
        direct = [
            [between[family : k + 1].sum(axis=0) for family in families] for k in range(kinds)
        ]
        self.direct_shares = self._shares_of(np.moveaxis(np.array(direct), 1, -1))
        """Kind × terminal × terminal × cut: the share of the traffic between those two alone."""

        self.needs_parent = np.zeros(own.shape, dtype=bool)
        """Family × terminal. Installed lightpaths may join nodes already, and then none does."""
        for family in range(kinds if not case.services.spare else 0):
            traffic = between[family:].sum(axis=0)
            busiest_first = np.argsort(-traffic.sum(axis=1), kind="stable")
            _, roots = np.unique(islands_of(csr_array(traffic))[busiest_first], return_index=True)
            self.needs_parent[family, np.delete(busiest_first, roots)] = True

    def _shares_of(self, gbps: Floats) -> Floats:
        whole, part = np.divmod(gbps / self._rates, 1)
        rounded = whole + np.minimum(part / self._remainders[:, None], 1)
        return np.ascontiguousarray(np.minimum(rounded / np.maximum(self._needed, 1)[:, None], 1))
