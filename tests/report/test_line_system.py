"""Every output shows what is lit. The figures are worked out from specs/line-system.json."""

import json
from dataclasses import replace

import pytest
from support.line_plan import line_plan, lit_plan
from support.paper_cases import example
from support.planned import planned
from support.report_plans import pages_of, pdf_of, printed, rows, without_plan
from support.sample_plan import edited

from tplan.analysis.comparison import Comparison
from tplan.analysis.diff.designs import diff_plans
from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.model import Lit, Plan
from tplan.report.data.diff import diff_json
from tplan.report.data.geojson import geojson
from tplan.report.terminal.diff import diff_markdown

PAIR = 60_000 + 2 * 8000 + 2 * 15_000
L_BAND = 1.2 * (2 * 8000 + 2 * 15_000)


def of_mixed(table, *columns):
    return [row[1:] for row in rows(lit_plan(), table, "Design", *columns) if row[0] == "mixed"]


def test_the_example_buys_denser_transponders_a_band_and_a_pair():
    mixed = lit_plan().designs[-1]
    assert mixed.lit == (
        Lit("Frankfurt--Strasbourg", 0, (("L", 1),)),
        Lit("Luxembourg--Strasbourg", 1, (("C", 1),)),
    )
    # Amsterdam to Frankfurt has 400 GHz free, for two standard channels and four dense ones.
    assert (mixed.status, mixed.cost) == ("optimal", PAIR + L_BAND + 8 * 8000 + 16 * 5000)


def test_the_workbook_lists_what_to_light_and_where():
    assert of_mixed("To light", "Link", "New pairs", "Newly lit bands", "Amplifiers", "Cost") == [
        ("Luxembourg--Strasbourg", 1, "C: 1", 2, PAIR),
        ("Frankfurt--Strasbourg", 0, "L: 1", 2, L_BAND),
    ]
    equipment = of_mixed("Line equipment", "Item", "Node", "Band", "To buy", "Cost", "Watts")
    assert ("degree", "Strasbourg", "L", 1, 18_000, 180) in equipment
    assert ("amplifier", None, "C", 2, 16_000, 220) in equipment
    bill = of_mixed("Bill of materials", "Cost", "Watts")
    assert sum(cost for cost, _ in bill) == lit_plan().designs[-1].cost
    watts = 8 * 60 + 16 * 25 + 4 * 110 + 4 * 180
    assert [(sum(each or 0 for _, each in bill),)] == of_mixed("Comparison", "Watts") == [(watts,)]


def test_links_have_the_spectrum_that_is_lit_in_the_end():
    links = of_mixed("Links", "Link", "Fibre pairs", "Spectrum GHz", "Occupied GHz")
    assert links[2:] == [
        ("Frankfurt--Strasbourg", 1, 9600, 4600),
        ("Köln--Luxembourg", 0, 0, 0),
        ("Luxembourg--Strasbourg", 1, 4800, 0),
    ]
    features = [
        each["properties"] for each in json.loads(geojson(Comparison(lit_plan())))["features"]
    ]
    states = [each["state"] for each in features if each["design"] == "mixed" and "state" in each]
    assert states == ["lit", "lit", "newly lit", "dark", "newly lit"]


def test_page_one_splits_the_cost_and_says_what_dearer_transponders_avoid():
    first, *rest = pages_of(pdf_of(lit_plan()))
    for words in ("Amplifiers", "ROADM degrees", "Fibre pairs", "one new fibre pair and 2 new"):
        assert words in first
    assert first.count("Light fades with distance") == first.count("When a link is full") == 1
    assert "Spending more on transponders avoids 2 new bands." in first
    assert "Fibre, amplifiers, switching and running costs are left out" not in first
    for words in ("What to light", "Newly lit pair or band", "Dark", "Amplifiers, band L"):
        assert words in " ".join(rest)
    assert "Luxembourg – Strasbourg: 1 new pair, band C" in printed(lit_plan())


def test_a_break_even_price_counts_each_band_at_its_factor():
    spec = parse_spec(edited(example("line-system"), {"transponders.1.cost": 15_000}))
    plan = Plan(spec, tuple(planned(spec).values()), "1")
    found = dict(rows(plan, "Break-even", "Item", "Not cheapest below"))
    # The standard design costs 40,000 more, and lights the L band on two more links.
    assert found["degree"] == pytest.approx(15_000 - 40_000 / (4 * 1.2))
    assert found["amplifier"] == pytest.approx(8000 - 40_000 / (5 * 1.2))


def test_page_one_maps_a_shortage():
    plan = without_plan(lit_plan(), "standard-only", "unknown", "Full.")
    short = replace(plan.designs[0], lit=(), shortage=(Lit("Amsterdam--Köln", 3, (("C", 3),)),))
    plan = replace(plan, designs=(short, *plan.designs[1:]))
    first = pages_of(pdf_of(plan))[0]
    assert "Where fibre is short" in first
    assert "+3" in first
    assert rows(plan, "Shortages", "Link", "Pairs to add") == [("Amsterdam--Köln", 3)]


def test_diff_lists_the_line_to_buy():
    document = line_plan()
    spec, design = parse_spec(document["spec"]), design_from_json(document["designs"][0])
    old = Plan(spec, (replace(design, lit=design.lit[1:]),), "1")
    diff = diff_plans(old, Plan(spec, (design,), "1"))
    changes = json.loads(diff_json(diff))["designs"][0]["changes"]["line"]
    assert [(c["item"], c["band"], c["where"], c["to_buy"]) for c in changes] == [
        ("fibre", None, "A--B", 1),
        *(("degree", band, node, 1) for band in "CL" for node in "AB"),
        *(("amplifier", band, "A--B", 2) for band in "CL"),
    ]
    assert "| ROADM degrees, band `L` | 2 |" in diff_markdown(diff)
