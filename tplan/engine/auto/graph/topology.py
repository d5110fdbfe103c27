"""Index a spec's network, with its distances and shared risks."""

from collections.abc import Collection, Container, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from tplan.engine.auto.graph.arrays import Ints, islands_of
from tplan.engine.auto.graph.shortest_paths import ShortestPaths
from tplan.model import Avoid, Protection, Spec

Route = tuple[int, ...]
"""Link indexes, in order from a segment's start."""

# Makes the route with fewer links the shorter of two equals, and keeps 0 km links in the graph.
PER_LINK_KM = 1e-10


class Topology:
    """The fibre network. Nodes and links are known by their indexes in the spec."""

    def __init__(self, spec: Spec) -> None:
        self.nodes, self.links = spec.network.nodes, spec.network.links
        self.node_index = {node.id: index for index, node in enumerate(self.nodes)}
        self.link_index = {link.id: index for index, link in enumerate(self.links)}
        self.ends = [(self.node_index[e.source], self.node_index[e.target]) for e in self.links]
        self.km = [link.km + PER_LINK_KM for link in self.links]
        self.exits: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        """For each node: the neighbour and link of every link there, shortest first."""
        for link in sorted(range(len(self.links)), key=self.km.__getitem__):
            for a, b in (self.ends[link], self.ends[link][::-1]):
                self.exits[a].append((b, link))
        self.distance = self.shortest_paths(self.km)

    def shortest_paths(self, lengths: list[float], without: Container[int] = ()) -> ShortestPaths:
        """Prepare shortest paths under these link lengths, which must be above zero."""
        between: dict[tuple[int, int], int] = {}
        for link in sorted(range(len(lengths)), key=lengths.__getitem__):
            for ends in () if link in without else (self.ends[link], self.ends[link][::-1]):
                between.setdefault(ends, link)
        return ShortestPaths(len(self.nodes), between, lengths)

    def km_of(self, route: Route) -> float:
        return sum(map(self.km.__getitem__, route))

    def nodes_along(self, start: int, route: Route) -> list[int]:
        """List the nodes of a route, its ends included."""
        nodes = [start]
        for link in route:
            a, b = self.ends[link]
            nodes.append(b if nodes[-1] == a else a)
        return nodes

    @cached_property
    def exit_arrays(self) -> tuple[Ints, Ints, Ints]:
        """`exits` in compressed sparse rows, for kernels: offsets, neighbours and links."""
        ways = np.array([way for exits in self.exits for way in exits], dtype=np.int64)
        nodes, links = ways.reshape(-1, 2).T.copy()
        return np.cumsum([0, *map(len, self.exits)]), nodes, links

    @cached_property
    def risk_arrays(self) -> tuple[Ints, Ints, Ints, Ints, int]:
        """For kernels, in compressed sparse rows: each risk's links, and each link's risks.

        The risks are single links, then groups, then nodes. The last item is the first node's risk.
        """
        links, nodes = range(len(self.links)), range(len(self.nodes))
        risks = [*({link} for link in links), *self.groups.values(), *map(self.links_at, nodes)]
        first_node, of_link = len(risks) - len(nodes), [list[int]() for _ in links]
        for risk in (*range(len(links), len(risks)), *links):
            for link in risks[risk]:
                of_link[link].append(risk)
        return *_flattened(risks), *_flattened(of_link), first_node

    @cached_property
    def groups(self) -> dict[str, frozenset[int]]:
        """The links of each shared-risk group."""
        members: dict[str, set[int]] = {}
        for index, link in enumerate(self.links):
            for group in link.srlg:
                members.setdefault(group, set()).add(index)
        return {group: frozenset(links) for group, links in members.items()}

    def links_touching(self, avoid: Avoid) -> frozenset[int]:
        named = frozenset(self.link_index[link] for link in avoid.links)
        at_nodes = (self.links_at(self.node_index[node]) for node in avoid.nodes)
        return named.union(*at_nodes, *(self.groups[group] for group in avoid.srlg))

    def islands_without(self, links: Collection[int]) -> Ints:
        """Label the connected components that are left without these links."""
        kept = np.delete(np.array(self.ends, dtype=np.intp).reshape(-1, 2), list(links), axis=0)
        shape = len(self.nodes), len(self.nodes)
        return islands_of(csr_array((np.ones(len(kept)), tuple(kept.T)), shape=shape))

    def links_at(self, node: int) -> frozenset[int]:
        return frozenset(link for _, link in self.exits[node])

    def risks_of(
        self, link: int, protection: Protection, ends: Collection[int]
    ) -> list[frozenset[int]]:
        """List the sets of links that fail together with this one, groups first.

        A working and a backup chain may not both touch one of these sets.
        """
        risks = [self.groups[group] for group in self.links[link].srlg]
        if protection == "node":
            risks += [self.links_at(node) for node in self.ends[link] if node not in ends]
        return risks or [frozenset((link,))]

    def links_failing_with(
        self, links: Collection[int], protection: Protection, ends: Collection[int]
    ) -> frozenset[int]:
        """Return the union of the risks of these links."""
        groups = (self.groups[group] for link in links for group in self.links[link].srlg)
        nodes = {node for link in links for node in self.ends[link]} if protection == "node" else ()
        beside = [link for node in nodes if node not in ends for _, link in self.exits[node]]
        return frozenset(links).union(beside, *groups)


def _flattened(lists: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Return the lists in compressed sparse rows: offsets and entries."""
    entries = [entry for each in lists for entry in each]
    return np.cumsum([0, *map(len, lists)]), np.array(entries, dtype=np.int64)
