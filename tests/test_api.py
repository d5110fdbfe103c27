import copy
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from support.studies import six_node

import tplan

ROOT = Path(__file__).parents[1]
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
