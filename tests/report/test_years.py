"""Every output goes by year. The figures are worked out in support/years_plan.py."""

import json

import pytest
from support.report_plans import pages_of, pdf_of, printed, rows
from support.sample_plan import edited, write_json
from support.years_plan import FAST, SLOW, plan_of, years_plan, years_spec

from tplan.analysis.comparison import Comparison
from tplan.analysis.diff.designs import diff_plans
from tplan.cli import main
from tplan.formats.plan.file import plan_to_text
from tplan.formats.spec import load_spec
from tplan.report.data.diff import diff_json
from tplan.report.terminal.diff import diff_markdown


def of_slow(table, *columns):
    return [row[1:] for row in rows(years_plan(), table, "Design", *columns) if row[0] == "slow"]


@pytest.fixture
def stored(tmp_path):
    (path := tmp_path / "years.plan.json").write_text(plan_to_text(years_plan()), encoding="utf-8")
    return path


def test_the_design_that_is_cheaper_at_first_loses():
    slow, fast = years_plan().designs
    assert (slow.cost, fast.cost) == pytest.approx((SLOW, FAST))
    assert slow.years == ((2027, 40, 7.504), (2028, 0, 7.504), (2029, 150, 21.008))


def test_page_one_says_what_to_approve_and_when_it_pays():
    first, *others = pages_of(pdf_of(years_plan()))
    assert "Build the “fast” design, for a present cost of 90.60 cost units" in first
    assert "Approve 60 cost units for 2027, to buy 2 transponders." in first
    assert "“slow” costs 20.25 less in 2027, but by the end of 2029 that lead is gone." in first
    assert first.count("A present cost adds up") == 1 and "Light fades" in first
    rest = " ".join(others)
    assert "Capital 60.00 0.00 15.00" in rest and "nothing has a value after 2029" in rest
    assert "if one link is cut. This describes 2029, the last year." in rest


def test_the_map_has_the_year_of_each_pair():
    slow_alone = edited(years_spec(), {"designs": [{"name": "slow", "transponders": ["slow"]}]})
    (page,) = (p for p in pages_of(pdf_of(plan_of(slow_alone))) if "When each thing" in p)
    assert "’29" in page


def test_the_terminal_has_a_table_by_year():
    assert "2029 150.00 21.01 162.95" in " ".join(printed(years_plan()).split())


def test_the_cash_flow_adds_up_to_the_present_cost():
    columns = "Year", "Transponders", "Fibre", "Capital", "Rent", "Discount factor", "Present cost"
    *_, last, total = of_slow("Cash flow", *columns)
    assert last == ("2029", 10, 100, 150, 5, 0.64, pytest.approx(0.64 * 171.008))
    assert total == ("Total", 50, 100, 190, 5, None, pytest.approx(SLOW))
    carried = of_slow("Cash flow", "Gb/s carried", "Watts added", "CO2 tonnes")
    assert carried[1:3] == [(200, 400, pytest.approx(1752)), (400, 800, pytest.approx(3504))]


def test_the_orders_have_each_years_prices():
    orders = of_slow("Orders", "Year", "Item", "Node or link", "Quantity", "Unit price")
    assert ("2027", "transponder", "A", 2, 10) in orders
    assert ("2029", "transponder", "A", 2, 2.5) in orders
    assert ("2029", "fibre", "A--B", 1, 100) in orders
    assert sum(capital for (capital,) in of_slow("Orders", "Capital")) == 190


def test_at_its_break_even_price_the_plans_cost_the_same():
    (fast,) = (each for each in Comparison(years_plan()).break_evens if each.name == "fast")
    slow, dearer = plan_of(edited(years_spec(), {"transponders.1.cost": fast.above.price})).designs
    assert dearer.cost == pytest.approx(slow.cost)


def test_a_diff_goes_year_by_year():
    sooner = plan_of(edited(years_spec(), {"demands.1.year": 2028}))
    diff = diff_plans(years_plan(), sooner, design="fast")
    assert "| 2028 | 0 | 7.75 | 30 | 12.5 | +34.75 |" in diff_markdown(diff)
    years = json.loads(diff_json(diff))["designs"][0]["changes"]["years"]
    assert [(each["old_capital"], each["new_capital"]) for each in years] == [
        (60, 60),
        (0, 30),
        (15, 0),
    ]


def test_costs_over_different_years_are_not_compared():
    diff = diff_plans(years_plan(), plan_of(edited(years_spec(), {"years.last": 2030})))
    assert {(each.cost_basis, each.changes.cost) for each in diff.designs} == {
        ("other-years", None)
    }


@pytest.mark.parametrize(("year", "lightpaths", "pairs"), [(2028, 1, 1), (None, 2, 2)])
def test_next_years_plan_starts_from_one_year_of_this_one(stored, year, lightpaths, pairs):
    installed = {"plan": stored.name, "design": "slow"} | ({"year": year} if year else {})
    write_json(path := stored.with_name("next.json"), years_spec() | {"installed": installed})
    spec = load_spec(path)
    assert (len(spec.installed), spec.network.links[0].pairs) == (lightpaths, pairs)


@pytest.mark.parametrize(("flags", "requests"), [([], 4), (["--year", "2028"], 2)])
def test_an_export_takes_a_year(stored, flags, requests):
    out = stored.parent / "gnpy"
    command = ["export", str(stored), "--to", "gnpy", "--out", str(out), "--design", "slow"]
    assert main([*command, *flags]) == 0
    files = (json.loads(path.read_bytes()) for path in out.glob("services*.json"))
    assert sum(len(each["path-request"]) for each in files) == requests


def test_an_export_refuses_a_year_outside_the_plan(stored, capsys):
    assert main(["export", str(stored), "--to", "gnpy", "--out", "x", "--year", "2030"]) == 2
    assert "2030 is outside the plan's years, 2027 to 2029" in capsys.readouterr().err


def test_a_sweep_takes_the_forecast(tmp_path, capsys):
    write_json(spec := tmp_path / "spec.json", years_spec())
    setting = "years.discount_percent=25,900"
    assert main(["sweep", str(spec), "--set", setting, "--out", str(tmp_path), "--no-pdf"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line[-1] for line in lines if line[:1] in (["25"], ["900"])] == ["fast", "slow"]
