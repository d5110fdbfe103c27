"""Build the paper's ILP (Section III-C). Each equation's number stands beside its row.

docs/paper.md explains the errata, and the additions marked "not the paper's".
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tplan.engine.mip import Program
from tplan.engine.paper.designs import requests_of
from tplan.engine.paper.planes import Planes, regenerations_at
from tplan.engine.paper.wavelengths import Arc, grid_size
from tplan.model import Chain, Demand, Link, Node, Spec


@dataclass(frozen=True, slots=True)
class _Flow:
    """The variable f of one request on one directed virtual link, type and wavelength."""

    variable: int
    arc: Arc


def most_wavelengths_needed(spec: Spec) -> int:
    """Count one for every possible segment: higher wavelengths would only add symmetry."""
    return sum(demand.count for demand in spec.demands) * (len(spec.network.nodes) - 1)


class Formulation:
    """Add every request, then the rows that the requests share."""

    def __init__(self, planes: Planes, program: Program, cost_unit: float) -> None:
        self._spec, self._program, self._cost_unit = planes.spec, program, cost_unit
        self._types = [plane.transponder for plane in planes.all]
        self._hops = list(_directed_hops(planes))
        self._candidates = [node for node in self._spec.network.nodes if regenerations_at(node)]
        self._is_site = {  # R(u)
            node.id: self._add_boolean(node.site.cost) for node in self._candidates
        }
        self._flows: list[list[_Flow]] = []
        self._racked: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
        self._occupied: defaultdict[tuple[Link, int], list[int]] = defaultdict(list)

    def add_request(self, request: Demand) -> None:
        # Erratum: (4) to (8) must not let flow enter the source or leave the destination.
        tails = self._is_site.keys() - {request.target} | {request.source}
        heads = self._is_site.keys() - {request.source} | {request.target}
        flows = [
            _Flow(self._add_boolean(), arc)
            for arc in self._hops
            if arc.route.nodes[0] in tails and arc.route.nodes[-1] in heads
        ]
        self._flows.append(flows)
        leaving: defaultdict[str, list[_Flow]] = defaultdict(list)
        entering: defaultdict[str, list[_Flow]] = defaultdict(list)
        for flow in flows:
            leaving[flow.arc.route.nodes[0]].append(flow)
            entering[flow.arc.route.nodes[-1]].append(flow)
        self._add_end(leaving[request.source])  # (4), (5): F1
        self._add_end(entering[request.target])  # (6), (7): F2
        for node in self._is_site:
            if node not in (request.source, request.target):
                self._add_passage(node, entering[node], leaving[node])
        self._add_physical_layer(flows)

    def add_shared_rows(self) -> None:
        for (link, _), occupants in self._occupied.items():
            # (12), once for each fibre pair
            self._program.add_row(dict.fromkeys(occupants, 1), "<", link.fibers)
        for node in self._candidates:
            self._add_rack(node)
        # Not the paper's: the number of sites, for the solver to round and to branch on.
        site_count = self._program.add_variable(upper=len(self._is_site), integer=True)
        self._add_sum(self._is_site.values(), site_count)

    def start_from(self, chains: Sequence[Chain]) -> dict[int, float]:
        """Return the flows and sites of a plan on shortest routes. The solver derives the rest."""
        start = {}
        for flows, chain in zip(self._flows, chains, strict=True):
            lit = {(segment.route, segment.transponder): segment.wavelengths for segment in chain}
            for flow in flows:
                wavelengths = lit.get((flow.arc.route.nodes, flow.arc.transponder.name))
                if wavelengths and flow.arc.wavelength in (None, *wavelengths):
                    start[flow.variable] = 1.0
            start.update({self._is_site[segment.route[0]]: 1.0 for segment in chain[1:]})
        return start

    def arcs_taken(self, values: NDArray[np.float64]) -> list[list[Arc]]:
        """Follow each request from its source, which drops any loop of cost-free flow."""
        chains = []
        for request, flows in zip(requests_of(self._spec), self._flows, strict=True):
            onward = {f.arc.route.nodes[0]: f.arc for f in flows if values[f.variable] > 0.5}
            chain = [onward.pop(request.source)]
            while (node := chain[-1].route.nodes[-1]) != request.target:
                chain.append(onward.pop(node))
            chains.append(chain)
        return chains

    def _add_end(self, flows: Sequence[_Flow]) -> None:
        """Let one type end the request. The paper's F and 1 - F become a Boolean for each type."""
        choices = []
        for transponder in self._types:
            chosen = self._add_boolean(transponder.cost)
            self._add_sum((f.variable for f in flows if f.arc.transponder is transponder), chosen)
            choices.append(chosen)
        self._program.add_row(dict.fromkeys(choices, 1), "=", 1)

    def _add_passage(self, node: str, entering: list[_Flow], leaving: list[_Flow]) -> None:
        outflow = {flow.variable: 1 for flow in leaving}
        if entering or leaving:
            # (8). Erratum: its second sum is over the arcs into u.
            self._program.add_row(outflow | {flow.variable: -1 for flow in entering}, "=", 0)
        # (13). Erratum: one row for each request does without the tiny alpha.
        self._program.add_row(outflow | {self._is_site[node]: -1}, "<", 0)
        for flow in entering + leaving:
            self._racked[node, flow.arc.transponder.name].append(flow.variable)

    def _add_physical_layer(self, flows: Sequence[_Flow]) -> None:
        crossing: defaultdict[tuple[Link, int], list[int]] = defaultdict(list)
        for flow in flows:
            if flow.arc.wavelength is not None:
                for link in flow.arc.route.links:
                    crossing[link, flow.arc.wavelength].append(flow.variable)
        for (link, wavelength), variables in crossing.items():
            # (11): one variable stands for both directions of the link.
            occupied = self._program.add_variable(upper=link.fibers)
            # (9), (10). Errata: no alpha; and a sum, so that segments cannot share a channel.
            self._add_sum(variables, occupied)
            self._occupied[link, wavelength].append(occupied)

    def _add_rack(self, node: Node) -> None:
        held = []
        for transponder in self._types:
            # (1), (2): n1(u) and n2(u) are whole and not negative.
            number = self._program.add_variable(transponder.cost / self._cost_unit, integer=True)
            self._add_sum(self._racked[node.id, transponder.name], number)  # (14), (15)
            held.append(number)
        # (3). Not the paper's: the limit is rounded down to whole pairs and multiplied by R(u).
        limit = 2 * min(regenerations_at(node), len(self._flows))
        self._program.add_row({**dict.fromkeys(held, 1), self._is_site[node.id]: -limit}, "<", 0)

    def _add_boolean(self, cost: float = 0) -> int:
        return self._program.add_variable(cost / self._cost_unit, upper=1, integer=True)

    def _add_sum(self, terms: Iterable[int], total: int) -> None:
        self._program.add_row({**dict.fromkeys(terms, 1), total: -1}, "=", 0)


def _directed_hops(planes: Planes) -> Iterator[Arc]:
    """Yield every virtual link, both ways, on each wavelength that its route has.

    A route without any limit can always take a fresh wavelength afterwards, so it has no index.
    """
    enough = most_wavelengths_needed(planes.spec)
    for plane in planes.all:
        for u, v in plane.graph.edges:
            route = planes.routes.route(u, v)
            limit = grid_size(route)
            wavelengths = [None] if limit is None else range(1, min(limit, enough) + 1)
            for directed in (route, route.reversed()):
                yield from (Arc(directed, plane.transponder, w) for w in wavelengths)
