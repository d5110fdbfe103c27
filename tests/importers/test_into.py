import json
from pathlib import Path

import pytest
from support.flex_plan import flex_spec
from support.import_samples import LINKS, gnpy_services

from tplan.cli import main

SPEC = {
    "$schema": "spec.schema.json",
    "version": 1,
    "name": "Ours",
    "description": "Kept.",
    "network": {
        "wavelengths": 48,
        "nodes": [{"id": "A", "lat": 50, "lon": 10, "site": {"cost": 3}}, "B", "C"],
        "links": [
            {"id": "coast", "from": "A", "to": "B", "km": 5, "srlg": ["x"], "estimated": True},
            {"from": "B", "to": "C", "km": 6},
        ],
    },
    "transponders": [{"name": "ours", "reach_km": 900, "cost": 2}],
    "sites": {"cost": 7},
    "demands": [{"from": "A", "to": "B"}],
    "installed": {"plan": "absent.plan.json", "design": "mixed"},
}


@pytest.fixture
def into(imported):
    Path("spec.json").write_text(json.dumps(SPEC))
    return lambda content, *flags: imported(content, "--into", "spec.json", *flags)


def test_demands_alone_replace_only_the_demands(into):
    result = into("from,to,count\na,C,4\n")
    assert result.spec == {**SPEC, "demands": [{"from": "A", "to": "C", "count": 4}]}
    assert "installed plan was not opened" in result.said


@pytest.mark.parametrize("name", ["New\u00a0York", "7.0"])
@pytest.mark.parametrize("rows", ["from,to,km\n{},B,9\n", "from,to,count\n{},B,2\n"])
def test_a_name_that_an_import_would_tidy_is_still_the_specs_node(into, name, rows):
    text = json.dumps(SPEC).replace('"A"', json.dumps(name))
    Path("spec.json").write_text(text)
    spec = into(rows.format(name)).spec
    assert spec["network"]["nodes"][0] == json.loads(text)["network"]["nodes"][0]
    assert (spec["network"]["links"][0]["from"], spec["demands"][0]["from"]) == (name, name)


def test_links_keep_what_the_file_leaves_unsaid(into):
    result = into("from,to,km\nB,A,9\nA,D,4\n")
    assert result.spec["network"] == {
        "wavelengths": 48,
        "nodes": [*SPEC["network"]["nodes"], "D"],
        "links": [
            {"id": "coast", "from": "A", "to": "B", "km": 9, "srlg": ["x"]},
            {"from": "A", "to": "D", "km": 4},
        ],
    }
    assert result.demands == SPEC["demands"]
    assert "Removed 1 link that the files lack: B--C" in result.said


def test_nodes_alone_keep_site_rules_and_linked_nodes(into):
    network = into("node,lat,lon\nA,51,11\n").spec["network"]
    assert network["nodes"] == [{"id": "A", "lat": 51, "lon": 11, "site": {"cost": 3}}, "B", "C"]
    assert network["links"] == SPEC["network"]["links"]


def test_a_network_that_strands_the_demands_is_refused(imported, into):
    files = {"n": "node\nP\nQ\n", "l": "from,to,km\nP,Q,1\n"}
    assert 'demands[0].from: no node "A"' in into(files).refusal


def test_rates_need_transponders_that_have_them(into):
    services = json.dumps(gnpy_services("trx A", "trx C"))
    assert "--lightpath-gbps" in into(services).refusal
    result = into(services, "--lightpath-gbps", "100")
    assert result.demands == [{"id": "7", "from": "A", "to": "C", "count": 2}]


def test_no_demands_keeps_those_of_the_spec(into):
    files = {"l": "from,to,km\nA,B,9\n", "d": "from,to,count\nA,B,4\n"}
    assert into(files, "--no-demands").demands == SPEC["demands"]


def test_importing_again_in_place_changes_nothing(into):
    Path("links.csv").write_text("from,to\nA,B\n")
    command = ["import", "links.csv", "--into", "spec.json", "--missing-km", "50"]
    assert main(command) == 0
    once = Path("spec.json").read_text()
    assert json.loads(once)["description"].startswith("Kept.\nImported links: 1 missing length")
    assert main(command) == 0
    assert Path("spec.json").read_text() == once


def test_relative_paths_follow_the_spec_to_another_folder(into):
    Path("d.csv").write_text("from,to,count\nA,C,4\n")
    assert main(["import", "d.csv", "--into", "spec.json", "-o", "next/spec.json"]) == 0
    moved = json.loads(Path("next/spec.json").read_text())
    assert moved["installed"]["plan"] == "../absent.plan.json"
    assert moved["$schema"] == "../spec.schema.json"


def test_no_file_is_overwritten_unasked(into, capsys):
    Path("l.csv").write_text(LINKS, encoding="utf-8")
    assert main(["import", "l.csv", "-o", "spec.json"]) == 2
    assert "--force" in capsys.readouterr().err
    assert json.loads(Path("spec.json").read_text()) == SPEC
    assert main(["import", "l.csv", "-o", "./l.csv", "--force"]) == 2
    assert Path("l.csv").read_text(encoding="utf-8") == LINKS
    assert main(["import", "l.csv", "-o", "spec.json", "--force"]) == 0
    assert main(["validate", "spec.json"]) == 0


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["absent.csv", "-o", "s.json"], "no such file"),
        ([".", "-o", "s.json"], "folder"),
        (["l.csv"], "-o SPEC"),
        (["l.csv", "-o", "l.csv/s.json"], "cannot write"),
        (["l.csv", "-o", "s.json", "--route-factor", "0.5"], "below 1"),
        (["l.csv", "-o", "s.json", "--missing-km", "nan"], "not a number"),
        (["l.csv", "-o", "s.json", "--encoding", "rot13"], "no encoding"),
        (["l.csv", "-o", "s.json", "--column", "size=x"], "ROLE=HEADER"),
    ],
)
def test_bad_usage_is_answered(into, capsys, arguments, expected):
    Path("l.csv").write_text(LINKS, encoding="utf-8")
    assert main(["import", *arguments]) == 2
    assert expected in capsys.readouterr().err


def test_modes_spectrum_and_designs_are_kept(imported):
    Path("spec.json").write_text(json.dumps(flex_spec()))
    files = {
        "links.csv": "from,to,km,wavelengths\nA,B,400,96\nB,C,500,96\n",
        "demands.csv": "from,to,gbps\nA,C,400\nB,C,400\n",
    }
    result = imported(files, "--into", "spec.json")
    assert result.spec == flex_spec()
    assert "Ignored the wavelengths of 2 links" in result.said
