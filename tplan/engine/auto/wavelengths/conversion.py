"""Cut segments at every node where that costs nothing, so that they need no common slots."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from tplan.engine.auto.instance.itinerary import Arc, Itinerary, runs_of
from tplan.engine.auto.instance.problem import Problem


def with_free_conversion(problem: Problem, itineraries: Iterable[Itinerary]) -> list[Itinerary]:
    """Return the same routes, with a segment for each link wherever sites and ports allow that."""
    is_free = (problem.sites.free & (problem.finite_rack == 0)).tolist()

    def pieces(arc: Arc, commodity: int) -> Iterator[Arc]:
        nodes, options = problem.topology.nodes_along(arc.start, arc.route), []
        if all(is_free[node] for node in nodes[1:-1]):
            offered = problem.commodities[commodity].options
            narrow = [
                option for option in offered if option.spectrum_use <= arc.option.spectrum_use
            ]
            options = [
                next(o for o in narrow if problem.reach.fits(o.reach, (e,))) for e in arc.route
            ]
        if not options or sum(option.cost for option in options) > arc.option.cost:
            yield arc
            return
        for ends, option, link in zip(pairwise(nodes), options, arc.route, strict=True):
            yield Arc(*ends, option, (link,), arc.band)

    converted: list[Itinerary] = []
    for (commodity, chains), count in runs_of(itineraries):
        cut = tuple(tuple(p for arc in chain for p in pieces(arc, commodity)) for chain in chains)
        converted += [Itinerary(commodity, cut)] * count
    return converted
