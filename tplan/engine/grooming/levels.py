"""List the *levels* of a design: the rates at which a lightpath's cost takes a step."""

import math
from fractions import Fraction
from functools import cache, cached_property
from typing import cast

from tplan.engine.auto.instance.build import build_problem, useful_options
from tplan.engine.auto.instance.itinerary import Arc, SegmentOption
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.pricing.single_commodity import SingleSearch
from tplan.engine.grooming.services import PLAIN
from tplan.engine.growth import Traffic
from tplan.model import Spec, design_catalogues
from tplan.model.costs import common_step, exact


class Levels:
    """The multiples of the modes' rates up to some rate, and the network that they run on."""

    def __init__(self, spec: Spec, name: str, max_gbps: Fraction) -> None:
        catalogue = design_catalogues(spec)[name]
        self.mode_rates = sorted({exact(m.gbps or 0) for kind in catalogue for m in kind.modes})
        multiples = {rate * k for rate in self.mode_rates for k in range(1, SIZES.max_levels + 1)}
        rates = [r for r in sorted(multiples)[: SIZES.max_levels] if r <= self.at(max_gbps)]
        self.cell = max(common_step(self.mode_rates), rates[-1] / SIZES.max_load_cells)
        """Tables by load have an entry for each multiple of this many Gb/s, up to `cells`."""
        self.cells = math.ceil(rates[-1] / self.cell)
        self.rates = [rate for rate in rates if any(kind.modes_for(rate) for kind in catalogue)]
        self.has_max_channels = any(kind.max_channels for kind in catalogue)
        samples = tuple(PLAIN.demand(spec, (0, 1), r) for r in {*self.rates, *self.mode_rates})
        self.problem = build_problem(spec, name, Traffic((), samples))
        self.search = SingleSearch(self.problem.reach)
        self.options = cache(self._options)

    def at(self, gbps: Fraction) -> Fraction:
        """Round a rate up to the highest that takes the same channels in every mode."""
        return min(math.ceil(gbps / rate) * rate for rate in self.mode_rates)

    def rate_of(self, option: SegmentOption) -> Fraction:
        """Return the rate of one of its channels."""
        return exact(self.problem.catalogue[option.kind].modes[option.mode].gbps or 0)

    def capacity_of(self, arc: Arc) -> Fraction:
        return arc.option.carriers * self.rate_of(arc.option)

    @cached_property
    def unit_options(self) -> tuple[SegmentOption, ...]:
        """The options for 1 Gb/s in full channels, each a fraction of one channel."""
        options = [
            option._replace(carriers=cast(int, float(1 / rate)), cost=option.cost / float(rate))
            for rate in self.mode_rates
            for option in self.options(rate)
            if self.rate_of(option) == rate
        ]
        return tuple(sorted(options, key=lambda option: option.cost))

    def _options(self, gbps: Fraction) -> tuple[SegmentOption, ...]:
        problem = self.problem
        pair_costs = [price / problem.money for price in problem.pair_prices]
        return useful_options(problem.spec, problem.reach, problem.catalogue, pair_costs, gbps)
