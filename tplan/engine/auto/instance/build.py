"""Build the optimisation problem for one design of a spec."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np

from tplan.engine.auto.graph.arrays import Floats
from tplan.engine.auto.graph.topology import Topology
from tplan.engine.auto.instance.facilities import Facilities, Facility
from tplan.engine.auto.instance.grid import Grid
from tplan.engine.auto.instance.itinerary import Commodity, SegmentOption
from tplan.engine.auto.instance.lighting import Lighting, lightable
from tplan.engine.auto.instance.problem import Problem, suits_matrices
from tplan.engine.auto.reach.reaches import Reaches
from tplan.engine.growth import Traffic, split_traffic
from tplan.model import MS_PER_KM, Node, Protection, Spec, Transponder, design_catalogues
from tplan.model.costs import Item, Prices

# Solvers are reliable while the dearest item costs no more than so many units.
_WIDEST_COST_RANGE = 10**5
# Half the verifier's tolerance, so rounding cannot make the two disagree.
_LATENCY_TOLERANCE_MS = 5e-7

_CommodityKey = tuple[int, int, tuple[SegmentOption, ...], Protection, frozenset[int], float]


def build_problem(
    spec: Spec, name: str, traffic: Traffic | None = None, reach: Reaches | None = None
) -> Problem:
    """Build the problem, for `traffic` if that is given in place of the spec's own.

    Another problem of the same design may lend its `reach`.
    """
    catalogue, prices = design_catalogues(spec)[name], Prices(spec)
    reach = reach or Reaches(Topology(spec), spec.reach, catalogue)
    topology, traffic = reach.topology, traffic or split_traffic(spec)
    site_items = [Item("site", node.id) for node in topology.nodes]
    site_prices = [prices.present(item, spec.first_year) for item in site_items]
    line = (item for item in prices.listed if item.kind in ("amplifier", "degree", "fibre"))
    line_prices = [prices.present(item, spec.first_year) for item in line]

    def pair_prices_in(year: int | None) -> list[Fraction]:
        return [2 * prices.present(Item("transponder", kind.name), year) for kind in catalogue]

    pair_prices = pair_prices_in(spec.first_year)
    money = _money_unit([*site_prices, *pair_prices, *line_prices])
    options = {
        (gbps, year): useful_options(
            spec, reach, catalogue, [price / money for price in pair_prices_in(year)], gbps
        )
        for gbps, year in {(demand.gbps, demand.year) for demand in traffic.wanted}
    }
    commodities = _commodities(topology, traffic, options)
    installed_rack_use = _installed_rack_use(spec, topology)
    limits = np.array([_rack_of(node) for node in topology.nodes], dtype=float)
    rack = _usable_rack(limits - installed_rack_use, commodities)
    # A rack's index among the resources is its node's.
    sites = [
        Facility(price, {node: room} if 0 < room < math.inf else {}, int(room > 0), {item: 1})
        for node, (item, price, room) in enumerate(
            zip(site_items, site_prices, rack.tolist(), strict=True)
        )
    ]
    widths = {option.width for item in commodities for option in item.options}
    grid = Grid(spec, topology, widths, may_grow := bool(lightable(spec).any()))
    # Each segment of a chain may cross the same link.
    most_load = len(sites) * sum(
        item.count * item.chain_count * max((o.spectrum_use for o in item.options), default=0)
        for item in commodities
    )
    converts = np.isinf(rack) & (np.array(site_prices) + min(pair_prices) == 0)
    lighting = Lighting(spec, topology, grid, money, most_load or 1, converts) if may_grow else None
    return Problem(
        spec=spec,
        name=name,
        catalogue=catalogue,
        topology=topology,
        reach=reach,
        grid=grid,
        lighting=lighting,
        traffic=traffic,
        commodities=commodities,
        facilities=Facilities(sites + (lighting.rows if lighting else []), money, len(sites)),
        rack=rack,
        installed_rack_use=installed_rack_use,
        money=money,
        pair_prices=tuple(pair_prices),
    )


def max_km(latency_ms: float | None) -> float:
    return math.inf if latency_ms is None else (latency_ms + _LATENCY_TOLERANCE_MS) / MS_PER_KM


def _money_unit(prices: Iterable[Fraction]) -> Fraction:
    positive = [price for price in prices if price > 0] or [Fraction(1)]
    return max(min(positive), max(positive) / _WIDEST_COST_RANGE)


def _commodities(
    topology: Topology,
    traffic: Traffic,
    options: Mapping[tuple[float | None, int | None], tuple[SegmentOption, ...]],
) -> tuple[Commodity, ...]:
    """Group the lightpaths to build by their ends, options, protection, limits and year."""
    units: dict[tuple[_CommodityKey, int | None], list[int]] = {}
    for demand, run in groupby(range(len(traffic.wanted)), traffic.wanted.__getitem__):
        a, b = sorted((topology.node_index[demand.source], topology.node_index[demand.target]))
        limits = topology.links_touching(demand.avoid), max_km(demand.max_latency_ms)
        key = a, b, options[demand.gbps, demand.year], demand.protection, *limits
        units.setdefault((key, demand.year), []).extend(run)
    # Pricing by matrices knows one chain a lightpath, over any route within reach.
    is_sparse = not suits_matrices(len(topology.nodes), len(units))
    commodities = (
        Commodity(*key, is_sparse, tuple(members), year) for (key, year), members in units.items()
    )
    return tuple(
        replace(each, priced_singly=True) if each.protected or each.is_limited else each
        for each in commodities
    )


def useful_options(
    spec: Spec,
    reaches: Reaches,
    catalogue: Sequence[Transponder],
    pair_costs: Sequence[Fraction],
    gbps: float | Fraction | None,
) -> tuple[SegmentOption, ...]:
    """List the ways to equip a segment for this rate, cheapest first, less the dominated ones."""
    options = []
    for kind, transponder in enumerate(catalogue):
        for mode in transponder.modes_for(gbps):
            index = transponder.modes.index(mode)
            carriers, reach = mode.channels_for(gbps), reaches.of_mode[mode]
            width = spec.network.width(mode.ghz)
            cost = float(carriers * pair_costs[kind])
            options.append(SegmentOption(kind, index, reach, carriers, width, cost))
    useful: list[SegmentOption] = []
    for option in sorted(options, key=lambda o: (o.cost, o.spectrum_use, -o.reach.number)):
        if not any(other.replaces(option) for other in useful):
            useful.append(option)
    return tuple(useful)


def _rack_of(node: Node) -> float:
    if not node.site.allowed:
        return 0
    return math.inf if node.site.max_transponders is None else node.site.max_transponders


def _installed_rack_use(spec: Spec, topology: Topology) -> Floats:
    use = np.zeros(len(topology.nodes))
    for chain in (chain for lightpath in spec.installed for chain in lightpath.chains):
        for before, after in pairwise(chain):
            node = topology.node_index[after.route[0]]
            use[node] += before.channels + after.channels
    return use


def _usable_rack(rack: Floats, commodities: Sequence[Commodity]) -> Floats:
    """Round each rack down to what regenerations can fill, and lift limits that cannot bind."""
    needs = {
        a.rack_use + b.rack_use
        for options in {commodity.options for commodity in commodities}
        for a in options
        for b in options
    } or {2}
    usable = np.where(rack >= min(needs), rack, 0)
    limited = np.isfinite(usable)
    usable[limited] -= usable[limited] % math.gcd(*needs)
    most = max(needs) * sum(item.count * item.chain_count for item in commodities)
    return np.where((usable >= most) & (usable > 0), np.inf, usable)
