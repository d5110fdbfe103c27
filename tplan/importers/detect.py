"""Recognises a file by its content, and hands it to the reader of its format."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.formats.json.source import Source
from tplan.formats.json.syntax import MAX_NESTING
from tplan.importers.common.archive import ZIP_MARK, unpack
from tplan.importers.common.counts import check_json_size
from tplan.importers.common.decoding import decode
from tplan.importers.common.draft import Draft, check_size
from tplan.importers.common.messages import Problems, cited, flag
from tplan.importers.common.options import MAX_FILE_MEGABYTES, ImportOptions
from tplan.importers.common.sheet import Sheet
from tplan.importers.common.vocabulary import folded
from tplan.importers.common.xmltree import parse_xml
from tplan.importers.formats.gnpy_json import read_gnpy_json
from tplan.importers.formats.gnpy_workbook import read_gnpy_workbook
from tplan.importers.formats.net2plan import read_net2plan
from tplan.importers.formats.node_link import read_node_link
from tplan.importers.formats.sndlib import NATIVE_MARK, read_sndlib_native, read_sndlib_xml
from tplan.importers.maps.geojson import read_geojson
from tplan.importers.maps.kml import read_kml, read_kmz
from tplan.importers.maps.ofds import is_ofds, read_ofds
from tplan.importers.maps.sheets import read_map_sheets
from tplan.importers.tables.delimited import read_delimited
from tplan.importers.tables.spreadsheet import read_sheets
from tplan.importers.tables.workbook import read_workbook
from tplan.importers.tables.xls import OLE_MARK, xls_sheets
from tplan.importers.tables.xlsx import WORKBOOK_PART, xlsx_sheets
from tplan.util.files import read_limited

_JSON_START = re.compile(r"\{|\[\s*[\[{\"\]]|/[/*]")
_GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)


def read_files(paths: Sequence[Path], options: ImportOptions) -> list[Draft]:
    drafts = []
    problems = Problems()
    for path in dict.fromkeys(paths):
        with problems.gathering():
            drafts += _read_file(path, options)
    problems.raise_any()
    found = {folded(header) for draft in drafts for header in draft.headers}
    for given, header in _named_by_flags(options):
        if folded(header) not in found:
            problems.add(f"{given}: no file has such a column, attribute or sheet")
    for draft in drafts:
        with problems.gathering():
            check_size(draft.origin, "nodes", len(draft.nodes))
            check_size(draft.origin, "links", len(draft.links) + len(draft.lines))
            check_size(draft.origin, "demands", len(draft.demands))
    problems.raise_any()
    return drafts


def _named_by_flags(options: ImportOptions) -> list[tuple[str, str]]:
    """Each flag that names a part of a file, with that name."""
    return [
        *((flag("column", role, header), header) for header, role in options.columns.items()),
        *((flag("ignore", name), name) for name in options.ignore),
        *((flag("sheet", name), name) for name in options.sheets),
        *((flag("keep-rows", *choice), choice[0]) for choice in options.keep_rows),
        *((flag("drop-rows", *choice), choice[0]) for choice in options.drop_rows),
    ]


def _read_file(path: Path, options: ImportOptions) -> list[Draft]:
    origin = str(path)
    content = read_limited(path, MAX_FILE_MEGABYTES)
    if content.startswith(ZIP_MARK):
        return _read_archive(content, origin, options)
    if content.startswith(OLE_MARK):
        return _read_sheets(read_workbook(xls_sheets(content, origin), origin), origin, options)
    text, notes = decode(content, origin, options.encoding)
    drafts = _read_text(text.lstrip("\ufeff").rstrip("\x1a"), path, options)
    drafts[0].notes[:0] = notes
    return drafts


def _read_archive(content: bytes, origin: str, options: ImportOptions) -> list[Draft]:
    parts = unpack(content, origin)
    if WORKBOOK_PART in parts:
        sheets = read_workbook(xlsx_sheets(content, parts, origin), origin)
        return _read_sheets(sheets, origin, options)
    if any(name.lower().endswith(".kml") for name in parts):
        return [read_kmz(parts, origin, options)]
    raise InputError(
        f"{origin}: an archive, but not an .xlsx workbook or a KMZ map. Unpack it, or save a "
        "spreadsheet as .xlsx or CSV, and a map as GeoJSON or KML."
    )


def _read_sheets(sheets: list[Sheet], origin: str, options: ImportOptions) -> list[Draft]:
    gnpy, sheets = read_gnpy_workbook(sheets, origin, options)
    maps, sheets = read_map_sheets(sheets, options)
    return read_sheets(sheets, origin, options, gnpy + maps)


def _read_text(text: str, path: Path, options: ImportOptions) -> list[Draft]:
    origin, start = str(path), text.lstrip()[:10_000]
    if not start:
        raise InputError(f"{origin}: the file is empty")
    if _JSON_START.match(start):
        return _read_json(_parse_json(text, path), origin, options)
    if start.startswith("<"):
        return [_read_xml(text, origin, options)]
    if start.startswith(NATIVE_MARK):
        return [read_sndlib_native(text, origin, options)]
    if _GML_START.search(start.replace("\r", "\n")):
        from tplan.importers.formats.gml import read_gml

        return [read_gml(text, origin, options)]
    return _read_sheets([read_delimited(text, origin, path.stem, options)], origin, options)


def _read_xml(text: str, origin: str, options: ImportOptions) -> Draft:
    root = parse_xml(text, origin)
    if root.tag == "graphml":
        from tplan.importers.formats.gml import read_graphml

        return read_graphml(root, origin, options)
    if root.tag == "kml":
        return read_kml(root, origin, options)
    if root.tag != "network":
        raise InputError(
            f"{origin}: XML with the root {cited(root.tag)} is not GraphML, KML, SNDlib or "
            "Net2Plan. If it is a spreadsheet, save it as .xlsx or CSV."
        )
    if root.find("networkStructure") is not None:
        return read_sndlib_xml(root, origin, options)
    return read_net2plan(root, origin, options)


def _read_json(document: Any, origin: str, options: ImportOptions) -> list[Draft]:
    keys = document.keys() if isinstance(document, dict) else set()
    if "features" in keys or "geometry" in keys:
        return [read_geojson(document, origin, options)]
    if keys and is_ofds(document):
        return [read_ofds(document, origin, options)]
    if "nodes" in keys and ("edges" in keys or "links" in keys):
        return read_node_link(document, origin, options)
    if "transponders" in keys or "designs" in keys:
        raise InputError(
            f"{origin}: one of tplan's own files. To update a spec, give it to --into."
        )
    drafts = read_gnpy_json(document, origin) if keys else []
    if not drafts:
        raise InputError(
            f'{origin}: JSON, but not a GNPy topology ("elements"), GNPy service requests '
            '("path-request"), a node-link graph ("nodes" and "edges"), GeoJSON ("features") or '
            'Open Fibre Data ("networks")'
        )
    return drafts


def _parse_json(text: str, path: Path) -> Any:
    def unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
        by_key = dict(members)
        if len(by_key) < len(members):
            raise ValueError("a key is given twice")
        return by_key

    check_json_size(text, str(path))
    too_deep = InputError(f"{path}: nested deeper than the limit of {MAX_NESTING} levels")
    try:
        document = json.loads(text, object_pairs_hook=unique)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        # The reader of specs explains such faults, by line and column. A pipe cannot be reread.
        if path.is_file() and (source := Source(path, MAX_FILE_MEGABYTES)).syntax_errors:
            raise source.refusal([]) from None
        raise InputError(f"{path}: not valid JSON: {error}") from None
    level = [document]
    for _ in range(MAX_NESTING):
        groups = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for group in groups for value in group if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return document
