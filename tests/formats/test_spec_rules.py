import copy
import json
from types import MappingProxyType

import numpy as np
import pytest
from support.sample_plan import DELETE, edited, sample_spec

from tplan.errors import InputError
from tplan.formats.spec import parse_spec, spec_warnings

LINK, DEMAND = "network.links.1", "demands.2"


def numbered_nodes(count):
    return [*sample_spec()["network"]["nodes"], *range(count - 5)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"colour": 1}, 'colour: unknown key "colour". The keys here are "version"'),
        ({"sites.allowed": False}, 'unknown key "allowed"'),
        ({f"{LINK}.km": DELETE, f"{LINK}.length": 5}, 'key "length". Did you mean "km"?'),
        ({f"{LINK}.km": DELETE}, 'network.links[1]: the key "km" is missing'),
        ({f"{LINK}.km": "500"}, 'expected a number, not "500". Remove the quotes.'),
        ({f"{LINK}.km": "1,200 km"}, "no quotes, unit or thousands separator"),
        ({f"{LINK}.km": -1}, "-1 is out of range. It must be at least 0."),
        ({f"{LINK}.km": True}, "expected a number, not true"),
        ({f"{LINK}.km": None}, "not null"),
        ({f"{LINK}.km": 10**400}, "a number of over 30 digits is out of range"),
        ({f"{LINK}.estimated": "True"}, "Write true, without quotes"),
        ({f"{LINK}.fibers": -1}, "at least 0"),
        ({f"{LINK}.srlg": "duct"}, "needs the brackets"),
        ({f"{LINK}.srlg": ["a", "a"]}, 'srlg[1]: "a" is listed twice'),
        ({f"{LINK}.to": "B"}, 'a link from "B" to itself'),
        ({f"{LINK}.id": "A--B"}, 'id: "A--B" is already the id of network.links[0]'),
        ({"network.links.5.id": DELETE}, 'its default id "A--B" is already the id'),
        (
            {
                "network.nodes.5": "A--B",
                "network.nodes.6": "B--C",
                "network.links.6": {"from": "A--B", "to": "C", "km": 1},
                "network.links.7": {"from": "A", "to": "B--C", "km": 1},
            },
            'its default id "A--B--C" is already the id of network.links[6]',
        ),
        ({"network.links": []}, "network.links: it is empty"),
        ({"network.nodes.5": "Umea\u030a"}, '"Umeå" is already the id of network.nodes[4]'),
        ({"network.nodes.5": 7, "network.nodes.6": "7"}, '"7" is already the id'),
        ({"network.nodes.5": True}, "expected a name in quotes or an object in { }, not true"),
        ({"network.nodes.5": " "}, "is blank"),
        ({"network.nodes.5": "x" * 501}, "has 501 characters. The limit is 500."),
        ({"network.nodes.1.lat": 5}, '"lat" needs "lon"'),
        ({"network.nodes.1.lat": 91, "network.nodes.1.lon": 0}, "at most 90"),
        ({"network.nodes.1.id": DELETE}, 'the key "id" is missing'),
        ({"network.nodes": "A"}, "expected a list"),
        ({"name": ""}, "is blank"),
        ({"version": 0}, "expected 1, not 0"),
        ({"version": "1"}, "Remove the quotes"),
        ({"version": True}, "not true"),
        ({"transponders": []}, "it is empty"),
        ({"transponders.1.name": "short"}, "is already the name of transponders[0]"),
        ({"transponders.1.cost": 1e30}, "at most 1,000,000,000,000"),
        ({"transponders.1.gbps": DELETE}, 'asks for 400 Gb/s, so every type needs "gbps"'),
        ({"transponders.1.gbps": 0}, "at least 0.001"),
        ({"reach.margin_percent": 100}, "less than 100"),
        ({"demands": []}, "demands: it is empty"),
        ({"demands": "Full mesh"}, 'Did you mean "full-mesh"?'),
        ({f"{DEMAND}.count": 1.5}, "expected a whole number, not 1.5"),
        ({f"{DEMAND}.count": 0}, "at least 1"),
        ({f"{DEMAND}.id": "fast"}, "is already the id of demands[0]"),
        ({f"{DEMAND}.to": "B"}, 'a demand from "B" to itself'),
        ({f"{DEMAND}.to": "Paris"}, 'no node "Paris". Add it to network.nodes'),
        ({f"{DEMAND}.to": "x\x1b[2J\n"}, r'no node "x\x1b[2J\n"'),
        ({f"{DEMAND}.protection": "1+1"}, 'expected one of "none", "link", "node", not "1+1"'),
        ({"solver": {"time_limit_s": 0}}, "more than 0"),
        ({"solver": {"method": 3}}, 'expected one of "auto"'),
        ({"sweeps": [{"name": "s", "set": {}}]}, "sweeps[0].set: it is empty"),
        ({"sweeps": [{"name": "s", "set": {"a.b": ["1"]}}]}, 'set["a.b"][0]: expected a number'),
        ({"sweeps": [{"name": "s", "set": {"å": [1], "a\u030a": [2]}}]}, "is given twice"),
        ({"sweeps": [{"name": "s", "set": {"a": [1]}}] * 2}, "is already the name of sweeps[0]"),
        ({"network.wavelengths": 10_001}, "at most 10,000"),
        ({"network.nodes": numbered_nodes(5001)}, "5,001 entries. The limit is 5,000."),
        ({"network.nodes": numbered_nodes(633), "demands": "full-mesh"}, "is 200,028 lightpaths"),
        ({f"{DEMAND}.count": 10**12}, "at most 200,000"),
        ({f"{DEMAND}.count": 199_999}, "add up to 200,001 lightpaths"),
        ({"demands.0.gbps": 400_000}, "takes 2,000 channels of 200 Gb/s"),
        ({"demands.0.gbps": 40_000, "demands.0.count": 20_000}, "they take 4,000,000 channels"),
    ],
)
def test_each_broken_rule_gets_one_message(changes, expected):
    with pytest.raises(InputError) as caught:
        parse_spec(edited(sample_spec(), changes))
    [message] = str(caught.value).split("\n")
    assert expected in message


@pytest.mark.parametrize(
    "changes",
    [
        {f"{LINK}.km": 0, "sites.cost": 0, "transponders.0.cost": 0, "sites.max_transponders": 0},
        {"demands.3": {"from": "C", "to": "B"}},
        {"network.nodes": numbered_nodes(5000), f"{DEMAND}.count": 199_998},
        {"network.nodes.5": "R&D <b> \x1b[0m", "name": "=1+1"},
        {"transponders": [{"name": n, "reach_km": 1, "cost": 1, "gbps": 400} for n in "abcdefg"]},
    ],
)
def test_legal_extremes_are_kept_as_written(changes):
    document = edited(sample_spec(), changes)
    parsed = parse_spec(document).document
    document["network"]["nodes"] = [
        str(node) if isinstance(node, int) else node for node in document["network"]["nodes"]
    ]
    assert parsed == document


def test_python_values_become_plain_json_and_the_callers_document_is_left_alone():
    document = edited(
        sample_spec(),
        {
            f"{LINK}.km": np.float64(500),
            f"{DEMAND}.count": np.int64(2),
            "network.nodes.0": np.str_("A"),
            "network.links.0.srlg": ("duct",),
            "$schema": "x",
        },
    )
    before = copy.deepcopy(document)
    spec = parse_spec(MappingProxyType(document))
    assert json.loads(json.dumps(spec.document)) == sample_spec()
    assert type(spec.network.nodes[0].id) is str
    assert document == before


def placed(name, lat):
    return {"id": name, "lat": lat, "lon": 0}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"network.nodes.5": "Z"}, ['network.nodes[5]: node "Z" is isolated']),
        (
            {
                "network.nodes": numbered_nodes(7),
                "network.links.6": {"from": 0, "to": 1, "km": 5},
                "demands": "full-mesh",
            },
            ['demands: no links lead from "A" to "0"'],
        ),
        ({f"{LINK}.km": 1520}, []),
        ({f"{LINK}.km": 1521}, ["beyond every reach (the longest is 1,520 km after the margin)"]),
        ({"network.nodes.2": placed("C", 0), "network.nodes.3": placed("D", 3.6)}, []),
        (
            {"network.nodes.2": placed("C", 0), "network.nodes.3": placed("D", 5)},
            ["is 400 km, shorter than the distance of 556 km"],
        ),
        ({"network.links.6": {"from": "C", "to": "B", "km": 500}}, ["in both directions"]),
        ({"network.nodes": numbered_nodes(105)}, ["isolated"] * 5 + ["(94 more like this.)"]),
    ],
)
def test_warnings(changes, expected):
    warnings = spec_warnings(parse_spec(edited(sample_spec(), changes)))
    assert len(warnings) == len(expected)
    for warning, fragment in zip(warnings, expected, strict=True):
        assert fragment in warning
