"""Hold what every part of one grooming search shares."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.grooming.bin_packing import Cargo, gbps_of
from tplan.engine.grooming.cost_table import CostTable, Levels
from tplan.engine.grooming.layout import Path
from tplan.engine.grooming.services import Pair, split_services
from tplan.engine.task import DesignTask
from tplan.model.costs import SWITCHING, Item, exact, price_list


class GroomingCase:
    """One design of a groomed spec. Costs are in the engine's unit."""

    def __init__(self, task: DesignTask, clock: Clock) -> None:
        spec = self.spec = task.spec
        self.task, self.name, self.clock = task, task.name, clock
        self.services = split_services(spec)
        self.cargo: dict[Pair, list[Cargo]] = defaultdict(list)
        for group in self.services.groups:
            self.cargo[group.pair].append(Cargo(group.gbps, group.count, group.terms))
        prices = price_list(spec)
        index = {node.id: number for number, node in enumerate(spec.network.nodes)}
        may_change = any(group.may_change for group in self.services.groups)
        hubs = (node.id for node in spec.network.nodes if node.hub and may_change)
        hub_prices = {index[node]: exact(prices.get(Item("hub", node), 0)) for node in hubs}
        volumes = list(map(gbps_of, self.cargo.values())) or [Fraction(1)]
        max_gbps = sum(volumes, Fraction()) if hub_prices else max(volumes)
        self.levels = Levels(spec, task.name, max_gbps)
        problem = self.problem = self.levels.problem
        per_gbps = exact(prices.get(SWITCHING, 0)) * bool(hub_prices)
        self.hub_costs = {node: float(price / problem.money) for node, price in hub_prices.items()}
        """By node. It is empty if no service can change lightpath."""
        self.switching_cost = float(per_gbps / problem.money)
        self.cheapest_pair = float(
            min(filter(None, problem.pair_prices), default=0) / problem.money
        )
        """The cost of the cheapest pair of transponders that is not free."""
        self.terminals = np.array(
            sorted({*hub_prices, *(n for pair in self.cargo for n in pair)}), int
        )
        """The nodes where a new lightpath may end."""
        self._prices = [*problem.pair_prices, *hub_prices.values()]
        self._prices += [per_gbps * rate for rate in {group.gbps for group in self.services.groups}]
        self.context = self.context_for(problem)

    def context_for(self, problem: Problem) -> Context:
        return Context(problem, self.task, self.clock, self._prices)

    @cached_property
    def floor(self) -> CostTable:
        """The cost table with every site free, which holds lower bounds."""
        return CostTable(self.levels, self.terminals, self.problem.free_stops, self.clock)

    @cached_property
    def siteless(self) -> CostTable:
        """The cost table that uses only the sites that cost nothing."""
        stops = np.where(self.problem.sites.free, 0, np.inf)
        return CostTable(self.levels, self.terminals, stops, self.clock)

    def likely(
        self, is_site: Flags, share: float, spectrum_prices: ResourceVector | None
    ) -> CostTable:
        """Estimate real costs: a stop elsewhere than at these sites pays a share of a new site."""
        problem = self.problem
        stops = problem.free_stops + np.where(is_site, 0, share * problem.sites.cost)
        limits = (node.site.max_transponders for node in problem.topology.nodes)
        racks = np.array([math.inf if limit is None else limit for limit in limits], dtype=float)
        room = racks - problem.installed_rack_use
        return CostTable(self.levels, self.terminals, stops, self.clock, room, spectrum_prices)

    @cached_property
    def direct_paths(self) -> list[Path]:
        """The paths on which no service changes lightpath."""
        groups = enumerate(self.services.groups)
        return [Path(number, group.count, group.pair, (group.terms,)) for number, group in groups]

    def spare_gbps(self, least_protection: int) -> Floats:
        """Return, by pair of terminals, the installed spare room that is so well protected."""
        terminal_of, spare = self.floor.terminal_of, np.zeros((len(self.terminals),) * 2)
        for (a, b), rooms in self.services.spare.items():
            if a in terminal_of and b in terminal_of:
                gbps = sum(room.gbps for room in rooms if room.terms.protection >= least_protection)
                spare[terminal_of[a], terminal_of[b]] = spare[terminal_of[b], terminal_of[a]] = gbps
        return spare
