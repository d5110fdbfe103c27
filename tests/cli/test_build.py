"""`tplan build` and the Python API."""

import errno
import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support.networks import TYPES, spec_of

import tplan
from tplan.cli import build as command
from tplan.cli import main
from tplan.cli.build_progress import build_progress
from tplan.engine import Progress

LINE = spec_of("A-B:400 B-C:400", "A-C", transponders=TYPES)


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(document, *flags):
        (tmp_path / "s.json").write_text(json.dumps(document))
        return main(["build", "s.json", "--no-pdf", *flags])

    return run


def test_the_public_api_is_this_list():
    assert set(tplan.__all__) >= {
        *("Design", "Lightpath", "Plan", "Segment", "Spec", "InputError", "TplanError"),
        *("build", "load_plan", "load_spec", "parse_spec", "save_plan", "__version__"),
    }


def test_a_plan_is_built_saved_and_loaded(tmp_path):
    plan = tplan.build(tplan.parse_spec(LINE), time_limit_s=3600, seed=1)
    assert [(d.name, d.cost, d.sites) for d in plan.designs] == [
        ("short-only", 24, ("B",)),
        ("long-only", 3, ()),
        ("mixed", 3, ()),
    ]
    tplan.save_plan(plan, tmp_path / "p.json")
    assert tplan.load_plan(tmp_path / "p.json") == plan


@pytest.mark.parametrize("argument", [{"method": "magic"}, {"time_limit_s": 0}])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(tplan.InputError, match=next(iter(argument))):
        tplan.build(tplan.parse_spec(LINE), **argument)


def test_without_any_plan_the_status_is_1_and_the_file_is_written(build, tmp_path, capsys):
    assert build(spec_of("A-B:900", "A-B")) == 1
    assert "900 km" in capsys.readouterr().out
    assert tplan.load_plan(tmp_path / "out" / "s.plan.json").designs[0].status == "infeasible"


@pytest.mark.parametrize(
    ("limits", "advice"),
    [
        ({}, "."),
        ({"wavelengths": 8}, ", or allow more wavelengths."),
        ({"sites": {"cost": 1, "max_transponders": 8}}, ", or allow more rack space."),
    ],
)
def test_unknown_suggests_lifting_only_the_limits_there_are(build, capsys, limits, advice):
    document = spec_of("A-B:400 B-C:400", "A-C", **limits)
    assert build(document, "--time-limit", "1e-12", "--json") == 1
    (design,) = json.loads(capsys.readouterr().out)["designs"]
    assert design["status"] == "unknown"
    assert design["reason"].endswith(f"Raise the time limit{advice}")


def test_verbose_logs_the_search_on_standard_error(build, capsys):
    assert build(LINE, "--verbose", "--json") == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["version"] == 1
    for line in ("short-only: first plan", "short-only: plan 24", "mixed: settled"):
        assert line in printed.err
    rows = [line.split() for line in printed.err[printed.err.index("Step  ") :].splitlines()]
    first_plans = [int(row[-3]) for row in rows[1:] if row[0] != "Wrote"]
    assert sum(first_plans) == len(json.loads(printed.out)["designs"])


def test_a_compilation_is_announced_once(capsys):
    with build_progress(["a", "b"], 4, live=False) as show:
        for name in "ab":
            show(Progress(name, None, 0, finished=False, compiling=True))
    assert capsys.readouterr().err.count("compiling the search") == 1


def test_a_path_object_on_the_import_path_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.path", [*sys.path, tmp_path])
    assert tplan.build(tplan.parse_spec(LINE)).designs[0].cost == 24


def test_a_folder_that_denies_access_is_tried_once(build, monkeypatch, capsys):
    tries, open_file = [], Path.open

    def deny(path, mode="r", **options):
        if mode != "xb":
            return open_file(path, mode, **options)
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "open", deny)
    assert (build(LINE), len(tries)) == (2, 1)
    assert capsys.readouterr().err == "out: cannot write: access is denied\n"


def test_a_plan_that_fails_the_verifier_replaces_nothing(build, tmp_path, monkeypatch, capsys):
    assert build(LINE) == 0
    before, plan_designs = (tmp_path / "out" / "s.plan.json").read_bytes(), command.plan_designs

    def faulty(*arguments, **options):
        outcome = plan_designs(*arguments, **options)
        return replace(outcome, designs=tuple(replace(d, sites=()) for d in outcome.designs))

    monkeypatch.setattr(command, "plan_designs", faulty)
    assert build(LINE) == 1
    assert "rejected the plan" in capsys.readouterr().err
    assert (tmp_path / "out" / "s.plan.json").read_bytes() == before


def test_an_unusable_out_folder_is_refused_before_planning(build, monkeypatch, capsys):
    monkeypatch.delattr(command, "plan_designs")
    assert build(LINE, "--out", "s.json") == 2
    assert capsys.readouterr().err == "s.json: cannot write: it is a file, not a folder\n"


def test_a_plan_that_cannot_be_written_is_kept_elsewhere(build, tmp_path, monkeypatch, capsys):
    (tmp_path / "out" / "s.plan.json").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert build(LINE) == 2
    kept = capsys.readouterr().err.split("The plan is kept in ")[1].strip()
    assert tplan.load_plan(kept).designs[0].cost == 24
