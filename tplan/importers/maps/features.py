"""Turns the points and lines of a map into a draft, whatever format they came in."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.columns import meanings
from tplan.importers.common.counts import check_count
from tplan.importers.common.draft import (
    Draft,
    DraftLine,
    DraftNode,
    Point,
    check_size,
    in_degree_range,
)
from tplan.importers.common.messages import Problems, cited, flag, listed
from tplan.importers.common.options import MAX_VERTICES, ImportOptions
from tplan.importers.common.roles import NAME_ROLES
from tplan.importers.common.sheet import is_blank
from tplan.importers.common.values import clean_name, number
from tplan.importers.common.vocabulary import JUNCTION, words_of
from tplan.importers.tables.link_list import LINK_FACTS, described_links
from tplan.importers.tables.lists import record_table
from tplan.importers.tables.node_list import read_site
from tplan.importers.tables.reading import note_reading
from tplan.util.text import counted

_SITE_FACTS = {"status", "site_cost", "max_transponders", "allowed"}
_IN_DEGREES = "Export the map in WGS 84 (EPSG:4326), with longitude before latitude."
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*")


@dataclass
class Feature:
    where: str
    properties: Mapping[str, Any]
    point: Point | None = None
    paths: list[list[Point]] = field(default_factory=list)
    is_line: bool | None = None
    """Set where the format tells, for a node or span that may have no geometry."""


def position(coordinates: object, where: str) -> Point:
    """Latitude and longitude, from a map's longitude, latitude and perhaps height."""
    if not isinstance(coordinates, list) or len(coordinates) < 2:
        raise InputError(
            f"{where}: a longitude and a latitude are needed, not {cited(coordinates)}"
        )
    lon, lat = number(coordinates[0], where), number(coordinates[1], where)
    # A line that crosses the date line may run on past 180.
    if not in_degree_range(lon / 2, lat):
        raise InputError(f"{where}: {lon:g}, {lat:g} is not on Earth. {_IN_DEGREES}")
    return lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def check_points(origin: str, points: Iterable[object]) -> None:
    """Refuse too many. A reader counts them as the file has them, before it converts any."""
    check_count(origin, points, MAX_VERTICES, "points on lines")


def points_on_lines(geometry: object) -> Iterator[object]:
    """Yield the points as GeoJSON has them, and leave any fault to `add_geometry`."""
    if not isinstance(geometry, dict):
        return
    kind = geometry.get("type")
    parts = geometry.get("geometries" if kind == "GeometryCollection" else "coordinates")
    if isinstance(parts, list) and kind == "LineString":
        yield from parts
    for part in parts if isinstance(parts, list) else ():
        if kind == "GeometryCollection":
            yield from points_on_lines(part)
        elif kind == "MultiLineString" and isinstance(part, list):
            yield from part


def add_geometry(feature: Feature, geometry: object) -> Feature:
    """`geometry` is as in GeoJSON. Areas are no part of a network."""
    if not isinstance(geometry, dict):
        return feature
    kind, coordinates, where = geometry.get("type"), geometry.get("coordinates"), feature.where
    if kind == "GeometryCollection":
        for part in _listed(geometry.get("geometries"), where):
            add_geometry(feature, part)
    elif kind in ("Point", "MultiPoint") and coordinates:
        points = [coordinates] if kind == "Point" else _listed(coordinates, where)
        if len(points) > 1:
            raise InputError(f"{where}: several points in one feature. Give each site its own.")
        feature.point = position(points[0], where)
    elif kind in ("LineString", "MultiLineString") and coordinates:
        for path in [coordinates] if kind == "LineString" else _listed(coordinates, where):
            if len(_listed(path, where)) < 2:
                raise InputError(f"{where}: a line needs two points")
            feature.paths.append([position(each, where) for each in path])
    return feature


def _listed(value: object, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{where}: a list is needed, not {cited(value)}")
    return value


def refuse_outside_parts(
    draft: Draft, key: str, targets: Sequence[str], options: ImportOptions
) -> None:
    """An import opens no other file and no address, though part of the map may be there."""
    draft.headers.append(key)
    if targets and not options.ignores(key):
        raise InputError(
            f"{draft.origin}: part of this map is at {listed(map(cited, targets))}, and tplan "
            f"follows no link. Save that part and import it too, with {flag('ignore', key)}."
        )


def read_features(features: Sequence[Feature], draft: Draft, options: ImportOptions) -> Draft:
    lines, points = [], []
    for each in features:
        if each.paths or each.is_line or (not each.point and _ends(each, options)):
            lines.append(each)
        elif each.point or each.is_line is False:
            points.append(each)
    check_size(draft.origin, "links", len(lines))
    if others := len(features) - len(lines) - len(points):
        draft.notes.append(f"Ignored {counted(others, 'feature')} without a point or a line.")
    problems = Problems()
    with problems.gathering():
        _read_points(points, draft, options)
    with problems.gathering():
        _read_lines(lines, draft, options)
    problems.raise_any()
    return draft


def _by_role(properties: Mapping[str, Any], options: ImportOptions) -> dict[str | None, Any]:
    filled = {key: value for key, value in properties.items() if not is_blank(clean_name(value))}
    found = zip(meanings(list(filled), options), filled.values(), strict=True)
    surest_first = sorted(found, key=lambda each: not (each[0].whole or each[0].settled))
    return {meaning.role: value for meaning, value in reversed(surest_first)}


def _node(properties: Mapping[str, Any], network: object, options: ImportOptions) -> DraftNode:
    """Named as the map names it. Its first alias is its id, which holds only in its network."""
    roles = _by_role(properties, options)
    texts = {
        role: clean_name(roles[role])
        for role in NAME_ROLES
        if role in roles and not isinstance(roles[role], dict)
    }
    key = texts.pop("id", "")
    scope = clean_name(network.get("id")) if isinstance(network, dict) else ""
    aliases = [f"{scope}/{key}"] * bool(scope and key) + [key] * bool(key) + list(texts.values())
    node = DraftNode(texts.get("name") or next(iter(texts.values()), key), aliases=aliases)
    kinds = [
        words_of(clean_name(value)) for key, value in properties.items() if key.lower() == "type"
    ]
    is_junction = any((kind and kind[-1] in JUNCTION) or kind[:1] == ["splice"] for kind in kinds)
    # A name is reason enough to make up no traffic there, but not to rule out a site.
    node.waypoint = is_junction or node.name.lower() in JUNCTION
    node.site = {"allowed": False} if is_junction else {}
    return node


def _read_points(points: Sequence[Feature], draft: Draft, options: ImportOptions) -> None:
    table = record_table([(p.where, p.properties) for p in points], _SITE_FACTS, options, draft)
    check_size(draft.origin, "nodes", len(table.rows))
    seen = set()
    for row in table.rows:
        feature = points[row.number]
        node = _node(feature.properties, feature.properties.get("network"), options)
        node.degrees = feature.point
        read_site(table, row, node)
        # A site is often drawn once in each folder or layer that it belongs to.
        if (identity := (node.name, node.degrees, *node.aliases)) not in seen:
            seen.add(identity)
            draft.nodes.append(node)
    number_repeated_names(draft.nodes, set(), draft.notes)
    note_junctions(draft.nodes, draft.notes)


def note_junctions(nodes: Sequence[DraftNode], notes: list[str]) -> None:
    junctions = [node for node in nodes if node.waypoint]
    if names := listed(node.name for node in junctions if node.site.get("allowed") is False):
        notes.append(f"Forbade regeneration at junctions, which hold no equipment: {names}.")
    if names := listed(node.name for node in junctions if "allowed" not in node.site):
        notes.append(f"Took for junctions by their names, though they may regenerate: {names}.")


def number_repeated_names(nodes: Sequence[DraftNode], taken: set[str], notes: list[str]) -> None:
    uses = Counter(node.name for node in nodes)
    unclear = {name for name in uses if uses[name] > 1 or not name or name in taken}
    taken = taken | uses.keys()
    numbers: Counter[str] = Counter()
    for node in (node for node in nodes if node.name in unclear):
        stem = node.name or "Point"
        while node.name in taken:
            numbers[stem] += 1
            node.name = f"{stem} {numbers[stem]}"
        taken.add(node.name)
    if numbers:
        notes.append(f"Numbered the nodes that have no name of their own: {listed(numbers)}.")


def _ends(feature: Feature, options: ImportOptions) -> tuple[DraftNode, DraftNode] | None:
    """A line names each end by an id or a name, or repeats all that the node says of itself."""
    roles = _by_role(feature.properties, options)
    ends = []
    for value in (roles.get("from"), roles.get("to")):
        if value is None or _DATE.fullmatch(str(value)):
            return None
        described = value if isinstance(value, dict) else {"id": value}
        node = _node(described, feature.properties.get("network"), options)
        node.degrees = add_geometry(Feature(feature.where, {}), described.get("location")).point
        ends.append(node)
    return ends[0], ends[1]


def _read_lines(lines: Sequence[Feature], draft: Draft, options: ImportOptions) -> None:
    table = record_table([(k.where, k.properties) for k in lines], LINK_FACTS, options, draft)
    draft.typed_lengths = True
    for row, link in described_links(table, draft):
        feature = lines[row.number]
        roles = _by_role(feature.properties, options)
        link.two_way = clean_name(feature.properties.get("directed")).lower() != "true"
        name = clean_name(roles.get("name", roles.get("title"))) or None
        line = DraftLine(link, feature.paths, _ends(feature, options), name)
        if not line.paths and not line.ends:
            raise InputError(f"{link.where}: a span needs a start and an end, or a route")
        draft.lines.append(line)
    if not all(line.link.two_way for line in draft.lines):
        draft.link_direction = "one-way"
    uses = Counter(line.name for line in draft.lines)
    for line in draft.lines:
        # A name like "Perth - Darwin" adds nothing to the ends.
        is_own = uses[line.name] == 1 and not re.search(" (?:-|–|to) ", line.name or "")
        line.link.id = line.name if is_own else None
    note_reading(table, draft)
