"""A second kind of facility, added to the table alone, reaches bounds, branching and reasons."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
from support.networks import spec_of

from tplan import parse_spec
from tplan.engine.auto.bounds.branch_and_price import Tree
from tplan.engine.auto.bounds.compact_mip import CompactMip
from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.build import build_problem
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.instance.facilities import Facilities, Facility
from tplan.engine.auto.reasons.shortage import why_over_capacity
from tplan.engine.auto.routing.master import RestrictedMaster
from tplan.engine.task import DesignTask
from tplan.model import SolverSettings


def with_spare_capacity(lightpaths):
    """One link of 2 wavelengths, where 4 more cost 7 and another 2 cost 5."""
    demands = [{"from": "A", "to": "B", "count": lightpaths}]
    spec = parse_spec(spec_of("A-B:100", demands, wavelengths=2))
    problem = build_problem(spec, "short-only")
    ((link,),) = problem.no_prices.indexes[1]
    more = [Facility(Fraction(7), {link: 4}), Facility(Fraction(5), {link: 2})]
    facilities = Facilities([*problem.facilities.rows, *more], problem.money, problem.size)
    task = DesignTask(spec, "short-only", SolverSettings(), math.inf)
    return Context(replace(problem, facilities=facilities), task, Clock(math.inf))


def searched(context):
    """The finished tree, and the cost of the best whole solution that it met."""
    tree, costs = Tree(context, RestrictedMaster(context, with_spectrum=True), 0), [math.inf]
    while not tree.exhausted:
        tree.step(lambda: min(costs), lambda solution: costs.append(solution.objective), math.inf)
    return tree, min(costs)


@pytest.mark.parametrize(("lightpaths", "cost"), [(2, 4), (3, 6 + 5), (5, 10 + 7), (7, 14 + 12)])
def test_both_exact_methods_buy_the_cheapest_capacity(lightpaths, cost):
    context = with_spare_capacity(lightpaths)
    (tree, best), money = searched(context), float(context.problem.money)
    assert best * money == pytest.approx(cost) and tree.bound >= best
    scale = SolverScale(context.cost_step, math.inf)
    bound = scale.bound(CompactMip(context, scale, "loads").program.solve(60).bound)
    assert context.cost_step.in_money(context.cost_step.round_up(bound)) == cost


def test_a_shortage_counts_all_that_could_be_bought():
    context = with_spare_capacity(9)
    tree, best = searched(context)
    assert math.isinf(best) and math.isinf(tree.bound)
    reason = why_over_capacity(context.lagrangian, tree.root_prices)
    assert "room for 8 channels on link A–B, which is 1 channel short" in reason
