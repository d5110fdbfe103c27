import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from support.sample_plan import DELETE, edited, sample_spec, write_json

from tplan.cli import main
from tplan.errors import InputError
from tplan.formats.json.schema import schema_path
from tplan.formats.plan.file import load_plan, plan_to_text
from tplan.formats.spec import load_spec

# Files as release 0.1 wrote and read them. Never edit them: every later release must open them.
FROZEN = Path(__file__).parent / "version_1"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_the_version_1_spec_still_means_the_same():
    spec = load_spec(FROZEN / "spec.json")
    assert spec == load_plan(FROZEN / "plan.json").spec
    assert (spec.currency, spec.solver.backend, spec.reach.margin_percent) == ("EUR", "highs", 5)
    assert [link.wavelengths for link in spec.network.links] == [8, 8, 3, 8, 8, 8]
    assert [node.site.cost for node in spec.network.nodes] == [20, 35, 20, 20, 20]
    assert (len(spec.installed), len(spec.sweeps)) == (4, 1)


def test_the_version_1_files_still_validate_and_verify():
    assert main(["validate", str(FROZEN / "spec.json")]) == 0
    assert main(["verify", str(FROZEN / "spec.json"), str(FROZEN / "plan.json")]) == 0


def test_a_plan_is_written_back_without_loss():
    frozen = edited(read(FROZEN / "plan.json"), {"$schema": DELETE})
    assert json.loads(plan_to_text(load_plan(FROZEN / "plan.json"))) == frozen


@pytest.mark.parametrize("name", ["flexible", "groomed", "noisy", "lit", "buildable", "years"])
def test_a_plan_is_written_back_byte_for_byte(name):
    path = FROZEN / f"{name}.plan.json"
    assert plan_to_text(load_plan(path)) == path.read_text(encoding="utf-8")


def subschemas(schema):
    if isinstance(schema, dict):
        yield schema
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from subschemas(part)


def declared_keys(schema):
    return [pair for part in subschemas(schema) for pair in part.get("properties", {}).items()]


@pytest.mark.parametrize("name", ["spec", "plan"])
def test_the_frozen_files_use_every_key_and_fit_the_published_schema(name):
    schema, documents = read(schema_path(name)), [read(FROZEN / f"{name}.json")]
    if name == "spec":
        documents.append(read(FROZEN / "plan.json")["spec"])
        documents[-1]["installed"]["lightpaths"] = read(FROZEN / "plan.json")["designs"][-1][
            "lightpaths"
        ]
    flexible = read(FROZEN / "flexible.plan.json")
    installed = {"installed": {"lightpaths": flexible["designs"][0]["lightpaths"]}}
    documents.append(flexible if name == "plan" else flexible["spec"] | installed)
    for plan in (
        read(FROZEN / f"{stem}.plan.json")
        for stem in ("groomed", "noisy", "lit", "buildable", "years")
    ):
        documents.append(plan if name == "plan" else plan["spec"])
    used = {key for part in subschemas(documents) for key in part}
    assert {key for key, _ in declared_keys(schema)} - used == set()
    for document in documents:
        Draft202012Validator(schema).validate(document)


@pytest.mark.parametrize("name", ["spec", "plan"])
def test_the_schema_describes_every_key_and_refuses_others(name):
    schema = read(schema_path(name))
    Draft202012Validator.check_schema(schema)
    assert [key for key, rule in declared_keys(schema) if not rule.get("description")] == []
    objects = [part for part in subschemas(schema) if "properties" in part]
    assert all(part["additionalProperties"] is False for part in objects)


def test_both_schemas_define_a_lightpath_alike():
    spec, plan = (read(schema_path(name))["$defs"] for name in ("spec", "plan"))
    for name in ("reference", "lightpath", "segment"):
        assert spec[name] == plan[name]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"version": 2, "novelty": 1}, "version: the plan is of version 2"),
        ({"spec": DELETE}, "the plan does not hold its spec"),
        ({"spec.version": 3}, "spec.version: the spec is of version 3"),
        ({"spec.network.links.0.km": -1}, "spec.network.links[0].km: -1 is out of range"),
        ({"spec.installed": {"plan": "a.json", "design": "mixed"}}, "not a path"),
        ({"designs.2.status": "optiml"}, 'Did you mean "optimal"?'),
        ({"designs.2.lightpaths.0.segments.0.route": "A"}, "segments[0].route: expected a list"),
        ({"designs.2.cost": 3}, "its cost is 3, but its sites and transponders come to 4"),
        ({"designs.0": DELETE}, 'the designs are "long-only", "mixed", not "short-only"'),
        ({"sweeps.0.points.0.values": []}, "one value for each of the sweep's keys"),
        ({"sweeps.0.points.0.designs.2.cost": None}, 'the status and cost of "mixed" disagree'),
    ],
)
def test_a_bad_plan_gets_one_located_message(tmp_path, changes, expected):
    path = write_json(tmp_path / "p.json", edited(read(FROZEN / "plan.json"), changes))
    with pytest.raises(InputError, match=r"p\.json:\d+:\d+: ") as caught:
        load_plan(path)
    [message] = str(caught.value).split("\n")
    assert expected in message


def test_a_spec_is_not_taken_for_a_plan(tmp_path):
    with pytest.raises(InputError, match="this is a spec, not a plan"):
        load_plan(write_json(tmp_path / "s.json", sample_spec()))
