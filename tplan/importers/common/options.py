"""What the user settles on the command line, and the bounds on what an import reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tplan.importers.common.vocabulary import folded

TableKind = Literal["nodes", "links", "demands"]

# Fibre follows roads and rails. Every link of CORONET CONUS is 1.2 times the straight line.
DEFAULT_ROUTE_FACTOR = 1.2
KM_PER_UNIT = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048}
GBPS_PER_UNIT = {"kbps": 1e-6, "mbps": 1e-3, "gbps": 1.0, "tbps": 1e3}
UNIT_NAMES = {"kbps": "kb/s", "mbps": "Mb/s", "gbps": "Gb/s", "tbps": "Tb/s"}
MS_PER_UNIT = {"ms": 1.0, "us": 1e-3, "s": 1e3}
LIGHTPATHS = "lightpaths"
DEFAULT_SNAP_KM = 1.0

MAX_FILE_MEGABYTES = 50
MAX_UNPACKED_BYTES = 100_000_000
# The spec's own limits on nodes, links and lightpaths, with room for both directions.
MAX_RECORDS = {"nodes": 5_000, "links": 100_000, "demands": 400_000}
MAX_CELLS = 5_000_000
MAX_XML_ELEMENTS = 1_000_000
MAX_JSON_VALUES = 10_000_000
MAX_JSON_OBJECTS = 1_000_000
MAX_VERTICES = 2_000_000


@dataclass(frozen=True)
class ImportOptions:
    route_factor: float | None = None
    estimate_unplaced: bool = False
    km_per_unit: float | None = None
    missing_km: float | None = None
    length_unit: str | None = None
    traffic_unit: str | None = None
    traffic_scale: float = 1
    lightpath_gbps: float | None = None
    services: tuple[float, ...] = ()
    """The rates to cut traffic into, the largest first."""
    hub_cost: float | None = None
    no_demands: bool = False
    encoding: str | None = None
    decimal: str | None = None
    kind: TableKind | None = None
    layer: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The role, such as `km`, that the user gave to a header or a graph attribute."""
    ignore: Sequence[str] = ()
    """Columns, attributes and sheets to leave unread."""
    sheets: Sequence[str] = ()
    keep_rows: Sequence[tuple[str, str]] = ()
    """A header, and the values under it, parted by commas."""
    drop_rows: Sequence[tuple[str, str]] = ()
    hidden_rows: Literal["read", "skip"] | None = None
    struck_rows: Literal["read", "skip"] | None = None
    unsized: Literal["one", "skip"] | None = None
    same: Sequence[tuple[str, str]] = ()
    """A name, and that of the node that it stands for."""
    distinct: Sequence[str] = ()
    trust: Literal["lengths", "coordinates"] | None = None
    snap_km: float = DEFAULT_SNAP_KM
    loose_ends: Literal["join", "nodes", "skip"] | None = None
    unroutable: Literal["skip", "fail"] | None = None
    amplifier_sites: bool = False
    has_equipment: bool = False
    """GNPy will work out the noise of the links."""

    def ignores(self, name: str) -> bool:
        return any(folded(name) == folded(each) for each in self.ignore)

    @property
    def grooms(self) -> bool:
        return bool(self.services) or self.hub_cost is not None
