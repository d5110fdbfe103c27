"""Requests with a topology made for them from the spec's lengths.

GNPy takes the first line back between two ROADMs as the return of every line out, and books both.
So what runs over a parallel link or a second fibre pair goes on a copy of its route.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

from tplan.model import Network, Spec
from tplan.physical.design_band import shared_in
from tplan.physical.export.batches import Batch
from tplan.physical.export.channels import Hop, request_for
from tplan.physical.export.stretches import Stretch, stretches_of, whole_lines
from tplan.physical.huts import huts_among
from tplan.physical.layout import DEFAULT_DB_PER_KM, DEFAULT_FIBRE, Fibre, Layout
from tplan.util.text import counted


def with_own_network(
    spec: Spec, batch: Batch, notes: list[str]
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Return the requests and the topology."""
    channels, band = batch.channels, batch.band
    network, layout = spec.network, Layout(spec.network.node_by_id)
    huts = huts_among(network.links)
    planes = [_Plane(layout, network, "")]
    lines = list(whole_lines(network, huts))
    lit = [stretch for stretch in lines if all(link.pairs for link in stretch.links)]
    for node in network.nodes:
        if node.id not in huts:
            layout.add_node(node)
    for stretch in lit:
        planes[0].add_lines(stretch)
    requests, copied = [], 0
    for channel in channels:
        route = stretches_of(channel.segment, network, huts)
        at = next(n for n in count() if n == len(planes) or planes[n].takes(route, channel.cells))
        if at == len(planes):
            planes.append(_Plane(layout, network, f" (copy {at})"))
        requests.append(request_for(spec, channel, *planes[at].light(route, channel.cells)))
        copied += at > 0
    notes.append(
        f"The network is made from the lengths alone: {DEFAULT_FIBRE} at {DEFAULT_DB_PER_KM} dB/km "
        "and default ROADMs, with amplifiers left to GNPy. Give --topology for the real one."
    )
    if len(lit) < len(lines):
        notes.append(f"It leaves out {counted(len(lines) - len(lit), 'link')} with no lit pair.")
    if copied:
        notes.append(
            "GNPy lights a frequency only once between two ROADMs, and on only one of parallel "
            f"fibres, so the network has a copy of the route of {counted(copied, 'request')}."
        )
    if not shared_in(spec.description):
        notes.append(
            'GNPy needs equipment with these types and modes, and with one "SI" that its '
            "amplifiers cover. Importing the equipment into the spec sees to both."
        )
    if any(channel.segment.route[end] in huts for channel in channels for end in (0, -1)):
        notes.append("An amplifier site that regenerates has a ROADM, which other light bypasses.")
    return requests, band.set_in(layout.document) if band else layout.document


class _Plane:
    """The network or a copy of part of it. Between two ROADMs, only the first line is lit."""

    def __init__(self, layout: Layout, network: Network, suffix: str) -> None:
        self._layout, self._network, self._suffix = layout, network, suffix
        self._names: dict[str, str] = {}
        self._first: dict[tuple[str, str], Stretch] = {}
        self._boosters: dict[Stretch, str] = {}
        self._lit: dict[Stretch, set[int]] = defaultdict(set)

    def add_lines(self, stretch: Stretch) -> None:
        for way in (stretch, stretch.turned):
            ends = (self._layout.roadms[self._node(end)] for end in (way.source, way.target))
            name = f"{stretch.links[0].id} to {way.target}{self._suffix}"
            fibres = [Fibre(link.km) for link in way.links]
            self._boosters[way] = self._layout.add_line(name, next(ends), next(ends), fibres)
            self._first.setdefault((way.source, way.target), way)

    def takes(self, route: Sequence[Stretch], cells: range) -> bool:
        return all(
            self._first.get((each.source, each.target), each) == each
            and self._lit[each.either_way].isdisjoint(cells)
            for each in route
        )

    def light(self, route: Sequence[Stretch], cells: range) -> tuple[list[str], list[Hop]]:
        """The transceivers at its ends, and its hops."""
        layout = self._layout
        uids = [layout.roadms[self._node(route[0].source)]]
        for stretch in route:
            if stretch not in self._boosters:
                self.add_lines(stretch)
            self._lit[stretch.either_way].update(cells)
            uids += [self._boosters[stretch], layout.roadms[self._node(stretch.target)]]
        ends = [layout.transceivers[self._node(end)] for end in (route[0].source, route[-1].target)]
        return ends, [(uid, "STRICT") for uid in uids]

    def _node(self, name: str) -> str:
        """Return what the layout calls the node in this plane, adding it if need be."""
        node = self._network.node_by_id[name]
        if not self._suffix:
            self._layout.add_node(node)
        elif name not in self._names:
            self._names[name] = self._layout.add_copy(node, self._suffix)
        return self._names.get(name, name)
