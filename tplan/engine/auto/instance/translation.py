"""Translate between the engine's placements and the model's designs."""

import math
from array import array
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from tplan.engine.auto.instance.itinerary import Arc, Arcs, Commodity, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.spectrum_use import Colours, Placement
from tplan.engine.costing import costed_design
from tplan.engine.packed import PackedDesign, Run
from tplan.model import Chain, Demand, Design, Lightpath, Mode, Requirement, Segment
from tplan.model.costs import exact, plain


def to_design(problem: Problem, placements: Sequence[Placement]) -> PackedDesign:
    """Make a design of these placements and the installed lightpaths."""
    wanted = problem.traffic.wanted
    units = [list(reversed(commodity.units)) for commodity in problem.commodities]
    placed = {units[placement.itinerary.commodity].pop(): placement for placement in placements}
    runs = list(map(Run, problem.traffic.installed))
    for _, alike in groupby(range(len(wanted)), lambda u: (id(wanted[u]), placed[u].itinerary)):
        first, *later = alike
        lightpath, order = _to_lightpath(problem, placed[first], wanted[first])
        later_channels = (
            channel
            for unit in later
            for index in order
            for channel in _channels(problem, placed[unit], index)
        )
        numbers = array("d" if problem.spec.network.spectrum else "i", later_channels)
        runs.append(Run(lightpath, numbers or ()))
    firsts, counts = [run.first for run in runs], [run.count for run in runs]
    if problem.spec.years:  # When a band is lit depends on every lightpath's own slots.
        lightpaths = [lightpath for run in runs for lightpath in run.lightpaths()]
        return PackedDesign.of(costed_design(problem.spec, problem.name, lightpaths))
    lighting = problem.lighting
    lit = lighting.to_lit(lighting.needed_by(placements)) if lighting else []
    summary = costed_design(problem.spec, problem.name, firsts, counts, lit=lit)
    return PackedDesign(replace(summary, lightpaths=()), tuple(runs))


def _to_lightpath(
    problem: Problem, placement: Placement, demand: Demand
) -> tuple[Lightpath, list[int]]:
    """Return the lightpath, and for each of its segments the index among the itinerary's arcs."""
    topology, arcs = problem.topology, placement.itinerary.arcs
    way = 1 if topology.nodes[arcs[0].start].id == demand.source else -1

    def segment(index: int) -> Segment:
        arc = arcs[index]
        nodes = topology.nodes_along(arc.start, arc.route)
        kind, spectrum = problem.catalogue[arc.option.kind], problem.spec.network.spectrum
        channels = _channels(problem, placement, index)
        return Segment(
            route=tuple(topology.nodes[node].id for node in nodes[::way]),
            links=tuple(topology.links[link].id for link in arc.route[::way]),
            transponder=kind.name,
            wavelengths=() if spectrum else channels,
            mode=_safest_mode(problem, arc, demand.gbps).name,
            thz=channels if spectrum else (),
            ghz=plain(arc.option.width * exact(spectrum.step_ghz)) if spectrum else None,
        )

    def km_of(indexes: range) -> float:
        return sum(topology.km_of(arcs[index].route) for index in indexes) if indexes else math.inf

    middle = len(placement.itinerary.chains[0])
    # The shorter chain is the working one.
    working, backup = sorted((range(middle), range(middle, len(arcs))), key=km_of)
    lightpath = Lightpath(
        source=demand.source,
        target=demand.target,
        segments=tuple(map(segment, working[::way])),
        backup=tuple(map(segment, backup[::way])),
        gbps=demand.gbps,
        protection=demand.protection,
        demand=demand.id,
        max_latency_ms=demand.max_latency_ms,
        avoid=demand.avoid,
        year=demand.year,
    )
    return lightpath, [*working[::way], *backup[::way]]


def _safest_mode(problem: Problem, arc: Arc, gbps: float | None) -> Mode:
    """Choose the mode with most dB to spare, of those that would take the same channels."""
    modes = problem.catalogue[arc.option.kind].modes
    if not (chosen := modes[arc.option.mode]).receiver:
        return chosen
    rules = problem.spec.reach
    links = [problem.topology.links[link] for link in arc.route]
    alike = (
        mode
        for mode in modes
        if mode.receiver
        and mode.channels_for(gbps) == arc.option.carriers
        and problem.spec.network.width(mode.ghz) == arc.option.width
        and rules.fits(mode, links)
    )
    return max([chosen, *alike], key=lambda mode: rules.spare_db(mode, links))


def _channels(problem: Problem, placement: Placement, index: int) -> tuple[Any, ...]:
    """Return the wavelengths of one segment, or on a flexible grid its centre frequencies."""
    firsts = sorted(placement.colours[index])
    if spectrum := problem.spec.network.spectrum:
        width = placement.itinerary.arcs[index].option.width
        return tuple([spectrum.centre_thz(first, width) for first in firsts])
    return tuple([first + 1 for first in firsts])


def from_design(problem: Problem, design: Design) -> list[Placement]:
    """Return the new lightpaths of a valid design, each on an option no worse than its own."""
    commodity_of: dict[Requirement, int] = {}
    for index, commodity in enumerate(problem.commodities):
        for unit in commodity.units:
            commodity_of[problem.traffic.wanted[unit].requirement] = index
    placements = []
    for lightpath in design.lightpaths:
        if not lightpath.installed:
            index = commodity_of[lightpath.requirement]
            chains = [_from_chain(problem, index, chain) for chain in lightpath.chains]
            itinerary = Itinerary(index, tuple(arcs for arcs, _ in chains))
            placements.append(Placement(itinerary, tuple(c for _, lit in chains for c in lit)))
    return placements


def carried_over(old: Problem, placements: Sequence[Placement], new: Problem) -> list[Placement]:
    """Keep the placements that can serve a lightpath of another problem on the same network."""

    def likeness(item: Commodity) -> Hashable:
        return item.source, item.target, item.options, item.protection

    wanted: defaultdict[Hashable, list[int]] = defaultdict(list)
    for index, item in sorted(enumerate(new.commodities), key=lambda entry: entry[1].max_km):
        wanted[likeness(item)].append(index)
    kept, left = [], [item.count for item in new.commodities]
    for (commodity, chains), colours in placements:
        routes = [tuple(link for arc in chain for link in arc.route) for chain in chains]
        for index in wanted[likeness(old.commodities[commodity])]:
            item = new.commodities[index]
            if left[index] and all(
                item.banned.isdisjoint(route) and new.topology.km_of(route) <= item.max_km
                for route in routes
            ):
                kept.append(Placement(Itinerary(index, chains), colours))
                left[index] -= 1
                break
    return kept


def _from_chain(problem: Problem, index: int, chain: Chain) -> tuple[Arcs, list[Colours]]:
    topology, commodity = problem.topology, problem.commodities[index]
    way = 1 if topology.node_index[chain[0].route[0]] == commodity.source else -1
    arcs, colours = [], []
    for segment in chain[::way]:
        reach = problem.reach.of_mode[problem.spec.mode_of(segment)]
        slots = problem.spec.network.slots_lit(segment)
        built = SegmentOption(0, 0, reach, len(slots), len(slots[0]), 0)
        option = next(option for option in commodity.options if option.replaces(built))
        start, end = (segment.route[0], segment.route[-1])[::way]
        route = tuple(topology.link_index[link] for link in segment.links[::way])
        arcs.append(Arc(topology.node_index[start], topology.node_index[end], option, route))
        colours.append(tuple(channel.start for channel in slots[: option.carriers]))
    return tuple(arcs), colours
