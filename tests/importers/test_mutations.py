"""A damaged file gives a valid spec or a clean error. TPLAN_SEEDS sets how many are tried."""

import json

import pytest
from support import import_samples as samples
from support.damage import damaged

from tplan.formats.spec import load_spec

ROUNDS = 20
OFDS_TABLE = (
    "id,spans/0/id,spans/0/name,spans/0/route\n"
    'n,1,west,"LINESTRING (30 0, 30 1)"\nn,2,east,"LINESTRING (30 1, 31 1)"\n'
)
SAMPLES = {
    "links": samples.LINKS,
    "nodes": samples.NODES,
    "demands": samples.DEMANDS,
    "matrix": samples.MATRIX,
    "spaced": samples.LINKS.replace(",", "  "),
    "gml": samples.GML,
    "graphml": samples.GRAPHML,
    "sndlib": samples.SNDLIB,
    "sndlib-xml": samples.SNDLIB_XML,
    "net2plan": samples.NET2PLAN,
    "node-link": samples.node_link(dist=150, srlg=["x"], fibers=2),
    "gnpy": json.dumps(samples.gnpy_topology() | samples.gnpy_services()),
    "xlsx": samples.xlsx({"Links": samples.LINK_ROWS}),
    "xls": samples.xls(samples.gnpy_sheets()),
    "xls-list": samples.xls({"Links": samples.LINK_ROWS}),
    "cells": {"Links": samples.LINK_ROWS},
    "geojson": samples.GEOJSON,
    "kml": samples.KML,
    "kmz": samples.zipped({"doc.kml": samples.KML}),
    "ofds-table": OFDS_TABLE,
    "ofds": json.dumps({"networks": [samples.ofds_network(fibreLength=120)]}),
    "map-table": samples.MAP_TABLE,
    "gnpy-cells": samples.gnpy_sheets(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files_give_a_valid_spec_or_a_clean_error(imported, name):
    others = {"links": samples.LINKS} if name in ("nodes", "demands", "matrix") else {}
    statuses = set()
    for seed, content in damaged(SAMPLES[name], name, ROUNDS):
        result = imported({"mutant": content, **others}, "--estimate-unplaced")
        statuses.add(result.status)
        if result.status == 0:
            assert load_spec("out.json").network.links, seed
        else:
            assert any(file in result.refusal for file in ("mutant", *others)), seed
    assert statuses == {0, 2}
