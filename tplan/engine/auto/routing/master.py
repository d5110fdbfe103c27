"""Solve the restricted master problem of column generation, for every use that it has.

See Lübbecke and Desrosiers, "Selected Topics in Column Generation". A column is an itinerary: a
chain of segments, or for protection two, with a *stop* at a site between each two segments. A
*facility* is anything that is bought once and then shared, such as a site. The LP minimises the
cost of facilities and transponders, subject to these rows:

- demand: a commodity's itineraries add up to at least its count;
- resource: what they use is at most the base capacity plus what the open facilities add;
- linking: a commodity's use of a facility is at most its count times the facility's variable;
- one more counts the sites that are paid for, so that the search can branch on that;
- with a line system, those of `line_rows.py` and `dark_link_rows.py`.

One master serves one of two uses. Branch and price leaves the facilities free (`restrict`), and
adds the linking rows that are violated. The heuristics fix most of them (`fix`), and bar
the columns that need a closed site.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.resources import Resources, ResourceVector
from tplan.engine.auto.pricing.auxiliary_graph import RoutePrices, price_at
from tplan.engine.auto.pricing.lagrangian import LagrangianValue
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.routing.dark_link_rows import DarkLinkRows
from tplan.engine.auto.routing.line_rows import LineRows
from tplan.engine.auto.routing.rounding import round_flows
from tplan.engine.mip import TOLERANCE

_MAX_PRICING_ROUNDS = 200
_WORK_OF_A_SEARCH = 2
_WORK_OF_A_CUT = 4

LinkingRow = tuple[int, int]
"""A row owner (see `Problem.row_owner`) and a facility."""


@dataclass(frozen=True)
class MasterSolution:
    """An optimum of the LP over the columns that it had."""

    objective: float
    facility_values: Floats
    flows: Floats
    """By column."""
    is_served: bool
    """Whether the columns carry all the traffic, with no artificial variable in use."""
    values: Floats
    """By variable."""
    duals: Floats
    demand_duals: Floats
    """By commodity: -inf for one without a row."""


class RestrictedMaster:
    """One LP, which keeps its columns and its basis from solve to solve."""

    def __init__(
        self,
        context: Context,
        with_spectrum: bool,
        *,
        km_prices: RoutePrices | None = None,
        slot_price: float = 0,
        tier_prices: Sequence[float] = (),
        usable: float = 1,
    ) -> None:
        """Build the rows. Without spectrum rows, commodities that need no site are left out too.

        The keyword arguments change the problem, so they are for heuristics only. `km_prices` and
        `slot_price` break ties towards short routes. With `tier_prices`, each link's capacity is
        cut into tiers that are paid for by the slot: see `size_tiers`. Only the `usable`
        share of each link counts.
        """
        problem = self._problem = context.problem
        self._context, self._lagrangian = context, context.lagrangian
        self._facilities = problem.facilities
        self.with_spectrum, self._km_prices, self._slot_price = with_spectrum, km_prices, slot_price
        every = problem.resources
        self._resources = every if with_spectrum else every.without_spectrum()
        self._has_row = self._lagrangian.needs_sites | with_spectrum
        self._constant = float((self._lagrangian.floors * ~self._has_row) @ problem.counts)
        program = self._program = context.new_program()

        # Facilities come first, so that a facility's index is also its variable's.
        for cost, most in zip(self._facilities.cost.tolist(), self._facilities.most, strict=True):
            program.add_variable(cost, upper=max(int(most), 1))
        none = np.zeros_like(self._facilities.most)
        self._choice = FacilityChoice(none, np.maximum(self._facilities.most, 1), 0, 0)
        self._is_fixed = False
        self._paid_count = program.add_variable()
        paid = dict.fromkeys(np.flatnonzero(self._facilities.paid_sites).tolist(), 1.0)
        program.add_row({**paid, self._paid_count: -1}, "=", 0)

        self.penalty = self._lagrangian.penalty
        """The cost of an artificial variable, which leaves one lightpath unserved."""
        self._artificials: list[int] = []
        self._demand_row: dict[int, int] = {}
        for index in np.flatnonzero(self._has_row).tolist():
            self._artificials.append(program.add_variable(self.penalty))
            count = problem.commodities[index].count
            self._demand_row[index] = program.add_row({self._artificials[-1]: 1}, ">", count)

        self._line_rows = self._dark_rows = None
        if with_spectrum and problem.lighting:
            self._line_rows = LineRows(context, problem.lighting, program, usable)
            self._dark_rows = DarkLinkRows(problem, problem.lighting, program)
            self._artificials.append(self._line_rows.artificial)
            program.set_cost(self._line_rows.artificial, self.penalty)
        links = set(chain(*self._resources.capacity.indexes[1]))
        self._tiers = {
            link: [program.add_variable(price) for price in tier_prices]
            for link in sorted(links)
            if tier_prices and link in self._resources.limits
        }
        self._resource_row: dict[int, int] = {}
        for resource, base in self._resources.limits.items():
            tiers = dict.fromkeys(self._tiers.get(resource, ()), 1.0)
            supply = self._facilities.supplying(resource) | tiers
            share = usable if resource >= problem.size else 1
            terms = {variable: -amount * share for variable, amount in supply.items()}
            row = program.add_row(terms or {self._paid_count: 0}, "<", 0 if tiers else base * share)
            self._resource_row[resource] = row

        self.columns: dict[Itinerary, int] = {}
        """Each with its variable."""
        self._needs: list[list[LinkingRow]] = []
        self._users: defaultdict[LinkingRow, list[int]] = defaultdict(list)
        self._columns_needing: defaultdict[int, list[Itinerary]] = defaultdict(list)
        self._linking_row: dict[LinkingRow, int] = {}
        self.work = 0
        """Rows and columns, summed over all solves: a deterministic measure of effort."""

    def restrict(self, choice: FacilityChoice) -> None:
        """Bound the facilities' variables as a branch of the search does."""
        before, self._choice = self._choice, choice
        changed = (before.lower != choice.lower) | (before.upper != choice.upper)
        for index in np.flatnonzero(changed).tolist():
            self._program.set_bounds(index, choice.lower.item(index), choice.upper.item(index))
        self._program.set_bounds(self._paid_count, choice.min_paid, choice.max_paid)

    def fix(self, choice: FacilityChoice) -> None:
        """Bound the facilities' variables, and bar the columns that need a closed site."""
        was_open, allow, self._is_fixed = ~self._choice.closed, self._facilities.allow, True
        self.restrict(choice)
        is_open = ~choice.closed
        changed = np.flatnonzero(was_open != is_open).tolist()
        for column in {c: None for site in changed for c in self._columns_needing.get(site, ())}:
            if (allowed := allow(column, is_open)) != allow(column, was_open):
                self._program.set_bounds(self.columns[column], 0, math.inf if allowed else 0)

    def size_tiers(self, shares: Floats) -> None:
        """Give each tier of every link this share of its capacity. Until then they have no end."""
        for resource, tiers in self._tiers.items():
            for variable, share in zip(tiers, shares, strict=True):
                self._program.set_bounds(variable, 0, share * self._resources.limits[resource])

    def raise_penalty(self, factor: float) -> None:
        self.penalty *= factor
        for variable in self._artificials:
            self._program.set_cost(variable, self.penalty)

    def add_columns(self, itineraries: Iterable[Itinerary]) -> int:
        """Add those that are new, and return their number."""
        before, is_open = len(self.columns), ~self._choice.closed
        for itinerary in itineraries:
            if itinerary in self.columns or itinerary.commodity not in self._demand_row:
                continue
            needs = [
                (self._problem.row_owner(itinerary.commodity, side), facility)
                for side, facility in self._facilities.needed_by(itinerary)
            ]
            entries = {self._demand_row[itinerary.commodity]: 1.0}
            for resource, amount in self._resources.used_by(itinerary).items():
                entries[self._resource_row[resource]] = amount
            entries.update((self._linking_row[n], 1) for n in needs if n in self._linking_row)
            if self._dark_rows is not None:
                entries |= self._dark_rows.entries(itinerary)
            is_barred = self._is_fixed and not self._facilities.allow(itinerary, is_open)
            variable = self.columns[itinerary] = self._program.add_variable(
                self._cost_of(itinerary), 0 if is_barred else math.inf, column=entries
            )
            if self._dark_rows is not None:
                self._dark_rows.record(itinerary, variable)
            self._needs.append(needs)
            for need in needs:
                self._users[need].append(variable)
                self._columns_needing[need[1]].append(itinerary)
        return len(self.columns) - before

    def add_linking_rows(self, rows: Iterable[LinkingRow]) -> int:
        """Add those that are new, and return their number."""
        before = len(self._linking_row)
        for owner, facility in rows:
            if (owner, facility) not in self._linking_row:
                terms = dict.fromkeys(self._users[owner, facility], 1.0)
                terms[facility] = -self._count_of(owner)
                self._linking_row[owner, facility] = self._program.add_row(terms, "<", 0)
        return len(self._linking_row) - before

    def relax(self) -> MasterSolution | None:
        """Solve the LP as it stands. Return None if the solver gives no optimum."""
        clock = self._context.clock
        clock.check()
        self.work += len(self.columns) + len(self._linking_row) + len(self._demand_row)
        self.work += _WORK_OF_A_CUT * len(self._line_rows or ()) + len(self._dark_rows or ())
        result = self._program.relax(clock.seconds_left())
        clock.check()
        if result.ending != "optimal":
            return None
        demand_duals = np.full(len(self._has_row), -np.inf)
        demand_duals[self._has_row] = result.duals[list(self._demand_row.values())]
        counts = result.values[: len(self._facilities)]
        if lighting := self._problem.lighting:
            counts = np.minimum(lighting.with_passages(counts), self._choice.upper)
        return MasterSolution(
            objective=result.objective + self._constant,
            facility_values=counts,
            flows=result.values[len(result.values) - len(self.columns) :],
            is_served=bool(result.values[self._artificials].sum() < TOLERANCE),
            values=result.values,
            duals=result.duals,
            demand_duals=demand_duals,
        )

    def add_violated_rows(self, solution: MasterSolution, cuts: bool = True) -> int:
        """Add the linking rows and the cuts that the solution violates. Return their number."""
        values = solution.facility_values.tolist()
        added = self.add_linking_rows(
            (owner, facility)
            for (owner, facility), flow in self.linked_flows(solution).items()
            if flow > self._count_of(owner) * values[facility] + TOLERANCE
        )
        if cuts and self._line_rows is not None:
            added += self._line_rows.add_violated(solution.values)
        return added

    def add_dark_link_rows(self, solution: MasterSolution) -> int:
        """Add those that the solution violates, and return their number."""
        return 0 if self._dark_rows is None else self._dark_rows.add_violated(solution.values)

    def linked_flows(self, solution: MasterSolution) -> dict[LinkingRow, float]:
        """Return the left-hand side of each linking row that has any, added or not."""
        totals = defaultdict[LinkingRow, float](float)
        used = np.flatnonzero(solution.flows > TOLERANCE)
        for column, flow in zip(used.tolist(), solution.flows[used].tolist(), strict=True):
            for need in self._needs[column]:
                totals[need] += flow
        return totals

    def multipliers(self, solution: MasterSolution) -> Multipliers:
        """Read the duals as prices."""
        charges, prices = np.maximum(-solution.duals, 0), self._problem.no_prices
        values = np.zeros_like(prices.values)
        values[list(self._resource_row)] = charges[list(self._resource_row.values())]
        values[values < 1e-9] = 0
        stop_prices = charges[list(self._linking_row.values())]
        rows, priced = np.array(list(self._linking_row), dtype=np.intp), stop_prices > 0
        owners, nodes = rows.reshape(-1, 2)[priced].T
        closed = self._choice.closed[: self._problem.size]
        found = Multipliers(prices.holding(values), closed, owners, nodes, stop_prices[priced])
        if self._line_rows is not None and self._dark_rows is not None:
            credits, worth = self._line_rows.priced(solution.duals)
            tolls, from_tolls = self._dark_rows.priced(solution.duals)
            found = replace(found, tolls=tolls, credits=credits + from_tolls, cut_worth=worth)
        return self._with_dark_bands_priced(found) if self.with_spectrum else found

    def _with_dark_bands_priced(self, prices: Multipliers) -> Multipliers:
        """Choose high duals for the bands without capacity, so that few columns try them in vain.

        One that may not be lit takes any price. For heuristics, the others get as high a price as
        leaves them unlit. Branch and price wants their reduced costs for fixing.
        """
        problem, lighting = self._problem, self._problem.lighting
        is_empty = problem.grid.link_capacity == 0
        rise = np.full(is_empty.shape, self.penalty * self._is_fixed)
        if lighting:
            facility = lighting.band_facility
            spare = prices.reduced_costs(problem).clip(0) * ~self._choice.opened * self._is_fixed
            own = np.where(
                self._choice.closed[facility], self.penalty, spare[facility] / lighting.slots
            )
            rise = np.where(facility < 0, rise, own)
        return prices.charging(
            prices.resources.with_links(prices.resources.links + rise * is_empty)
        )

    def price(self, prices: Multipliers, share_searched: float | None = None) -> LagrangianValue:
        """Solve the pricing subproblems, with the same tie-breaking costs as the columns have."""
        resources, search = prices.resources, self._lagrangian.pool.search
        prices = prices.charging(resources.with_links(resources.links + self._slot_price))
        before = search.searches
        value = self._lagrangian.evaluate(
            prices, share_searched, self._km_prices, self.with_spectrum
        )
        self.work += (search.searches - before) * _WORK_OF_A_SEARCH
        return value

    def generate_columns(self, min_gain: float, share_searched: float = 0) -> MasterSolution | None:
        """Add columns until none has a reduced cost below `-min_gain`. For fixed facilities.

        It gives up after `_MAX_PRICING_ROUNDS`. Commodities that are priced singly take their known
        routes, and each round searches afresh for `share_searched` of them. If that is above zero,
        all of them are searched before the end.
        """
        share = share_searched
        for _ in range(_MAX_PRICING_ROUNDS):
            if (solution := self.relax()) is None:
                return None
            value = self.price(self.multipliers(solution), share)
            if self.add_columns(value.itineraries(value.upper < solution.demand_duals - min_gain)):
                share = share_searched
            elif 0 < share < 1 and self._problem.singles:
                share = 1
            else:
                return solution
        return self.relax()

    def columns_in(self, solution: MasterSolution) -> Iterator[Itinerary]:
        return compress(self.columns, (solution.flows > TOLERANCE).tolist())

    def resources_at(self, solution: MasterSolution) -> Resources:
        """Return the resources with the solution's facilities, rounded up."""
        counts = np.ceil(solution.facility_values - TOLERANCE).astype(int)
        return self._facilities.added_to(self._resources, counts)

    def load(self, solution: MasterSolution) -> ResourceVector:
        """Return how much the solution uses of each limited resource."""
        load = np.zeros_like(self._resources.capacity.values)
        for column, flow in zip(self.columns, solution.flows.tolist(), strict=False):
            for resource, amount in self._resources.used_by(column).items() if flow else ():
                load[resource] += flow * amount
        return self._resources.capacity.holding(load)

    def rounded(
        self, solution: MasterSolution, within: Resources | None = None, greedily: bool = False
    ) -> list[Itinerary] | None:
        """Return an itinerary for every lightpath, near this solution, or None."""
        is_open = solution.facility_values > TOLERANCE
        usable = [self._facilities.allow(column, is_open) for column in self.columns]
        columns, flows = list(compress(self.columns, usable)), solution.flows[usable]
        plan = round_flows(
            self._context, columns, flows, within or self.resources_at(solution), greedily
        )
        return plan if plan is None or self.with_spectrum else self._lagrangian.transparent + plan

    def _cost_of(self, itinerary: Itinerary) -> float:
        if self._km_prices and not self._problem.commodities[itinerary.commodity].priced_singly:
            return price_at(self._km_prices, itinerary)
        slots = sum(arc.option.spectrum_use * len(arc.route) for arc in itinerary.arcs)
        return itinerary.cost + self._slot_price * slots

    def _count_of(self, row_owner: int) -> int:
        return self._problem.commodities[row_owner % len(self._problem.commodities)].count
