from dataclasses import replace

import pytest
from support.line_plan import fixed_line_plan, line_plan
from support.sample_plan import DELETE, edited, write_json

from tplan.cli import main
from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.model import Lit
from tplan.verify import find_faults

AB, BC = "spec.network.links.0", "spec.network.links.1"
DESIGN, LIT = "designs.0", "designs.0.lit"
C_BAND = {"from_thz": 191.3, "to_thz": 191.31}
L_BAND = {"from_thz": 190.0, "to_thz": 190.01}
NO_PLAN = {f"{DESIGN}.{key}": DELETE for key in ("cost", "lit", "ghz_used")}
NO_PLAN |= {f"{DESIGN}.status": "unknown", f"{DESIGN}.reason": "Full.", f"{DESIGN}.lightpaths": []}


def costing(cost):
    return {f"{DESIGN}.cost": cost, f"{DESIGN}.lower_bound": cost}


def earlier(pairs, **bands):
    entry = {"link": "A--B", "pairs": pairs, "bands": bands}
    return {"spec.installed": {"lightpaths": [], "lit": [entry]}}


def short_of(*links, **more):
    return {f"{DESIGN}.shortage": [{"link": link, "pairs": 9, **more} for link in links]}


@pytest.fixture
def verify(tmp_path, capsys):
    def run(plan, edits):
        plan = edited(plan, edits)
        write_json(tmp_path / "spec.json", plan["spec"])
        write_json(tmp_path / "plan.json", plan)
        status = main(["verify", str(tmp_path / "spec.json"), str(tmp_path / "plan.json")])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("plan", "edits"),
    [
        (line_plan, {}),
        (fixed_line_plan, {}),
        (line_plan, {f"{LIT}.0.bands.L": 2} | costing(129.08)),
        (line_plan, {f"{LIT}.1.pairs": 2, f"{LIT}.1.bands.L": 0} | costing(215.24)),
        (line_plan, {f"{AB}.occupied": [L_BAND], f"{BC}.occupied": [C_BAND]}),
        (line_plan, {f"{AB}.km": 240.1} | costing(125.467)),
        (
            line_plan,
            earlier(1, C=1) | {f"{LIT}.0.pairs": 0, f"{LIT}.0.bands.C": 0} | costing(105.24),
        ),
        (line_plan, NO_PLAN | short_of("A--B", bands={"C": 9})),
    ],
)
def test_valid_plans_pass(verify, plan, edits):
    status, said = verify(plan(), edits)
    assert status == 0, said


@pytest.mark.parametrize(
    ("edits", "fault"),
    [
        ({f"{LIT}.0.pairs": 2}, 'takes 2 dark pairs on link "A--B", which has 1'),
        ({f"{LIT}.0.pairs": 0}, 'band "C" on 1 pair on link "A--B", which has 0 without'),
        ({f"{LIT}.0.bands.L": 3}, 'band "L" on 3 pairs on link "A--B", which has 2 without'),
        ({f"{LIT}.1.bands.L": 1}, 'band "L" on link "B--C", which is not among its "dark_bands"'),
        ({f"{LIT}.0.bands.C": 0}, "and the link has 1 fibre pair lit for it"),
        ({f"{LIT}.0.bands.L": 0}, 'is in band "L", which the link does not pass'),
        ({f"{LIT}.1.bands": {}}, 'on link "B--C" has no fibre: no pair is lit there'),
        ({f"{LIT}.1.bands": DELETE}, 'lacks "bands"'),
        ({f"{LIT}.1.bands.S": 1}, 'names band "S", which the spec does not have'),
        ({f"{LIT}.1.link": "A--C"}, 'names link "A--C", which the spec does not have'),
        ({f"{LIT}.1.link": "A--B"}, 'lists link "A--B" 2 times'),
        ({f"{AB}.occupied": [C_BAND] * 3}, "2 fibre pairs lit for it, 1 of them occupied there"),
        (earlier(1, C=1), 'takes 1 dark pair on link "A--B", which has 0'),
        (earlier(0, L=1) | {f"{LIT}.0.bands.L": 2}, "which has 1 without that band"),
        (costing(125.23), "transponders, fibre, amplifiers and degrees come to 125.24"),
        (short_of("A--B"), "it has a plan, and so cannot have a shortage"),
        (NO_PLAN | short_of("A--C"), '"shortage" names link "A--C"'),
        (NO_PLAN | short_of("A--B", "A--B"), '"shortage" lists link "A--B" 2 times'),
        (NO_PLAN | short_of("A--B", bands={"S": 1}), 'names band "S"'),
        (NO_PLAN | {LIT: [{"link": "A--B", "pairs": 1}]}, "it is unknown but lights fibre"),
    ],
)
def test_each_fault_is_named(verify, edits, fault):
    status, said = verify(line_plan(), edits)
    assert status == 1
    assert fault in said


@pytest.mark.parametrize(
    ("edits", "fault"),
    [
        ({f"{LIT}.0.pairs": 0}, "is taken by lightpath 1"),
        ({f"{LIT}.1.pairs": 0}, 'wavelength 7 on link "B--C" has no fibre'),
        ({f"{LIT}.1.pairs": 3}, "takes 3 dark pairs"),
        ({f"{LIT}.1.bands": {}}, "each new pair lights its one band"),
        ({f"{AB}.wavelengths": 1}, "is off the grid, which ends at 1"),
        (
            {"spec.line": DELETE, BC: {"from": "B", "to": "C", "km": 410}},
            'it lights fibre, but the spec has no "line"',
        ),
    ],
)
def test_each_fault_on_a_fixed_grid_is_named(verify, edits, fault):
    status, said = verify(fixed_line_plan(), edits)
    assert status == 1
    assert fault in said


@pytest.mark.parametrize(
    ("bands", "fault"),
    [((("C", 1), ("C", 1)), 'lists band "C" 2 times'), ((("C", 1), ("L", -1)), "from 0 up")],
)
def test_what_no_file_can_say_is_refused_in_memory(bands, fault):
    plan = line_plan()
    design = design_from_json(plan["designs"][0])
    design = replace(design, lit=(design.lit[0], Lit("B--C", 1, bands)))
    assert fault in "".join(find_faults(parse_spec(plan["spec"]), [design]))
