import io
import json
import struct
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from support.import_samples import (
    GEOJSON,
    GRAPHML,
    KML,
    LINK_ROWS,
    LINKS,
    MAP_TABLE,
    feature,
    geojson,
    kml,
    ofds_network,
    placemark,
    xlsx,
    zipped,
)

from tplan.cli import main
from tplan.importers.common.options import MAX_FILE_MEGABYTES, MAX_UNPACKED_BYTES

SHEET = "xl/worksheets/sheet1.xml"


def with_sheet_changed(change):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx({"Links": LINK_ROWS}))) as old,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in sorted(old.namelist(), key=lambda name: name == SHEET):
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return saved.getvalue()


def test_a_file_over_the_size_limit_is_refused(tmp_path, capsys):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MAX_FILE_MEGABYTES * 10**6 + 1)
    assert main(["import", str(tmp_path / "big"), "-o", str(tmp_path / "s.json")]) == 2
    assert f"{MAX_FILE_MEGABYTES} MB" in capsys.readouterr().err


@pytest.mark.parametrize("depth", [100, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ("<a>", "</a>"), ("graph [ ", "]")])
def test_deep_nesting_is_refused(imported, opening, closing, depth):
    assert "nested deeper" in imported(opening * depth + closing * depth).refusal


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "entities",
    ['<!ENTITY a "aaaa"><!ENTITY e "&a;&a;&a;">', '<!ENTITY e SYSTEM "other.txt">'],
)
def test_xml_entities_are_refused(imported, entities, encoding):
    Path("other.txt").write_text("Kiruna")
    content = GRAPHML.replace("<graphml", f"<!DOCTYPE graphml [{entities}]><graphml")
    assert "entities" in imported(content.replace("Oslo", "&e;").encode(encoding)).refusal


def test_an_outside_document_type_is_not_opened(imported):
    Path("other.dtd").write_text('<!ENTITY e "Kiruna">')
    content = GRAPHML.replace("<graphml", '<!DOCTYPE graphml SYSTEM "other.dtd"><graphml')
    result = imported(content.replace("Oslo", "&e;"))
    assert "Kiruna" not in f"{result.text}{result.error}"
    assert result.status == 2


def test_entities_in_a_workbook_are_refused(imported):
    content = with_sheet_changed(lambda xml: b'<!DOCTYPE w [<!ENTITY e "a">]>' + xml)
    assert "entities" in imported(content).refusal


def test_a_workbook_that_unpacks_too_far_is_refused_even_if_it_lies(imported):
    content = bytearray(with_sheet_changed(lambda xml: xml + b" " * MAX_UNPACKED_BYTES))
    assert "unpacks to more than the limit" in imported(bytes(content)).refusal
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 500)
    assert SHEET in imported(bytes(content)).refusal


def test_a_row_far_down_a_sheet_is_refused(imported):
    content = with_sheet_changed(lambda xml: xml.replace(b'<row r="4"', b'<row r="9999999999"'))
    assert "more than the limit" in imported(content).refusal


def test_a_wrong_stated_size_does_not_cut_a_sheet_short(imported):
    content = with_sheet_changed(lambda xml: xml.replace(b'ref="A1:C4"', b'ref="A1:C2"'))
    assert len(imported(content).links) == 3


def test_an_xls_whose_sectors_loop_is_refused(imported):
    def table(*entries):
        return struct.pack("<128i", *entries, *[-1] * (128 - len(entries)))

    def entry(name, kind, child, first_sector, size):
        encoded = name.encode("utf-16-le")
        layout = "<64sHBBiii36xii4x"
        return struct.pack(
            layout, encoded, len(encoded) + 2, kind, 1, -1, -1, child, first_sector, size
        )

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x8i109i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0, *[-1] * 108
    )
    directory = entry("Root Entry", 5, 1, 3, 512) + entry("Workbook", 2, -1, 0, 100)
    short_sectors = table(1, 0)
    content = header + table(-3, -2, -2, -2) + directory.ljust(512, b"\0") + short_sectors
    assert "without end" in imported(content + bytes(512)).refusal


def test_a_full_mesh_that_would_explode_is_refused(imported):
    chain = "from,to,km\n" + "".join(f"{n},{n + 1},1\n" for n in range(1999))
    assert "1,999,000 lightpaths" in imported(chain).refusal
    assert len(imported({"l": chain, "d": "from,to,count\n0,1999,100000\n"}).nodes) == 2000


@pytest.mark.parametrize("column", ["count", "gbps", "lightpaths"])
def test_traffic_that_would_explode_is_refused(imported, column):
    refusal = imported({"l": LINKS, "d": f"from,to,{column}\nOslo,Umeå,1e15\n"}).refusal
    assert "limit" in refusal
    assert "--traffic-scale" in refusal


@pytest.mark.parametrize(
    "content",
    [
        "node\n" + "".join(f"n{n}\n" for n in range(6000)),
        "graph [ " + "".join(f"node [ id {n} ] " for n in range(6000)) + "]",
    ],
    ids=["list", "gml"],
)
def test_too_many_nodes_are_refused(imported, content):
    assert "limit of 5,000 nodes" in imported(content).refusal


def test_too_many_rows_are_refused_rather_than_cut_off(imported):
    assert "limit of 400,000 rows" in imported("from,to,count\n" + "A,B,1\n" * 400_100).refusal


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (kml("<Folder>" * 100, "</Folder>" * 100), "nested deeper"),
        (zipped({"doc.kml": kml("<Folder>" * 100, "</Folder>" * 100)}), "nested deeper"),
        (zipped({"doc.kml": '<!DOCTYPE kml [<!ENTITY e "a">]>' + KML}), "entities"),
        (zipped({"inner.kmz": zipped({"doc.kml": KML})}), "not an .xlsx workbook or a KMZ"),
        (zipped({"doc.kml": KML} | {str(n): "" for n in range(10_000)}), "10,000 parts"),
        (geojson({"geometry": {"geometries": []}}).replace("[]", "[" * 99 + "]" * 99), "nested"),
        (geojson(*(feature([n / 100, 0]) for n in range(5001))), "limit of 5,000 nodes"),
    ],
    ids=["kml", "kmz", "entities", "archive in archive", "parts", "geojson", "points"],
)
def test_maps_keep_to_the_limits(imported, content, expected):
    assert expected in imported(content).refusal


def test_a_kmz_that_unpacks_too_far_is_refused(imported, monkeypatch):
    monkeypatch.setattr("tplan.importers.common.archive.MAX_UNPACKED_BYTES", 10**6)
    content = zipped({"doc.kml": KML, "files/icon.png": bytes(10**6)})
    assert "unpacks to more than the limit" in imported(content).refusal


MANY = 40_000
VERTICES = "maps.features.MAX_VERTICES"


def lengthened(part):
    return with_sheet_changed(lambda xml: xml.replace(b"</sheetData>", part + b"</sheetData>"))


@pytest.mark.parametrize(
    "content",
    [KML, GEOJSON, MAP_TABLE, json.dumps(ofds_network())],
    ids=["kml", "geojson", "table", "ofds"],
)
def test_points_are_counted_before_any_is_converted(imported, monkeypatch, content):
    monkeypatch.setattr(f"tplan.importers.{VERTICES}", 1)
    monkeypatch.delattr("tplan.importers.maps.features.position")
    assert "points on lines" in imported(content).refusal


@pytest.mark.parametrize(
    ("make", "limit", "noun"),
    [
        (lambda: zipped({"a.kml": kml(placemark("x", "10,50 " * MANY))}), VERTICES, "points"),
        (lambda: geojson(feature([[1, 2]] * MANY)), "common.counts.MAX_JSON_VALUES", "JSON values"),
        (lambda: geojson(*[{}] * MANY), "common.counts.MAX_JSON_OBJECTS", "JSON objects"),
        (lambda: kml('<a b=""/>' * MANY), "common.xmltree.MAX_CELLS", "attributes"),
        (lambda: "graph [" + " a [ ]" * MANY + "]", "formats.gml.MAX_CELLS", "attributes"),
        (lambda: "from to km\n" + "aa bb 1\n" * MANY, "tables.delimited.MAX_CELLS", "words"),
        (lambda: lengthened(b"<row/>" * MANY), "tables.xlsx.ROWS_IN_EXCEL", "rows"),
        (lambda: lengthened(b"<c/>" * MANY), "tables.xlsx.MAX_XML_ELEMENTS", "elements"),
    ],
)
def test_a_limit_is_checked_before_the_memory_is_spent(imported, monkeypatch, make, limit, noun):
    monkeypatch.setattr(f"tplan.importers.{limit}", 1000)
    content = make()
    assert f"limit of 1,000 {noun}" in imported(content).refusal
    tracemalloc.start()  # Only now, when the modules are loaded.
    try:
        imported(content)
        assert tracemalloc.get_traced_memory()[1] < 3e6
    finally:
        tracemalloc.stop()


def test_a_cell_merged_over_the_whole_sheet_takes_no_memory(imported):
    merge = b'</sheetData><mergeCells><mergeCell ref="C4:XFD1048576"/></mergeCells>'
    content = with_sheet_changed(lambda xml: xml.replace(b"</sheetData>", merge))
    assert len(imported(content).links) == 3
