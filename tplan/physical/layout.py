"""Writes a GNPy topology from lengths. GNPy then divides the fibres and chooses the amplifiers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from tplan.model import Node
from tplan.physical.names import cities_of, unused_name
from tplan.physical.topology import Topology

DEFAULT_FIBRE = "SSMF"
DEFAULT_DB_PER_KM = 0.2
# GNPy's model of a fibre divides by its length and by its attenuation.
_SHORTEST_KM = 0.001
_LEAST_DB_PER_KM = 0.001


@dataclass(frozen=True)
class Fibre:
    km: float
    db_per_km: float = DEFAULT_DB_PER_KM
    variety: str = DEFAULT_FIBRE
    has_connectors: bool = False
    """Its attenuation includes them, so GNPy adds none."""


class Layout:
    """A topology under construction, which may begin as the user's own."""

    def __init__(
        self,
        nodes: Collection[str],
        start: Mapping[str, Any] | None = None,
        roadm_variety: str = "",
    ) -> None:
        start = start or {"elements": []}
        self.document: dict[str, Any] = {
            "elements": list(start["elements"]),
            "connections": list(start.get("connections", ())),
        }
        self.start = Topology.from_json(start, nodes)
        self.roadms = dict(self.start.roadms)
        self.transceivers = {
            node: uid for node in self.roadms if (uid := self.start.transceiver_at(node))
        }
        self._cities = cities_of(nodes)
        self._uids = {element["uid"] for element in start["elements"]}
        self._roadm_keys = {"type_variety": roadm_variety} if roadm_variety else {}

    def add_node(self, node: Node) -> None:
        """Add whatever it lacks of a ROADM and a transceiver."""
        city = self._cities.get(node.id, node.id)
        place: dict[str, Any] = {"city": city}
        if node.lat is not None and node.lon is not None:
            place |= {"latitude": round(node.lat, 6), "longitude": round(node.lon, 6)}
        if node.id not in self.roadms:
            keys = {**self._roadm_keys, "metadata": {"location": place}}
            self.roadms[node.id] = self._add(f"roadm {city}", "Roadm", **keys)
        if node.id not in self.transceivers:
            uid = self._add(f"trx {city}", "Transceiver", metadata={"location": dict(place)})
            self.transceivers[node.id] = uid
            self._connect(uid, self.roadms[node.id], uid)

    def add_copy(self, node: Node, suffix: str) -> str:
        """Add a further ROADM and transceiver in the node's place, and return their name."""
        name = unused_name(node.id + suffix, {*self._cities.values(), *self.roadms})
        self.add_node(replace(node, id=name))
        return name

    def add_line(self, name: str, source: str, target: str, fibres: Sequence[Fibre]) -> str:
        """From one ROADM's uid to another's. Returns its booster, whose uid GNPy will keep."""
        booster = self._add(f"booster {name}", "Edfa", operational={"tilt_target": 0})
        spans = [self._add_fibre(f"fiber {name}", fibre) for fibre in fibres]
        self._connect(source, booster, *spans, target)
        return booster

    def _add_fibre(self, name: str, fibre: Fibre) -> str:
        params = {
            "length": round(max(fibre.km, _SHORTEST_KM), 6),
            "length_units": "km",
            "loss_coef": round(max(fibre.db_per_km, _LEAST_DB_PER_KM), 6),
            **({"con_in": 0, "con_out": 0} if fibre.has_connectors else {}),
        }
        return self._add(name, "Fiber", type_variety=fibre.variety, params=params)

    def _add(self, name: str, kind: str, **keys: Any) -> str:
        uid = unused_name(name, self._uids)
        self._uids.add(uid)
        self.document["elements"].append({"uid": uid, "type": kind, **keys})
        return uid

    def _connect(self, *uids: str) -> None:
        self.document["connections"] += [{"from_node": a, "to_node": b} for a, b in pairwise(uids)]
