"""Reports count services, and show the limits on a demand and the demands left out."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest
from support.report_plans import (
    greedy_plan,
    lightpath,
    line_plan,
    line_spec,
    pages_of,
    pdf_of,
    printed,
    rows,
)

from tplan.analysis.comparison import Comparison
from tplan.analysis.latency import shortest_distances
from tplan.formats.spec import parse_spec
from tplan.model import Demand, Design, Plan, Service, Skipped
from tplan.report.data.geojson import geojson
from tplan.report.data.tables import data_tables
from tplan.report.data.workbook import workbook
from tplan.report.words.grooming_advice import advice_on_plan
from tplan.report.words.template import load_template


def triangle(demands, **changes):
    document = line_spec("ABC", demands=demands, **changes)
    document["network"]["links"].append({"from": "A", "to": "C", "km": 800})
    for transponder in document["transponders"]:
        transponder["gbps"] = 400
    return document


def hub_plan():
    """Two services from A to C change at B, onto a protected lightpath. Costs 14 against 15."""
    demands = [
        {"from": "A", "to": "C", "gbps": 100, "count": 2, "max_latency_ms": 9},
        {"from": "A", "to": "B", "gbps": 100},
    ]
    grooming = {"at": "hubs", "hub_cost": 5, "cost_per_gbps": 0.01}
    spec = parse_spec(triangle(demands, grooming=grooming))
    near = Service("A", "B", 100, (0,))
    far = Service("A", "C", 100, (0, 1), count=2, max_latency_ms=9)
    onward = lightpath("BC:short", gbps=200, backup=lightpath("BAC:long").segments)
    paths = lightpath("AB:short", gbps=300), onward
    mixed = Design("mixed", ("short", "long"), "optimal", 14, 14, (), paths)
    direct = lightpath("AB:long", gbps=100), *[lightpath("AC:long", gbps=50)] * 4
    long = Design("long-only", ("long",), "optimal", 15, 15, (), direct)
    designs = (
        replace(long, services=(near, replace(far, lightpaths=(1,)))),
        replace(mixed, hubs=("B",), services=(near, far)),
    )
    return Plan(spec, designs, "1.2.3")


def test_the_bill_the_saving_and_break_even_know_hubs_and_switching():
    plan = hub_plan()
    comparison = Comparison(plan)
    assert rows(plan, "Bill of materials", "Item", "To buy", "Cost")[-2:] == [
        ("hub", 1, 5),
        ("switching", 200, 2),
    ]
    assert comparison.best.bill.cost == 14
    assert rows(plan, "Hubs", "Hub", "Services switched", "Gb/s switched") == [("B", 2, 200)]
    above = {item.kind: item.above.price for item in comparison.break_evens if item.name is None}
    assert above == pytest.approx({"hub": 6, "switching": 0.015})
    assert comparison.best.cost_per_gbps == 14 / 300
    features = json.loads(geojson(comparison))["features"]
    assert [f["properties"]["switched_gbps"] for f in features if f["properties"].get("hub")] == [
        200
    ]


def test_a_service_is_lost_with_any_lightpath_that_it_rides():
    names = "Cut", "Lightpaths lost", "Services lost", "Gb/s lost", "Switched to backup"
    assert rows(hub_plan(), "Failures", *names)[-3:] == [
        ("A--B", 1, 3, 300, 0),
        ("B--C", 0, 0, 0, 2),
        ("A--C", 0, 0, 0, 0),
    ]


def test_the_workbook_follows_each_service_and_route():
    plan = hub_plan()
    names = "Lightpaths", "Hubs", "km", "Detour km", "Latency ms", "Limit ms"
    assert rows(plan, "Services", *names)[-1] == ("1 > 2", "B", 1800, 1000, pytest.approx(8.82), 9)
    assert rows(plan, "Routes", "Path", "Detour km", "Times the shortest", "Fill %")[-3:] == [
        ("working", 0, 1, 75),
        ("working", 0, 1, 50),
        ("backup", 800, 2.6, 50),
    ]


def test_the_pdf_and_the_terminal_speak_of_services():
    first, *rest = pages_of(pdf_of(hub_plan()))
    assert "change connection at one hub" in first
    assert "8 less on transponders, 2 more on switching and 5 more on hubs" in first
    for phrase in ("A square marks a hub", "Services lost", "8.82 ms 9 ms", "3 two-way services"):
        assert phrase in " ".join(rest)
    assert "own transponders" not in " ".join(rest)
    assert "3 services on 2 lightpaths, 62% full, switched at B (200 Gb/s)" in printed(hub_plan())


def test_growth_that_lights_nothing_still_pays_for_its_hub():
    plan = hub_plan()
    near, far = plan.designs[1].services
    paths = tuple(replace(path, installed=True) for path in plan.designs[1].lightpaths)
    services = replace(near, installed=True), far
    design = replace(plan.designs[1], cost=7, lower_bound=7, lightpaths=paths, services=services)
    spec = replace(plan.spec, installed=paths, installed_services=services[:1])
    text = " ".join(pages_of(pdf_of(replace(plan, spec=spec, designs=(design,)))))
    for phrase in ("for 7 cost units", "adds no transponders", "200 Gb/s of new traffic"):
        assert phrase in text


def test_skipped_demands_are_named_everywhere():
    skipped = [Skipped(Demand("A", "C", id=f"=<b>{n}"), "too slow") for n in range(5)]
    plan = replace(line_plan(), skipped=tuple(skipped))
    first, *rest = pages_of(pdf_of(plan))
    for text in (first, printed(plan)):
        assert "=<b>0 (A – C): too slow." in text
        assert "leave out 5 demands" in text
    assert "The workbook lists 2 more." in first
    assert "each demand has its own transponders" in " ".join(rest)
    comparison = Comparison(plan)
    content = workbook(comparison, data_tables(comparison), load_template())
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Skipped"]
    assert (sheet.max_row, sheet["A2"].value, sheet["A2"].data_type) == (6, "=<b>0", "s")


def test_the_shortest_distance_takes_the_shorter_parallel_link_and_one_of_no_length():
    document = line_spec("ABC")
    document["network"]["links"][1]["km"] = 0
    document["network"]["links"].append({"id": "x", "from": "B", "to": "A", "km": 300})
    assert shortest_distances(parse_spec(document).network, frozenset([("A", "C")])) == {
        ("A", "C"): 300
    }


@pytest.mark.parametrize(
    ("demand", "advice"),
    [
        ({"gbps": 10, "count": 8}, "estimated saving of 14 cost units (88%)"),
        ({"gbps": 10}, '"at": "hubs"'),
        ({"gbps": 200, "count": 2}, None),
        ({"count": 2}, None),
    ],
)
def test_mostly_empty_transponders_get_advice(demand, advice):
    found = advice_on_plan(Comparison(greedy_plan(triangle([{"from": "A", "to": "B", **demand}]))))
    assert advice in found if advice else found is None
