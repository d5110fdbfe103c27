"""What one file or sheet holds, before anything is merged or estimated."""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from tplan.importers.common.counts import check_count
from tplan.importers.common.options import MAX_RECORDS
from tplan.importers.common.sheet import Sheet
from tplan.util.text import counted

Point = tuple[float, float]
Direction = Literal["one-way", "two-way", "unstated"]


@dataclass
class DraftNode:
    name: str
    degrees: Point | None = None
    """Latitude and longitude."""
    drawing: Point | None = None
    """A position on a drawing of unknown scale."""
    site: dict[str, Any] = field(default_factory=dict)
    aliases: list[str] = field(default_factory=list)
    """Other names by which links and demands may refer to it."""
    waypoint: bool = False
    """A bend or a branch in a cable, which holds no equipment."""
    hub: dict[str, Any] = field(default_factory=dict)
    if_used: bool = False
    """Its row may be a heading or a total, so it is a node only if something names it."""


@dataclass
class DraftLink:
    source: str
    target: str
    km: float | None
    where: str
    id: str | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    """Further spec keys: `fibers`, `wavelengths`, `srlg`."""
    estimated: bool = False
    blank_spans: int = 0
    """Spans that `km` leaves out, since the file gives them no length."""
    unit_assumed: bool = False
    """Neither the file nor the user gave the unit of its length."""
    two_way: bool = False
    """It covers both directions, though the draft's other links may not."""
    drawn_km: float | None = None
    """The length of its line on a map."""
    osnr_db: float | None = None
    loss_db: float | None = None
    db_per_km: float | None = None

    @property
    def label(self) -> str:
        return f"{self.source}--{self.target}"


@dataclass
class DraftLine:
    """A link on a map. It has no ends until it is joined to the nodes of all files."""

    link: DraftLink
    paths: list[list[Point]]
    """The pieces in which it is drawn, as latitudes and longitudes."""
    ends: tuple[DraftNode, DraftNode] | None = None
    """What the line itself says of them."""
    name: str | None = None


class Avoided(NamedTuple):
    """A cell of names, which mean something only once the network is known."""

    text: str
    kind: str | None
    """The key of `avoid`, if the column says which."""
    where: str


@dataclass
class DraftDemand:
    source: str
    target: str
    where: str
    traffic: float | None = None
    """In the draft's `traffic_unit`, for each of `count`."""
    count: int = 1
    id: str | None = None
    protection: str | None = None
    limits: dict[str, Any] = field(default_factory=dict)
    """`max_latency_ms` and `avoid`: None for a blank cell, and absent without a column."""
    avoided: list[Avoided] = field(default_factory=list)
    circuits: bool = False
    """Its `traffic` is the rate of a kind of circuit, and not an amount to add to others."""
    one_way: bool = False
    """A one-way demand in the other direction may be its return."""


@dataclass
class Draft:
    origin: str
    """The file, and the sheet if it has several."""
    format: str
    name: str | None = None
    nodes: list[DraftNode] = field(default_factory=list)
    links: list[DraftLink] = field(default_factory=list)
    demands: list[DraftDemand] = field(default_factory=list)
    lines: list[DraftLine] = field(default_factory=list)
    link_direction: Direction = "two-way"
    demand_direction: Direction = "two-way"
    traffic_unit: str | None = None
    straight_lengths: bool = False
    """The stated lengths are straight lines between the nodes."""
    node_order: list[str] = field(default_factory=list)
    """Names that stand for the network's first node, its second, and so on."""
    typed_lengths: bool = False
    """People entered the lengths, so each is checked against the coordinates."""
    headers: list[str] = field(default_factory=list)
    """The columns, attributes and sheets that a flag could name."""
    holds: str = "nothing"
    """What it has, if not nodes, links or demands."""
    unread_sheets: list[Sheet] = field(default_factory=list)
    """Whether they matter shows only once the nodes are known."""
    unread_traffic: list[str] = field(default_factory=list)
    """Doubts that stop an import only if it finds no demands."""
    alike_names: list[tuple[str, str]] = field(default_factory=list)
    """Names whose places in the file suggest that they are one node."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def summary(self) -> str:
        links = "one-way link" if self.link_direction == "one-way" else "link"
        parts: dict[str, Sized] = {
            "node": self.nodes,
            links: [] if self.lines else self.links,
            "line": self.lines,
            "demand": self.demands,
        }
        held = ", ".join(counted(len(items), noun) for noun, items in parts.items() if items)
        return f"{self.origin} ({self.format}): {held or self.holds}"


def check_size(origin: str, kind: str, count: int) -> None:
    check_count(origin, count, MAX_RECORDS[kind], kind)


def listed_both_ways(ends: Iterable[tuple[str, str]]) -> bool:
    """Whether every pair comes as often in one direction as in the other."""
    uses = Counter(ends)
    return all(uses[target, source] == count for (source, target), count in uses.items())


def in_degree_range(x: float, y: float) -> bool:
    return abs(x) <= 180 and abs(y) <= 90


def place_nodes(draft: Draft, points: Sequence[Point | None], *, drawing: bool = False) -> None:
    """Give the nodes their (x, y) points: as degrees, unless they can only be a drawing."""
    given = [point for point in points if point]
    if all(point == (0, 0) for point in given):
        return
    drawing = drawing or not all(in_degree_range(*point) for point in given)
    for node, point in zip(draft.nodes, points, strict=True):
        if point and drawing:
            node.drawing = point
        elif point:
            node.degrees = (point[1], point[0])
    if drawing:
        draft.notes.append("Coordinates are positions on a drawing, so the spec leaves them out.")
    elif all(value.is_integer() for point in given for value in point):
        draft.notes.append(
            "Coordinates were read as degrees, though all are whole numbers. "
            "If they are positions on a drawing, give its scale with --km-per-unit."
        )
