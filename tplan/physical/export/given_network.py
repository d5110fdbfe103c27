"""Requests in the names of the planner's own GNPy topology."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import networkx as nx

from tplan.errors import InputError
from tplan.importers.common.messages import listed
from tplan.model import Link, Spec
from tplan.physical.export.batches import Batch
from tplan.physical.export.channels import Channel, Hop, request_for, usable_cells
from tplan.physical.export.stretches import Stretch, stretches_of, whole_lines
from tplan.physical.huts import huts_among
from tplan.physical.topology import FIBRES, Line, Topology
from tplan.util.text import counted, quoted

# GNPy divides a fibre that is over the equipment's `max_length` into spans of about 90 km.
_AIM_KM, _SHORTEST_SPAN_KM, _LONGEST_SPAN_KM = 90, 40, 200
_SAME_LENGTH = 0.01


def on_topology(
    spec: Spec, batch: Batch, topology: Topology, origin: str, notes: list[str]
) -> list[dict[str, Any]]:
    huts = huts_among(spec.network.links) - topology.roadms.keys()
    links = {stretch: stretch.as_link for stretch in whole_lines(spec.network, huts)}
    lines = topology.lines_of(links.values())
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_weighted_edges_from(
        (*ends, min(line.km for line in rivals)) for ends, rivals in topology.lines.items()
    )
    distances = cache(lambda node: nx.single_source_dijkstra_path_length(graph, node))

    def line_of(stretch: Stretch) -> Line:
        link = links[stretch.either_way]
        for start, end in ((link.source, link.target), (link.target, link.source)):
            if (link.id, start) not in lines:
                raise _lacking(origin, f"no line from {quoted(start)} to {quoted(end)}")
        return lines[link.id, stretch.source]

    routes = {}
    for channel in batch.channels:
        _check_nodes(channel.segment.route, huts, topology, origin)
        routes[channel] = list(map(line_of, stretches_of(channel.segment, spec.network, huts)))
    for channel in _make_room(spec, routes, batch.cells, notes):
        del routes[channel]
    requests, one_way = [], 0
    for channel, route in routes.items():
        source, target = route[0].source, route[-1].target
        ends = [topology.transceiver_at(node) or "" for node in (source, target)]
        two_way = not any(_is_parallel(line, topology) for line in route)
        is_shortest = two_way and sum(line.km for line in route) <= distances(source)[target] + 1e-6
        hops = _hops(route, topology, is_shortest)
        requests.append(request_for(spec, channel, ends, hops, two_way=two_way))
        one_way += not two_way
    if one_way:
        notes.append(
            "GNPy cannot tell which of two parallel lines leads back, so it checks only the way "
            f"out of {counted(one_way, 'request')}."
        )
    if unlike := [link.id for link in links.values() if _is_unlike(link, lines)]:
        notes.append(f"{origin} has other lengths than the plan for {listed(unlike)}.")
    return requests


def _is_unlike(link: Link, lines: Mapping[tuple[str, str], Line]) -> bool:
    ends = (end for end in (link.source, link.target) if (link.id, end) in lines)
    km = max((lines[link.id, end].km for end in ends), default=link.km)
    return not math.isclose(km, link.km, rel_tol=_SAME_LENGTH, abs_tol=_SAME_LENGTH)


def _lacking(origin: str, what: str) -> InputError:
    return InputError(
        f"{origin}: {what}, which the plan needs. Add it, or leave out --topology to have a "
        "network made from the plan."
    )


def _check_nodes(route: Sequence[str], huts: set[str], topology: Topology, origin: str) -> None:
    for at, node in enumerate(route):
        is_end = at in (0, len(route) - 1)
        if node not in topology.roadms and (is_end or node not in huts):
            raise _lacking(origin, f"no ROADM at {quoted(node)}")
        if is_end and not topology.transceiver_at(node):
            raise _lacking(origin, f"no transceiver on the ROADM at {quoted(node)}")


def _is_parallel(line: Line, topology: Topology) -> bool:
    ways = (line.source, line.target), (line.target, line.source)
    return any(len(topology.lines[ends]) > 1 for ends in ways)


def _hops(route: Sequence[Line], topology: Topology, is_shortest: bool) -> list[Hop]:
    """Given ROADMs alone, GNPy tries routes from the shortest up until one has them in order.

    That can take hours, or end on another route. Given something in each line, it goes straight.
    """
    hops: list[Hop] = [(topology.roadms[route[0].source], "STRICT")]
    for line in route:
        if lasting := [each.uid for each in line.elements if each.kind not in FIBRES]:
            hops.append((lasting[0], "STRICT"))
        elif line.elements and not is_shortest:
            hops += [(uid, "LOOSE") for uid in _first_spans(line, _is_parallel(line, topology))]
        hops.append((topology.roadms[line.target], "STRICT"))
    return hops


def _first_spans(line: Line, must_hit: bool) -> list[str]:
    """What its first fibre may be called once GNPy has divided it. GNPy skips the wrong names."""
    uid, km = line.elements[0].uid, line.elements[0].km
    fewer = max(int(km // _AIM_KM), 1)
    counts = [min(fewer, fewer + 1, key=lambda count: abs(km / count - _AIM_KM))]
    if must_hit:
        counts = list(range(1, int(km // _SHORTEST_SPAN_KM) + 2))
    elif km < _LONGEST_SPAN_KM:
        counts = [1, 2] if km >= _AIM_KM else [1]
    return [uid if count == 1 else f"{uid}_(1/{count})" for count in counts]


def _make_room(
    spec: Spec, routes: Mapping[Channel, Sequence[Line]], within: set[int], notes: list[str]
) -> list[Channel]:
    """Move the channels that clash, and return those that find no room.

    GNPy lights a frequency once between two ROADMs, however many fibres join them.
    """
    taken: dict[frozenset[str], set[int]] = defaultdict(set)

    def between(channel: Channel) -> list[set[int]]:
        stops = [routes[channel][0].source, *(line.target for line in routes[channel])]
        return [taken[frozenset(pair)] for pair in pairwise(stops)]

    def take(channel: Channel) -> bool:
        if any(not cells.isdisjoint(channel.cells) for cells in between(channel)):
            return False
        for cells in between(channel):
            cells.update(channel.cells)
        return True

    usable = cache(lambda link: usable_cells(spec.network, spec.network.link_by_id[link]))
    moved, stuck = [], []
    for channel in [channel for channel in routes if not take(channel)]:
        free = within.intersection(*map(usable, channel.segment.links)).difference(
            *between(channel)
        )
        starts = (at for at in sorted(free) if free.issuperset(range(at, at + 2 * channel.m)))
        if (start := next(starts, None)) is None:
            stuck.append(channel)
        else:
            channel.n = start + channel.m
            take(channel)
            moved.append(channel.name)
    why = "GNPy lights a frequency only once between two ROADMs of this topology"
    if moved:
        notes.append(f"{why}, so these are at another than in the plan: {listed(moved)}.")
    if stuck:
        notes.append(
            f"{why}, so these are left out and not checked: {listed(c.name for c in stuck)}. "
            "An export without --topology has them all."
        )
    return stuck
