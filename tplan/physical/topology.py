"""A GNPy topology as ROADMs and the one-way lines between them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tplan.importers.common.values import clean_name
from tplan.model import Link
from tplan.physical.names import nodes_of_roadms

FIBRES = ("Fiber", "RamanFiber")
AMPLIFIERS = ("Edfa", "Multiband_amplifier")
_ENDS = ("Roadm", "Transceiver")


@dataclass(frozen=True)
class Element:
    uid: str
    kind: str
    km: float = 0
    city: str = ""
    degrees: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Line:
    """One direction of a link. Its ends are nodes, by their names in a spec."""

    source: str
    target: str
    elements: tuple[Element, ...]

    @property
    def km(self) -> float:
        return sum(element.km for element in self.elements)


class Topology:
    def __init__(
        self,
        elements: Iterable[Element],
        connections: Iterable[tuple[str, str]],
        names: Mapping[str, str],
    ) -> None:
        """Join the elements into lines. `names` has the node of each ROADM's uid."""
        self._elements = {element.uid: element for element in elements}
        self._next: dict[str, list[Element]] = defaultdict(list)
        for source, target in dict.fromkeys(connections):
            self._next[source].append(self._elements[target])
        self._names = names
        self.roadms = {name: uid for uid, name in self._names.items()}
        """The uid of each node's ROADM."""
        self.lines: dict[tuple[str, str], list[Line]] = defaultdict(list)
        for line in self._walk():
            self.lines[line.source, line.target].append(line)

    @classmethod
    def from_json(cls, document: Mapping[str, Any], nodes: Collection[str]) -> "Topology":
        """Read a document that the importer has accepted, or that tplan wrote, for these nodes."""
        elements = list(map(_element, document["elements"]))
        pairs = ((str(c["from_node"]), str(c["to_node"])) for c in document.get("connections", ()))
        cities = {each.uid: each.city for each in elements if each.kind == "Roadm"}
        return cls(elements, pairs, nodes_of_roadms(cities, nodes))

    @property
    def is_multiband(self) -> bool:
        return any(each.kind == "Multiband_amplifier" for each in self._elements.values())

    def transceiver_at(self, node: str) -> str | None:
        roadm = self._elements[self.roadms[node]]
        both_ways = (each for each in self._next[roadm.uid] if roadm in self._next[each.uid])
        return next((each.uid for each in both_ways if each.kind == "Transceiver"), None)

    def lines_of(self, links: Iterable[Link]) -> dict[tuple[str, str], Line]:
        """By a link's id and the node that the line leaves. Parallel ones pair off by length."""
        parallel: dict[tuple[str, str], list[Link]] = defaultdict(list)
        for link in sorted(links, key=lambda link: link.km):
            parallel[link.source, link.target].append(link)
            parallel[link.target, link.source].append(link)
        return {
            (link.id, ends[0]): line
            for ends, rivals in parallel.items()
            for link, line in _paired(rivals, self.lines.get(ends, []))
        }

    def _walk(self) -> Iterator[Line]:
        for uid, name in self._names.items():
            for element in self._next[uid]:
                chain: dict[Element, None] = {}
                while (
                    element.kind not in _ENDS and element not in chain and self._next[element.uid]
                ):
                    chain[element] = None
                    element = self._next[element.uid][0]
                if element.kind == "Roadm":
                    yield Line(name, self._names[element.uid], tuple(chain))


def _paired(links: Sequence[Link], lines: Sequence[Line]) -> Iterable[tuple[Link, Line]]:
    if len(links) == len(lines):
        return zip(links, sorted(lines, key=lambda line: line.km), strict=True)
    pairs: dict[Link, Line] = {}
    choices = ((link, line) for link in links for line in lines)
    for link, line in sorted(choices, key=lambda pair: abs(pair[0].km - pair[1].km)):
        if link not in pairs and line not in pairs.values():
            pairs[link] = line
    return pairs.items()


def topology_within(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Without the envelope of an API bundle or of YANG."""
    bundle = document.get("gnpy-api:api", document)
    inner: Mapping[str, Any] = bundle.get("gnpy-network-topology:topology", bundle)
    return inner


def _element(entry: Mapping[str, Any]) -> Element:
    kind, km = entry["type"].rpartition(":")[2], 0.0
    if kind in FIBRES:
        params = entry.get("params") or {}
        in_km = str(params.get("length_units")).endswith("km")
        km = (_number(params.get("length")) or 0) / (1 if in_km else 1000)
    metadata = entry.get("metadata")
    place = metadata.get("location") if isinstance(metadata, dict) else None
    place = place if isinstance(place, dict) else {}
    city = "" if place.get("city") == [None] else clean_name(place.get("city"))
    degrees = position(place.get("latitude"), place.get("longitude"))
    return Element(str(entry["uid"]), kind, km, city, degrees)


def position(latitude: object, longitude: object) -> tuple[float, float] | None:
    """GNPy writes 0, 0 for a place that it does not know."""
    lat, lon = _number(latitude), _number(longitude)
    if lat is None or lon is None or not (lat or lon):
        return None
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None
