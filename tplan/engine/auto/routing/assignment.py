"""Route all traffic over a given set of sites, at least cost and then over the fewest km."""

from collections.abc import Sequence

import numpy as np

from tplan.engine.auto.context import Context
from tplan.engine.auto.graph.arrays import Floats, Ints
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.itinerary import Itinerary
from tplan.engine.auto.pricing.auxiliary_graph import RoutePrices
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.routing.master import RestrictedMaster

_PRICE_SAMPLES = 3


def assign_freely(context: Context, sites: Ints) -> list[Itinerary] | None:
    """Give each lightpath its best chain, if all have one and the racks happen to hold them."""
    problem, lagrangian = context.problem, context.lagrangian
    prices = Multipliers.of_racks(problem, problem.no_prices.racks, sites)
    value = lagrangian.evaluate(prices, 0, _km_prices(context))
    load = sum((chains.rack_use() for chains in value.chains), np.zeros(problem.size))
    if (load > problem.rack).any() or np.isinf(value.upper).any():
        return None
    best = value.itineraries(lagrangian.needs_sites)
    return lagrangian.transparent + [
        itinerary for itinerary in best for _ in problem.commodities[itinerary.commodity].units
    ]


def assign(
    context: Context,
    sites: Ints,
    rack_prices: Floats,
    start: Sequence[Itinerary] = (),
    by_km: bool = True,
) -> tuple[list[Itinerary] | None, Multipliers]:
    """Share out the racks by column generation and rounding. `rack_prices` and `start` are hints.

    Return an itinerary for each lightpath or None, and the duals, which may prove that none fit.
    They prove it more often without `by_km`, which breaks ties towards short routes.
    """
    problem, noise = context.problem, _tie_breaker(context) / 10
    master = RestrictedMaster(context, False, km_prices=_km_prices(context) if by_km else None)
    master.fix(FacilityChoice.exactly(np.isin(np.arange(len(problem.facilities)), sites)))
    master.add_columns(start)
    for _ in range(_PRICE_SAMPLES):
        shaken = rack_prices + context.rng.random(problem.size) * noise
        value = master.price(Multipliers.of_racks(problem, shaken, sites), 0)
        master.add_columns(value.itineraries(context.lagrangian.needs_sites))
    if (solution := master.generate_columns(min_gain=noise / 100)) is None:
        return None, Multipliers.of_racks(problem, rack_prices)
    return master.rounded(solution) if solution.is_served else None, master.multipliers(solution)


def _tie_breaker(context: Context) -> float:
    """Price the longest lightpath's km far below any cost, and far above solver tolerance."""
    return max(context.cost_step.step, 0.1) / 50


def _km_prices(context: Context) -> RoutePrices:
    problem, batches = context.problem, context.lagrangian.batches
    longest = float(problem.topology.distance.at(*problem.ends).max(initial=0))
    slots = max((option.spectrum_use for batch in batches for option in batch.options), default=1)
    return context.lagrangian.routes_priced_by_km(_tie_breaker(context) / slots / (longest + 1))
