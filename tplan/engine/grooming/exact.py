"""Model a small groomed design as one MIP over every way to groom and route it.

A *pattern* is a set of services that one lightpath could hold. Each class of services is a flow
over the patterns that are built, and `auto`'s compact MIP routes each pattern's lightpath.
"""

import math
from collections import defaultdict, deque
from collections.abc import Hashable
from fractions import Fraction
from functools import reduce
from itertools import combinations, compress, pairwise, product, zip_longest
from typing import NamedTuple

from tplan.engine.auto.bounds.compact_mip import CompactMip, Detail, TooLarge
from tplan.engine.auto.graph.flows import add_conservation, take_path
from tplan.engine.auto.instance.build import build_problem, max_km
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.parameters import SIZES
from tplan.engine.grooming.case import GroomingCase
from tplan.engine.grooming.layout import Layout, Path, Ride, seated
from tplan.engine.grooming.services import Pair, Spare, Terms
from tplan.engine.growth import Traffic
from tplan.model import MS_PER_KM, Demand
from tplan.model.costs import SWITCHING, Item

_MAX_SETS_PER_PAIR = 600
_MAX_LIGHTPATHS = 600

_Flows = dict[int, tuple[int, int, int | None]]
"""For each variable of one class's flow: its tail, its head and any installed lightpath."""


class _ServiceClass(NamedTuple):
    """Services that share a flow: a whole group, or one service if its path has a limit."""

    group: int
    units: int


class _Pattern(NamedTuple):
    pair: Pair
    terms: Terms
    seats: dict[int, int]
    """How many services of each class it holds."""
    units: range
    """The indexes of its copies among the candidate lightpaths."""


class ExactModel:
    """The patterns of a design. It raises TooLarge for all but a handful of nodes and services."""

    def __init__(self, case: GroomingCase) -> None:
        self._case, groups = case, case.services.groups
        self._classes: list[_ServiceClass] = []
        is_single = [
            group.terms.is_timed or (math.isfinite(km) and may_stop.sum() > 1)
            for group, km, may_stop in zip(groups, case.max_hub_km, case.may_stop, strict=True)
        ]
        if sum(group.count for group in compress(groups, is_single)) > _MAX_SETS_PER_PAIR:
            raise TooLarge
        for number, group in enumerate(groups):
            units = 1 if is_single[number] else group.count
            self._classes += [_ServiceClass(number, units)] * (group.count // units)
        self._riders, sets = dict[Pair, list[int]](), 0
        pairs = combinations(case.terminals.tolist(), 2) if case.hub_costs else case.cargo
        for pair in pairs:
            case.clock.check()
            riders = [t for t in range(len(self._classes)) if self._directions(t, pair)]
            own_sets = math.prod(self._classes[t].units + 1 for t in riders)
            if own_sets > _MAX_SETS_PER_PAIR or (sets := sets + own_sets) > SIZES.max_service_sets:
                raise TooLarge
            self._riders[pair] = riders
        self._patterns, self._candidates = list[_Pattern](), list[Demand]()
        for pair in self._riders:
            self._add_patterns(pair)
        if not 0 < len(self._candidates) <= _MAX_LIGHTPATHS:
            raise TooLarge

    def solve(self, detail: Detail, cutoff: float, max_nodes: int) -> tuple[float, Layout | None]:
        """Return a bound, and the best layout found if there is one."""
        case = self._case
        problem = build_problem(
            case.spec, case.name, Traffic((), tuple(self._candidates)), case.problem.reach
        )
        context = case.context_for(problem)
        scale = SolverScale(context.cost_step, cutoff)
        model = CompactMip(context, scale, detail, optional=True)
        program = model.program
        copies = self._add_copies(model)
        flows = self._add_services(model, scale, copies)
        solution = program.solve(case.clock.seconds_left(), max_nodes=max_nodes)
        if solution.values is None:
            return scale.bound(solution.bound), None
        values = [round(value) for value in solution.values.tolist()]
        return scale.bound(solution.bound), self._layout(model, values, copies, flows)

    def _directions(self, service_class: int, pair: Pair) -> list[Pair]:
        """List the directions in which this class could cross between these two nodes."""
        case, group = self._case, self._classes[service_class].group
        source, target = case.services.groups[group].pair
        hubs = [end for end in pair if case.may_stop[group, case.floor.terminal_of[end]]]
        return [
            (a, b)
            for a, b in (pair, pair[::-1])
            if (a == source or (a in hubs and a != target))
            and (b == target or (b in hubs and b != source))
        ]

    def _add_patterns(self, pair: Pair) -> None:
        """Add the maximal sets of services for each kind of lightpath between this pair."""
        case, riders = self._case, self._riders[pair]
        groups = [case.services.groups[self._classes[t].group] for t in riders]
        counts = [self._classes[t].units for t in riders]
        alike = defaultdict[tuple[Fraction, Terms, int, Hashable], list[tuple[int, ...]]](list)
        all_sets = product(*(range(count + 1) for count in counts))
        for seats in sorted(all_sets, key=sum, reverse=True)[:-1]:
            aboard = [(t, group, n) for t, group, n in zip(riders, groups, seats, strict=True) if n]
            level = case.levels.at(sum((group.gbps * n for _, group, n in aboard), Fraction()))
            terms = reduce(Terms.joined, (group.terms for _, group, _ in aboard))
            year = min(group.year or 0 for _, group, _ in aboard)
            timed = tuple(t for t, group, _ in aboard if group.terms.is_timed)
            larger = alike[level, terms, year, timed]
            if not any(all(map(int.__ge__, other, seats)) for other in larger):
                larger.append(seats)
        for (level, terms, year, limited), sets in alike.items():
            for seats in sets if case.floor.cost(pair, terms, level) < math.inf else ():
                needed = (-(-count // n) for count, n in zip(counts, seats, strict=True) if n)
                copies, seats_of = 1 if limited else max(needed), zip(riders, seats, strict=True)
                units = range(len(self._candidates), len(self._candidates) + copies)
                self._patterns.append(_Pattern(pair, terms, dict(seats_of), units))
                self._candidates += [terms.demand(case.spec, pair, level, year or None)] * copies

    def _add_copies(self, model: CompactMip) -> dict[int, int]:
        """Add a binary for each candidate lightpath, which says whether it is built."""
        copies, sharing = {}, defaultdict[int, dict[int, float]](dict)
        for pattern in self._patterns:
            for unit in pattern.units:
                copies[unit] = model.program.add_variable(upper=1, integer=True)
                sharing[model.built[unit]][copies[unit]] = 1
            for earlier, later in pairwise(pattern.units):
                model.program.add_row({copies[earlier]: -1, copies[later]: 1}, "<", 0)
        for built, terms in sharing.items():
            model.program.add_row({**terms, built: -1}, "=", 0)
        return copies

    def _add_hubs(self, model: CompactMip, scale: SolverScale) -> dict[int | None, dict[int, int]]:
        """Add a binary for each year and node, which says whether a hub stands there by then."""
        case, program, by_year = self._case, model.program, dict[int | None, dict[int, int]]()
        years = sorted({group.year for group in case.services.groups}, key=lambda year: year or 0)
        for year, until in zip_longest(years, years[1:]):
            hubs = by_year[year] = {}
            for node in case.hub_costs:
                rental = case.prices.rental(
                    Item("hub", case.spec.network.nodes[node].id), year, until
                )
                cost = scale.cost(float(rental / case.problem.money))
                hubs[node] = program.add_variable(cost, 1, True)
        for (sooner, later), node in product(pairwise(by_year.values()), case.hub_costs):
            program.add_row({sooner[node]: 1, later[node]: -1}, "<", 0)
        return by_year

    def _add_services(
        self, model: CompactMip, scale: SolverScale, copies: dict[int, int]
    ) -> list[_Flows]:
        """Add each class's flow. Return its variables: a direction, and any installed lightpath."""
        case, program = self._case, model.program
        hubs = self._add_hubs(model, scale)
        spare_use: defaultdict[Spare, dict[int, float]] = defaultdict(dict)
        all_flows = []
        for number, (index, units) in enumerate(self._classes):
            group, flows = case.services.groups[index], _Flows()
            is_timed, km = group.terms.is_timed, dict[int, float]()
            per_gbps = case.prices.present(SWITCHING, group.year) / case.problem.money
            for pair in self._riders:
                rooms = [r for r in case.services.spare.get(pair, ()) if r.terms.suits(group.terms)]
                seats: dict[int, float] = {}
                for (a, b), room in product(self._directions(number, pair), [None, *rooms]):
                    switching = float(group.gbps * per_gbps) * (b != group.pair[1])
                    variable = program.add_variable(scale.cost(switching), units, True)
                    flows[variable] = a, b, room.lightpath if room else None
                    if room:
                        spare_use[room][variable] = float(group.gbps)
                        km[variable] = room.terms.latency_ms / MS_PER_KM
                    else:
                        seats[variable] = 1
                holding = (p for p in self._patterns if p.pair == pair and p.seats.get(number))
                for pattern in holding:
                    seats |= {copies[unit]: -pattern.seats[number] for unit in pattern.units}
                    km |= {_longer_chain(model, pattern.units[0]): 1} if is_timed else {}
                if seats:
                    program.add_row(seats, "=" if is_timed else "<", 0)
            if is_timed and km:
                program.add_row(km, "<", max_km(group.terms.latency_ms))
            if units == 1 and flows and math.isfinite(case.max_hub_km[index]):
                between = case.problem.topology.distance.between
                legs = {variable: between(a, b) for variable, (a, b, _) in flows.items()}
                program.add_row(legs, "<", case.max_hub_km[index])
            program.set_bounds(sent := program.add_variable(), units, units)
            add_conservation(program, flows, group.pair, {sent: 1}, hubs[group.year], units)
            all_flows.append(flows)
        for room, terms in spare_use.items():
            program.add_row(terms, "<", float(room.gbps))
        return all_flows

    def _layout(
        self,
        model: CompactMip,
        values: list[int],
        copies: dict[int, int],
        flows: list[_Flows],
    ) -> Layout:
        """Read a layout from a solution, leaving out the lightpaths that no service rides."""
        built = [(p, unit) for p in self._patterns for unit in p.units if values[copies[unit]]]
        installed, rides = len(self._case.spec.installed), list[Ride]()
        for number, (group, units) in enumerate(self._classes):
            seats: defaultdict[Pair, deque[list[int]]] = defaultdict(deque)
            for index, (pattern, _) in enumerate(built, installed):
                if free := pattern.seats.get(number):
                    seats[pattern.pair].append([index, free])
            for _ in range(units):
                own, ends = flows[number], self._case.services.groups[group].pair
                queues = [
                    seats[min(a, b), max(a, b)] if room is None else deque([[room, 1]])
                    for a, b, room in map(own.__getitem__, take_path(own, values, *ends))
                ]
                rides += seated(Path(group, 1, (), ()), queues)
        used = sorted({index for ride in rides for index in ride.lightpaths if index >= installed})
        new_index = {old: new for new, old in enumerate([*range(installed), *used])}
        new = []
        for pattern, unit in (built[index - installed] for index in used):
            terms = pattern.terms
            if terms.is_timed:
                km = max(sum(values[v] * chain[v] for v in chain) for chain in model.km[unit])
                terms = terms._replace(latency_ms=km * MS_PER_KM)
            new.append((pattern.pair, terms))
        rides = [r._replace(lightpaths=tuple(new_index[n] for n in r.lightpaths)) for r in rides]
        return Layout(tuple(new), tuple(rides), 0)


def _longer_chain(model: CompactMip, unit: int) -> int:
    """Add a variable that is at least the km of each chain of a lightpath."""
    variable = model.program.add_variable()
    for chain in model.km[unit]:
        model.program.add_row({**chain, variable: -1}, "<", 0)
    return variable
