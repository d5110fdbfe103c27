"""`tplan build` and the Python API."""

import json
from dataclasses import replace

import pytest
from support.networks import TYPES, spec_of

import tplan
from tplan import planning
from tplan.cli import main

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
    plan = tplan.build(tplan.parse_spec(LINE), time_limit_s=30, seed=1)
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


def test_too_little_time_gives_unknown_and_says_what_to_try(build, capsys):
    assert build(LINE, "--time-limit", "0.001", "--json") == 1
    for design in json.loads(capsys.readouterr().out)["designs"]:
        assert design["status"] == "unknown"
        assert "Raise the time limit" in design["reason"]


def test_a_plan_that_fails_the_verifier_replaces_nothing(build, tmp_path, monkeypatch, capsys):
    assert build(LINE) == 0
    before, plan_designs = (tmp_path / "out" / "s.plan.json").read_bytes(), planning.plan_designs

    def faulty(*arguments, **options):
        outcome = plan_designs(*arguments, **options)
        return replace(outcome, designs=tuple(replace(d, sites=()) for d in outcome.designs))

    monkeypatch.setattr(planning, "plan_designs", faulty)
    assert build(LINE) == 1
    assert "rejected the plan" in capsys.readouterr().err
    assert (tmp_path / "out" / "s.plan.json").read_bytes() == before


def test_an_unusable_out_folder_is_refused_before_planning(build, monkeypatch, capsys):
    monkeypatch.delattr(planning, "plan_designs")
    assert build(LINE, "--out", "s.json") == 2
    assert capsys.readouterr().err == "s.json: cannot write: it is a file, not a folder\n"


def test_a_plan_that_cannot_be_written_is_kept_elsewhere(build, tmp_path, monkeypatch, capsys):
    (tmp_path / "out" / "s.plan.json").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert build(LINE) == 2
    kept = capsys.readouterr().err.split("The plan is kept in ")[1].strip()
    assert tplan.load_plan(kept).designs[0].cost == 24
