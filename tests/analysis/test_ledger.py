from pathlib import Path

import pytest
from support.report_plans import growth_plan, lightpath, line_spec

from tplan.analysis.break_even import break_evens
from tplan.analysis.design import DesignFigures
from tplan.analysis.emptiness import emptiness_of_demands
from tplan.engine.costing import costed_design
from tplan.formats.plan.file import load_plan
from tplan.formats.spec import parse_spec
from tplan.model.costs import Item
from tplan.model.ledger import Entry, ledger_of

STORED = Path(__file__).parents[1] / "formats" / "version_1"


def priced(short, long, site):
    document = line_spec() | {"sites": {"cost": site}}
    for kind, cost in zip(document["transponders"], (short, long), strict=True):
        kind["cost"] = cost
    return parse_spec(document)


def figures(spec, name, *routes):
    return DesignFigures(spec, costed_design(spec, name, list(map(lightpath, routes))))


def test_entries_say_what_stands_where():
    short, long = Item("transponder", "short"), Item("transponder", "long")
    assert ledger_of(priced(1, 2, 3), [lightpath("AB:long BC:short")] * 2).entries == [
        Entry(Item("site", "B"), 1, "B", installed=False),
        Entry(short, 2, "B", installed=False, regenerates=True),
        Entry(short, 2, "C", installed=False),
        Entry(long, 2, "A", installed=False),
        Entry(long, 2, "B", installed=False, regenerates=True),
    ]


@pytest.mark.parametrize("name", ["plan", "flexible.plan", "groomed.plan", "noisy.plan", None])
def test_every_split_of_the_ledger_adds_up_to_the_verified_cost(name):
    plan = load_plan(STORED / f"{name}.json") if name else growth_plan()
    designs = [design for design in plan.designs if design.has_plan]
    assert designs
    for design in designs:
        ledger = ledger_of(plan.spec, design.lightpaths, design.services)
        assert (ledger.cost, ledger.installed.cost) == (design.cost, 0)
        for key in (lambda entry: entry.item, lambda entry: entry.where):
            assert sum(part.cost for part in ledger.by(key).values()) == pytest.approx(design.cost)


def test_the_bill_is_in_decimals():
    bill = figures(priced(0.1, 0.2, 0.7), "mixed", *["AB:short BC:long"] * 3).bill
    assert [line.cost for line in bill.lines] == [0.7, 0.6, 1.2]
    assert (bill.types["short"].cost, bill.nodes[0].stock["short"].cost) == (0.6, 0.3)
    assert (bill.cost_of("transponder"), bill.sites[0].site_cost, bill.cost) == (1.8, 0.7, 2.5)


def test_break_even_prices_are_decimals():
    spec = priced(0.1, 0.3, 0.7)
    best, rival = figures(spec, "short-only", "AB:short"), figures(spec, "long-only", "AB:long")
    short, long = break_evens(best, [rival])
    assert (short.above.price, long.below.price) == (0.3, 0.1)


def test_rates_that_just_fill_a_channel_share_one():
    document = line_spec()
    document["transponders"] = [{"name": "t", "reach_km": 900, "cost": 1, "gbps": 0.3}]
    document["demands"] = [{"from": "A", "to": "B", "gbps": 0.1, "count": 3}]
    found = emptiness_of_demands(parse_spec(document))
    assert (found.alone, found.shared) == (6, 2)
