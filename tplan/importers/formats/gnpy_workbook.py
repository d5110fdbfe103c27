"""GNPy's workbook. Its rows are spans, and only some of its cities are nodes."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from tplan.errors import InputError
from tplan.importers.common.draft import Draft, DraftLink, DraftNode
from tplan.importers.common.geometry import forget_schematic_coordinates
from tplan.importers.common.messages import Problems, cited, listed
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.sheet import Sheet
from tplan.importers.formats.gnpy_json import amplifier_keys
from tplan.importers.formats.gnpy_sheets import (
    LINK_COLUMNS,
    NODE_COLUMNS,
    SERVICE_COLUMNS,
    find_table,
    read_services,
    selected,
)
from tplan.importers.tables.spreadsheet import is_wanted
from tplan.importers.tables.table import Table
from tplan.util.text import counted

_EQUIPMENT = ("eqpt", "roadms")


@dataclass(frozen=True, eq=False)
class _Span:
    source: str
    target: str
    km: float | None
    km_back: float | None
    cables: frozenset[str]
    row: int
    where: str


def read_gnpy_workbook(
    sheets: list[Sheet], origin: str, options: ImportOptions
) -> tuple[list[Draft], list[Sheet]]:
    """What GNPy's own sheets hold, if there are any, and the other sheets."""
    by_title = {sheet.title.strip().lower(): sheet for sheet in sheets}
    draft = Draft(origin, "GNPy workbook", traffic_unit="gbps")
    cities = find_table(by_title.get("nodes"), NODE_COLUMNS, options)
    links = find_table(by_title.get("links"), LINK_COLUMNS, options)
    if cities and links and _has_gnpy_columns(links):
        huts = _read_network(selected(cities, draft), selected(links, draft), draft)
        service = by_title.get("service")
        if service and service.rows and not options.ignores(service.title):
            read_services(service, draft, huts, options)
        unused = [cited(by_title[title].title) for title in _EQUIPMENT if title in by_title]
        if unused and not options.has_equipment:
            draft.notes.append(f"Sheets of equipment were not read: {listed(unused)}.")
        own = ("nodes", "links", "service", *_EQUIPMENT)
        return [draft], [sheet for title, sheet in by_title.items() if title not in own]
    for sheet in sheets:
        table = find_table(sheet, SERVICE_COLUMNS, options) if is_wanted(sheet, options) else None
        if table and {"to", "traffic", "transceiver"} <= table.columns.keys():
            draft.format, draft.traffic_unit = "GNPy service sheet", options.traffic_unit or "gbps"
            read_services(sheet, draft, set(), options)
            return [draft], [each for each in sheets if each is not sheet]
    return [], sheets


def _read_network(cities: Table, links: Table, draft: Draft) -> set[str]:
    """Returns the cities that are no nodes."""
    types, places = _read_cities(cities)
    spans = _read_spans(links, types)
    spans_at = defaultdict(list)
    for span in spans:
        spans_at[span.source].append(span)
        spans_at[span.target].append(span)
    huts = {city for city in types if types[city] != "ROADM" and len(spans_at[city]) == 2}
    draft.nodes = [node for city, node in places.items() if city not in huts]
    _join_spans(draft, spans, spans_at, {city: types[city] != "FUSED" for city in huts})
    _note_cities(draft, types, huts, links.options)
    forget_schematic_coordinates(draft)
    return huts


def _has_gnpy_columns(links: Table) -> bool:
    """Anyone may write City, Node A and Node Z, and must not lose nodes to GNPy's rules for it."""
    above = (row for row in links.sheet.rows if row.number < links.header.number)
    has_east = any(str(cell).lower().startswith("east cable") for r in above for cell in r.cells)
    return "to" in links.columns and (has_east or "attenuation" in links.columns)


def _read_cities(table: Table) -> tuple[dict[str, str], dict[str, DraftNode]]:
    types, nodes = {}, {}
    problems = Problems()
    for row in table.rows:
        with problems.gathering():
            city = table.name(row, "city")
            if city in types:
                raise InputError(f"{table.where(row, 'city')}: {cited(city)} is listed twice")
            types[city] = table.name(row, "type").upper()
            degrees = table.degrees(row)
            nodes[city] = DraftNode(city, None if degrees == (0, 0) else degrees)
    problems.raise_any()
    return types, nodes


def _read_spans(table: Table, types: dict[str, str]) -> list[_Span]:
    spans = []
    between: dict[frozenset[str], list[_Span]] = defaultdict(list)
    problems = Problems()
    for row in table.rows:
        with problems.gathering():
            where = table.sheet.where(row)
            source, target = table.ends(row)
            for city in (source, target):
                if city not in types:
                    raise InputError(f"{where}: {cited(city)} is not on the Nodes sheet")
            if source == target:
                raise InputError(f"{where}: a span from {cited(source)} to itself")
            lengths = [table.km(row, column) for column in table.all("km")]
            known = [km for km in lengths if km is not None]
            out, back = (known[0], known[-1]) if known else (None, None)
            cables = frozenset(table.name(row, role) for role in ("cable", "cable_back")) - {""}
            span = _Span(source, target, out, back, cables, row.number, where)
            for other in between[frozenset((source, target))]:
                if not (span.cables and other.cables and span.cables.isdisjoint(other.cables)) or (
                    (other.source, other.km) == (target, span.km)
                ):
                    raise InputError(
                        f"{where}: the span {source}--{target} duplicates row {other.row}. One row "
                        "covers both directions, so delete one, or give a parallel cable its own "
                        "Cable id."
                    )
            between[frozenset((source, target))].append(span)
            spans.append(span)
    problems.raise_any()
    return spans


def _join_spans(
    draft: Draft, spans: list[_Span], spans_at: dict[str, list[_Span]], huts: dict[str, bool]
) -> None:
    """Make a link of each row of spans. `huts` says of each whether it amplifies."""
    unused = dict.fromkeys(spans)
    uneven, cables = [], []
    for first in spans:
        if first not in unused or {first.source, first.target} <= huts.keys():
            continue
        start = first.target if first.source in huts else first.source
        city, span, line = start, first, []
        out = back = 0.0
        while True:
            del unused[span]
            line.append(span)
            forward = span.source == city
            out += (span.km if forward else span.km_back) or 0
            back += (span.km_back if forward else span.km) or 0
            city = span.target if forward else span.source
            if city not in huts:
                break
            span = next(other for other in spans_at[city] if other is not span)
        blank = sum(span.km is None for span in line)
        draft.links.append(DraftLink(start, city, max(out, back), first.where, blank_spans=blank))
        passed = {end for span in line for end in (span.source, span.target)} & huts.keys()
        lengths = [km or math.inf for span in line for km in (span.km, span.km_back)]
        draft.links[-1].keys |= amplifier_keys(sum(huts[city] for city in passed), lengths)
        cables.append(sorted({cable for span in line for cable in span.cables}))
        if abs(out - back) > 1e-6:
            uneven.append(draft.links[-1].label)
    if unused:
        raise InputError(
            f"{draft.origin}: the spans in rows {listed(str(span.row) for span in unused)} form a "
            "ring with no ROADM. Write ROADM in the Type column of the cities that are nodes."
        )
    if uneven:
        draft.notes.append(f"Kept the longer direction where the two differ: {listed(uneven)}.")
    _mark_shared_cables(draft, cables)


def _mark_shared_cables(draft: Draft, cables: list[list[str]]) -> None:
    uses = Counter(cable for names in cables for cable in names)
    shared = [cable for cable in uses if uses[cable] > 1]
    for link, names in zip(draft.links, cables, strict=True):
        groups = [cable for cable in names if uses[cable] > 1]
        if groups:
            link.keys["srlg"] = groups
    if shared:
        draft.notes.append(f"Cables that links share became shared-risk groups: {listed(shared)}.")


def _note_cities(
    draft: Draft, types: dict[str, str], huts: set[str], options: ImportOptions
) -> None:
    if huts and not options.amplifier_sites:
        draft.notes.append(
            f"Joined the spans through {counted(len(huts), 'amplifier or splice site')}, which "
            f"are not nodes: {listed(city for city in types if city in huts)}. "
            "The Type ROADM makes one a node, and --amplifier-sites lets amplifiers regenerate."
        )
    promoted = [city for city in types if types[city] in ("ILA", "FUSED") and city not in huts]
    if promoted:
        draft.notes.append(f"Made nodes of sites that lack exactly two spans: {listed(promoted)}.")
