import json
import os
import subprocess
import sys

import pytest
from support.sample_plan import edited, sample_plan, sample_spec, write_json

from tplan.cli import main
from tplan.formats.json.schema import schema_path
from tplan.formats.plan.file import load_plan
from tplan.formats.spec import load_spec, spec_warnings
from tplan.version import __version__


@pytest.fixture
def tplan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_json(tmp_path / "s.json", sample_spec())
    return lambda *argv: (main(argv), *capsys.readouterr())


def in_a_process(*argv, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, *argv],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        text=True,
    )


def test_version(tplan):
    assert tplan("--version") == (0, f"tplan {__version__}\n", "")


@pytest.mark.parametrize("argv", [(), ("plan",), ("validate",), ("init", "--for")])
def test_bad_usage_exits_with_2(tplan, argv):
    status, out, err = tplan(*argv)
    assert (status, out) == (2, "")
    assert "usage: tplan" in err


def test_flags_may_stand_between_files(tplan, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,km\nA,B,5\n")
    (tmp_path / "demands.csv").write_text("from,to,count\nA,B,3\n")
    assert tplan("import", "links.csv", "-o", "new.json", "demands.csv")[0] == 0
    assert load_spec("new.json").demands[0].count == 3


def test_a_file_after_two_dashes_is_no_flag(tplan, tmp_path):
    (tmp_path / "s.json").rename(tmp_path / "-s.json")
    assert tplan("validate", "--", "-s.json")[0] == 0


def test_validate_goes_on_after_a_bad_file(tplan, tmp_path):
    (tmp_path / "folder").mkdir()
    assert tplan("validate", "gone.json", "folder", "s.json") == (
        2,
        "s.json: valid: 5 nodes, 6 links, 2 transponder types, 4 lightpaths\n",
        "gone.json: cannot read: no such file\nfolder: cannot read: it is a folder, not a file\n",
    )


def test_warnings_are_located_and_do_not_fail(tplan, tmp_path):
    write_json(tmp_path / "s.json", edited(sample_spec(), {"network.nodes.5": "Z"}))
    status, out, err = tplan("validate", "s.json")
    assert (status, "with warnings" in out) == (0, True)
    assert err.startswith('s.json:23:4: warning: network.nodes[5]: node "Z" is isolated')


def test_validate_checks_sweeps(tplan, tmp_path):
    sweeps = [{"name": "price", "set": {"sites.price": [1, 2]}}]
    write_json(tmp_path / "s.json", sample_spec() | {"sweeps": sweeps})
    status, _, err = tplan("validate", "s.json")
    assert (status, err.startswith("s.json:"), "sites.price" in err) == (2, True, True)


def test_verify_accepts_a_plan_that_holds_no_spec(tplan, tmp_path):
    write_json(tmp_path / "p.json", sample_plan())
    status, out, err = tplan("verify", "s.json", "p.json")
    assert (status, err) == (0, "")
    assert "mixed: 4 lightpaths, cost 55, claimed feasible" in out


@pytest.mark.parametrize(
    ("changes", "status", "expected"),
    [
        ({"designs.2.cost": 50}, 1, "its cost is 50"),
        ({"designs.2.lightpaths.2.segments.0.wavelengths": [0]}, 1, "wavelength 0"),
        ({"designs.2.wavelengths_used": 4}, 1, "the highest wavelength lit is 5"),
        ({"designs": []}, 1, "the designs are missing"),
        ({"designs.2.cost": "55"}, 2, "Remove the quotes"),
        ({"spec": edited(sample_spec(), {"sites.cost": 1})}, 0, 'a spec that differs in "sites"'),
    ],
)
def test_verify_tells_a_fault_from_a_bad_file(tplan, tmp_path, changes, status, expected):
    write_json(tmp_path / "p.json", edited(sample_plan(), changes))
    found, out, err = tplan("verify", "s.json", "p.json")
    assert found == status
    assert expected in (out if status == 1 else err)


@pytest.mark.parametrize(("argv", "title"), [((), "tplan spec"), (("plan",), "tplan plan")])
def test_schema(tplan, argv, title):
    assert json.loads(tplan("schema", *argv)[1])["title"] == title


def test_init_writes_a_clean_spec_whose_schema_an_editor_finds(tplan, tmp_path):
    assert tplan("init", "new/north.json")[0] == 0
    path = tmp_path / "new" / "north.json"
    named = json.loads(path.read_text(encoding="utf-8"))["$schema"]
    assert (path.parent / named).read_bytes() == schema_path("spec").read_bytes()
    spec = load_spec(path)
    assert spec_warnings(spec) == []
    assert all(node.lat is not None for node in spec.network.nodes)


def test_init_overwrites_only_when_asked(tplan, tmp_path):
    (tmp_path / "spec.json").write_text("mine")
    status, _, err = tplan("init")
    assert (status, (tmp_path / "spec.json").read_text()) == (2, "mine")
    assert "--force" in err
    assert tplan("init", "--force")[0] == 0
    assert load_spec("spec.json").name == "Starter network"


def test_the_starter_shows_mixed_beating_both_single_types(tplan):
    tplan("init")
    assert tplan("build", "spec.json", "--no-pdf")[0] == 0
    *singles, mixed = load_plan("out/spec.plan.json").designs
    assert [mixed.cost < single.lower_bound for single in singles] == [True, True]


def test_an_interrupt_exits_with_130(tplan, monkeypatch):
    def interrupt(path):
        raise KeyboardInterrupt

    monkeypatch.setattr("tplan.cli.validate.read_spec", interrupt)
    assert tplan("validate", "s.json") == (130, "", "Interrupted.\n")


def test_a_closed_pipe_gets_one_line_and_the_command_finishes(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    argv = ("-u", "-m", "tplan", "init", tmp_path / "s.json")
    run = in_a_process(*argv, stdout=writing)
    os.close(writing)
    assert run.returncode == 2
    assert run.stderr.startswith("standard output: cannot write: ")
    assert run.stderr.count("\n") == 1
    assert len(list(tmp_path.iterdir())) == 2


def test_a_terminal_that_lacks_a_letter_gets_its_escape(tmp_path):
    path = write_json(tmp_path / "Łódź.json", sample_spec())
    run = in_a_process("-m", "tplan", "validate", path, PYTHONIOENCODING="ascii")
    assert (run.returncode, run.stderr) == (0, "")
    assert "\\u0141\\u00f3d\\u017a.json: valid" in run.stdout


def test_validate_imports_no_slow_library(tmp_path):
    path = write_json(tmp_path / "s.json", sample_spec())
    script = "import sys, tplan.cli; tplan.cli.main(sys.argv[1:]); print(*sys.modules)"
    loaded = set(in_a_process("-c", script, "validate", path).stdout.split())
    assert "tplan.formats.spec" in loaded
    assert not loaded & {"numpy", "scipy", "mip", "networkx", "reportlab", "openpyxl", "jsonschema"}
