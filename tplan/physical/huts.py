"""Amplifier sites as nodes. The links between them are the sections of one line."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from typing import Any

import numpy as np

from tplan.importers.common.messages import listed
from tplan.importers.common.values import tidy
from tplan.model import Link, Network, Node
from tplan.physical.topology import AMPLIFIERS, FIBRES, Element, Line
from tplan.util.text import counted

# A section's id is all that tells a hut from a ROADM in a spec.
_SECTION = re.compile(r"(.*) \(span (\d+)/(\d+)\)", re.DOTALL)
_SAME_PLACE_KM = 2


@dataclass(frozen=True)
class Hut:
    element: Element
    out: int
    """How many elements of the line out the light has crossed when it leaves the hut."""
    back: int
    """The same on the line back."""


def _section_id(link: str, number: int, count: int) -> str:
    return f"{link} (span {number}/{count})"


def huts_among(links: Iterable[Link]) -> set[str]:
    """The nodes that join two sections of a line, and nothing else."""
    lines_at = defaultdict(list)
    for link in links:
        section = _SECTION.fullmatch(link.id)
        for end in (link.source, link.target):
            lines_at[end].append(section and section[1])
    return {node for node, at in lines_at.items() if len(at) == 2 and at[0] and at[0] == at[1]}


def shared_huts(out: Line, back: Line) -> list[Hut]:
    """Where both directions are amplified: in one city, or as far along the line."""
    huts: list[Hut] = []
    facing = list(_sites(back))[::-1]
    for crossed, km, element in _sites(out):
        for at, (crossed_back, km_back, other) in enumerate(facing):
            near = abs(km - out.km * (1 - km_back / back.km)) <= _SAME_PLACE_KM
            if near or (element.city and element.city == other.city and _is_only(element, out)):
                huts.append(Hut(element, crossed, crossed_back))
                del facing[: at + 1]
                break
    return huts


def _is_only(site: Element, line: Line) -> bool:
    return sum(element.city == site.city for _, _, element in _sites(line)) == 1


def amplifiers_on(out: Line, back: Line) -> int:
    return max(len(list(_sites(line))) for line in (out, back))


def _sites(line: Line) -> Iterator[tuple[int, float, Element]]:
    """GNPy amplifies between two fibres even where the file has no amplifier."""
    fibres = [at for at, element in enumerate(line.elements) if element.kind in FIBRES]
    km = list(accumulate(element.km for element in line.elements))
    for before, after in pairwise(fibres):
        between = line.elements[before + 1 : after]
        amplifiers = [element for element in between if element.kind in AMPLIFIERS]
        if (amplifiers or not between) and 0 < km[before] < line.km:
            yield after, km[before], amplifiers[0] if amplifiers else Element("", "Edfa")


def _section_lengths(out: Line, back: Line, huts: Sequence[Hut]) -> list[float]:
    """Along the line out, each in the longer of its two directions."""

    def lengths(line: Line, cuts: Iterable[int]) -> list[float]:
        edges = [0, *sorted(cuts), len(line.elements)]
        return [sum(each.km for each in line.elements[a:b]) for a, b in pairwise(edges)]

    there, home = lengths(out, (h.out for h in huts)), lengths(back, (h.back for h in huts))
    return list(map(max, there, reversed(home)))


def split_links(
    document: dict[str, Any],
    lines: Mapping[Link, tuple[Line, Line]],
    network: Network,
    notes: list[str],
) -> dict[Link, list[dict[str, Any]]]:
    """Cut the document's links at the huts of these lines. Returns each link's new entries."""
    written = document["network"]
    sections = {
        link: _split_link(document, network, link, entry, lines[link]) if link in lines else [entry]
        for link, entry in zip(network.links, written["links"], strict=True)
    }
    written["links"] = [entry for entries in sections.values() for entry in entries]
    if kept := len(written["nodes"]) - len(network.nodes):
        _keep_traffic_off_huts(document, network, sections)
        notes.append(
            f"Kept {counted(kept, 'amplifier site')} as nodes that may regenerate "
            "and end no traffic."
        )
    elif lines:
        notes.append("There are no amplifier sites between the ROADMs to keep.")
    if lopsided := [
        link.id
        for link, pair in lines.items()
        if any(len(list(_sites(line))) >= len(sections[link]) for line in pair)
    ]:
        notes.append(f"Left out sites that amplify only one direction: {listed(lopsided)}.")
    return sections


def _split_link(
    document: dict[str, Any],
    network: Network,
    link: Link,
    entry: dict[str, Any],
    lines: tuple[Line, Line],
) -> list[dict[str, Any]]:
    """The link's entry as one for each section. Its huts join the document's nodes."""
    huts = shared_huts(*lines)
    if not huts:
        return [entry]
    nodes, lengths = document["network"]["nodes"], _section_lengths(*lines, huts)
    taken = {node if isinstance(node, str) else node["id"] for node in nodes}
    ends = network.node_by_id[link.source], network.node_by_id[link.target]
    stops = [link.source]
    for hut, km in zip(huts, accumulate(lengths), strict=False):
        name, place = hut.element.city, hut.element.degrees
        if not name or name in taken or not _is_only(hut.element, lines[0]):
            name, place = f"{link.id} hut {len(stops)}", None
        stops.append(name)
        node: dict[str, Any] = {"id": name}
        if on_the_way := _between(*ends, km / sum(lengths)):
            node["lat"], node["lon"] = (tidy(degrees, 4) for degrees in place or on_the_way)
        if document.get("grooming", {}).get("at") == "hubs":
            node["hub"] = {"allowed": False}
        nodes.append(node if len(node) > 1 else name)
    rest = {key: value for key, value in entry.items() if key not in ("id", "from", "to", "km")}
    sections = zip(pairwise([*stops, link.target]), lengths, strict=True)
    return [
        {"id": _section_id(link.id, n, len(stops)), "from": a, "to": b, "km": tidy(km, 3)}
        | deepcopy(rest)
        | _shares(rest, km / sum(lengths))
        for n, ((a, b), km) in enumerate(sections, 1)
    ]


def _shares(entry: Mapping[str, Any], share: float) -> dict[str, float]:
    """Give a section its share of the price of a pair. Its amplifiers now stand at nodes."""
    shares = {"amplifiers": 0, "fiber_cost": tidy(entry.get("fiber_cost", 0) * share, 2)}
    return {key: value for key, value in shares.items() if key in entry}


def _between(a: Node, b: Node, share: float) -> tuple[float, float] | None:
    """The latitude and longitude that far along the great circle."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    lat, lon = np.radians([[a.lat, b.lat], [a.lon, b.lon]])
    ends = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    angle = max(np.arccos(np.clip(ends[:, 0] @ ends[:, 1], -1, 1)), 1e-9)
    x, y, z = ends @ np.sin([(1 - share) * angle, share * angle])
    return math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


def _keep_traffic_off_huts(
    document: dict[str, Any], network: Network, sections: Mapping[Link, Sequence[Mapping[str, Any]]]
) -> None:
    if document["demands"] == "full-mesh":
        document["demands"] = [{"from": a, "to": b} for a, b in combinations(network.node_by_id, 2)]
    ids = {link.id: [each.get("id", link.id) for each in sections[link]] for link in sections}
    for demand in document["demands"]:
        if avoided := demand.get("avoid", {}).get("links"):
            demand["avoid"]["links"] = [each for link in avoided for each in ids[link]]
