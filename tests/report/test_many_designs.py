"""With many designs, the terminal and page one still lead with the answer."""

import io
from dataclasses import replace

import pytest
from rich.console import Console
from support.report_plans import greedy_plan, line_spec, pages_of, pdf_of, without_plan

from tplan.analysis.comparison import Comparison
from tplan.report.terminal.plan import print_plan


def plan_of(costs):
    types = [{"name": f"t{n}", "reach_km": 2000, "cost": cost} for n, cost in enumerate(costs)]
    plan = greedy_plan(line_spec(transponders=types, demands=[{"from": "A", "to": "D"}]))
    unproven = (replace(design, status="feasible", lower_bound=1) for design in plan.designs)
    return replace(plan, designs=tuple(unproven))


def printed(plan):
    output = io.StringIO()
    print_plan(Comparison(plan), Console(file=output, width=200))
    return output.getvalue()


@pytest.fixture(scope="module")
def plan():
    return plan_of(range(30, 0, -1))


def test_the_terminal_lists_the_cheapest_and_counts_the_rest(plan):
    text = printed(plan)
    rows = [line.split()[0] for line in text.split("\n")[4:16]]
    assert (rows[0], len(set(rows))) == ("t29-only", 12)
    assert "and 19 more designs." in text
    assert "12 of 30 prices" in text
    assert "t29 transponder (now 1)" in text
    assert "t0" not in text


def test_designs_without_a_plan_keep_a_place_in_the_terminal(plan):
    assert "t0-only cannot work" in printed(without_plan(plan, "t0-only", "infeasible"))


def test_a_sentence_names_four_designs_and_counts_the_rest(plan):
    pages = pages_of(pdf_of(plan))
    assert "t26-only, t25-only and 25 other designs is not established" in pages[0]
    assert "12 of 30 prices" in " ".join(pages)
    assert "t4-only and 3 other designs cost the same" in printed(plan_of([1] * 8))
