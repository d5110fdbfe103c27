"""What an import takes from GNPy's equipment, and what it says."""

import pytest
from support.gnpy_files import (
    amplifier,
    element,
    equipment,
    mode,
    needs_gnpy,
    topology,
    transceiver,
)

pytestmark = needs_gnpy

LINKS = "from,to,km\nA,B,300\nB,C,80\n"


def osnr_of(spec):
    return [link["osnr_db"] for link in spec["network"]["links"]]


def test_modes_band_and_margin_come_from_the_equipment(desk):
    kit = equipment()
    kit["Transceiver"][0]["mode"] += [mode("300G", 100, 19, other_name=["alias"])]
    spec = desk.imported({"links.csv": LINKS, "kit.json": kit})
    ((kind, modes),) = ((each["name"], each["modes"]) for each in spec["transponders"])
    assert (kind, [each["name"] for each in modes]) == ("Coherent", ["400G", "200G", "300G"])
    assert modes[0] == {
        **{"name": "400G", "gbps": 400, "ghz": 75, "osnr_db": 22, "signal": "64 GBd"},
        "tx_osnr_db": 33.87,  # 38 dB from the transmitter, and 36 dB from the ROADMs
        "penalties": {
            "dispersion_ps_nm": [{"at": 0, "db": 0.024}, {"at": 40000, "db": 0.5}],
            "pdl_db": [{"at": 1, "db": 0.2}, {"at": 5, "db": 3}],
        },
    }
    assert spec["reach"] == {"margin_db": 1.5, "node_pmd_ps": 1, "node_pdl_db": 0.5}
    band = {"name": "C", "from_thz": 192.9625, "to_thz": 194.0375}
    assert spec["network"]["spectrum"]["bands"] == [band]
    assert spec["network"]["links"][0]["dispersion_ps_nm"] == 5100
    assert "SSMF fibre with 0.2 dB/km" in spec["description"]
    for said in ("0.2 dB/km", "placeholder", "alias", "a bit_rate of 100 Gb/s"):
        assert said in desk.said + desk.error


def test_a_spec_keeps_what_the_equipment_does_not_hold(desk):
    spec = desk.imported({"links.csv": LINKS})
    spec["network"]["wavelengths"] = 40
    spec["transponders"][0] |= {"name": "Coherent", "cost": 7000, "watts": 20}
    spec["designs"] = [{"name": "old", "transponders": ["type-2"]}]
    desk.write({"spec.json": {**spec, "reach": {"margin_db": 3}}, "kit.json": equipment()})
    said = desk.run("import", "kit.json", "--into", "spec.json")
    once = desk.read("spec.json")
    assert [(each["cost"], each["watts"]) for each in once["transponders"]] == [(7000, 20)]
    assert once["reach"]["margin_db"] == 3
    assert "designs" not in once and "wavelengths" not in once["network"]
    assert "Removed the designs" in said and "in place of the counts of wavelengths" in said
    desk.run("import", "kit.json", "--into", "spec.json")
    assert {**desk.read("spec.json"), "description": ""} == {**once, "description": ""}


def test_a_stated_loss_or_osnr_counts(desk):
    usual = osnr_of(desk.imported({"links.csv": LINKS, "kit.json": equipment()}))
    links = "from,to,km,Loss (dB),OSNR (dB)\nA,B,300,60,\nB,C,80,24,\nC,D,50,,21.5\n"
    same, worse, stated = osnr_of(desk.imported({"links.csv": links, "kit.json": equipment()}))
    assert (same, stated) == (usual[0], 21.5)
    assert worse["64 GBd"] < usual[1]["64 GBd"] - 2
    assert "--save-topology" in desk.said + desk.error
    links = "from,to,km,Attenuation (dB/km)\nA,B,300,0.2\nB,C,80,0.3\n"
    assert osnr_of(desk.imported({"links.csv": links, "kit.json": equipment()})) == [same, worse]


def test_the_saved_topology_gives_the_same_figures(desk):
    flags = "--fiber-loss", "0.25", "--save-topology", "net.json"
    first = desk.imported({"links.csv": LINKS, "kit.json": equipment()}, *flags)
    again = desk.imported({"net.json": desk.read("net.json"), "kit.json": equipment()})
    assert osnr_of(again) == osnr_of(first)


def test_spectrum_that_an_amplifier_lacks_is_closed(desk):
    net, kit = topology(("A", "B", 90, 90), ("B", "C", 80)), equipment()
    narrow = {"f_min": 193.5e12, "f_max": 196.1e12, "allowed_for_design": False}
    kit["Edfa"].append(amplifier("narrow", 15, 26, **narrow))
    element(net, "amp 0.1 to A")["type_variety"] = "narrow"
    links = desk.imported({"net.json": net, "kit.json": kit})["network"]["links"]
    closed = [{"from_thz": 192.9625, "to_thz": 193.5}]
    assert [link.get("occupied") for link in links] == [closed, None]


def test_types_that_cannot_work_here_are_left_out_by_name(desk):
    kit = equipment()
    deaf = {"rx-channel-power-min-dbm": -10, "rx-channel-power-max-dbm": 0}
    kit["Transceiver"][0]["mode"].append(mode("deaf", 100, 10, **deaf))
    extra = {"Transceiver": [transceiver("Edge", [mode("100G", 100, 12)], 195e12, 195.5e12)]}
    files = {"links.csv": LINKS, "kit.json": kit, "extra.json": extra}
    (kind,) = desk.imported(files)["transponders"]
    assert [each["name"] for each in kind["modes"]] == ["400G", "200G"]
    assert 'out of range for Coherent "deaf"' in desk.said and "--transceiver" in desk.said
    (kind,) = desk.imported(files, "--transceiver", "Edge")["transponders"]
    assert kind["name"] == "Edge"


def test_raman_fibre_needs_its_parameters_and_then_helps(desk):
    net = topology(("A", "B", 20, 115))
    files = {"net.json": net, "kit.json": equipment()}
    for end in "AB":
        element(net, f"amp 0.1 to {end}")["operational"] = {"delta_p": 0}
    element(net, "fibre 0.0 to A")["params"]["length"] = 20
    (plain,) = osnr_of(desk.imported(files))
    pump = {"power": 0.3, "frequency": 206e12, "propagation_direction": "counterprop"}
    fibre = element(net, "fibre 0.1 to B")
    fibre |= {"type": "RamanFiber", "operational": {"temperature": 290, "raman_pumps": [pump]}}
    fibre["params"] |= {"con_in": 0, "con_out": 0}
    assert "simulation parameters" in desk.refused(files)
    solver = {"flag": True, "result_spatial_resolution": 10e3, "solver_spatial_resolution": 1e3}
    (pumped,) = osnr_of(desk.imported({**files, "sim.json": {"raman_params": solver}}))
    assert pumped["64 GBd"] > plain["64 GBd"] + 1


@pytest.mark.parametrize(
    ("change", "flags", "complaint"),
    [
        (lambda kit: kit.pop("Span"), (), 'has no "Span"'),
        (lambda kit: kit["Span"][0].update(colour=1), (), "colour"),
        (lambda kit: kit["Edfa"][0].update(default_config_from_json="a.json"), (), '"a.json"'),
        (lambda kit: None, ("--fiber", "DSF"), 'has only "SSMF"'),
        (lambda kit: None, ("--transceiver", "X"), 'has only "Coherent"'),
        (lambda kit: None, ("--save-topology", "kit.json"), "elsewhere"),
        (
            lambda kit: kit["Transceiver"][0].update(frequency={"min": 187e12, "max": 188e12}),
            (),
            "tunes",
        ),
    ],
)
def test_faulty_equipment_is_refused_with_its_cause(desk, change, flags, complaint):
    kit = equipment()
    change(kit)
    assert complaint in desk.refused({"links.csv": LINKS, "kit.json": kit}, *flags)


def test_made_up_traffic_fits_the_spectrum(desk):
    links = "from,to,km\n" + "".join(f"N{n},N{n + 1},50\n" for n in range(7))
    spec = desk.imported({"links.csv": links, "kit.json": equipment()})
    assert 9 <= len(spec["demands"]) < 28
    assert "drawn at random from 28" in desk.said


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ((191.325, 196.125), (192.975, 194.025)),
        ((193.10625, 196), (193.10625, 194.00625)),
        ((186, 187), (192.975, 194.025)),
    ],
)
def test_a_fixed_grid_keeps_its_frequencies(desk, own, expected):
    spec = desk.imported({"links.csv": LINKS})
    band = {"name": "C", "from_thz": own[0], "to_thz": own[1]}
    spec["network"]["spectrum"] = {"step_ghz": 50, "bands": [band]}
    spec["transponders"] = [{"name": "T", "cost": 1, "gbps": 100, "ghz": 50, "reach_km": 900}]
    kit = equipment()
    kit["Transceiver"][0]["mode"] = [mode("100G", 100, 12, baud_rate=32e9, min_spacing=37.5e9)]
    desk.write({"spec.json": spec, "kit.json": kit})
    said = desk.run("import", "kit.json", "--into", "spec.json")
    (band,) = desk.read("spec.json")["network"]["spectrum"]["bands"]
    assert (band["from_thz"], band["to_thz"]) == expected
    assert f"bands were {own[0]} to {own[1]} THz" in said
