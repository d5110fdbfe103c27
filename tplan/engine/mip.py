"""Solve linear and integer programs through python-mip. No other module imports mip.

Variables and rows are plain indexes. Results are copied out and screened, because after a
time-out CBC may report the start's cost, or 1.8e308, as its bound.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Literal

import mip
import numpy as np
from numpy.typing import NDArray

from tplan.model import Backend

Sense = Literal["<", ">", "="]
Ending = Literal["optimal", "infeasible", "stopped"]

TOLERANCE = 1e-6
"""A solver's value counts as whole, or as zero, within this."""

_SOLVER_NAMES = {"cbc": mip.CBC, "highs": mip.HIGHS}
_DESTRUCTORS = {"cbc": ("cbclib", "Cbc_deleteModel"), "highs": ("highslib", "Highs_destroy")}
_MIN_SOLVE_S = 0.02
_ROW_SLACK = 1e-3


@dataclass(frozen=True)
class Relaxation:
    """An LP's result. The arrays are empty unless it ended optimal."""

    ending: Ending
    objective: float
    values: NDArray[np.float64]
    duals: NDArray[np.float64]


@dataclass(frozen=True)
class Solution:
    """A MIP's result. `values` is None without a solution; `bound` is -inf if none is sure."""

    ending: Ending
    objective: float
    bound: float
    values: NDArray[np.float64] | None


def _bind_destructor(backend: Backend) -> None:
    """Look up the C function that frees a model, before the garbage collector needs it.

    cffi takes a lock for the first use of each function. A collection that starts while it is
    held would otherwise wait for it for ever.
    """
    library, function = _DESTRUCTORS[backend]
    getattr(getattr(import_module(f"mip.{backend}"), library), function)


class Program:
    """A minimisation over non-negative variables. Keep costs within about 1e-4 to 1e6."""

    def __init__(self, backend: Backend = "cbc", seed: int = 0) -> None:
        if find_spec("cbcbox") is None:  # It has no wheel for macOS 14 or older.
            backend = "highs"
        self._limit_is_cumulative, self._seconds_run = backend == "highs", 0.0
        self._model = mip.Model(sense=mip.MINIMIZE, solver_name=_SOLVER_NAMES[backend])
        _bind_destructor(backend)
        self._model.verbose = 0
        # CBC's preprocessing can call values optimal that break a row.
        self._model.preprocess = 0
        self._model.seed = seed % 2**31
        self._variables: list[mip.Var] = []
        self._rows: list[mip.Constr] = []
        self._stated: list[tuple[dict[int, float], Sense, float]] = []

    def add_variable(
        self,
        cost: float = 0,
        upper: float = math.inf,
        integer: bool = False,
        column: Mapping[int, float] | None = None,
    ) -> int:
        """Add a variable, with its coefficients in existing rows if `column` gives any."""
        entries = None
        if column:
            entries = mip.Column([self._rows[row] for row in column], list(column.values()))
        kind = mip.INTEGER if integer else mip.CONTINUOUS
        self._variables.append(
            self._model.add_var(obj=cost, ub=upper, var_type=kind, column=entries)
        )
        for row, coefficient in (column or {}).items():
            self._stated[row][0][len(self._variables) - 1] = coefficient
        return len(self._variables) - 1

    def add_row(self, terms: Mapping[int, float], sense: Sense, limit: float) -> int:
        """Add a constraint on these variables, and return its index."""
        variables = [self._variables[index] for index in terms]
        expression = mip.LinExpr(variables, list(terms.values()), const=-limit, sense=sense)
        self._rows.append(self._model.add_constr(expression))
        self._stated.append((dict(terms), sense, limit))
        return len(self._rows) - 1

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        self._variables[variable].lb = lower
        self._variables[variable].ub = upper

    def set_cost(self, variable: int, cost: float) -> None:
        self._variables[variable].obj = cost

    def relax(self, seconds: float) -> Relaxation:
        """Solve the LP, from the last basis if there is one."""
        status = self._optimize(max(seconds, _MIN_SOLVE_S), relax=True)
        if status != mip.OptimizationStatus.OPTIMAL:
            infeasible = status == mip.OptimizationStatus.INFEASIBLE
            ending: Ending = "infeasible" if infeasible else "stopped"
            return Relaxation(ending, math.inf, np.empty(0), np.empty(0))
        duals = np.array(list(map(self._model.solver.constr_get_pi, self._rows)), dtype=float)
        return Relaxation("optimal", self._model.objective_value, self._values(), duals)

    def solve(
        self,
        seconds: float,
        start: Mapping[int, float] | None = None,
        max_nodes: int | None = None,
        step: float = 0,
    ) -> Solution:
        """Solve the MIP. `step` is a step that every solution's objective is a multiple of."""
        model = self._model
        model.max_mip_gap = 0
        model.max_mip_gap_abs = max(step * 0.99, 1e-7)
        if start:
            model.start = [(self._variables[index], value) for index, value in start.items()]
        seconds = max(seconds, _MIN_SOLVE_S)
        started = time.monotonic()
        status = self._optimize(seconds, max_nodes=max_nodes or mip.INT_MAX - 1)
        # A solve cut short in presolve can come back as a verdict, so late verdicts do not count.
        in_time = time.monotonic() - started < seconds
        Status = mip.OptimizationStatus
        if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE) and in_time and not start:
            return Solution("infeasible", math.inf, math.inf, None)
        if status not in (Status.OPTIMAL, Status.FEASIBLE) or not self._rows_hold(self._values()):
            return Solution("stopped", math.inf, -math.inf, None)
        objective = float(model.objective_value)
        if status == Status.OPTIMAL and in_time:
            return Solution("optimal", objective, objective, self._values())
        bound = model.objective_bound
        sure = bound is not None and bound < objective - 1e-6 * max(1.0, abs(objective))
        return Solution("stopped", objective, bound if sure else -math.inf, self._values())

    def _optimize(self, seconds: float, **options: int) -> mip.OptimizationStatus:
        """Run the solver. HiGHS counts its limit over all runs of a model, so theirs is added."""
        started = time.monotonic()
        limit = seconds + self._seconds_run * self._limit_is_cumulative
        status = self._model.optimize(max_seconds=limit, **options)
        self._seconds_run += time.monotonic() - started
        return status

    def _rows_hold(self, solution: NDArray[np.float64]) -> bool:
        values = solution.tolist()
        for terms, sense, limit in self._stated:
            excess = sum(values[index] * weight for index, weight in terms.items()) - limit
            if (excess > _ROW_SLACK and sense != ">") or (excess < -_ROW_SLACK and sense != "<"):
                return False
        return True

    def _values(self) -> NDArray[np.float64]:
        return np.array(list(map(self._model.solver.var_get_x, self._variables)), dtype=float)
