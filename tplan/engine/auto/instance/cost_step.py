"""Round a bound up to the next cost that a plan can have.

Costs are multiples of the prices' greatest common divisor, so a bound may be rounded up to one.
"""

import math
from collections.abc import Collection
from fractions import Fraction

from tplan.engine.auto.instance.problem import Problem
from tplan.model.costs import Prices, common_step, plain

# Bounds are sums of doubles. This much of each is given up before rounding.
_RELATIVE_NOISE = 1e-12
_ABSOLUTE_NOISE = 1e-10
# Half of what `optimal` allows, which leaves the other half for rounding.
_CLOSE_ENOUGH = 5e-10
_FINEST_STEP = Fraction(1, 10**18)
_SOLVER_NOISE = 1e-10
_DEAREST_FOR_SOLVER = 1e9
_MAX_PAID_COUNTS = 64


class CostStep:
    """The least difference between the costs of two plans."""

    def __init__(self, problem: Problem, other_prices: Collection[Fraction] = ()) -> None:
        """Find the step. `other_prices` are those of hubs and switching, in the spec's money."""
        self._money = problem.money
        segments = {
            option.carriers * problem.pair_prices[option.kind]
            for options in {commodity.options for commodity in problem.commodities}
            for option in options
        }
        if years := problem.spec.years:
            prices = Prices(problem.spec)
            segments |= {prices.present(item, y) for item in prices.listed for y in years.span}
        segments |= {*other_prices, *(row.price for row in problem.facilities.rows[problem.size :])}
        fixed = {row.price for row in problem.sites.rows if row.most} - {0}
        self._exact_step = max(
            common_step(segments | fixed) or self._money, self._money * _FINEST_STEP
        )
        self.step = float(self._exact_step / self._money)
        self.dearest = float(max(segments | fixed, default=0) / self._money)
        self._cheapest = float(min((segments | fixed) - {0}, default=self._money) / self._money)
        self._segment_step = float(common_step(segments) / self._money)
        self._only_site_cost = float(min(fixed) / self._money) if len(fixed) == 1 else None

    def round_up(self, bound: float, min_paid: int = 0, max_paid: float = math.inf) -> float:
        """Return the least cost at or above `bound` of a plan that pays for so many sites."""
        if math.isinf(bound):
            return bound
        bound -= self._noise(bound) + _RELATIVE_NOISE * abs(bound)
        site_cost, step = self._only_site_cost, self._segment_step
        if site_cost and step > _FINEST_STEP and 0 <= max_paid - min_paid < _MAX_PAID_COUNTS:
            spent = (site_cost * count for count in range(min_paid, int(max_paid) + 1))
            return min(paid + step * max(0, math.ceil((bound - paid) / step)) for paid in spent)
        return self.step * max(0, math.ceil(bound / self.step))

    def reaches(self, bound: float, cost: float) -> bool:
        """Say whether a rounded bound proves that no plan is cheaper than `cost`."""
        return bound >= cost - max(self.step / 2, self._resolution(cost))

    def provable(self, bound: float, cost: float) -> float:
        """Return the bound that may be claimed, given that the search pruned wherever `reaches`
        held.
        """
        resolution = self._resolution(cost)
        return self.round_up(min(bound, cost if resolution <= self.step / 2 else cost - resolution))

    def in_money(self, bound: float) -> float:
        """Convert a rounded bound to the spec's own unit."""
        return plain(round(bound / self.step) * self._exact_step)

    def _resolution(self, cost: float) -> float:
        """Return the difference below which two costs count as equal."""
        return 0 if math.isinf(cost) else max(4 * self._noise(cost), _CLOSE_ENOUGH * cost)

    def _noise(self, amount: float) -> float:
        """Allow less below one unit, such as for a plan that pays only for switching."""
        return _ABSOLUTE_NOISE * min(max(amount, self._cheapest), 1)


class SolverScale:
    """Scales costs to whole steps for a MIP whose bound is used, as tolerances are absolute."""

    def __init__(self, cost_step: CostStep, cutoff: float) -> None:
        # Whatever costs more than a plan in hand is no part of a better one, at any such price.
        self._ceiling = min(cost_step.dearest, 2 * cutoff + cost_step.step)
        self._unit = max(cost_step.step, self._ceiling / _DEAREST_FOR_SOLVER)

    def cost(self, cost: float) -> float:
        return min(cost, self._ceiling) / self._unit

    def bound(self, bound: float) -> float:
        """Convert the solver's bound back, less what its tolerances could have added."""
        if math.isinf(bound):
            return max(bound, 0)
        noise = _SOLVER_NOISE * max(bound, self._ceiling / self._unit)
        return (bound - 0.01 - noise) * self._unit
