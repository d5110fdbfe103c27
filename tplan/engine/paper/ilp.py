"""Solve the paper's ILP. It knows one shortest route a pair, and its claims hold for those."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from tplan.engine.costing import without_plan
from tplan.engine.mip import Program, Solution
from tplan.engine.paper.bound import simple_bound
from tplan.engine.paper.designs import design_of, requests_of, with_rounded_bound
from tplan.engine.paper.formulation import Formulation
from tplan.engine.paper.greedy import greedy_chains
from tplan.engine.paper.planes import Planes, regenerations_at
from tplan.engine.paper.wavelengths import NoPlanError, assign_wavelengths
from tplan.model import Chain, Design, SolverSettings, Spec, Transponder
from tplan.model.costs import common_step, exact

_LARGEST_SCALED_COST = 1e6
_SMALLEST_TRUSTED_COST = 1e-2
_NOT_SOLVED = Solution("stopped", math.inf, -math.inf, None)


def solve_ilp(
    spec: Spec,
    name: str,
    transponders: Sequence[Transponder],
    settings: SolverSettings,
    seconds: float,
    on_start: Callable[[Design], None] = lambda design: None,
) -> Design:
    """Solve it. `on_start` gets the starting plan, in case the solver must be killed."""
    deadline = time.monotonic() + seconds
    planes = Planes(spec, transponders)
    return _scoped(_solve(planes, name, settings, deadline, on_start))


def _scoped(design: Design) -> Design:
    return replace(design, scope="shortest-routes")


def _solve(
    planes: Planes,
    name: str,
    settings: SolverSettings,
    deadline: float,
    on_start: Callable[[Design], None],
) -> Design:
    spec, transponders = planes.spec, [plane.transponder for plane in planes.all]
    if not spec.demands:
        return with_rounded_bound(design_of(spec, name, []), 0)

    # Not the paper's: the heuristic's plan is the start, and the answer if time runs out.
    plans: list[list[Chain]] = []
    bound = simple_bound(planes)
    with suppress(NoPlanError):
        plans.append(greedy_chains(planes, detours=False))
        on_start(_scoped(with_rounded_bound(design_of(spec, name, plans[0]), bound)))

    prices = {transponder.cost for transponder in transponders}
    prices |= {node.site.cost for node in spec.network.nodes if regenerations_at(node)}
    unit, whole = _cost_unit(prices)
    program = Program(settings.backend, settings.seed)
    formulation = Formulation(planes, program, unit)
    solution = _NOT_SOLVED
    if _build(formulation, spec, deadline):
        start = formulation.start_from(plans[0]) if plans else None
        solution = program.solve(deadline - time.monotonic(), start, step=1 if whole else 0)
    if solution.values is not None:
        arcs = formulation.arcs_taken(solution.values)
        plans.append(assign_wavelengths(spec, arcs, detours=False))
    if not plans:
        return _verdict(spec, name, solution)

    best = min((design_of(spec, name, plan) for plan in plans), key=lambda design: design.cost or 0)
    # A solver cannot tell apart prices that are lost in its tolerances, so it proves nothing then.
    if all(price == 0 or price / unit >= _SMALLEST_TRUSTED_COST for price in prices):
        if solution.ending == "optimal":
            return replace(best, status="optimal", lower_bound=best.cost)
        bound = max(bound, _safe_bound(solution, whole) * unit)
    return with_rounded_bound(best, bound)


def _build(formulation: Formulation, spec: Spec, deadline: float) -> bool:
    """Build the model, and say whether it was whole before the deadline."""
    for request in requests_of(spec):
        if time.monotonic() >= deadline:
            return False
        formulation.add_request(request)
    formulation.add_shared_rows()
    return time.monotonic() < deadline


def _cost_unit(prices: set[float]) -> tuple[float, bool]:
    """Return a unit that suits the solver, and whether every price is whole in it."""
    decimals = [exact(price) for price in prices if price] or [Fraction(1)]
    step = common_step(decimals)
    if max(decimals) / step <= _LARGEST_SCALED_COST:
        return float(step), True
    return max(prices) / _LARGEST_SCALED_COST, False


def _safe_bound(solution: Solution, whole: bool) -> float:
    if math.isinf(solution.bound):
        return 0
    bound = solution.bound - 1e-6 * max(1, abs(solution.bound))
    return math.ceil(bound) if whole else bound


def _verdict(spec: Spec, name: str, solution: Solution) -> Design:
    if solution.ending != "infeasible":
        reason = "the ILP found no plan in time; try --method auto or a longer --time-limit"
        return without_plan(spec, name, "unknown", reason)
    limits = []
    if any(0 < regenerations_at(node) < math.inf for node in spec.network.nodes):
        limits.append("racks (max_transponders)")
    if any(link.wavelengths for link in spec.network.links):
        limits.append("wavelengths")
    reason = (
        f"the {' and '.join(limits)} cannot carry every demand on shortest routes; "
        "--method auto tries longer routes too, and looks for the bottleneck"
    )
    return without_plan(spec, name, "infeasible", reason)
