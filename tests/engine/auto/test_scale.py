"""Work grows with the job: not with the square of the nodes, nor with each copy of a lightpath."""

import time
import tracemalloc

import pytest
from support.networks import TYPES, spec_of
from support.planned import planned

from tplan import parse_spec
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.spectrum_use import SpectrumUse
from tplan.engine.run.methods import run_task
from tplan.engine.task import DesignTask
from tplan.model import SolverSettings
from tplan.verify import find_faults


def first_plan(spec, name):
    messages = []
    run_task(
        DesignTask(spec, name, SolverSettings(), time.monotonic() + 3600, "first plan"),
        messages.append,
    )
    return [message for message in messages if hasattr(message, "summary")][-1]


def test_a_long_ring_needs_no_matrix_of_its_nodes_and_shares_its_sites():
    size = 3000
    ring = " ".join(f"n{node}-n{(node + 1) % size}:100" for node in range(size))
    spec = parse_spec(spec_of(ring, "n0-n200 n100-n300"))
    first_plan(parse_spec(spec_of("A-B:400 B-C:400", "A-C")), "short-only")  # Imports everything.
    tracemalloc.start()
    design = first_plan(spec, "short-only").unpacked()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4 * size**2
    assert find_faults(spec, [design]) == []
    assert 59 <= len(design.sites) <= 61  # Apart, the two would take 78.


@pytest.mark.parametrize("protection", ["none", "link"])
def test_copies_of_a_lightpath_travel_as_one_run(protection):
    demands = [{"from": "C", "to": "A", "count": 40, "gbps": 200, "protection": protection}]
    types = [TYPES[0] | {"gbps": 100}]
    spec = parse_spec(
        spec_of("A-B:400 B-C:400 A-C:501 A-D:450 D-C:450", demands, transponders=types)
    )
    packed = first_plan(spec, "short-only")
    assert len(packed.runs) < 40
    assert find_faults(spec, [packed.unpacked()]) == []
    assert planned(spec)["short-only"].status == "optimal"


@pytest.mark.parametrize("wavelengths", [None, 7])
@pytest.mark.parametrize("fibers", [(1, 1), (1, 3), (2, 3)])
def test_lighting_many_at_once_equals_lighting_them_in_turn(fibers, wavelengths):
    types = [TYPES[0] | {"gbps": 100}]
    demands = [{"from": "A", "to": "C", "gbps": 200}]
    document = spec_of("A-B:1 B-C:1", demands, wavelengths=wavelengths, transponders=types)
    for link, pairs in zip(document["network"]["links"], fibers, strict=True):
        link["fibers"] = pairs
    problem = build_problem(parse_spec(document), "short-only")
    arc = problem.arc(0, 2, problem.commodities[0].options[0])
    at_once, in_turn = SpectrumUse(problem.grid), SpectrumUse(problem.grid)
    for spectrum in (at_once, in_turn):
        spectrum.light(arc._replace(route=(0,)), (1,))
    assert at_once.light_many(arc, 9) == [in_turn.light_lowest(arc) for _ in range(9)]
    assert at_once.free == in_turn.free
