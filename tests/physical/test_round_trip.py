"""Import, build and export, with the real GNPy at both ends."""

import shutil
import subprocess
import sysconfig
from itertools import pairwise

from support.gnpy_files import amplifier, equipment, needs_gnpy, topology

pytestmark = needs_gnpy

CHAIN = ("Umeå", "B", 700), ("B", "C", 80, 90), ("C", "D", 650), ("Umeå", "D", 2500)


ODD_NAMES = [
    *("A", "roadm A", "roadm roadm A", "A (copy 1)", "New York", "New\u00a0York", " New York"),
    *("1.0", "1", "Umea\u030a", "\u200b", "bell\x07\x9b\uffff", 'it\'s "B"', "x" * 240),
]


def chain_spec(nodes, count, **network):
    links = [{"from": a, "to": b, "km": 50} for a, b in pairwise(nodes)]
    modes = [{"name": "200G", "gbps": 200, "ghz": 75, "reach_km": 1000}]
    return {
        "version": 1,
        "name": "Chain",
        "network": {"nodes": list(nodes), "links": links, **network},
        "transponders": [{"name": "Coherent", "cost": 1, "modes": modes}],
        "sites": {"cost": 5},
        "demands": [{"from": nodes[0], "to": nodes[-1], "count": count}],
    }


def spectrum(**bands):
    return {"bands": [{"name": k, "from_thz": a, "to_thz": b} for k, (a, b) in bands.items()]}


def hops_of(response):
    objects = response["path-properties"]["path-route-objects"]
    hops = (each["path-route-object"].get("num-unnum-hop") for each in objects)
    return [hop["node-id"] for hop in hops if hop]


def test_the_stock_command_serves_every_request(desk):
    traffic = "from,to,gbps\nUmeå,D,400\nB,C,800\n"
    desk.imported({"net.json": topology(*CHAIN), "kit.json": equipment(), "demands.csv": traffic})
    assert "GNPy: propagating, 8 of 8" in desk.error
    segments = [each for path in desk.planned().lightpaths for each in path.segments]
    assert len(desk.exported()) == sum(segment.channels for segment in segments) >= 4
    command = shutil.which("gnpy-path-request", path=sysconfig.get_path("scripts"))
    files = ["out/network.json", "out/services.json", "-e", "kit.json", "-o", "result.json"]
    subprocess.run([command, *files], check=True, capture_output=True)
    assert not any("no-path" in each for each in desk.responses())


def test_a_route_that_is_not_the_shortest_is_followed(desk):
    net = topology(("A", "B", 280), ("A", "C", 130), ("C", "B", 130))
    traffic = "from,to,gbps,avoid nodes\nA,B,200,C\n"
    desk.imported({"net.json": net, "kit.json": equipment(), "demands.csv": traffic})
    desk.planned()
    desk.exported("--topology", "net.json")
    assert desk.blocked("net.json") == []
    assert "roadm C" not in hops_of(desk.responses()[0])


def test_parallel_links_and_fibre_pairs_carry_one_frequency_each(desk):
    kit = equipment()
    kit["Transceiver"][0]["frequency"]["max"] = 193e12
    kit["SI"][0]["f_max"] = 196.2e12  # Beyond the amplifiers, as in GNPy's OpenROADM files.
    links = "id,from,to,km,fibre pairs\nnorth,A,B,100,2\nsouth,A,B,150,1\n"
    traffic = "from,to,count\nA,B,3\n"
    desk.imported({"links.csv": links, "kit.json": kit, "demands.csv": traffic})
    assert "designed for 191.4 to 196.125 THz" in desk.said
    assert len({path.segments[0].thz for path in desk.planned().lightpaths}) == 1
    assert len(desk.exported()) == 3
    assert desk.blocked() == []


def test_parallel_lines_of_a_topology_keep_their_own_noise(desk):
    net = topology(("A", "B", 100, 100, 100), ("A", "B", 60, 60))
    traffic = "from,to,gbps,protection\nA,B,400,link\n"
    spec = desk.imported({"net.json": net, "kit.json": equipment(), "demands.csv": traffic})
    osnr = {link["km"]: link["osnr_db"]["64 GBd"] for link in spec["network"]["links"]}
    assert osnr[120] > osnr[300] + 3
    desk.planned()
    desk.exported("--topology", "net.json")
    assert desk.blocked("net.json") == []
    taken = [hop for each in desk.responses() for hop in hops_of(each)]
    assert {"amp 0.1 to B", "amp 1.1 to B"} <= set(taken)


def test_amplifier_sites_let_a_long_line_be_crossed(desk):
    files = {"net.json": topology(("A", "B", *[110] * 22)), "kit.json": equipment()}
    assert desk.imported(files)["unroutable"] == "skip"
    spec = desk.imported(files, "--amplifier-sites")
    assert "meets no ROADM" in desk.said
    assert len(spec["network"]["nodes"]) == 23
    assert spec["demands"] == [{"from": "A", "to": "B"}]
    assert desk.planned().sites
    desk.exported()
    assert desk.blocked() == []
    command = "export", "plan.json", "--to", "gnpy", "--out", "out", "--topology", "net.json"
    assert 'no ROADM at "A--B hut' in desk.run(*command, status=2)


def test_any_name_of_a_node_survives_import_and_export(desk):
    band = {"name": "C", "from_thz": 193.1, "to_thz": 193.175}
    spec = chain_spec(ODD_NAMES, 2, spectrum={"bands": [band]})
    for link in spec["network"]["links"]:
        link["fibers"] = 2
    desk.write({"spec.json": spec, "kit.json": equipment()})
    desk.run("import", "kit.json", "--into", "spec.json", "--save-topology", "net.json")
    assert len(desk.read("spec.json")["network"]["nodes"]) == len(ODD_NAMES)
    segments = [each for path in desk.planned().lightpaths for each in path.segments]
    assert len(desk.exported()) == len(segments)
    assert desk.blocked() == []
    assert len(desk.exported("--topology", "net.json")) == len(segments) // 2
    assert "left out and not checked" in desk.said
    assert desk.blocked("net.json") == []
    roadms = [hop for each in desk.responses() for hop in hops_of(each) if hop.startswith("roadm")]
    assert len(set(roadms)) == len(ODD_NAMES)


def test_wavelengths_beyond_the_band_block_no_other(desk):
    desk.write({"spec.json": chain_spec("AB", 65), "kit.json": equipment()})
    desk.planned()
    assert len(desk.exported()) == 65
    assert "63 of them fit" in desk.said and "not that they fit" in desk.said
    assert desk.blocked() == []


def test_what_the_amplifiers_may_not_pass_has_files_of_its_own(desk):
    bands = spectrum(L=(187, 187.075), C=(195.975, 196.125))
    kit = equipment()
    desk.write({"spec.json": chain_spec("AB", 3, spectrum=bands), "kit.json": kit})
    desk.planned()
    assert len(desk.exported()) == 1
    assert "cover 187 to 187.075 THz" in desk.said and "cover 196.05 to 196.125 THz" in desk.said
    assert desk.blocked() == []
    kit["Edfa"] = [amplifier("L", 8, 16, f_min=186.5e12, f_max=190e12)]
    kit["Transceiver"][0]["frequency"] = {"min": 187e12, "max": 187.5e12}
    desk.write({"kit.json": kit})
    assert desk.blocked("out/network-L.json", "out/services-L.json") == []
