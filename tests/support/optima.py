"""What the exhaustive searches say of a whole spec: what it skips, and what each design costs."""

import json
from collections import Counter
from pathlib import Path

import pytest
from support.exhaustive import cheapest_plan, traffic_key
from support.exhaustive_grooming import cheapest_grooming
from support.exhaustive_years import dated
from support.planned import planned_and_skipped

from tplan.formats.spec import parse_spec


def known_spec(name):
    folder = Path(__file__).parents[1] / "engine" / "properties" / "known_specs"
    return json.loads((folder / f"{name}.json").read_bytes())


def optimum(document, types):
    found = (cheapest_grooming if "grooming" in document else cheapest_plan)(document, types)
    return found and found[0]


def catalogues(document):
    """The types of each design that no other design is sure to beat."""
    everything = [{"transponders": [kind["name"] for kind in document["transponders"]]}]
    return [design["transponders"] for design in document.get("designs", everything)]


def unroutable(document):
    """The places of the demands to skip: none of it is installed, and no design carries one
    unit in an empty network."""
    if document.get("unroutable") != "skip":
        return []
    empty = {key: value for key, value in document.items() if key != "installed"}
    has_some = _served_by_the_installed(document)
    empty.pop("years", None)
    return [
        place
        for place, demand in enumerate(document["demands"])
        if not has_some[place]
        and all(
            optimum(empty | {"demands": [demand | {"count": 1, "year": None}]}, types) is None
            for types in catalogues(document)
        )
    ]


def _served_by_the_installed(document):
    """What is installed carries the earliest units of its kind."""
    installed, spare, served = document.get("installed", {}), Counter(), set()
    for entry in installed.get("services", installed.get("lightpaths", [])):
        spare[traffic_key(entry)] += entry.get("count", 1)
    numbered = [demand | {"place": place} for place, demand in enumerate(document["demands"])]
    for demand in dated(document, numbered):
        served |= {demand["place"]} if spare[traffic_key(demand)] > 0 else set()
        spare[traffic_key(demand)] -= demand.get("count", 1)
    return [place in served for place in range(len(numbered))]


def without_unroutable(document):
    skipped = unroutable(document)
    return document | {
        "demands": [d for n, d in enumerate(document["demands"]) if n not in skipped]
    }


def assert_auto_agrees(document):
    designs, skipped = planned_and_skipped(document)
    demands, rest = parse_spec(document).demands, without_unroutable(document)
    assert [each.demand for each in skipped] == [demands[place] for place in unroutable(document)]
    for design in designs.values():
        assert claim(design) == claim_for(optimum(rest, design.transponders)), design.name


def claim(design):
    return design.status, design.cost


def claim_for(best):
    return ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
