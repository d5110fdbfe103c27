"""GNPy's files, damaged, give a result or a clean error. TPLAN_SEEDS sets how many are tried."""

import json
from pathlib import Path

import pytest
from support.damage import damaged
from support.gnpy_files import equipment, needs_gnpy, topology
from support.import_samples import xls, xlsx
from support.report_plans import greedy_plan

from tplan import save_plan
from tplan.cli import main
from tplan.formats.spec import load_spec

NET = topology(("A", "B", 80, 70))
SHEETS = {
    "Nodes": [
        *[[]] * 4,
        ["City", "State", "Country", "Region", "Latitude", "Longitude", "Type"],
        *([city, "", "", "", 50, lon, "ROADM"] for city, lon in (("A", 5), ("B", 6))),
    ],
    "Links": [
        *[[]] * 3,
        [None, None, "east cable (from a to z)"],
        ["Node A", "Node Z", "Distance (km)", "Fiber type", "lineic att"],
        ["A", "B", 80, "SSMF", 0.2],
    ],
}
SIMULATION = {"raman_params": {"flag": False}, "nli_params": {"method": "gn_model_analytic"}}
IMPORT = "import -o new.json --force"
EXPORT = "export plan.json --to gnpy --out out --topology"


def case(name, sample, rounds, command, marks=needs_gnpy):
    return pytest.param(name, sample, rounds, command, id=f"{command} {name}", marks=marks)


@pytest.mark.parametrize(
    ("name", "sample", "rounds", "command"),
    [
        case("bad.json", json.dumps(NET), 20, EXPORT, marks=()),
        case("bad.json", json.dumps(NET), 20, f"{IMPORT} --amplifier-sites", marks=()),
        case("bad.json", json.dumps(NET), 10, f"{IMPORT} kit.json"),
        case("bad.json", json.dumps(equipment()), 15, f"{IMPORT} net.json"),
        case("bad.json", json.dumps(SIMULATION), 5, f"{IMPORT} net.json kit.json"),
        case("bad.xlsx", SHEETS, 4, f"{IMPORT} kit.json"),
        case("bad.xlsx", SHEETS, 4, EXPORT),
        case("bad.xls", xls(SHEETS), 10, EXPORT),
    ],
)
def test_a_damaged_file_is_read_or_refused_by_name(desk, capsys, name, sample, rounds, command):
    desk.write({"kit.json": equipment()})
    save_plan(greedy_plan(desk.imported({"net.json": NET})), "plan.json")
    whole = xlsx(sample) if isinstance(sample, dict) else sample
    Path(name).write_bytes(whole.encode() if isinstance(whole, str) else whole)
    desk.run(*command.split(), name)
    for seed, content in damaged(sample, command + name, rounds):
        Path(name).write_bytes(content)
        status = main([*command.split(), name])
        error = capsys.readouterr().err
        assert status == 0 or (status == 2 and name in error), (seed, error)
        if status == 0 and command != EXPORT:
            assert load_spec("new.json").network.links, seed
