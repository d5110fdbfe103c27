"""Turn itineraries into plans by giving them spectrum, and tidy the best plan at the end."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.incumbent import Incumbent
from tplan.engine.auto.instance.itinerary import Itinerary, runs_of
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.engine.auto.instance.translation import to_design
from tplan.engine.auto.parameters import PACKING
from tplan.engine.auto.routing.assignment import assign
from tplan.engine.auto.routing.shortening import shorten_chains, shorten_placements
from tplan.engine.auto.wavelengths.cheapest_fit import cheapest_fit
from tplan.engine.auto.wavelengths.colouring import colour, highest_slot, packed_low
from tplan.engine.auto.wavelengths.conversion import with_free_conversion
from tplan.engine.task import Emit

log = logging.getLogger(__name__)


class PlanBuilder:
    """Stands between the heuristics and the incumbent, and remembers what could not be coloured."""

    def __init__(self, context: Context, emit: Emit) -> None:
        self._context, self._problem = context, context.problem
        self.incumbent = Incumbent(context.cost_step, emit, log, list[Placement]())
        self._shortest = False
        self.spectrum_binds = False
        """Whether some cheaper set of itineraries could not be coloured."""
        self.partly_coloured: list[Placement] | None = None
        """What could be coloured of the most promising such set."""
        self._partly_coloured_cost = math.inf

    @property
    def itineraries(self) -> list[Itinerary]:
        """Those of the best plan."""
        return [placement.itinerary for placement in self.incumbent.plan]

    def offer(
        self,
        itineraries: Sequence[Itinerary] | None,
        effort: int = 1,
        shortest: bool = False,
        lighting: Ints | None = None,
    ) -> None:
        """Take these if they are cheaper and can be coloured.

        `shortest` says that they already have the fewest km on their sites. With a line system
        they are packed into `lighting`, and more is lit for those that do not fit.
        """
        if itineraries is None or not self.incumbent.would_gain(
            cost := self._problem.cost_of(itineraries)
        ):
            return
        context, stall_limit = self._context, effort * PACKING.stall_limit
        if lighting is not None:
            context = context.with_lighting(lighting)
        elif self._problem.lighting:
            stall_limit = 0  # They were routed with no regard to what is lit.
        placed, failed = colour(
            context, itineraries, 0 if lighting is not None else stall_limit, True
        )
        if failed and lighting is not None:
            converted = with_free_conversion(self._problem, itineraries)
            placed, failed = colour(context, converted, stall_limit, any_will_do=True)
        if failed:
            log.info("%d lightpaths of a cheaper plan found no wavelengths", len(failed))
            self.spectrum_binds = True
            placed, failed = cheapest_fit(self._context, placed, failed)
        if not failed:
            self.accept(placed, shortest)
            return
        repaired = cost + self._problem.dearest_segment * len(failed)
        if self.partly_coloured is None or repaired < self._partly_coloured_cost:
            self.partly_coloured, self._partly_coloured_cost = placed, repaired

    def keep_partial(self, placements: list[Placement]) -> None:
        """Remember lightpaths that fit, in preference to any that a quick colouring leaves."""
        self.partly_coloured, self._partly_coloured_cost = placements, 0

    def accept(self, placements: list[Placement], shortest: bool = False) -> None:
        """Take a whole, valid plan if it is cheaper."""
        if self.incumbent.would_gain(self._cost_of(placements)):
            self._shortest = shortest
            self._replace(placements)
            self.incumbent.raise_bound()

    def polish(self) -> None:
        """Take the detours out of the best plan and pack it low, sending it on after each stage."""
        context, itineraries = self._context.around(self.incumbent.plan), self.itineraries
        problem = context.problem
        # Where links are dark, the searches over shortest routes are of no use.
        self._shortest |= bool(self._problem.dark_links)
        if not self._shortest:
            self._recolour(shorten_chains(context.lagrangian, itineraries))
        if not self._shortest and context.use_solver and not problem.singles:
            sites = np.flatnonzero((problem.rack_use(itineraries) > 0) | problem.sites.free)
            if context.lagrangian.batches and problem.finite_rack[sites].any():
                assigned, _ = assign(context, sites, problem.no_prices.racks, itineraries)
                self._recolour(shorten_chains(context.lagrangian, assigned or itineraries))
        off_route = any(
            arc != problem.arc(arc.start, arc.end, arc.option)
            for itinerary, _ in runs_of(self.itineraries)
            for arc in itinerary.arcs
        )
        if off_route or problem.singles or self.spectrum_binds:
            self._replace(shorten_placements(problem, self.incumbent.plan, context.clock))
        self._recolour(self.itineraries, stall_limit=0)
        context = self._context.around(self.incumbent.plan)
        if (lower := packed_low(context, self.incumbent.plan)) is not self.incumbent.plan:
            self._replace(lower)

    def _recolour(self, itineraries: Sequence[Itinerary], stall_limit: int = 1) -> None:
        """Colour these afresh, and take them if they cost no more and are no longer."""
        placed, failed = colour(self._context.around(self.incumbent.plan), itineraries, stall_limit)
        if not failed and self._rank(placed) <= self._rank(self.incumbent.plan):
            self._replace(placed)

    def _replace(self, placements: list[Placement]) -> None:
        design = to_design(self._problem, placements)
        self.incumbent.replace(placements, self._cost_of(placements), design)

    def _cost_of(self, placements: Sequence[Placement]) -> float:
        lighting = self._problem.lighting
        line = lighting.cost(lighting.needed_by(placements)) if lighting else 0
        return line + self._problem.cost_of([placement.itinerary for placement in placements])

    def _rank(self, placements: Sequence[Placement]) -> tuple[int, float, int]:
        """Order plans by cost, then by slots times km, then by their highest slot."""
        steps = round(self._cost_of(placements) / self._context.cost_step.step)
        km = math.fsum(self._problem.spectrum_km(each.itinerary) for each in placements)
        return steps, round(km, 4), highest_slot(placements)
