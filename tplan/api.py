"""From a spec to a plan that the verifier has passed."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import get_args

from tplan.engine import Outcome, plan_designs, worker_pool
from tplan.errors import InputError, TplanError
from tplan.formats.plan.file import load_plan, plan_to_bytes
from tplan.formats.spec import load_spec, parse_spec
from tplan.formats.spec.limits import check_plannable
from tplan.model import Method, Plan, SolverSettings, Spec, without_skipped
from tplan.util.files import write_whole
from tplan.verify import find_design_set_faults, find_faults, find_skipped_faults
from tplan.version import __version__

__all__ = ["build", "load_plan", "load_spec", "parse_spec", "save_plan", "verified_plan"]


def build(
    spec: Spec,
    *,
    method: Method | None = None,
    time_limit_s: float | None = None,
    seed: int | None = None,
) -> Plan:
    """Plan every design of `spec`. An argument left out comes from the spec's `solver`.

    A design without a plan is a result, not an error. The spec's named sweeps are not run.
    """
    settings = replace(
        spec.solver,
        method=spec.solver.method if method is None else method,
        time_limit_s=spec.solver.time_limit_s if time_limit_s is None else time_limit_s,
        seed=spec.solver.seed if seed is None else seed,
    )
    if settings.method not in get_args(Method):
        raise InputError(f"method: {method!r} is not one of {', '.join(get_args(Method))}")
    if not 0 < settings.time_limit_s < math.inf:
        raise InputError(f"time_limit_s: {time_limit_s!r} is not a number of seconds above 0")
    check_plannable(spec)
    with worker_pool(settings.backend) as pool:
        outcome = plan_designs(spec, settings, pool)
    return verified_plan(spec, settings, outcome)


def verified_plan(spec: Spec, settings: SolverSettings, outcome: Outcome) -> Plan:
    designs, skipped = outcome.designs, outcome.skipped
    faults = find_design_set_faults(spec, designs) + find_skipped_faults(spec, skipped)
    spec = without_skipped(spec, skipped)
    if faults := faults + find_faults(spec, designs):
        raise TplanError(
            "tplan's own check rejected the plan, so it was not kept. This is a fault in tplan, "
            "not in the spec; another seed or method may avoid it.\n" + "\n".join(faults[:10])
        )
    return Plan(spec, designs, __version__, settings.method, skipped=skipped)


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    """Write a plan file, whole or not at all."""
    write_whole(Path(path), plan_to_bytes(plan))
