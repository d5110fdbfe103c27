"""Reports on modes, a flexible grid and named designs."""

import io
from copy import deepcopy
from dataclasses import replace

import pytest
from pypdf import PdfReader
from reportlab.lib.colors import HexColor
from reportlab.lib.rl_accel import fp_str
from rich.console import Console
from support.report_plans import (
    line_spec,
    pages_of,
    pdf_of,
    restated,
    rows,
    with_bound,
    without_plan,
)

from tplan.analysis.comparison import Comparison
from tplan.analysis.links import first_to_fill
from tplan.cli import main
from tplan.formats.spec import load_spec, parse_spec
from tplan.model import Design, Lightpath, Plan, Segment
from tplan.report.data.tables import data_tables
from tplan.report.explorer.content import page_content
from tplan.report.terminal.plan import print_plan
from tplan.report.words.template import load_template
from tplan.report.words.wording import Wording

LONG = "400G-long-haul-and-metro-and-more-only"


def flex_plan():
    """A to B three times, on two pairs with 400 GHz of C band; B to C once, on C and L."""
    modes = [
        {"name": "fast", "gbps": 400, "ghz": 75, "reach_km": 600},
        {"name": "far", "gbps": 400, "ghz": 100, "reach_km": 900},
    ]
    document = line_spec(
        "ABC",
        transponders=[
            {"name": "zr", "cost": 1, "watts": 20, "modes": modes},
            {"name": "big", "cost": 3, "modes": modes},
        ],
        designs=[
            {"name": LONG, "transponders": ["zr"]},
            {"name": "mixed", "transponders": ["big"]},
        ],
        demands=[
            {"from": "A", "to": "B", "gbps": 400, "count": 3},
            {"from": "B", "to": "C", "gbps": 400},
        ],
    )
    bands = [
        {"name": "C", "from_thz": 193.0, "to_thz": 193.4},
        {"name": "L", "from_thz": 190.0, "to_thz": 190.4},
    ]
    document["network"]["spectrum"] = {"bands": bands}
    occupied = [{"from_thz": 193.0, "to_thz": 193.195}]
    document["network"]["links"][0] |= {"fibers": 2, "bands": ["C"], "occupied": occupied}
    channels = [
        ("AB", "fast", 193.0375, 75),
        ("AB", "far", 193.15, 100),
        ("AB", "fast", 193.2375, 75),
        ("BC", "fast", 190.0375, 75),
    ]

    def design(name, kind, cost):
        paths = (
            Lightpath(
                a, b, (Segment((a, b), (f"{a}--{b}",), kind, (), mode, (thz,), ghz),), gbps=400
            )
            for (a, b), mode, thz, ghz in channels
        )
        return Design(name, (kind,), "optimal", cost, cost, (), tuple(paths))

    return Plan(parse_spec(document), (design(LONG, "zr", 8), design("mixed", "big", 24)), "1.2.3")


def test_a_links_spectrum_adds_up_over_its_pairs():
    load = first_to_fill(Comparison(flex_plan()).best.loads)
    spectrum = load.spectrum
    assert (spectrum.total_ghz, spectrum.occupied_ghz, spectrum.lit_ghz) == (800, 200, 250)
    assert (spectrum.free_ghz, spectrum.widest_gap_ghz, spectrum.stranded_ghz) == (350, 200, 25)
    assert (load.link.id, load.headroom) == ("A--B", pytest.approx(1.3))
    assert len(spectrum.pairs()) == 2


def test_gaps_too_narrow_for_a_channel_are_no_room_to_grow():
    plan = flex_plan()
    document = deepcopy(dict(plan.spec.document))
    taken = [(193.0, 193.4), (193.3, 193.4)]
    document["network"]["links"][0]["occupied"] = [{"from_thz": a, "to_thz": b} for a, b in taken]
    plan = replace(plan, spec=parse_spec(document))
    assert rows(plan, "Links", "Free GHz", "Room to grow %")[0] == (50, 0)
    first, *others = pages_of(pdf_of(plan))
    assert "A – B is 94% full, with no room for another channel" in first
    assert "A – B has no room for another channel" in " ".join(others)
    assert "room for an estimated" not in " ".join([first, *others])


def test_a_mode_has_one_letter_and_its_types_colour_in_the_pdf_and_the_explorer():
    plan = flex_plan()
    plan = restated(plan, LONG, cost=30, lower_bound=30)
    template, comparison = load_template(), Comparison(plan)
    content = page_content(comparison, Wording.for_plan(template, comparison))
    zr, big = template.type_colors[:2]
    assert content["looks"] == [["a", zr], ["b", zr], ["c", big], ["d", big]]
    pdf = pdf_of(plan)
    drawing = next(
        n for n, page in enumerate(pages_of(pdf)) if "c: big (fast) d: big (far)" in page
    )
    fills = PdfReader(io.BytesIO(pdf)).pages[drawing].get_contents().get_data().decode()
    assert f"{fp_str(*HexColor(big).rgb())} rg" in fills
    assert f"{fp_str(*HexColor(zr).rgb())} rg" not in fills


def test_lightpaths_no_longer_demanded_take_room_and_do_not_grow():
    plan = flex_plan()
    first, *rest = plan.designs[0].lightpaths
    paths = (replace(first, installed=True, undemanded=True), *rest)
    best = Comparison(replace(plan, designs=(replace(plan.designs[0], lightpaths=paths),))).best
    assert (best.loads[0].headroom, best.new_gbps) == (325 / 175, 1200)


def test_the_tables_give_each_channels_place_and_each_modes_reach():
    tables = {
        table.name: [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        for table in data_tables(Comparison(flex_plan()))
    }
    assert list(tables["Lightpaths"][0].values())[18:23] == ["fast", 193.0375, 75, -10, 6]
    assert [row["Margin km"] for row in tables["Lightpaths"][:2]] == [100, 400]
    assert [row["Spare km"] for row in tables["Reach tolerance"][:2]] == [100, 400]
    per_gbps = "New Gb/s", "Cost per Gb/s", "Watts per Gb/s"
    assert [tables["Comparison"][0][name] for name in per_gbps] == [1600, 0.005, 0.1]


def test_without_a_design_of_every_type_the_least_bound_holds():
    assert Comparison(with_bound(flex_plan(), "mixed", 5)).bound == 5
    assert Comparison(without_plan(flex_plan(), "mixed", "unknown")).bound is None
    one_left = without_plan(flex_plan(), "mixed", "infeasible")
    assert Comparison(one_left).gap == 0
    assert not Comparison(without_plan(one_left, LONG, "unknown")).impossible
    assert Comparison(without_plan(one_left, LONG, "infeasible")).impossible


def test_the_pdf_claims_only_what_was_compared():
    text = " ".join(pages_of(pdf_of(flex_plan())))
    assert "None of these designs has a cheaper plan" in text
    assert "no cheaper plan exists" not in text.lower()
    for expected in ("A – B fills first", "estimated 130% more", "zr (far)", "band L from 190"):
        assert expected in text


@pytest.mark.parametrize("width", [60, 80, 100])
def test_a_long_name_stays_whole_in_the_terminal(width):
    console = Console(file=io.StringIO(), width=width)
    print_plan(Comparison(flex_plan()), console)
    text = console.file.getvalue()
    assert text.count("400G-") == text.count(LONG)


def test_init_starts_from_the_coherent_catalogue(tmp_path):
    assert main(["init", "--catalogue", "coherent", str(tmp_path / "spec.json")]) == 0
    assert "OpenZR+" in load_spec(tmp_path / "spec.json").transponder_by_name
