"""Hold what every part of one search shares."""

import copy
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.cost_step import CostStep
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.priced_routes import PricedRoutes
from tplan.engine.auto.pricing.route_pool import RoutePool
from tplan.engine.mip import Program
from tplan.engine.task import DesignTask


class Context:
    """The problem, its Lagrangian, the clock, the random numbers and the solver."""

    def __init__(
        self,
        problem: Problem,
        task: DesignTask,
        clock: Clock,
        other_prices: Collection[Fraction] = (),
    ) -> None:
        self.problem, self.clock, self.use_solver = problem, clock, task.use_solver
        self.cost_step = CostStep(problem, other_prices)
        self.rng = np.random.default_rng(task.settings.seed % 2**32)
        self._settings = task.settings

    @cached_property
    def lagrangian(self) -> Lagrangian:
        return Lagrangian(self.problem, self.clock, RoutePool(self.problem, self.clock))

    def with_spectrum_prices(self, prices: ResourceVector) -> "Context":
        """Return a copy whose Lagrangian treats these link and transit prices as costs."""
        routes = PricedRoutes(self.problem, prices, self.clock)
        tables = routes.tables(self.lagrangian.chain_pricer.free_routes)
        rough = {reach: t.holding(t.values.astype(np.float32)) for reach, t in tables.items()}
        other = copy.copy(self)
        other.lagrangian = Lagrangian(self.problem, self.clock, self.lagrangian.pool, rough)
        return other

    def with_lighting(self, lighting: Ints) -> "Context":
        """Return a copy for assigning spectrum, on the network with this lit."""
        other = copy.copy(self)
        other.problem = self.problem.with_lighting(lighting)
        return other

    def around(self, placements: Sequence[Placement]) -> "Context":
        """Return a context in which just what these need is lit, so that moving them is free."""
        lighting = self.problem.lighting
        return self.with_lighting(lighting.needed_by(placements)) if lighting else self

    def new_program(self) -> Program:
        return Program(self._settings.backend, self._settings.seed)

    def new_seed(self) -> int:
        return int(self.rng.integers(2**31))
