"""Hold what every part of one grooming search shares."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property

import numpy as np

from tplan.engine.auto.clock import Clock
from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.instance.build import max_km
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.pricing.single_commodity import RoutingPrices
from tplan.engine.grooming.bin_packing import Cargo, gbps_of
from tplan.engine.grooming.cost_table import Backups, CostTable
from tplan.engine.grooming.layout import Path
from tplan.engine.grooming.levels import Levels
from tplan.engine.grooming.services import Pair, split_services
from tplan.engine.task import DesignTask
from tplan.model.costs import SWITCHING, Item, Prices, exact, price_list

# Half the verifier's tolerance, so rounding cannot make the two disagree.
_DETOUR_TOLERANCE_KM = 5e-7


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
        self.hub_prices = np.array([self.hub_costs.get(n, 0.0) for n in self.terminals.tolist()])
        """By terminal."""
        self._prices = [*problem.pair_prices, *hub_prices.values()]
        self.prices, rates = Prices(spec), {(g.gbps, g.year) for g in self.services.groups}
        switched = (rate * self.prices.present(SWITCHING, year) for rate, year in rates)
        self._prices += switched if hub_prices else ()
        self.context = self.context_for(problem)

    def context_for(self, problem: Problem) -> Context:
        return Context(problem, self.task, self.clock, self._prices)

    @cached_property
    def floor(self) -> CostTable:
        """The cost table with every site free, which holds lower bounds."""
        return self.floor_at(self.problem.no_prices)

    def floor_at(self, spectrum: ResourceVector) -> CostTable:
        prices = RoutingPrices(self.problem.free_stops, spectrum)
        return CostTable(self.levels, self.terminals, prices, self.clock, self.new_backups())

    @cached_property
    def siteless(self) -> CostTable:
        """The cost table that uses only the sites that cost nothing."""
        prices = RoutingPrices(np.where(self.problem.sites.free, 0, np.inf), self.problem.no_prices)
        return CostTable(self.levels, self.terminals, prices, self.clock, self.new_backups())

    def likely(
        self, site_prices: Floats, spectrum: ResourceVector, backups: Backups | None
    ) -> CostTable:
        """Estimate real costs, where a stop pays its site's price and must fit its rack."""
        problem = self.problem
        limits = (node.site.max_transponders for node in problem.topology.nodes)
        racks = np.array([math.inf if limit is None else limit for limit in limits], dtype=float)
        stops, room = problem.free_stops + site_prices, racks - problem.installed_rack_use
        prices = RoutingPrices(stops, spectrum, room)
        return CostTable(self.levels, self.terminals, prices, self.clock, backups)

    def new_backups(self) -> Backups | None:
        terms = [group.terms for group in self.services.groups]
        minds_km = bool(self.hub_costs) and any(each.is_timed for each in terms)
        is_wanted = any(each.protection for each in terms)
        return Backups(self.levels, self.terminals, minds_km) if is_wanted else None

    @cached_property
    def km(self) -> Floats:
        """The shortest distances between terminals."""
        return self.problem.topology.distance.block(self.terminals, self.terminals)

    @cached_property
    def group_ends(self) -> Ints:
        """Group × 2: its terminals."""
        pairs = np.array([group.pair for group in self.services.groups], int).reshape(-1, 2)
        return np.searchsorted(self.terminals, pairs)

    @cached_property
    def max_hub_km(self) -> Floats:
        """For each group, the most that the shortest distances from hub to hub may add up to."""
        assert self.spec.grooming
        detour = self.spec.grooming.max_detour_km
        more = math.inf if detour is None else detour + _DETOUR_TOLERANCE_KM
        return np.asarray(self.km[tuple(self.group_ends.T)] + more)

    @cached_property
    def may_stop(self) -> Flags:
        """Group × terminal: whether its limits leave a change of lightpath there possible."""
        topology, (sources, targets) = self.problem.topology, self.group_ends.T
        latency = [max_km(group.terms.latency_ms) for group in self.services.groups]
        most = np.minimum(self.max_hub_km, latency)[:, None]
        through = self.km[sources] + self.km[targets]
        allowed = (through <= most) & np.isfinite(through)
        allowed &= np.isin(self.terminals, list(self.hub_costs))
        for row, group in zip(allowed, self.services.groups, strict=True):
            row &= group.may_change & ~np.isin(self.terminals, group.pair)
            if group.terms.avoid:
                island = topology.islands_without(topology.links_touching(group.terms.avoid))
                row &= island[self.terminals] == island[group.pair[0]]
        return np.asarray(allowed)

    @cached_property
    def direct_paths(self) -> list[Path]:
        """The paths on which no service changes lightpath."""
        groups = enumerate(self.services.groups)
        return [Path(number, group.count, group.pair, (group.terms,)) for number, group in groups]

    @cached_property
    def spare_gbps(self) -> Floats:
        """Kind × terminal × terminal: the room that installed lightpaths have left."""
        terminal_of, spare = self.floor.terminal_of, np.zeros((2, *self.km.shape))
        for pair, rooms in self.services.spare.items():
            for room in rooms if set(pair) <= terminal_of.keys() else ():
                spare[min(room.terms.protection, 1)][self.floor.cell_of(pair)] += float(room.gbps)
        return np.asarray(spare + spare.transpose(0, 2, 1))
