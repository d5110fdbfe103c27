"""GNPy's topology and service requests in JSON: plain, YANG or API bundle."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.draft import Draft, DraftDemand, DraftLink, DraftNode, in_degree_range
from tplan.importers.common.geometry import forget_schematic_coordinates
from tplan.importers.common.messages import Problems, cited, listed
from tplan.importers.common.options import KM_PER_UNIT
from tplan.importers.common.values import (
    amount,
    as_object,
    as_objects,
    clean_name,
    clean_text,
    number,
    required_name,
)
from tplan.util.text import counted

_FIBRES = ("Fiber", "RamanFiber")
_COUPLERS = ("Edfa", "Multiband_amplifier", "Fused")
_MOST_COUPLERS = 10
_LONGEST_SPAN_KM = 150
_LINE_TYPES = (*_FIBRES, *_COUPLERS)
_TYPES = ("Roadm", "Transceiver", *_LINE_TYPES)


def read_gnpy_json(document: dict[str, Any], origin: str) -> list[Draft]:
    """Empty if the document is not GNPy's."""
    bundle = as_object(document.get("gnpy-api:api", document), origin)
    topology = as_object(bundle.get("gnpy-network-topology:topology", bundle), origin)
    services = as_object(bundle.get("gnpy-path-computation:services", bundle), origin)
    drafts = []
    if isinstance(topology.get("elements"), list):
        drafts.append(_Topology(topology, origin).draft)
    if "path-request" in services:
        drafts.append(_read_services(services, origin))
    return drafts


def roadm_names(cities: Mapping[str, str]) -> dict[str, str]:
    """Name each ROADM by its city, or by its uid if the city is blank or could mean another."""
    uses = Counter(cities.values())
    if "" in uses or len(uses) < len(cities):  # Some uids will serve as names.
        uses.update(uid for uid, city in cities.items() if uid != city)
    return {uid: city if city and uses[city] == 1 else uid for uid, city in cities.items()}


def amplifier_keys(count: int, spans_km: Sequence[float]) -> dict[str, int]:
    """Give a link's `amplifiers`, unless a fibre is so long that GNPy has yet to place some."""
    return {"amplifiers": count} if max(spans_km, default=0) <= _LONGEST_SPAN_KM else {}


def _inline_amplifiers(kinds: Sequence[str]) -> int:
    """GNPy amplifies between each two fibres, unless only splices join them."""
    fibres = [at for at, kind in enumerate(kinds) if kind in _FIBRES]
    return sum(set(kinds[before + 1 : after]) != {"Fused"} for before, after in pairwise(fibres))


def _value(entry: dict[str, Any], key: str) -> Any:
    """YANG writes null as [null]."""
    return None if entry.get(key) == [None] else entry.get(key)


def _identity(value: object) -> str:
    """Without the name of its YANG module."""
    return clean_text(value).rpartition(":")[2]


class _Topology:
    def __init__(self, document: dict[str, Any], origin: str) -> None:
        self._origin = origin
        name = clean_text(_value(document, "network_name")) or None
        self.draft = Draft(origin, "GNPy topology", name, link_direction="one-way")
        self._elements: dict[str, dict[str, Any]] = {}
        self._types: dict[str, str] = {}
        self._successors: dict[str, list[str]] = defaultdict(list)
        self._walked: set[str] = set()
        self._read_elements(document)
        self._read_connections(document)
        self._nodes = self._read_roadms()
        self._read_links()
        forget_schematic_coordinates(self.draft)

    def _read_elements(self, document: dict[str, Any]) -> None:
        problems = Problems()
        for at, element in enumerate(as_objects(document["elements"], f"{self._origin}: elements")):
            with problems.gathering():
                uid = required_name(element.get("uid"), f"{self._origin}: elements[{at}].uid")
                kind = _identity(element.get("type"))
                if uid in self._elements:
                    raise InputError(f"{self._origin}: two elements have the uid {cited(uid)}")
                if kind not in _TYPES:
                    raise InputError(
                        f"{self._where(uid)}: the type {cited(kind)} is none of {listed(_TYPES)}"
                    )
                self._elements[uid], self._types[uid] = element, kind
        problems.raise_any()

    def _read_connections(self, document: dict[str, Any]) -> None:
        problems = Problems()
        where = f"{self._origin}: connections"
        pairs: dict[tuple[str, str], None] = {}
        for at, connection in enumerate(as_objects(document.get("connections"), where)):
            ends = clean_name(connection.get("from_node")), clean_name(connection.get("to_node"))
            for uid in ends:
                if uid not in self._elements:
                    problems.add(f"{where}[{at}]: no element has the uid {cited(uid)}")
            pairs[ends] = None
        problems.raise_any()
        for source, target in pairs:
            self._successors[source].append(target)

    def _where(self, uid: str) -> str:
        return f"{self._origin}: element {cited(uid)}"

    def _read_roadms(self) -> dict[str, DraftNode]:
        locations = {}
        for uid, element in self._elements.items():
            if self._types[uid] == "Roadm":
                metadata = as_object(element.get("metadata"), self._where(uid))
                locations[uid] = as_object(metadata.get("location"), self._where(uid))
        if not locations:
            raise InputError(
                f"{self._origin}: this GNPy topology has no Roadm element: it is a single line, "
                "with no nodes to plan between. Put a Roadm at each end, or import a mesh."
            )
        cities = {uid: clean_name(_value(place, "city")) for uid, place in locations.items()}
        nodes = {uid: DraftNode(name, aliases=[uid]) for uid, name in roadm_names(cities).items()}
        for uid, location in locations.items():
            lat, lon = _value(location, "latitude"), _value(location, "longitude")
            if lat is not None and lon is not None:
                y, x = number(lat, self._where(uid)), number(lon, self._where(uid))
                nodes[uid].degrees = (y, x) if (x or y) and in_degree_range(x, y) else None
        for uid in self._types:
            for first in self._successors.get(uid, []):
                ends = uid, self._past_couplers(first)
                for roadm, other in (ends, ends[::-1]):
                    if roadm in nodes and self._types[other] == "Transceiver":
                        nodes[roadm].aliases.append(other)
        self.draft.nodes = list(nodes.values())
        return nodes

    def _past_couplers(self, uid: str) -> str:
        """A transceiver may reach its ROADM through splices and amplifiers, without any fibre."""
        for _ in range(_MOST_COUPLERS):
            following = self._successors.get(uid, [])
            if self._types[uid] in _COUPLERS and len(following) == 1:
                uid = following[0]
        return uid

    def _read_links(self) -> None:
        problems = Problems()
        for roadm in self._nodes:
            for first in self._successors[roadm]:
                with problems.gathering():
                    self._follow_line(roadm, first)
        problems.raise_any()
        unused = [
            cited(uid)
            for uid, kind in self._types.items()
            if kind in _FIBRES and uid not in self._walked
        ]
        if unused:
            self.draft.notes.append(
                f"Left out {counted(len(unused), 'fibre')} that no ROADM feeds: {listed(unused)}."
            )

    def _follow_line(self, roadm: str, first: str) -> None:
        uid = first
        spans, kinds = [], []
        while self._types[uid] in _LINE_TYPES:
            if uid in self._walked:
                raise InputError(f"{self._where(uid)}: lines loop or join here, outside a Roadm")
            self._walked.add(uid)
            kinds.append(self._types[uid])
            if self._types[uid] in _FIBRES:
                spans.append(self._fibre_km(uid))
            following = self._successors[uid]
            if len(following) != 1:
                raise InputError(
                    f"{self._where(uid)}: the line from {cited(roadm)} "
                    f"{'forks' if following else 'ends'} here. It needs one connection onward."
                )
            uid = following[0]
        source = self._nodes[roadm].name
        if uid in self._nodes:
            link = DraftLink(source, self._nodes[uid].name, sum(spans), self._where(first))
            link.keys |= amplifier_keys(_inline_amplifiers(kinds), spans)
            self.draft.links.append(link)
        elif spans:
            self.draft.notes.append(
                f"Left out the line from {source} to the transceiver {cited(uid)}, "
                "which ends at no ROADM."
            )

    def _fibre_km(self, uid: str) -> float:
        where = self._where(uid)
        params = as_object(self._elements[uid].get("params"), where)
        length = amount(_value(params, "length"), f"{where}, params.length")
        unit = _identity(params.get("length_units"))
        if unit not in ("km", "m"):
            raise InputError(f'{where}, params.length_units: "km" or "m" is needed')
        return length * KM_PER_UNIT[unit]


def _read_services(document: dict[str, Any], origin: str) -> Draft:
    draft = Draft(origin, "GNPy service requests", traffic_unit="gbps")
    problems = Problems()
    requests = as_objects(document["path-request"], f"{origin}: path-request")
    for at, request in enumerate(requests):
        where = f"{origin}: path-request[{at}]"
        with problems.gathering():
            constraints = as_object(request.get("path-constraints"), where)
            bits = _value(as_object(constraints.get("te-bandwidth"), where), "path_bandwidth")
            gbps = None if bits is None else amount(bits, f"{where}, path_bandwidth") / 1e9
            draft.demands.append(
                DraftDemand(
                    required_name(request.get("source"), f"{where}.source"),
                    required_name(request.get("destination"), f"{where}.destination"),
                    where,
                    traffic=gbps or None,
                    id=clean_name(request.get("request-id")) or None,
                    one_way=request.get("bidirectional") is False,
                )
            )
    problems.raise_any()
    # Requests that must be disjoint are different connections, whichever way they point.
    groups = as_objects(document.get("synchronization") or [], f"{origin}: synchronization")
    members = (as_object(group.get("svec"), origin).get("request-id-number") for group in groups)
    apart = {clean_name(name) for names in members if isinstance(names, list) for name in names}
    for demand in draft.demands:
        demand.one_way = demand.one_way and demand.id not in apart
    routed = any(request.get("explicit-route-objects") for request in requests)
    note_services(draft, routed=routed, disjoint=bool(document.get("synchronization")))
    return draft


def note_services(draft: Draft, *, routed: bool, disjoint: bool) -> None:
    draft.notes.append("Each request became a two-way demand. Its transceiver type is ignored.")
    unsized = [demand.id or demand.where for demand in draft.demands if demand.traffic is None]
    if unsized:
        draft.notes.append(f"One lightpath for each request with no bandwidth: {listed(unsized)}.")
    if routed:
        draft.notes.append("Ignored the requests' explicit routes: tplan chooses its own.")
    if disjoint:
        draft.notes.append(
            'Ignored the disjointness between requests. For a disjoint backup, set "protection" '
            "on one demand and remove the other."
        )
