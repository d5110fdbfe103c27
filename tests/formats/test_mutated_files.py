"""Seeded mutations of a spec and a plan give a clean result or a clean error, and nothing else."""

import copy
import json
import random
import re
import shutil
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tplan.errors import InputError
from tplan.formats.json.schema import clean, schema_path
from tplan.formats.json.writer import format_json
from tplan.formats.plan.designs import design_from_json
from tplan.formats.plan.file import load_plan, plan_to_text
from tplan.formats.spec import load_spec, parse_spec, spec_warnings
from tplan.util.text import printable
from tplan.verify import find_faults

FROZEN = Path(__file__).parent / "version_1"
SEEDS = range(4)
ROUNDS = 150

JSON_VALUES = [
    *(None, True, False, 0, 1, -1, 2.0, 0.5, 100, 181, 10**9 + 1, 1e-320, 1e25, 2**63),
    *("", " ", "A", "B", "Umea\u030a", "A--B", "12", "link", "full-mesh", "\x1b[0m\n", "x" * 600),
    *([], [[]], [1], ["A"], [None], [{}], {}, {"id": "A"}, {"from": "A", "to": "B"}),
]
OTHER_VALUES = [float("nan"), float("inf"), 10**400, "\ud800"]
FRAGMENTS = [
    *(bytes([byte]) for byte in b"{}[],:\"'\\/#\n\r\x00\xff-.e0"),
    *(b"/*", b"//", b"True", b"NaN", b"\xef\xbb\xbf", b"\xc2\xa0", b"\xed\xa0\x80", b"\\ud800"),
]


def frozen(name):
    return json.loads((FROZEN / f"{name}.json").read_text(encoding="utf-8"))


def slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def mutate_values(document, rng, values):
    for _ in range(rng.choice([1, 1, 2, 5])):
        everywhere = list(slots(document))
        (holder, key), (donor, donor_key) = rng.choices(everywhere, k=2)
        match rng.randrange(5):
            case 0:
                del holder[key]
            case 1:
                holder[key] = copy.deepcopy(donor[donor_key])
            case 2 if isinstance(holder, list):
                holder.append(copy.deepcopy(holder[key]))
            case 2:
                holder[str(donor_key)] = holder.pop(key)
            case _:
                holder[key] = copy.deepcopy(rng.choice(values))
    return document


def mutate_bytes(content, rng):
    for _ in range(rng.choice([1, 1, 2, 6])):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 40])
        content = content[:start] + rng.choice([b"", *FRAGMENTS]) + content[end:]
    return content


def mutated_files(name, seed):
    rng = random.Random(seed)
    for _ in range(ROUNDS):
        document = mutate_values(frozen(name), rng, JSON_VALUES + OTHER_VALUES)
        yield json.dumps(document, indent=1).encode()
        yield mutate_bytes((FROZEN / f"{name}.json").read_bytes(), rng)


def check_spec(path):
    spec = load_spec(path)
    spec_warnings(spec)
    assert parse_spec(json.loads(format_json(spec.document).encode())) == spec


def check_plan(path):
    plan = load_plan(path)
    path.write_text(plan_to_text(plan), encoding="utf-8")
    assert load_plan(path) == plan


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("name", "check"), [("spec", check_spec), ("plan", check_plan)])
def test_a_mutated_file_reads_cleanly_or_is_refused_cleanly(tmp_path, name, check, seed):
    shutil.copy(FROZEN / "earlier.plan.json", tmp_path)
    path, refused = tmp_path / "mutant.json", 0
    for content in mutated_files(name, seed):
        path.write_bytes(content)
        try:
            check(path)
        except InputError as error:
            assert path.read_bytes() == content, "it refused a file that it had written"
            refused += 1
            for line in str(error).split("\n"):
                assert re.match(r".*mutant\.json(:\d+:\d+: | ?: and \d+ more)", line), line
                assert printable(line) == line
    assert 0 < refused < 2 * ROUNDS


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["spec", "plan"])
def test_the_fast_check_agrees_with_jsonschema(name, seed):
    validator = Draft202012Validator(json.loads(schema_path(name).read_text(encoding="utf-8")))
    rng, verdicts = random.Random(seed), set()
    for _ in range(ROUNDS):
        document = mutate_values(frozen(name), rng, JSON_VALUES)
        verdicts.add(valid := validator.is_valid(document))
        assert (clean(document, name)[1] == []) == valid, document
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verifier_never_raises_and_sees_every_change_to_a_route(seed):
    spec, rng, judged = load_spec(FROZEN / "spec.json"), random.Random(seed), 0
    original = design_from_json(frozen("plan")["designs"][-1])
    for _ in range(ROUNDS * 3):
        document = frozen("plan")
        mutate_values(document["designs"][-1], rng, JSON_VALUES)
        document, problems = clean(document, "plan")
        if problems:
            continue
        design = design_from_json(document["designs"][-1])
        faults = find_faults(spec, [design])
        if stretches(design) != stretches(original):
            judged += 1
            assert faults, design
    assert judged


def stretches(design):
    return [
        (segment.route, segment.links, segment.transponder, len(segment.wavelengths))
        for lightpath in design.lightpaths
        for segment in lightpath.segments + lightpath.backup
    ]
