"""What works, and what is said, where GNPy is not installed."""

import sys

import pytest
from support.gnpy_files import element, equipment, topology

EXPORT = "export", "plan.json", "--to", "gnpy", "--out", "out"


@pytest.fixture(autouse=True)
def no_gnpy(monkeypatch):
    monkeypatch.setitem(sys.modules, "gnpy", None)


def line_spec(**network):
    modes = [{"name": "400G", "gbps": 400, "ghz": 75, "osnr_db": 20}]
    links = [{"from": a, "to": b, "km": 100, "osnr_db": 25} for a, b in ("AB", "BC")]
    return {
        "version": 1,
        "name": "Line",
        "network": {"nodes": ["A", "B", "C"], "links": links, **network},
        "transponders": [{"name": "T", "cost": 1, "modes": modes}],
        "sites": {"cost": 5},
        "demands": [{"from": "A", "to": "C", "gbps": 800}],
    }


def slots_of(requests):
    wanted = (each["path-constraints"]["te-bandwidth"] for each in requests)
    return sorted((slot["N"], slot["M"]) for each in wanted for slot in each["effective-freq-slot"])


def test_equipment_says_what_to_install(desk):
    files = {"links.csv": "from,to,km\nA,B,5\n", "kit.json": equipment()}
    assert 'pip install "tplan[gnpy]"' in desk.refused(files)


@pytest.mark.parametrize("flags", [("--fiber", "SSMF"), ("--amplifier-sites",)])
def test_a_flag_that_can_do_nothing_is_refused(desk, flags):
    assert flags[0] in desk.refused({"links.csv": "from,to,km\nA,B,5\n"}, *flags)


def test_amplifier_sites_become_nodes(desk):
    net = topology(("A", "B", 80, 70, 60), ("B", "C", 50))
    element(net, "amp 0.1 to B")["metadata"] = {"location": {"city": "Mill"}}
    spec = desk.imported({"net.json": net}, "--amplifier-sites")
    assert [(link["from"], link["to"], link["km"]) for link in spec["network"]["links"]] == [
        ("A", "Mill", 80),
        ("Mill", "A--B hut 2", 70),
        ("A--B hut 2", "B", 60),
        ("B", "C", 50),
    ]
    assert {demand[end] for demand in spec["demands"] for end in ("from", "to")} == set("ABC")
    spec["network"]["nodes"][3] = {"id": "Mill", "site": {"cost": 99}}
    desk.write({"spec.json": spec})
    desk.run("import", "net.json", "--into", "spec.json", "--amplifier-sites")
    assert desk.read("spec.json")["network"] == spec["network"]


def test_a_spreadsheet_gives_each_links_osnr(desk):
    sheet = "from,to,km,OSNR (dB)\nA,B,100,27.5\nB,C,100,{}\n"
    desk.write({"spec.json": line_spec(), "links.csv": sheet.format("26 dB")})
    desk.run("import", "links.csv", "--into", "spec.json")
    assert [link["osnr_db"] for link in desk.read("spec.json")["network"]["links"]] == [27.5, 26]
    assert "Left out the OSNR" in desk.run("import", *written(desk, sheet.format("")), "-o", "new")


def written(desk, text):
    desk.write({"links.csv": text})
    return ["links.csv"]


@pytest.mark.parametrize("rows", ["A,B,100\nB,C,140\n", "A,B,100\nB,C,100\nA,C,90\n"])
def test_an_osnr_does_not_outlive_its_length(desk, rows):
    desk.write({"spec.json": line_spec()})
    error = desk.run(
        "import", *written(desk, f"from,to,km\n{rows}"), "--into", "spec.json", status=2
    )
    assert "equipment file" in error


def test_a_loss_says_what_it_needs(desk):
    desk.imported({"links.csv": "from,to,km,Loss (dB)\nA,B,100,about 20\n"})
    assert "equipment file" in desk.said


def test_each_channel_is_a_request(desk):
    band = {"name": "C", "from_thz": 193.1, "to_thz": 193.25}
    desk.write({"spec.json": line_spec(spectrum={"bands": [band]})})
    desk.planned()
    requests = desk.exported()
    assert slots_of(requests) == [(6, 6), (18, 6)]
    wanted = requests[0]["path-constraints"]["te-bandwidth"]
    assert (wanted["trx_type"], wanted["trx_mode"], wanted["spacing"]) == ("T", "400G", 75e9)
    route = requests[0]["explicit-route-objects"]["route-object-include-exclude"]
    uids = [hop["num-unnum-hop"]["node-id"] for hop in route]
    assert uids[::2] == ["roadm A", "roadm B", "roadm C"]
    assert set(uids) <= {each["uid"] for each in desk.read("out/network.json")["elements"]}


def test_wavelengths_are_put_on_a_grid_and_faults_are_named(desk):
    desk.write({"spec.json": line_spec(wavelengths=2)})
    desk.planned()
    assert slots_of(desk.exported()) == [(-278, 6), (-266, 6)]
    assert "a grid of 75 GHz" in desk.said
    desk.write({"net.json": topology(("A", "B", 100), ("A", "C", 9))})
    assert 'It has "T-only"' in desk.run(*EXPORT, "--design", "best", status=2)
    assert 'no line from "B" to "C"' in desk.run(*EXPORT, "--topology", "net.json", status=2)
    net = topology(("A", "B", 100), ("B", "C", 100))
    element(net, "roadm A")["uid"] += " "
    desk.write({"net.json": net})
    assert 'exactly the uid "roadm A"' in desk.run(*EXPORT, "--topology", "net.json", status=2)
    desk.write({"spec.json": line_spec(wavelengths=1)})
    desk.planned()
    assert "no design has a plan" in desk.run(*EXPORT, status=1)
