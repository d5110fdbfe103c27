import copy
import json

import pytest
from support.flex_plan import flex_spec
from support.studies import REACH, grid_of, six_node

from tplan.errors import InputError
from tplan.formats.spec import parse_spec
from tplan.sweep import check_sweeps
from tplan.sweep.keys import PLAIN_KEYS, listings
from tplan.sweep.seeding import seed_sources
from tplan.sweep.values import parse_values
from tplan.util.package_data import SCHEMAS

DOTTED = {
    "version": 1,
    "name": "dots",
    "network": {
        "nodes": ["St. Gallen", "Umeå", {"id": "x.site", "site": {"max_transponders": 4}}],
        "links": [
            {"from": "St. Gallen", "to": "Umeå", "km": 100},
            {"id": "a.km", "from": "Umeå", "to": "x.site", "km": 200},
            {"id": "b", "from": "Umeå", "to": "x.site", "km": 300},
        ],
    },
    "transponders": [{"name": "v1.5", "reach_km": 500, "cost": 1}],
    "sites": {"cost": 20},
    "demands": [
        {"id": "d.1", "from": "Umeå", "to": "x.site"},
        {"from": "St. Gallen", "to": "Umeå"},
    ],
}


def spec_with(key, value, document=DOTTED):
    return parse_spec(grid_of(document, {key: str(value)}).points[0].document)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1500:1900:100", (1500, 1600, 1700, 1800, 1900)),
        ("0.1:0.7:0.1", (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)),
        ("1060:1264:100", (1060, 1160, 1260, 1264)),
        ("3:1:-1", (3, 2, 1)),
        ("5:5:1", (5,)),
        (" 2, 1.5 ,1e3,2.0, 7:8:1", (2, 1.5, 1000, 7, 8)),
        ((20.0, 0.1), (20, 0.1)),
    ],
)
def test_values(text, values):
    assert repr(parse_values(text)) == repr(values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no values"),
        ("1900:1500:100", "is empty"),
        ("1:2:-1", "is empty"),
        ("1:2:0", "step of 0"),
        ("1:2", "not a range"),
        ("1,,2", "not a number"),
        ("nan", "not a number"),
        ("1e999999999", "not a number"),
        ("1500km", "not a number"),
        ("1,060", "write 1060"),
        ("0:1e20:1e-20", "at most 1,000 points"),
    ],
)
def test_bad_values_name_the_key_and_the_cause(text, cause):
    with pytest.raises(InputError, match=f"^sites.cost: .*{cause}"):
        grid_of(DOTTED, {"sites.cost": text})


@pytest.mark.parametrize(
    ("key", "read"),
    [
        ("transponders.v1.5.cost", lambda s: s.transponders[0].cost),
        ("transponders.v1.5.watts", lambda s: s.transponders[0].watts),
        ("network.nodes.St. Gallen.site.cost", lambda s: s.network.nodes[0].site.cost),
        ("network.nodes.Umea\u030a.site.cost", lambda s: s.network.nodes[1].site.cost),
        ("network.nodes.x.site.site.cost", lambda s: s.network.nodes[2].site.cost),
        ("network.links.a.km.km", lambda s: s.network.links[1].km),
        ("network.links.Umeå--St. Gallen.fibers", lambda s: s.network.links[0].fibers),
        ("network.links[2].wavelengths", lambda s: s.network.links[2].wavelengths),
        ("network.wavelengths", lambda s: s.network.links[0].wavelengths),
        ("demands.d.1.count", lambda s: s.demands[0].count),
        ("demands.St. Gallen--Umeå.count", lambda s: s.demands[1].count),
        ("demands.*.count", lambda s: min(d.count for d in s.demands)),
        ("reach.margin_percent", lambda s: s.reach.margin_percent),
        ("sites.max_transponders", lambda s: s.network.nodes[0].site.max_transponders),
        ("solver.seed", lambda s: s.solver.seed),
    ],
)
def test_a_key_sets_its_number_even_where_the_spec_leaves_it_out(key, read):
    assert read(parse_spec(DOTTED)) != 7
    assert read(spec_with(key, 7)) == 7


def test_setting_a_number_changes_nothing_else():
    spec = parse_spec(DOTTED)
    before = copy.deepcopy(spec.document)
    points = grid_of(spec.document, {"network.nodes.x.site.site.cost": "1,2"}).points
    assert spec.document == before
    before["network"]["nodes"][2]["site"]["cost"] = 1
    assert points[0].document == before


def test_one_pair_of_a_full_mesh_can_be_set():
    demands = spec_with("demands.3--1.count", 2, six_node()).demands
    assert len(demands) == 15
    assert [(d.source, d.target) for d in demands if d.count == 2] == [("1", "3")]


def test_every_number_of_the_schema_has_a_key():
    schema = json.loads((SCHEMAS / "spec.schema.json").read_text(encoding="utf-8"))

    def numbers(node, way):
        if "$ref" in node:
            yield from numbers(schema["$defs"][node["$ref"].rpartition("/")[2]], way)
        if node.get("type") in ("number", "integer"):
            yield ".".join(way)
        for key, inner in node.get("properties", {}).items():
            if key not in ("version", "installed", "sweeps", "penalties", "id", "from", "to"):
                yield from numbers(inner, (*way, key))
        branches = [node[key] for key in ("items", "then", "else") if key in node]
        for inner in (*branches, *node.get("oneOf", ()), *node.get("anyOf", ())):
            yield from numbers(inner, way)

    listed = {
        ".".join(step for step in (*each.entries[0].address, number) if isinstance(step, str))
        for each in listings(parse_spec(flex_spec()))
        for number in each.numbers
    }
    unswept = {f"network.links.occupied.{edge}" for edge in ("from_thz", "to_thz")}
    unswept |= {"years.first", "years.kg_co2_per_kwh"}
    assert set(numbers(schema, ())) - unswept == listed | set(PLAIN_KEYS)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"transponders.v1.6.cost": "1"}, 'no transponder "v1.6". Did you mean "v1.5"'),
        ({"transponders.v1.5.reach": "1"}, 'Did you mean "transponders.v1.5.reach_km"'),
        ({"name": "1"}, "no such number. A sweep can set"),
        ({"demands[2].count": "1"}, "2 entries, counted from 0"),
        ({"network.links.Umeå--x.site.km": "1"}, "fits 2 links.*network.links.b"),
        ({"demands.*.count": "1", "demands.d.1.count": "2"}, "sets that number already"),
        ({"sites.cost": "1:40:1", "reach.margin_percent": "1:26:1"}, "1,040 points"),
        ({"sites.cost": "5,-1"}, "not valid with sites.cost=-1"),
        ({"network.wavelengths": "8:9:0.5"}, "not valid with network.wavelengths=8.5"),
    ],
)
def test_bad_sweeps_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        grid_of(DOTTED, settings)


def test_several_keys_make_a_grid():
    grid = grid_of(six_node(), {REACH: "900,1000", "sites.cost": "1,2,3"})
    assert [p.values for p in grid.points] == [(r, c) for r in (900, 1000) for c in (1, 2, 3)]


def test_every_faulty_named_sweep_is_named():
    sweeps = [
        {"name": "good", "set": {"sites.cost": [1, 2]}},
        {"name": "first", "set": {"sites.price": [1]}},
        {"name": "second", "set": {"sites.cost": "2:1:1"}},
    ]
    with pytest.raises(InputError, match=r'^sweep "first".*\nsweep "second"'):
        check_sweeps(parse_spec(six_node(sweeps=sweeps)))


def test_points_are_seeded_by_the_anchors_on_either_side():
    sources = seed_sources(grid_of(six_node(), {REACH: "1000:1600:100"}))
    assert sources == [(), (0, 4), (0, 4), (0, 4), (), (4, 6), ()]
    assert not any(seed_sources(grid_of(six_node(), {"solver.seed": "1:7:1"})))
