"""Between the engine's placements and the plan's designs."""

from collections.abc import Sequence
from itertools import islice

from tplan.engine.auto.problem import Hop, Hops, Itinerary, Problem
from tplan.engine.auto.spectrum import Colours, Placement
from tplan.engine.costing import costed_design
from tplan.engine.growth import Service, service_of
from tplan.model import Chain, Demand, Design, Lightpath, Segment


def to_design(problem: Problem, placements: Sequence[Placement]) -> Design:
    wanted = problem.traffic.wanted
    units = [list(reversed(commodity.units)) for commodity in problem.commodities]
    new: dict[int, Lightpath] = {}
    for placement in placements:
        unit = units[placement.itinerary.commodity].pop()
        new[unit] = _to_lightpath(problem, placement, wanted[unit])
    lightpaths = [*problem.traffic.installed, *(new[unit] for unit in range(len(wanted)))]
    return costed_design(problem.spec, problem.name, lightpaths)


def _to_lightpath(problem: Problem, placement: Placement, demand: Demand) -> Lightpath:
    topology = problem.topology
    colours, chains = iter(placement.colours), []
    for hops in placement.itinerary.chains:
        way = 1 if topology.nodes[hops[0].start].id == demand.source else -1
        segments = [
            Segment(
                route=tuple(
                    topology.nodes[n].id for n in topology.nodes_along(hop.start, hop.route)
                )[::way],
                links=tuple(topology.links[link].id for link in hop.route[::way]),
                transponder=problem.catalogue[hop.plane.kind].name,
                wavelengths=tuple(sorted(wavelength + 1 for wavelength in lit)),
            )
            for hop, lit in zip(hops, islice(colours, len(hops)), strict=True)
        ]
        chains.append((sum(topology.km_of(hop.route) for hop in hops), tuple(segments[::way])))
    # The shorter chain is the working one.
    working, *backup = (chain for _, chain in sorted(chains, key=lambda entry: entry[0]))
    return Lightpath(
        source=demand.source,
        target=demand.target,
        segments=working,
        backup=backup[0] if backup else (),
        gbps=demand.gbps,
        protection=demand.protection,
        demand=demand.id,
    )


def from_design(problem: Problem, design: Design) -> list[Placement]:
    """The new lightpaths of a valid design, each on a type that is no worse than its own."""
    commodity_of: dict[Service, int] = {}
    for index, commodity in enumerate(problem.commodities):
        for unit in commodity.units:
            commodity_of[service_of(problem.traffic.wanted[unit])] = index
    placements = []
    for lightpath in design.lightpaths:
        if not lightpath.installed:
            index = commodity_of[service_of(lightpath)]
            chains = [_from_chain(problem, index, chain) for chain in lightpath.chains]
            itinerary = Itinerary(index, tuple(hops for hops, _ in chains))
            placements.append(Placement(itinerary, tuple(c for _, lit in chains for c in lit)))
    return placements


def _from_chain(problem: Problem, index: int, chain: Chain) -> tuple[Hops, list[Colours]]:
    topology, commodity = problem.topology, problem.commodities[index]
    way = 1 if topology.node_index[chain[0].route[0]] == commodity.source else -1
    hops, colours = [], []
    for segment in chain[::way]:
        reach = topology.reach_of(problem.spec.transponder_by_name[segment.transponder])
        channels = len(segment.wavelengths)
        plane = next(p for p in commodity.planes if p.reach >= reach and p.channels <= channels)
        start, end = (segment.route[0], segment.route[-1])[::way]
        route = tuple(topology.link_index[link] for link in segment.links[::way])
        hops.append(Hop(topology.node_index[start], topology.node_index[end], plane, route))
        colours.append(tuple(number - 1 for number in segment.wavelengths[: plane.channels]))
    return tuple(hops), colours
