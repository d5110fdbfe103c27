import json

import pytest
from support import import_samples as samples

ONE_DEGREE_KM = 111.195


def test_gnpy_lines_become_links_of_their_longer_direction(imported):
    result = imported(json.dumps(samples.gnpy_topology()))
    assert result.spec["network"] == {
        "nodes": ["Västerås", "r2"],
        "links": [{"from": "Västerås", "to": "r2", "km": 100.5, "amplifiers": 1}],
    }
    assert (result.spec["line"], result.demands) == ({}, "full-mesh")
    assert all(word in result.said for word in ("two directions", "full mesh", "starter catalogue"))


def test_gnpy_yang_and_bundle_read_as_the_plain_form(imported):
    plain = {"t": json.dumps(samples.gnpy_topology()), "s": json.dumps(samples.gnpy_services())}
    expected = imported(plain)
    assert expected.demands == [{"id": "7", "from": "Västerås", "to": "r2", "gbps": 200}]
    topology = samples.gnpy_topology()
    for element in topology["elements"]:
        element["type"] = f"gnpy-network-topology:{element['type']}"
        if "params" in element:
            element["params"]["length"] = str(element["params"]["length"])
    topology["elements"][1]["metadata"]["location"]["city"] = [None]
    bundle = {
        "gnpy-network-topology:topology": topology,
        "gnpy-path-computation:services": samples.gnpy_services(),
    }
    assert imported(json.dumps({"gnpy-api:api": bundle})).text == expected.text


@pytest.mark.parametrize(
    ("onward", "expected"),
    [([], "ends here"), (["f1"], "loop"), (["r1", "r2"], "forks"), (["x"], 'uid "x"')],
)
def test_a_broken_gnpy_line_is_refused(imported, onward, expected):
    topology = samples.gnpy_topology()
    topology["connections"] = [c for c in topology["connections"] if c["from_node"] != "f2"]
    topology["connections"] += [{"from_node": "f2", "to_node": uid} for uid in onward]
    assert expected in imported(json.dumps(topology)).refusal


def test_gnpy_without_roadms_and_services_alone_are_refused(imported):
    assert "no Roadm" in imported('{"elements": [], "connections": []}').refusal
    assert "--into" in imported(json.dumps(samples.gnpy_services())).refusal


@pytest.mark.parametrize("save", [samples.xls, samples.xlsx])
def test_a_gnpy_workbook_joins_spans_through_amplifier_sites(imported, save):
    result = imported(save(samples.gnpy_sheets()))
    assert result.links == [("A", "B", 135), ("B", "C", 40)]
    assert [link["srlg"] for link in result.spec["network"]["links"]] == [["duct"], ["duct"]]
    assert result.demands == [{"id": "0", "from": "A", "to": "C", "gbps": 300}]
    assert "hut" in result.said


def test_a_blank_gnpy_distance_is_not_80_km_unasked(imported):
    content = samples.xlsx(samples.gnpy_sheets(last_km=None))
    assert "B--C" in imported(content).refusal
    link = imported(content, "--missing-km", "80").spec["network"]["links"][1]
    assert (link["km"], link["estimated"]) == (80, True)


@pytest.mark.parametrize(
    ("row", "expected"), [(["hut", "A", 5], "duplicates row 6"), (["A", "Z", 5], '"Z" is not on')]
)
def test_gnpy_workbook_mistakes_name_their_row(imported, row, expected):
    sheets = samples.gnpy_sheets()
    sheets["Links"].append(row)
    refusal = imported(samples.xlsx(sheets)).refusal
    assert "row 9" in refusal
    assert expected in refusal


def test_a_workbook_that_only_resembles_gnpy_keeps_its_nodes(imported):
    links = [["Node A", "Node Z", "Distance (km)"], ["P", "Q", 1], ["Q", "R", 2]]
    content = samples.xlsx({"Nodes": [["City"], ["P"], ["Q"], ["R"]], "Links": links})
    assert imported(content).nodes == ["P", "Q", "R"]


def test_net2plan_reads_the_fibre_layer(imported):
    result = imported(samples.NET2PLAN)
    assert result.nodes == ["A", "B"]
    assert result.spec["network"]["links"] == [
        {"from": "A", "to": "B", "km": 135, "srlg": ["srg-14"]}
    ]
    assert result.demands == [{"from": "A", "to": "B", "gbps": 300}]
    renamed = samples.NET2PLAN.replace("WDM", "Optical")
    assert "--layer" in imported(renamed).refusal
    assert imported(renamed, "--layer", "optical").text == result.text


def test_net2plan_traffic_finds_its_nodes_by_order(imported):
    files = {"t": samples.NET2PLAN_TRAFFIC, "l": "from,to,km\nP,Q,5\n"}
    result = imported(files, "--traffic-unit", "lightpaths")
    assert result.demands == [{"from": "Q", "to": "P", "count": 3}]
    assert "by their order" in result.said
    assert "is for 2 nodes" in imported({**files, "l": samples.LINKS}).refusal


def test_sndlib_lengths_come_from_coordinates_and_the_spec_says_so(imported):
    result = imported(samples.SNDLIB, "--route-factor", "2")
    assert result.spec["network"]["links"] == [
        {"id": "L1", "from": "A", "to": "B", "km": 2 * ONE_DEGREE_KM, "estimated": True}
    ]
    assert "route factor of 2" in result.spec["description"]
    assert result.demands == [{"from": "A", "to": "B", "gbps": 9}]


@pytest.mark.parametrize("encoding", ["iso-8859-1", "utf-8", "utf-16"])
def test_sndlib_xml_reads_however_it_was_saved(imported, encoding):
    result = imported(samples.SNDLIB_XML.encode(encoding))
    assert result.links == [("Köln", "B", pytest.approx(1.2 * ONE_DEGREE_KM))]
    assert "without a unit taken as Gb/s" in result.said


@pytest.mark.parametrize(
    "content",
    [
        samples.SNDLIB.replace("10.5", "300"),
        samples.SNDLIB_XML.replace("geographical", "pixel"),
        samples.node_link([(300, 120), (300, 121)], dist=111.23),
    ],
    ids=["native", "xml", "node-link"],
)
def test_pixels_need_a_scale(imported, content):
    refusal = imported(content).refusal
    assert all(word in refusal for word in ("--B", "pixels", "--km-per-unit"))
    result = imported(content, "--km-per-unit", "7")
    assert result.links[0][2] == 7
    assert result.spec["network"]["nodes"][1] == "B"


def test_sndlib_models_and_cut_files_are_refused(imported):
    assert "type: network" in imported(samples.SNDLIB.replace("network;", "model;")).refusal
    assert "cut short" in imported(samples.SNDLIB.partition("  D2")[0]).refusal


def test_unplaced_nodes_are_named_and_then_estimated_on_request(imported):
    refusal = imported(samples.GML).refusal
    assert all(word in refusal for word in ("West--1", "Far & away", "--estimate-unplaced"))
    result = imported(samples.GML, "--estimate-unplaced", "--route-factor", "1")
    assert result.nodes == ["West", "1", "East #2", "East #3", "Far & away"]
    assert [km for *_, km in result.links] == pytest.approx([ONE_DEGREE_KM] * 5, abs=0.01)
    network = result.spec["network"]
    assert all(link["estimated"] for link in network["links"])
    assert network["nodes"][1] == {"id": "1", "site": {"allowed": False}}
    assert len(result.demands) == 6
    assert "to itself" in result.said


def test_a_list_of_nodes_places_those_that_a_graph_does_not(imported):
    files = {"g": samples.GML, "n": "node,lat,lon\n1,10.5,0\nFar & away,23,0\n"}
    lengths = [km for *_, km in imported(files, "--route-factor", "1").links]
    assert [km / ONE_DEGREE_KM for km in lengths] == pytest.approx([0.5, 1.5, 1, 1, 10], abs=0.001)


def test_an_unplaced_node_is_estimated_across_the_date_line(imported):
    files = {"n": "node,lat,lon\nP,0,179\nX,,\nQ,0,-179\n", "links": "from,to\nP,X\nX,Q\n"}
    result = imported(files, "--estimate-unplaced", "--route-factor", "1")
    assert [km for *_, km in result.links] == [ONE_DEGREE_KM] * 2


def test_graphml_keeps_parallel_edges_and_defaults(imported):
    assert imported(samples.GRAPHML).links == [("Umeå", "Oslo", 910), ("Umeå", "Oslo", 70)]
    assert "do not exist" in imported(samples.GRAPHML.replace('target="1"', 'target="9"')).refusal
    assert "repeated" in imported(samples.GRAPHML.replace('node id="1"', 'node id="0"')).refusal


def test_graphml_from_yed_has_labels_and_a_drawing(imported):
    nodes = "".join(
        f'<node id="n{x}"><data key="g"><y:ShapeNode><y:Geometry x="{x}" y="5"/>'
        f"<y:NodeLabel>Site {x}</y:NodeLabel></y:ShapeNode></data></node>"
        for x in (10, 40)
    )
    content = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
        'xmlns:y="http://www.yworks.com/xml/graphml">'
        '<key id="g" for="node" yfiles.type="nodegraphics"/><graph edgedefault="directed">'
        f'{nodes}<edge source="n10" target="n40"/></graph></graphml>'
    )
    assert imported(content, "--km-per-unit", "2").links == [("Site 10", "Site 40", 60)]


def test_straight_stated_lengths_are_marked_and_stretched_only_on_request(imported):
    straight, surveyed = samples.node_link(dist=111.23), samples.node_link(dist=150)
    assert imported(straight).spec["network"]["links"][0]["estimated"]
    assert imported(straight).links[0][2] == 111.23
    assert imported(straight, "--route-factor", "2").links[0][2] == 222.46
    result = imported(surveyed, "--route-factor", "2")
    assert result.spec["network"]["links"] == [{"from": "A", "to": "B", "km": 150}]
    assert result.demands == [{"from": "A", "to": "B", "gbps": 40}]


def test_a_weight_is_a_length_only_on_request(imported):
    content = samples.node_link(weight=140)
    assert "--column km=weight" in imported(content).said
    assert imported(content, "--column", "km=weight").links == [("A", "B", 140)]


def test_coordinates_that_contradict_the_lengths_are_left_out(imported):
    result = imported(samples.node_link(dist=5))
    assert result.spec["network"]["nodes"] == ["A", "B"]
    assert "do not fit" in result.said


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"nodes": [], "edges": [],}', "input:1:26"),
        ('{"nodes": [], "nodes": [], "edges": []}', "input:1:15"),
        ('{"version": 1, "transponders": []}', "--into"),
        ("[]", "not a GNPy topology"),
        ("<html></html>", '"html"'),
        ("<network><node></network>", "line 1"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "undefined target"),
    ],
)
def test_other_content_is_refused_with_its_cause(imported, content, expected):
    assert expected in imported(content).refusal


def test_an_undirected_graph_that_lists_both_directions_has_no_parallel_links(imported):
    ends = [(0, 1), (1, 0), (1, 2), (2, 1)]
    nodes = "".join(f"node [ id {n} ] " for n in range(3))
    edges = "".join(f"edge [ source {a} target {b} km 5 ] " for a, b in ends)
    assert len(imported(f"graph [ {nodes}{edges}]").links) == 2
    nodes = "".join(f'<node id="{n}"/>' for n in range(3))
    edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in ends)
    content = f'<graphml><graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'
    assert len(imported(content, "--missing-km", "5").links) == 2


def test_sndlib_xml_counts_routing_units(imported):
    content = samples.SNDLIB_XML.replace(
        "<demandValue>", "<routingUnit>10</routingUnit><demandValue>"
    )
    assert imported(content).demands[0]["gbps"] == 120


def test_the_oldest_net2plan_files_keep_their_ducts(imported):
    content = (
        '<network><physicalTopology><node name="A"/><node name="B"/>'
        '<link originNodeId="0" destinationNodeId="1" linkLengthInKm="5"/></physicalTopology>'
        '<srgInfo><srg><link id="0"/></srg></srgInfo></network>'
    )
    assert imported(content).spec["network"]["links"][0]["srlg"] == ["srg-0"]


def test_demands_beside_a_graph_name_nodes_by_id(imported):
    graph = json.loads(samples.node_link(km=150)) | {"graph": {}}
    graph["traffic"] = [{"src": 1, "dst": 0, "gbps": 100, "protected": True}]
    assert imported(json.dumps(graph)).demands == [
        {"from": "B", "to": "A", "gbps": 100, "protection": "link"}
    ]
