"""Draws one design on the map: links by load and type, sites by size, and names."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from reportlab.lib.colors import Color, HexColor, white

from tplan.analysis.design import DesignFigures
from tplan.model import Link
from tplan.report.maps.courses import Course, courses_in
from tplan.report.maps.frame import Frame
from tplan.report.maps.labels import Wish, place_labels
from tplan.report.maps.outlines import Points
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.canvas import Pen, wrap

_Lines = list[Sequence[Sequence[float]]]

_THINNEST = 0.5
_HALO = 5
_HUB_MARGIN = 2.5
"""Between a node's dot or disc and the square around it."""
_MOST_LEADERS = 24
_MOST_AVOIDED = 1500
"""Of more links than this, labels avoid an even sample."""
DENSE = 100
"""With more nodes than this, a map names only its sites and a few landmarks."""
_CROWDED = 60
"""With more nodes than this, only sites are sure of a name."""


@dataclass(frozen=True)
class MapScale:
    """Shared by the maps of a report, so that they can be compared by eye."""

    nodes: int
    most_channels: int
    most_regenerating: int

    @property
    def node_radius(self) -> float:
        return self._by_size(3, 1.9, 0.9)

    @property
    def font_size(self) -> float:
        return self._by_size(8.5, 6.5, 6.5)

    def strand(self, channels: float) -> float:
        return max(_THINNEST, self._by_size(8, 6.5, 5) * channels / self.most_channels)

    def site_radius(self, regenerating: int) -> float:
        """The area follows the count, down to a size that still stands out from a plain node."""
        radius = self._by_size(10, 8, 4.5) * math.sqrt(regenerating / self.most_regenerating)
        return max(radius, self.node_radius + 1.6)

    def _by_size(self, small: float, medium: float, large: float) -> float:
        return float(np.interp(self.nodes, (12, 60, 300), (small, medium, large)))


class Tag(NamedTuple):
    text: str
    color: Color


@dataclass
class MapPainter:
    report: Report
    scale: MapScale
    aliases: Mapping[str, str]
    """What to write in place of names that are too long for the map."""
    tags: Mapping[str, Tag] | None = None
    """By link. If given, they are drawn in place of the channels."""
    name: str = "countries"
    """Unique in the file."""
    _backdrops: dict[Frame, str] = field(default_factory=dict)
    _courses: dict[Frame, list[Course]] = field(default_factory=dict)

    def paint(
        self, pen: Pen, frame: Frame, figures: DesignFigures | None, detail: Frame | None
    ) -> None:
        """Without `figures`, the bare network. The part that `detail` enlarges is boxed."""
        canvas, kit = pen.canvas, self.report.kit
        canvas.saveState()
        window = canvas.beginPath()
        window.rect(0, 0, frame.width, frame.height)
        canvas.clipPath(window, stroke=0)
        canvas.setLineJoin(1)
        self._backdrop(pen, frame)
        ink = self._links(pen, frame, figures if self.tags is None else None)
        if detail:
            canvas.setStrokeColor(kit.color("text"))
            canvas.setLineWidth(0.6)
            canvas.rect(*frame.outline_of(detail))
        self._nodes(pen, frame, figures, ink)
        self._tags(pen, frame)
        canvas.restoreState()
        canvas.setStrokeColor(kit.color("rule"))
        canvas.setLineWidth(0.5)
        canvas.rect(0, 0, frame.width, frame.height)

    def site(self, pen: Pen, x: float, y: float, radius: float, *, new: bool = True) -> None:
        accent = self.report.kit.color("accent")
        if new:
            pen.marker(x, y, radius, accent, white, edge_width=0.9)
        else:
            pen.marker(x, y, radius - 0.4, white, accent, edge_width=1.6)

    def hub(self, pen: Pen, x: float, y: float, radius: float) -> None:
        """A square around a dot or disc of that radius, since a hub may be a site too."""
        half, canvas = radius + _HUB_MARGIN, pen.canvas
        canvas.setFillColor(white)
        canvas.setStrokeColor(self.report.kit.color("text"))
        canvas.setLineWidth(1.3)
        canvas.rect(x - half, y - half, 2 * half, 2 * half, fill=1)

    def _dot(self, pen: Pen, x: float, y: float) -> None:
        radius = self.scale.node_radius
        pen.marker(x, y, radius, white, self.report.kit.color("text"), edge_width=0.3 * radius)

    @staticmethod
    def idle_state(link: Link) -> str:
        return "unused" if link.pairs else "dark"

    def idle(self, pen: Pen, state: str, lines: _Lines) -> None:
        """Draw links without channels. With a line system, only the dark ones are dotted."""
        is_solid = state == "unused" and self.report.comparison.spec.has_line
        pen.lines(lines, self.report.kit.color("muted"), 0.5, dash=() if is_solid else (1.2, 1.6))

    def _backdrop(self, pen: Pen, frame: Frame) -> None:
        canvas, kit = pen.canvas, self.report.kit
        if frame.layout.projection is None:
            pen.box(0, 0, frame.width, frame.height, kit.color("land"))
            return
        # Stored once in the file, however many maps show it.
        if frame not in self._backdrops:
            self._backdrops[frame] = f"{self.name}{len(self._backdrops)}"
            canvas.beginForm(self._backdrops[frame], 0, 0, frame.width, frame.height)
            pen.box(0, 0, frame.width, frame.height, kit.color("sea"))
            canvas.setFillColor(kit.color("land"))
            canvas.setStrokeColor(kit.color("border"))
            canvas.setLineWidth(0.4)
            canvas.setLineJoin(1)
            for ring in frame.countries():
                first, *rest = (f"{x} {y}" for x, y in ring.tolist())
                canvas.addLiteral(f"{first} m {' '.join(f'{point} l' for point in rest)} b")
            canvas.endForm()
        canvas.doForm(self._backdrops[frame])

    def _links(self, pen: Pen, frame: Frame, figures: DesignFigures | None) -> Points:
        """Returns points along the links, for the labels to avoid."""
        if frame not in self._courses:
            self._courses[frame] = courses_in(frame, self.report.comparison.spec.network)
        courses = self._courses[frame]
        by_look = defaultdict[tuple[Color, float], _Lines](list)
        idle, ink = defaultdict[str, _Lines](list), [np.empty((0, 2))]
        for number, course in enumerate(courses):
            strands = self._strands(figures, course.link)
            whole = sum(width for _, width in strands)
            side = -whole / 2
            if figures and figures.loads[course.link].lit:
                pen.lines([course.points(0)], self.report.kit.color("newly_lit"), whole + _HALO)
            for color, width in strands:
                by_look[color, width].append(course.points(side + width / 2))
                side += width
            if figures and not strands:
                idle[self.idle_state(figures.loads[course.link].link)].append(course.points(0))
            if number % (1 + len(courses) // _MOST_AVOIDED) == 0:
                ink.append(course.ink(whole))
        for state, lines in idle.items():
            self.idle(pen, state, lines)
        for (color, width), lines in by_look.items():
            pen.lines(lines, color, width)
        return np.concatenate(ink)

    def _strands(self, figures: DesignFigures | None, link: int) -> list[tuple[Color, float]]:
        if tag := (self.tags or {}).get(self.report.comparison.spec.network.links[link].id):
            return [(tag.color, 2.5)]
        if figures is None:
            return [(self.report.kit.color("muted" if self.tags else "brand"), 0.9)]
        loads = ((s.color, s.share_of(figures.loads[link].by_type)) for s in self.report.shades)
        return [
            (HexColor(color), self.scale.strand(channels)) for color, channels in loads if channels
        ]

    def _tags(self, pen: Pen, frame: Frame) -> None:
        kit, links = self.report.kit, self.report.comparison.spec.network.links
        for course in self._courses[frame]:
            if tag := (self.tags or {}).get(links[course.link].id):
                line = course.points(0)
                x, y = np.mean([line[(len(line) - 1) // 2], line[len(line) // 2]], axis=0).tolist()
                half = kit.fonts.width(tag.text, 6, True) / 2 + 2
                pen.canvas.setFillColor(tag.color)
                pen.canvas.roundRect(x - half, y - 4.5, 2 * half, 9, 4, stroke=0, fill=1)
                pen.text(x, y - 2.1, tag.text, 6, white, bold=True, align="centre")

    def _nodes(self, pen: Pen, frame: Frame, figures: DesignFigures | None, ink: Points) -> None:
        kit, scale = self.report.kit, self.scale
        network = self.report.comparison.spec.network
        index = {node.id: number for number, node in enumerate(network.nodes)}
        sites = {index[site.node.id]: site for site in figures.bill.sites} if figures else {}
        radii = np.full(len(index), scale.node_radius)
        radii[list(sites)] = [scale.site_radius(site.regenerating) for site in sites.values()]
        hubs = [index[hub.node.id] for hub in figures.bill.hubs] if figures else []
        marked = dict.fromkeys([*sites, *hubs])
        extents = radii.copy()
        extents[hubs] = 1.2 * (radii[hubs] + _HUB_MARGIN)

        degree = Counter(index[end] for link in network.links for end in (link.source, link.target))
        others = sorted(set(index.values()) - set(sites), key=lambda node: (-degree[node], node))
        size = scale.font_size - (frame.width < 300)
        plain = [node for node in others if node not in marked]
        landmarks = _spread_out(frame, list(marked), plain) if len(index) > DENSE else plain
        names, wishes = {}, []
        for rank, node in enumerate([*filter(frame.shows, [*marked, *landmarks])][:200]):
            bold, name = node in marked, network.nodes[node].id
            lines = names[node] = wrap(
                kit.fonts, self.aliases.get(name, name), size, 13 * size, 3, bold
            )
            width = max(kit.fonts.width(line, size, bold) for line in lines) + 2
            insists = (bold and rank < _MOST_LEADERS) or len(index) <= _CROWDED
            wishes.append(Wish(node, width, 1.15 * size * len(lines), insists, 40 if bold else 8))
        labels = place_labels(wishes, frame.nodes, extents, ink, (frame.width, frame.height))

        places = frame.nodes.tolist()
        for label in labels:
            if label.leader:
                pen.line(
                    [places[label.node], label.leader],
                    kit.color("accent" if label.node in sites else "muted"),
                    0.5,
                )
        for node in hubs:
            self.hub(pen, places[node][0], places[node][1], radii[node])
        merged = _merged_dots(frame, scale.node_radius) if len(index) > DENSE else set()
        for node in filter(frame.shows, others):
            if node not in merged:
                self._dot(pen, *places[node])
        # Among hundreds of small dots, a heavier one shows which a name belongs to.
        for label in labels if len(index) > DENSE else ():
            x, y = places[label.node]
            pen.marker(x, y, 1.9, kit.color("text"), white, edge_width=0.5)
        for node, site in sites.items():
            self.site(pen, places[node][0], places[node][1], radii[node], new=site.is_new_site)
        for label in labels:
            left, bottom, right, top = label.box
            pen.canvas.saveState()
            pen.canvas.setFillColor(kit.color("land"), alpha=0.82)
            pen.canvas.roundRect(left, bottom, right - left, top - bottom, 1.5, stroke=0, fill=1)
            pen.canvas.restoreState()
            bold = label.node in marked
            for row, line in enumerate(names[label.node]):
                x, y = (left + right) / 2, top - size * (0.92 + 1.15 * row)
                color = kit.color("text" if bold else "muted")
                pen.text(x, y, line, size, color, bold=bold, align="centre")


def _spread_out(frame: Frame, sites: list[int], others: list[int]) -> list[int]:
    """Those of `others` that are well away from the sites and from each other."""
    chosen = list(sites)
    for node in filter(frame.shows, others):
        if not chosen or np.hypot(*(frame.nodes[chosen] - frame.nodes[node]).T).min() > 42:
            chosen.append(node)
    return chosen[len(sites) :]


def _merged_dots(frame: Frame, radius: float) -> set[int]:
    """Nodes whose dots would each touch three others, and run into a band that hides the links."""
    from_left = np.argsort(frame.nodes[:, 0])
    places, touched = frame.nodes[from_left], np.zeros(len(from_left), dtype=int)
    for shift in range(1, len(places)):
        across, up = (places[shift:] - places[:-shift]).T
        if across.min() >= 2 * radius:
            break
        touching = across**2 + up**2 < (2 * radius) ** 2
        touched[shift:] += touching
        touched[:-shift] += touching
    return set(from_left[touched >= 3].tolist())
