"""The latency of routes and services, and how far they go out of their way."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from tplan.analysis.distances import distances_from
from tplan.analysis.gaps import excess
from tplan.analysis.traffic import Flow
from tplan.model import MS_PER_KM, Chain, Lightpath, Network, Service

Ends = tuple[str, str]


class Journey(NamedTuple):
    km: float
    shortest_km: float
    """Over any fibre between the ends, whatever must be avoided."""
    limit_ms: float | None

    @property
    def latency_ms(self) -> float:
        return self.km * MS_PER_KM

    @property
    def detour_km(self) -> float:
        return excess(self.km, self.shortest_km)

    @property
    def times_shortest(self) -> float | None:
        return self.km / self.shortest_km if self.shortest_km else None

    @property
    def share_of_limit(self) -> float:
        return self.latency_ms / self.limit_ms if self.limit_ms else 0.0


@dataclass(frozen=True)
class Odometer:
    link_km: Mapping[str, float]
    shortest_km: Mapping[Ends, float]

    def of_routes(self, lightpath: Lightpath) -> list[Journey]:
        """Measure the working route, and then any backup."""
        return [self._journey(lightpath, self._km(chain)) for chain in lightpath.chains]

    def of_flow(self, flow: Flow) -> Journey:
        """On each lightpath the longer route counts, since a cut may put the traffic there."""
        km = sum(max(map(self._km, lightpath.chains)) for lightpath in flow.rides)
        return self._journey(flow.unit, km)

    def of_working(self, flow: Flow) -> Journey:
        return self._journey(flow.unit, sum(self._km(path.segments) for path in flow.rides))

    def _journey(self, unit: Lightpath | Service, km: float) -> Journey:
        return Journey(km, self.shortest_km[unit.source, unit.target], unit.max_latency_ms)

    def _km(self, chain: Chain) -> float:
        km = self.link_km
        return sum([km[link] for segment in chain for link in segment.links])


@lru_cache(maxsize=1)  # The designs of a plan mostly join the same pairs.
def shortest_distances(network: Network, pairs: frozenset[Ends]) -> Mapping[Ends, float]:
    targets: defaultdict[str, list[str]] = defaultdict(list)
    for source, target in pairs:
        targets[source].append(target)
    index = {node.id: number for number, node in enumerate(network.nodes)}
    # Of parallel links, the shortest overwrites the others.
    longest_first = sorted(network.links, key=lambda link: -link.km)
    km = {(index[link.source], index[link.target]): link.km for link in longest_first}
    rows = distances_from([index[source] for source in targets], len(index), km)
    return {
        (source, target): float(row[index[target]])
        for source, row in zip(targets, rows, strict=True)
        for target in targets[source]
    }


def longest_hub_detour(odometer: Odometer, flows: Sequence[Flow]) -> tuple[Flow, Journey] | None:
    """Find the most roundabout of the services that change lightpath, on its working routes."""
    switched = ((flow, odometer.of_working(flow)) for flow in flows if flow.rides[1:])
    return max(switched, key=lambda each: each[1].detour_km, default=None)


def worst_journeys(
    odometer: Odometer, flows: Sequence[Flow], most: int
) -> list[tuple[Flow, Journey]]:
    """So many of the slowest, the most roundabout and the nearest their limits, slowest first."""
    alike: dict[tuple[frozenset[str], Journey], Flow] = {}
    for flow in flows:
        ends = frozenset((flow.unit.source, flow.unit.target))
        alike.setdefault((ends, odometer.of_flow(flow)), flow)
    detoured = (key for key in alike if key[1].detour_km)
    limited = (key for key in alike if key[1].limit_ms)
    chosen = dict.fromkeys(
        heapq.nlargest(most, alike, key=lambda key: key[1].km)
        + heapq.nlargest(most, detoured, key=lambda key: key[1].detour_km)
        + heapq.nlargest(most, limited, key=lambda key: key[1].share_of_limit)
    )
    return [(alike[key], key[1]) for key in sorted(chosen, key=lambda key: -key[1].km)]
