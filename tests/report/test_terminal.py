"""The tables that `build` and `report` print."""

import io

import pytest
from rich.console import Console
from support.report_plans import (
    HOSTILE_NAMES,
    greedy_plan,
    growth_plan,
    line_plan,
    line_spec,
    on_shortest_routes,
    with_bound,
    without_plan,
)

from tplan.analysis.comparison import Comparison
from tplan.report.terminal.plan import print_plan
from tplan.util.text import printable


def printed(plan, width=80):
    output = io.StringIO()
    print_plan(Comparison(plan), Console(file=output, width=width, force_terminal=False))
    return output.getvalue()


def words_of(plan):
    return " ".join(printed(plan).split())


def test_the_comparison_and_the_site_table():
    plan = with_bound(line_plan(sites={"cost": 20, "max_transponders": 8}), "long-only", 28)
    text = words_of(without_plan(plan, "short-only", "infeasible"))
    for expected in [
        "short-only - - - - infeasible",
        "long-only 6 1 29 2 (6.9%) gap 3.6%",
        "mixed 6 1 27 recommended optimal",
        "mixed at the ends 3 1 at sites 1 1 site B 1 1 2/8",
        "short-only cannot work: link A–B is too long.",
        "mixed: link A--B takes down 2 of 2 lightpaths.",
        "long needs no more than 1,000 km of its 1,200 km reach.",
        "short transponder (now 1): above 1.5, long-only is cheaper.",
        "Build the mixed design, for 27 cost units.",
    ]:
        assert expected in text


def test_growth_shows_new_against_installed():
    text = words_of(growth_plan())
    assert "Transponders: 6 installed, 2 new." in text
    assert "No longer demanded, and left in place: C – D." in text


def test_shortest_routes_are_declared():
    assert "No cheaper plan exists on shortest routes." in words_of(on_shortest_routes(line_plan()))


@pytest.mark.parametrize("count", [1, 4, 7])
def test_piped_output_is_plain_and_fits_80_columns(count):
    types = [f"A transponder with a long name, mark {number}" for number in range(count)]
    text = printed(
        greedy_plan(line_spec([letter * 70 for letter in "ABCD"], types, currency="EUR"))
    )
    assert "\x1b" not in text
    assert all(len(line) <= 80 and line == line.rstrip() for line in text.splitlines())


def test_hostile_names_print_as_typed():
    document = line_spec(
        ["A", *HOSTILE_NAMES, "Z"], ["[red]", ":smile:"], name="[link=x]N", currency="[b]"
    )
    text = printed(greedy_plan(document), width=200)
    for name in [*HOSTILE_NAMES, "[red]-only", ":smile:-only", "[link=x]N", "Cost ([b])"]:
        assert printable(name) in text
    assert "\x1b" not in text
