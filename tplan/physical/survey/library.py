"""Loads GNPy's equipment and networks, and turns its complaints into tplan's."""

import logging
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

from gnpy.core import elements
from gnpy.core.parameters import SimParams
from gnpy.tools import json_io
from gnpy.tools.convert import xls_to_json_data
from gnpy.tools.convert_legacy_yang import yang_to_legacy
from gnpy.tools.default_edfa_config import DEFAULT_EXTRA_CONFIG
from gnpy.tools.worker_utils import designed_network

from tplan.errors import InputError, TplanError
from tplan.importers.common.values import clean_name
from tplan.physical.files import EquipmentFiles
from tplan.physical.topology import FIBRES, Element, Topology, position, topology_within
from tplan.util import interrupts
from tplan.util.text import quoted

_NEEDED = ("Edfa", "Fiber", "Span", "Roadm", "SI", "Transceiver")
_CONFIG_KEYS = ("advanced_config_from_json", "default_config_from_json")
_LONGEST_COMPLAINT = 600


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(
            " ".join(record.getMessage().replace("WARNING", "").split()).lstrip(": ")
        )


@contextmanager
def asking_gnpy(origin: str) -> Iterator[list[str]]:
    """Yields the warnings that GNPy logs. Whatever it raises is a fault in the files."""
    logger, collector = logging.getLogger("gnpy"), _Collector()
    propagates, logger.propagate = logger.propagate, False
    logger.addHandler(collector)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            yield collector.messages
    except (TplanError, MemoryError):
        raise
    except Exception as error:
        if interrupts.requested():
            raise
        raise InputError(f"{origin}: GNPy refuses it: {_complaint(error)}") from error
    finally:
        logger.removeHandler(collector)
        logger.propagate = propagates


def _complaint(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error} is missing."
    # libyang's error lists what is wrong and where, after all the errors of earlier files.
    found = [each for arg in error.args if isinstance(arg, list) for each in arg]
    text = " ".join(f"{each.what} {each.where}" for each in found[-1:] if hasattr(each, "where"))
    return re.sub(r"\s+", " ", text or str(error) or type(error).__name__)[:_LONGEST_COMPLAINT]


class Library:
    """The equipment as GNPy holds it. Loading it also sets GNPy's simulation parameters."""

    def __init__(self, files: EquipmentFiles) -> None:
        self.origin = ", ".join(files.libraries)
        self._simulated = bool(files.simulations)
        configs = dict(DEFAULT_EXTRA_CONFIG)
        for origin, config in files.configs.items():
            with asking_gnpy(origin):
                configs[Path(origin).name] = yang_to_legacy(deepcopy(config))
        self.equipment: dict[str, dict[str, Any]] = {}
        self.written: dict[str, Mapping[str, Any]] = {}
        """Each transceiver under its own name, as the file has it."""
        self.warnings: list[str] = []
        for origin, document in files.libraries.items():
            with asking_gnpy(origin) as logged:
                self._merge(yang_to_legacy(deepcopy(document)), configs, origin)
            self.warnings += logged
        if missing := [kind for kind in _NEEDED if not self.equipment.get(kind)]:
            raise InputError(
                f"{self.origin}: the equipment has no {', '.join(map(quoted, missing))}. "
                "Add GNPy's main equipment file to the command."
            )
        roadms = self.equipment["Roadm"]
        self.roadm_variety: str = "" if "default" in roadms else next(iter(roadms))
        """For a ROADM that no topology describes. Empty for GNPy's default."""
        SimParams.set_params({})
        for origin, document in files.simulations.items():
            with asking_gnpy(origin):
                SimParams.set_params(yang_to_legacy(deepcopy(document)))

    def _merge(self, document: dict[str, Any], configs: dict[str, Any], origin: str) -> None:
        for amplifier in document.get("Edfa", ()):
            for name in (amplifier[key] for key in _CONFIG_KEYS if key in amplifier):
                if name not in configs:
                    raise InputError(
                        f"{origin}: the amplifier {quoted(amplifier['type_variety'])} needs the "
                        f"file {quoted(name)}. Add it to the command."
                    )
        for entry in deepcopy(document.get("Transceiver", ())):
            self.written.setdefault(entry["type_variety"], entry)
        nothing: dict[str, Any] = {"elements": [], "connections": []}
        loaded = json_io.load_eqpt_topo_from_json(document, nothing, None, configs)[0]
        for kind, varieties in loaded.items():
            # As in GNPy, the first file to name a variety defines it.
            held = self.equipment.setdefault(kind, {})
            held |= {name: each for name, each in varieties.items() if name not in held}

    def design(
        self, document: Mapping[str, Any], roadms: Mapping[str, str], origin: str
    ) -> "Design":
        """Have GNPy choose the amplifiers. `roadms` has the uid of each node's ROADM."""
        with asking_gnpy(f"{origin} with {self.origin}") as logged:
            network = json_io.network_from_json(deepcopy(document), self.equipment)
            raman = next((e for e in network if isinstance(e, elements.RamanFiber)), None)
            if raman and not self._simulated:
                raise InputError(
                    f"{origin}: {quoted(raman.uid)} is a RamanFiber, for which GNPy needs its "
                    "simulation parameters. Add their file (sim_params.json) to the command."
                )
            given = {element.uid for element in network}
            network = designed_network(self.equipment, network)[0]
            return Design(document, network, roadms, given, logged)


class Design:
    """A network with every amplifier chosen and set."""

    def __init__(
        self,
        document: Mapping[str, Any],
        network: Any,
        roadms: Mapping[str, str],
        given: set[str],
        logged: list[str],
    ) -> None:
        self.document = document
        """The topology that GNPy was given."""
        self.by_uid: dict[str, Any] = {element.uid: element for element in network}
        self.elements = [_element(element) for element in network]
        names = {uid: node for node, uid in roadms.items()}
        self.topology = Topology(self.elements, ((a.uid, b.uid) for a, b in network.edges), names)
        self.added = [element for element in self.elements if element.uid not in given]
        self.warnings = logged


def _element(element: Any) -> Element:
    kind, place = type(element).__name__, element.location
    km = element.params.length / 1000 if kind in FIBRES else 0
    degrees = position(place.latitude, place.longitude)
    return Element(element.uid, kind, km, clean_name(place.city), degrees)


def plain_topology(document: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """In GNPy's plain form, and checked by it. It refuses stray keys, even in its own examples."""
    inner = topology_within(document)
    known = {key: deepcopy(inner.get(key, [])) for key in ("elements", "connections")}
    with asking_gnpy(origin):
        wrapped = known if inner is document else {"gnpy-network-topology:topology": known}
        return dict(yang_to_legacy(wrapped))


def workbook_topology(path: Path) -> dict[str, Any]:
    with asking_gnpy(str(path)):
        return dict(xls_to_json_data(path))
