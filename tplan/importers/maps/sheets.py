"""Tables with a geometry in each row: those of the Open Fibre Data Standard, and GIS exports."""

import re
from collections.abc import Iterator
from typing import Any

from tplan.errors import InputError
from tplan.importers.common.draft import Draft
from tplan.importers.common.messages import Problems, cited
from tplan.importers.common.options import ImportOptions
from tplan.importers.common.sheet import HEADER_SEARCH_ROWS, Cell, Row, Sheet
from tplan.importers.common.values import clean_name
from tplan.importers.maps.features import Feature, add_geometry, check_points, read_features
from tplan.importers.tables.header import header_roles
from tplan.importers.tables.selection import visible_rows
from tplan.importers.tables.spreadsheet import is_wanted

_OFDS_FIELD = re.compile(r"(?:networks/0/)?(nodes|spans)/0/(.+)", re.IGNORECASE)
_OTHER_OFDS_FIELD = re.compile(r"[A-Za-z]+/0/[A-Za-z][\w/]*|(?:crs|publisher)/name")
_WELL_KNOWN_TEXT = re.compile(
    r"(?:SRID=4326;)?(MULTI)?(POINT|LINESTRING) ?(?:ZM?|M)? ?(\(.*\)|EMPTY)", re.IGNORECASE
)


def read_map_sheets(sheets: list[Sheet], options: ImportOptions) -> tuple[list[Draft], list[Sheet]]:
    """What the sheets of maps hold, and the other sheets."""
    drafts, others = [], []
    for sheet in sheets:
        draft = _read_sheet(sheet, options) if sheet.rows and is_wanted(sheet, options) else None
        if draft:
            draft.headers.append(sheet.title)
            drafts.append(draft)
        else:
            others.append(sheet)
    return drafts, others


def _read_sheet(sheet: Sheet, options: ImportOptions) -> Draft | None:
    header = _header(sheet)
    rows = [row for row in sheet.rows if row.number > header.number and _is_record(row)]
    names = [clean_name(cell) for cell in header.cells]
    fields = {at: found for at, name in enumerate(names) if (found := _OFDS_FIELD.fullmatch(name))}
    if any(_OTHER_OFDS_FIELD.fullmatch(name) for name in names):
        draft = Draft(sheet.origin, "Open Fibre Data table")
        # Tables of owners, phases and the like hold lists within lists, or no nodes or spans.
        if not any("/" not in found[2] and found[2].lower() != "id" for found in fields.values()):
            return draft
        is_line = any(found[1].lower() == "spans" for found in fields.values())
        columns = {at: found[2] for at, found in fields.items()}
    elif _is_drawn(header, rows, options):
        draft, is_line, columns = Draft(sheet.origin, "map table"), None, dict(enumerate(names))
    else:
        return None
    check_points(sheet.origin, _points(rows, columns))
    features = []
    problems = Problems()
    for row in visible_rows(sheet, rows, list(columns)[:1], options, draft):
        with problems.gathering():
            values: dict[str, Any] = {name: row[at] for at, name in columns.items()}
            if fields and 0 not in fields:
                values["network"] = {"id": row[0]}
            features.append(_feature(sheet.where(row), values, is_line))
    problems.raise_any()
    return read_features(features, draft, options)


def _header(sheet: Sheet) -> Row:
    """The row of the standard's paths, or else the last above the first geometry."""
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    for above, row in zip([top[0], *top], top, strict=False):
        if any(_OTHER_OFDS_FIELD.fullmatch(str(cell)) for cell in row.cells):
            return row
        if _has_geometry(row):
            return above
    return top[0]


def _has_geometry(row: Row) -> bool:
    return any(_WELL_KNOWN_TEXT.fullmatch(str(cell)) for cell in row.cells)


def _is_record(row: Row) -> bool:
    return len(row.filled) > 1 or _has_geometry(row)


def _is_drawn(header: Row, rows: list[Row], options: ImportOptions) -> bool:
    """A list that also states its lengths or positions needs no geometry."""
    if not any(map(_has_geometry, rows[:50])):
        return False
    roles = header_roles(header, options)
    return not ({"from", "to", "km"} <= roles or {"lat", "lon"} <= roles)


def _points(rows: list[Row], columns: dict[int, str]) -> Iterator[object]:
    """Yield something for each point of the geometries, without splitting any."""
    for row in rows:
        for at, name in columns.items():
            if _WELL_KNOWN_TEXT.fullmatch(text := str(row[at])):
                yield from re.finditer("[,(](?! ?[(])", text)
            elif name.lower() == "route/coordinates":
                yield from re.finditer(",", text)


def _feature(where: str, values: dict[str, Cell], is_line: bool | None) -> Feature:
    properties: dict[str, Cell] = {}
    feature = Feature(where, properties, is_line=is_line)
    for name, cell in values.items():
        if found := _WELL_KNOWN_TEXT.fullmatch(str(cell)):
            add_geometry(feature, _geometry(found))
        elif name.lower() in ("location/coordinates", "route/coordinates") and cell != "":
            # The standard's first versions write "x;y" for a point, and "x,y;x,y" for a line.
            parts = str(cell).split(";")
            points = [part.split(",") for part in parts] if is_line else parts
            add_geometry(
                feature, {"type": "LineString" if is_line else "Point", "coordinates": points}
            )
        elif name.lower() in ("location", "route") and is_line is not None and cell != "":
            raise InputError(f"{where}: a POINT or a LINESTRING is needed, not {cited(cell)}")
        elif "/" not in name or is_line is None:
            properties[name] = cell
    return feature


def _geometry(text: re.Match[str]) -> dict[str, Any]:
    paths = [
        [point.split() for point in path.split(",")]
        for path in re.findall(r"\(([^()]*)\)", text[3])
    ]
    if text[2].upper() == "POINT":
        return {"type": "MultiPoint", "coordinates": [point for path in paths for point in path]}
    return {"type": "MultiLineString", "coordinates": paths}
