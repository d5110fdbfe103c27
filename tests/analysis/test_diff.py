import json
from dataclasses import replace
from itertools import pairwise

import pytest
from markdown_it import MarkdownIt

from tplan.analysis.diff.designs import NodeChange, TypeChange, diff_plans
from tplan.cli import main
from tplan.engine.costing import costed_design
from tplan.formats.plan.file import plan_to_text
from tplan.formats.plan.lightpaths import lightpath_to_json
from tplan.formats.spec import parse_spec
from tplan.model import Design, Lightpath, Plan, Segment
from tplan.report.terminal.blocks import code_span
from tplan.report.terminal.diff import MAX_LISTED, diff_markdown

RING = [
    {"id": "".join(sorted(ends)), "from": ends[0], "to": ends[1], "km": 100}
    for ends in ("AB", "BC", "CD", "DA")
]


def path(*routes, kind="s", wavelength=1, **fields):
    """`path("AB", "BC")` runs from A to C and regenerates at B."""
    segments = tuple(
        Segment(tuple(r), tuple("".join(sorted(hop)) for hop in pairwise(r)), kind, (wavelength,))
        for r in routes
    )
    return Lightpath(routes[0][0], routes[-1][-1], segments, **fields)


def plan(designs, installed=(), links=RING, **keys):
    """A plan from the new lightpaths of each design; None stands for an infeasible design."""
    installed = [replace(each, installed=True) for each in installed]
    wanted = [*installed, *next(each for each in designs.values() if each is not None)]
    document = {
        "version": 1,
        "name": "ring",
        "network": {"nodes": list("ABCD"), "links": links},
        "transponders": [
            {"name": "s", "reach_km": 300, "cost": 1},
            {"name": "l", "reach_km": 400, "cost": 2},
        ],
        "sites": {"cost": 10},
        "demands": [{"from": p.source, "to": p.target} for p in wanted if not p.undemanded],
        **keys,
    }
    if installed:
        document["installed"] = {"lightpaths": list(map(lightpath_to_json, installed))}
    spec = parse_spec(document)
    built = (
        Design(name, (name[0],), "infeasible", reason="No route is short enough.")
        if new is None
        else costed_design(spec, name, (*installed, *new))
        for name, new in designs.items()
    )
    return Plan(spec, tuple(built), "0.1.0")


def changes(old, new):
    return diff_plans(plan({"mixed": old}), plan({"mixed": new})).designs[0].changes


@pytest.fixture
def diff_command(tmp_path, capsys):
    def run(old, new, *flags, status=0):
        for name, each in (("old", old), ("new", new)):
            (tmp_path / name).write_text(plan_to_text(each), encoding="utf-8")
        assert main(["diff", str(tmp_path / "old"), str(tmp_path / "new"), *flags]) == status
        return "".join(capsys.readouterr())

    return run


def test_cost_sites_transponders_and_lightpaths():
    old = [path("AB", "BC"), path("CD", wavelength=2)]
    new = [path("AD", "DC", kind="l"), path("AB")]
    found = changes(old, new)
    assert found.cost == (10 + 8 + 2) - (10 + 4 + 2)
    assert (found.sites_opened, found.sites_closed) == (("D",), ("B",))
    assert found.transponders == (TypeChange("s", 6, 2, 0, 4), TypeChange("l", 0, 4, 4, 0))
    assert NodeChange("D", "l", 0, 2) in found.nodes
    assert found.lightpaths.rerouted == ((old[0], new[0]),)
    assert (found.lightpaths.added, found.lightpaths.removed) == ((new[1],), (old[1],))


@pytest.mark.parametrize(
    ("new", "kind"),
    [
        (path("ADC"), "rerouted"),
        (path("AB", "BC"), "reequipped"),
        (path("ABC", kind="l"), "reequipped"),
        (path("CBA", wavelength=2), "retuned"),
    ],
)
def test_each_kind_of_change(new, kind):
    found = changes([path("ABC")], [new]).lightpaths
    assert getattr(found, kind) == ((path("ABC"), new),)
    assert not (found.added or found.removed or found.unchanged)


def test_order_direction_and_link_names_change_nothing():
    old = [path("AB", "BC"), path("ADC")]
    assert changes(old, [path("CDA"), path("CB", "BA")]).lightpaths.unchanged == 2
    renamed = Lightpath("A", "B", (Segment(("A", "B"), ("coast",), "s", (1,)),))
    before = plan({"mixed": [path("AB")]})
    coast = RING[0] | {"id": "coast"}
    for links, unchanged in (([coast, *RING[1:]], 1), ([coast, *RING], 0)):
        diff = diff_plans(before, plan({"mixed": [renamed]}, links=links))
        assert diff.designs[0].changes.lightpaths.unchanged == unchanged
    assert "via coast" in diff_markdown(diff)


def test_a_backup_is_compared_and_counted_too():
    old = replace(path("AB"), protection="link", backup=path("ADCB").segments)
    new = replace(old, backup=path("AD", "DCB").segments)
    found = changes([old], [new])
    assert found.transponders == (TypeChange("s", 4, 6, 2, 0),)
    assert found.lightpaths.reequipped == ((old, new),)


def test_of_two_lightpaths_on_one_pair_the_right_one_is_removed():
    old = [path("ABC", demand="x"), path("ABC", wavelength=2, demand="y")]
    found = changes(old, [path("ADC", demand="y")]).lightpaths
    assert [each.demand for each in found.removed] == ["x"]


LAST_YEAR = {
    "s-only": [path("AB", "BC")],
    "l-only": [path("ABC", kind="l")],
    "mixed": [path("ADC", kind="l")],
}


def test_growth_is_measured_from_the_design_that_was_built(diff_command):
    new = {"s-only": [path("AB")], "l-only": [path("AB", kind="l")], "mixed": [path("AB")]}
    grown = plan(new, installed=LAST_YEAR["mixed"])
    for design in diff_plans(plan(LAST_YEAR), grown).designs[::2]:
        assert (design.old.name, design.cost_basis, design.changes.cost) == ("mixed", "growth", 2)
        assert {t.transponder: t.to_buy for t in design.changes.transponders} == {"s": 2, "l": 0}
        assert (design.changes.lightpaths.unchanged, design.changes.sites_closed) == (1, ())
    assert "built on the old plan's mixed design" in diff_command(plan(LAST_YEAR), grown)


def test_growth_shows_what_is_added_and_the_sum_in_every_form(diff_command):
    new = {"s-only": [path("AB")], "l-only": None, "mixed": [path("AB")]}
    plans = plan(LAST_YEAR), plan(new, installed=LAST_YEAR["mixed"])
    for flags in ((), ("--markdown",)):
        text = " ".join(diff_command(*plans, *flags).replace("|", " ").replace("`", "").split())
        assert "Design Old plan spent New plan adds Both plans" in text
        assert "mixed 4 (feasible) 2 (feasible) 6 " in text and "New cost" not in text
    design = json.loads(diff_command(*plans, "--json"))["designs"][-1]
    assert (design["changes"]["cost"], design["changes"]["total_cost"]) == (2, 6)


def test_growth_is_measured_from_the_design_that_is_installed_whole():
    lightpaths = [path("AB"), path("CD")]
    old = plan({"mixed": lightpaths, "s-only": lightpaths[:1]})
    old = replace(old, designs=old.designs[::-1])
    (design,) = diff_plans(old, plan({"mixed": [path("BC")]}, installed=lightpaths)).designs
    assert (design.old.name, design.cost_basis) == ("mixed", "growth")


def test_large_costs_are_subtracted_as_decimals():
    old, new = (
        plan({"mixed": [path("AB", "BC")]}, sites={"cost": cost})
        for cost in (123456789.1, 123456789.3)
    )
    assert diff_plans(old, new).designs[0].changes.cost == 0.2


def test_two_plans_for_the_same_year_are_alternatives():
    old = plan({"mixed": [path("AB")]}, installed=LAST_YEAR["mixed"])
    new = plan({"mixed": [path("AB", kind="l")]}, installed=LAST_YEAR["mixed"])
    (design,) = diff_plans(old, new).designs
    assert (design.cost_basis, design.changes.cost) == ("same", 2)


def test_a_skipped_year_gives_no_cost_change_and_buys_nothing_twice():
    later = plan({"s-only": [path("BC")]}, installed=[*LAST_YEAR["mixed"], path("AB")])
    (design,) = diff_plans(plan(LAST_YEAR), later).designs
    assert (design.old.name, design.cost_basis) == ("mixed", "other-installed")
    assert design.changes.cost is None
    assert TypeChange("s", 0, 4, 2, 0) in design.changes.transponders


def test_a_lightpath_that_is_no_longer_demanded_stays():
    idle = replace(LAST_YEAR["mixed"][0], undemanded=True)
    diff = diff_plans(plan(LAST_YEAR), plan({"mixed": [path("AB")]}, installed=[idle]))
    found = diff.designs[0].changes.lightpaths
    assert (len(found.undemanded), found.removed) == (1, ())
    assert "1 still installed but no longer demanded" in diff_markdown(diff)


def test_costs_in_two_currencies_are_not_subtracted():
    diff = diff_plans(plan(LAST_YEAR, currency="EUR"), plan(LAST_YEAR, currency="USD"))
    assert [design.changes.cost for design in diff.designs] == [None] * 3


def test_a_design_that_is_absent_or_has_no_plan_removes_nothing():
    old = plan({"s-only": [path("AB")], "l-only": [path("AB", kind="l")]})
    new = plan({"s-only": None, "mixed": [path("AB")]})
    diff = diff_plans(old, new)
    assert {d.name: d.changes for d in diff.designs} == dict.fromkeys(("s-only", "mixed", "l-only"))
    text = diff_markdown(diff)
    assert "The new design has no plan (infeasible): `No route is short enough.`" in text
    assert "The old plan has no such design." in text and "removed" not in text


def test_the_command_in_each_form(diff_command):
    old, new = plan(LAST_YEAR), plan(LAST_YEAR | {"mixed": [path("AB", "BC")]})
    text = " ".join(diff_command(old, new).split())
    assert "mixed 4 (feasible) 14 (feasible) +10" in text
    assert "s-only No change" in text and "Sites opened: B" in text
    assert "| rerouted | `A–C` | was `A–D–C (l λ1)` |" in diff_command(old, new, "--markdown")
    (design,) = json.loads(diff_command(old, new, "--json", "--design", "mixed"))["designs"]
    assert (design["changes"]["cost"], design["changes"]["sites_opened"]) == (10, ["B"])
    assert design["changes"]["lightpaths"]["rerouted"][0]["old"]["segments"][0]["route"] == [*"ADC"]
    assert "No change" in diff_command(old, new, "--design", "mixed", "--against", "s-only")
    assert 'no design "mixd"' in diff_command(old, new, "--design", "mixd", status=2)


def test_an_invalid_plan_is_refused(diff_command):
    good = plan(LAST_YEAR)
    bad = replace(good, designs=(replace(good.designs[0], cost=1), *good.designs[1:]))
    assert "its cost is 1" in diff_command(good, bad, status=2)


def test_a_long_list_is_cut_with_a_count():
    many = [path("AB", wavelength=n + 1) for n in range(MAX_LISTED + 8)]
    text = diff_markdown(diff_plans(plan({"mixed": many[:1]}), plan({"mixed": many})))
    assert text.count("| added |") == MAX_LISTED and "And 7 more" in text


@pytest.mark.parametrize(
    "name", ["R&D <b>", "a|b", "a\\|b", "`x` ``", "[x](y) *z* @team #1", "end\\", " pad ", "$x$"]
)
def test_users_text_stays_text_in_markdown(name):
    added = path("BC", demand=name)
    old = plan({"mixed": [path("AB")]}, name=name)
    new = plan({"mixed": [path("AB"), added]}, name=name)
    text = diff_markdown(diff_plans(old, new))
    tokens = [
        child
        for token in MarkdownIt("commonmark").enable("table").parse(text)
        for child in token.children or ()
    ]
    assert {token.type for token in tokens} == {"text", "code_inline"}
    spans = [token.content for token in tokens if token.type == "code_inline"]
    assert new.spec.name in spans and f"{name}: B–C" in spans


def test_users_text_stays_text_in_the_terminal(diff_command):
    hostile = plan(LAST_YEAR, name="port[eth0] \x1b[31m")
    text = diff_command(hostile, hostile)
    assert "port[eth0]" in text and "\x1b" not in text
    assert "\n" not in code_span("a\n# b")
