"""Solve the time-expanded LP of routes, modes and lighting, by column generation.

Each period has its own count of each line facility, at its rental price, and its own row for each
band of each link. Unused slots carry over to the next period, so a row's dual is what a slot costs
from then to the end. The sites are given, and only a share of each band counts: it is a heuristic.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise, product

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.instance.lighting import Lighting
from tplan.engine.auto.pricing.single_commodity import RoutingPrices, SingleSearch
from tplan.engine.auto.routing.facility_search import FacilitySearch, Relaxed
from tplan.engine.horizon.parameters import RELIGHTING
from tplan.engine.mip import TOLERANCE, Relaxation


class DatedMaster:
    """Its facilities are those of the problem, once for each period."""

    def __init__(self, context: Context, lighting: Lighting, stops: Floats, usable: float) -> None:
        """`stops` is period × node: 0 where a site stands by then, and inf elsewhere."""
        problem = self._problem = context.problem
        self._context, self._lighting, self._stops = context, lighting, stops
        self._search, program = SingleSearch(problem.reach), context.new_program()
        self._program, periods = program, len(problem.periods)
        is_passage = np.isin(np.arange(len(problem.facilities)), list(lighting.passages))
        most = np.tile(
            problem.facilities.most * ~(problem.facilities.is_site | is_passage), periods
        )
        self._choice = FacilityChoice(np.zeros_like(most), most, 0, 0)
        cost = problem.rentals.ravel() * (most > 0)
        for price, upper in zip(cost.tolist(), most.tolist(), strict=True):
            program.set_bounds(program.add_variable(price), 0, upper)
        self._counts: Ints = np.arange(len(most)).reshape(periods, -1)
        nodes = np.tile(
            [(node, node) for node in range(problem.size)] + lighting.ends, (periods, 1)
        )
        self.search = FacilitySearch(context, self.solve, self._choice, cost, nodes, most < 0)
        self._penalty = RELIGHTING.unserved_penalty * (
            problem.rentals.sum(axis=0).max() + problem.dearest_segment
        )
        self._tie = RELIGHTING.slot_price * cost.sum() / len(cost) / lighting.slots.max()
        self._unserved = [program.add_variable(self._penalty) for _ in problem.commodities]
        self._demand_rows = [
            program.add_row({variable: 1}, "=", item.count)
            for variable, item in zip(self._unserved, problem.commodities, strict=True)
        ]
        self._rack_rows = {
            node: program.add_row({program.add_variable(): 1}, "<", problem.rack.item(node))
            for node in np.flatnonzero(problem.finite_rack).tolist()
        }
        self._link_rows = self._add_link_rows(usable)
        self._add_facility_rows()
        self._columns: dict[Itinerary, int] = {}
        self._flows: dict[Itinerary, float] = {}
        """Of the last solution."""
        self.used_columns: dict[Itinerary, None] = {}

    def solve(self, choice: FacilityChoice, rounds: int, cutoff: float) -> Relaxed | None:
        before, self._choice = self._choice, choice
        changed = (before.lower != choice.lower) | (before.upper != choice.upper)
        for index in np.flatnonzero(changed).tolist():
            self._program.set_bounds(index, choice.lower.item(index), choice.upper.item(index))
        share = 1 if rounds > RELIGHTING.rounds_on_a_sample else RELIGHTING.share_priced
        objective, gain = math.inf, math.inf
        for left in range(min(rounds, RELIGHTING.max_rounds), -1, -1):
            self._context.clock.check()
            result = self._program.relax(self._context.clock.seconds_left())
            if result.ending != "optimal":
                return None
            objective, gain = result.objective, objective - result.objective
            is_served = result.values[self._unserved].sum() < TOLERANCE
            has_settled = is_served and gain < RELIGHTING.least_gain * objective
            if not left or has_settled or not self._add_columns(result, share):
                break
        if not is_served or objective > cutoff:
            return None
        flows = result.values[len(result.values) - len(self._columns) :].tolist()
        self._flows = {c: f for c, f in zip(self._columns, flows, strict=True) if f > TOLERANCE}
        self.used_columns |= dict.fromkeys(self._flows)
        return Relaxed(result.values[: self._counts.size], objective)

    def itineraries(self) -> list[Itinerary] | None:
        """Round the last solution by largest remainders, as far as the racks allow."""
        problem, left = self._problem, defaultdict[int, dict[Itinerary, float]](dict)
        rounded: list[Itinerary] = []
        for column in self._columns:
            whole, left[column.commodity][column] = divmod(self._flows.get(column, 0), 1)
            rounded += [column] * int(whole)
        room, placed = (
            problem.rack - problem.rack_use(rounded),
            Counter(c.commodity for c in rounded),
        )
        for index, item in enumerate(problem.commodities):
            for _ in range(item.count - placed[index]):
                ranked = sorted(left[index], key=left[index].__getitem__, reverse=True)
                fitting = (each for each in ranked if (problem.rack_use([each]) <= room).all())
                if (chosen := next(fitting, None)) is None:
                    return None
                left[index][chosen], room = 0, room - problem.rack_use([chosen])
                rounded.append(chosen)
        return rounded

    def add_columns(self, columns: Iterable[Itinerary]) -> None:
        for column in columns:
            if column not in self._columns:
                self._add_column(column)

    def _add_link_rows(self, usable: float) -> Ints:
        """Return the rows, as period × band × link."""
        program, lighting, lit = self._program, self._lighting, self._problem.grid.link_capacity
        rows = np.zeros((len(self._counts), *lit.shape), dtype=np.int64)
        for band, link in product(*map(range, lit.shape)):
            facility, slots = lighting.band_facility[band, link], lighting.slots.item(band, link)
            carried: dict[int, float] = {}
            for period, counts in enumerate(self._counts.tolist()):
                terms = {program.add_variable(): 1.0}
                if facility >= 0:
                    terms[counts[facility]] = -usable * slots
                limit = 0 if period else usable * lit.item(band, link)
                rows[period, band, link] = program.add_row(terms | carried, "<", limit)
                carried = {variable: -amount for variable, amount in terms.items()}
        return rows

    def _add_facility_rows(self) -> None:
        counts, program = self._counts.tolist(), self._program
        for own, (terms, least) in product(counts, self._lighting.pair_rows()):
            program.add_row({own[index]: n for index, n in terms.items()}, ">", least)
        for sooner, later in pairwise(counts):
            for before, after in zip(sooner, later, strict=True):
                if self._choice.upper[before]:
                    program.add_row({before: 1, after: -1}, "<", 0)

    def _add_columns(self, result: Relaxation, share: float) -> int:
        """Price a share of the commodities, and all that are unserved."""
        problem, before, prices = self._problem, len(self._columns), self._prices(result)
        is_due = self._context.rng.random(len(self._unserved)) < share
        for index in np.flatnonzero(is_due | (result.values[self._unserved] > TOLERANCE)).tolist():
            self._context.clock.check()
            worth = result.duals.item(self._demand_rows[index]) * (1 - RELIGHTING.least_gain)
            item, own = problem.commodities[index], prices[problem.period_of[index]]
            if chains := self._search.cheapest(item, own, RELIGHTING.splits, worth).chains:
                self.add_columns([Itinerary(index, chains)])
        return len(self._columns) - before

    def _prices(self, result: Relaxation) -> list[RoutingPrices]:
        """A band that is still dark has a dual that says little, so it gets a higher price."""
        problem, facility = self._problem, self._lighting.band_facility
        charges, racks = np.maximum(-result.duals, 0), np.zeros(problem.size)
        racks[list(self._rack_rows)] = charges[list(self._rack_rows.values())]
        links, counts = charges[self._link_rows], self._counts[:, facility]
        is_closed = self._choice.closed[counts] | (facility < 0)
        to_the_end = problem.rentals[::-1].cumsum(axis=0)[::-1][:, facility] / self._lighting.slots
        is_dark = (problem.grid.link_capacity == 0) & (
            is_closed | (result.values[counts] < TOLERANCE)
        )
        links = np.maximum(links, np.where(is_closed, self._penalty, to_the_end) * is_dark)
        return [
            RoutingPrices(stops, problem.no_prices.with_links(own + self._tie).with_racks(racks))
            for stops, own in zip(self._stops, links, strict=True)
        ]

    def _add_column(self, column: Itinerary) -> None:
        entries, slots = defaultdict[int, float](float), 0
        rows = self._link_rows[self._problem.period_of[column.commodity]]
        entries[self._demand_rows[column.commodity]] = 1
        for arc in column.arcs:
            slots += arc.option.spectrum_use * len(arc.route)
            for link in arc.route:
                entries[rows.item(arc.band, link)] += arc.option.spectrum_use
        for _, node, rack_use in column.regenerations():
            if node in self._rack_rows:
                entries[self._rack_rows[node]] += rack_use
        cost = column.cost + self._tie * slots
        self._columns[column] = self._program.add_variable(cost, column=entries)
