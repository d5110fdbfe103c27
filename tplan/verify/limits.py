"""The limits on a route: its latency, what it avoids, and its detour over hubs."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import fsum, inf

from tplan.model import Chain, Lightpath, Network, Service
from tplan.util.text import figure, quoted

_MICROSECONDS_A_KM = 4.9
_TOLERANCE_MS = 1e-6
_TOLERANCE_KM = 1e-6


def limit_faults(
    network: Network, asker: Lightpath | Service, ridden: Sequence[Lightpath]
) -> Iterator[str]:
    """For a lightpath by itself, or for a service over the lightpaths that it rides."""
    if asker.max_latency_ms is not None:
        km = fsum(max(_km(network, path.segments), _km(network, path.backup)) for path in ridden)
        if (ms := km * _MICROSECONDS_A_KM / 1000) > asker.max_latency_ms + _TOLERANCE_MS:
            yield (
                f"it takes {figure(round(ms, 6))} ms over {figure(km)} km, "
                f"and its limit is {figure(asker.max_latency_ms)} ms"
            )
    if avoid := asker.avoid:
        segments = [segment for path in ridden for segment in path.segments + path.backup]
        links = {name for segment in segments for name in segment.links}
        known = (network.link_by_id[name] for name in links if name in network.link_by_id)
        for noun, touched in (
            ("node", avoid.nodes & {node for segment in segments for node in segment.route}),
            ("link", avoid.links & links),
            ("risk group", avoid.srlg & {group for link in known for group in link.srlg}),
        ):
            for name in sorted(touched):
                yield f"it touches {noun} {quoted(name)}, which it must avoid"


class DetourJudge:
    """Measures by shortest distances over all the links, which it finds by Dijkstra's algorithm."""

    def __init__(self, network: Network, max_km: float | None) -> None:
        self._max_km, self._from = max_km, dict[str, dict[str, float]]()
        self._exits: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
        for link in network.links if max_km is not None else ():
            self._exits[link.source].append((link.km, link.target))
            self._exits[link.target].append((link.km, link.source))

    def faults(self, stops: Sequence[str]) -> Iterator[str]:
        """For a service's start, hubs and end, in order."""
        if self._max_km is not None and len(stops) > 2:
            km = fsum(self._between(*leg) for leg in pairwise(stops))
            if (detour := km - self._between(stops[0], stops[-1])) > self._max_km + _TOLERANCE_KM:
                yield (
                    f"its hubs take it {figure(round(detour, 6))} km out of its way, "
                    f'and "max_detour_km" is {figure(self._max_km)}'
                )

    def _between(self, start: str, end: str) -> float:
        if start not in self._from:
            settled = self._from[start] = {}
            heap = [(0.0, start)]
            while heap:
                km, node = heapq.heappop(heap)
                if node not in settled:
                    settled[node] = km
                    for more, other in self._exits[node]:
                        heapq.heappush(heap, (km + more, other))
        return self._from[start].get(end, inf)


def _km(network: Network, chain: Chain) -> float:
    """A link that the spec lacks is another fault."""
    links = network.link_by_id
    return fsum(links[name].km for segment in chain for name in segment.links if name in links)
