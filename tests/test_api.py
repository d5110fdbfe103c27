import copy
import csv
import json
import pickle
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from support.studies import six_node, write_spec

import tplan
from tplan.cli import main

ROOT = Path(__file__).parents[1]
GROOMED = ROOT / "tests/formats/version_1/groomed.plan.json"
STORED = [
    path
    for path in sorted((ROOT / "tests/formats/version_1").glob("*.json"))
    if path.name not in ("spec.json", "earlier.plan.json")
]


def vandalise(value):
    """Empty everything that can be emptied, at any depth, and count it."""
    if is_dataclass(value):
        assert value.__dataclass_params__.frozen
        return sum(vandalise(getattr(value, each.name)) for each in fields(value))
    if isinstance(value, tuple | frozenset):
        return sum(map(vandalise, value))
    if isinstance(value, dict | list):
        inner = sum(map(vandalise, value.values() if isinstance(value, dict) else value))
        value.clear()
        return inner + 1
    assert isinstance(value, str | int | float | None)
    return 0


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_no_edit_reaches_a_plan(path, tmp_path):
    plan = tplan.load_plan(path)
    tplan.save_plan(plan, tmp_path / "before")
    assert vandalise(plan) == vandalise(plan.spec.document) > 0
    tplan.save_plan(plan, tmp_path / "after")
    assert (tmp_path / "after").read_bytes() == (tmp_path / "before").read_bytes()
    assert tplan.load_plan(tmp_path / "after") == plan


def test_a_spec_does_not_follow_the_dict_that_it_was_made_from():
    written = six_node()
    spec = tplan.parse_spec(written)
    vandalise(written)
    assert json.loads(json.dumps(spec.document)) == six_node()


@pytest.mark.parametrize("copied", [copy.deepcopy, copy.copy, dict, lambda document: document])
def test_a_document_can_be_edited_into_another_spec(copied):
    spec = tplan.parse_spec(six_node())
    document = copied(spec.document)
    document["sites"]["cost"] = 7
    assert tplan.parse_spec(document).document["sites"]["cost"] == 7
    assert spec.document["sites"]["cost"] == 20


def test_the_example_of_the_manual_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    code, shown = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    (tmp_path / "specs").mkdir()
    write_spec(tmp_path / "specs", six_node(), "six-node.json")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out == shown
    assert {path.name for path in Path("out").iterdir()} == {
        f"longer.{suffix}" for suffix in ("plan.json", "pdf", "xlsx", "html")
    }
    for name in tplan.__all__:
        assert f"`{name}" in page and getattr(tplan, name)


def test_importing_tplan_loads_nothing_slow():
    code = "import sys, tplan; print(*sorted(m for m in sys.modules if m.startswith('tplan.')))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert run.stdout.split() == ["tplan.errors", "tplan.version"]


def test_reports_and_tables_are_those_of_the_command(tmp_path):
    assert main(["report", str(GROOMED), "--out", str(tmp_path / "cli"), "--csv", "--no-pdf"]) == 0
    plan = tplan.load_plan(GROOMED)
    paths = tplan.write_reports(plan, tmp_path / "api" / "groomed", pdf=False, csv=True)
    assert {path.name: path.read_bytes() for path in paths} == {
        path.name: path.read_bytes() for path in (tmp_path / "cli").iterdir()
    }
    tables = json.loads(json.dumps(plan.tables()))
    assert tables["Comparison"][0]["Cost"] == plan.designs[0].cost
    for name, rows in tables.items():
        path = tmp_path / "cli" / f"groomed.{name.lower().replace(' ', '-')}.csv"
        headings, *lines = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert [list(row) for row in rows] == [headings] * len(lines)


def test_with_values_takes_the_keys_of_a_sweep():
    spec = tplan.parse_spec(six_node())
    changed = spec.with_values({"sites.cost": 7, "transponders.*.cost": 0.1})
    assert changed.document["sites"]["cost"] == 7
    assert [kind["cost"] for kind in changed.document["transponders"]] == [0.1, 0.1]
    assert spec.with_values({}) == spec == tplan.parse_spec(six_node())


def test_with_values_counts_the_demands_that_a_plan_skips():
    spec = tplan.load_plan(GROOMED).spec
    written = spec.document["demands"]
    assert len(spec.demands) < len(written)
    changed = spec.with_values({"demands.*.count": 1}).document["demands"]
    assert changed == [demand | {"count": 1} for demand in written]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda plan: plan.spec.with_values({"site.cost": 1}), 'Did you mean "sites.cost"'),
        (lambda plan: plan.spec.with_values({3: 1}), "3: the spec has no such number"),
        (lambda plan: plan.spec.with_values({"sites.cost": -1}), "sites.cost: "),
        (lambda plan: plan.spec.with_values({"sites.cost": "1:3:1"}), "sites.cost: "),
        (
            lambda plan: plan.spec.with_values({"demands.*.count": 1, "demands[0].count": 2}),
            "sets that number already",
        ),
        (lambda plan: plan.design("mixd"), 'no design "mixd", only "'),
        (lambda plan: tplan.write_reports(plan, "."), "is a folder"),
        (lambda plan: tplan.write_reports(plan, GROOMED / "x"), "it is a file, not a folder"),
        (lambda plan: tplan.write_reports(plan, "x", template="absent.toml"), "absent.toml"),
    ],
)
def test_a_wrong_argument_is_explained(call, cause):
    with pytest.raises(tplan.InputError, match=cause):
        call(tplan.load_plan(GROOMED))


def test_each_public_class_has_a_short_repr_and_survives_pickling():
    plan = tplan.load_plan(GROOMED)
    design = plan.design(plan.designs[0].name)
    path = design.lightpaths[0]
    for value in (plan, plan.spec, design, path, path.segments[0], design.services[0]):
        name = type(value).__name__
        assert type(value) is getattr(tplan, name)
        assert re.fullmatch(f"<{name} .{{10,100}}>", repr(value))
        assert pickle.loads(pickle.dumps(value)) == value
