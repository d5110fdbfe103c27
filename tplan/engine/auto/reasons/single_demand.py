"""Say why one demand cannot be carried even in an empty network.

A remedy is suggested only when a search has found the chains that it would allow.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from tplan.engine.auto.graph.arc_table import ArcTable
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.instance.build import useful_options
from tplan.engine.auto.instance.itinerary import Arcs, Commodity, Itinerary, SegmentOption
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.pricing.single_commodity import Found, RoutingPrices, SingleSearch
from tplan.engine.auto.reasons.naming import between, link_name, listed, nodes_named
from tplan.engine.auto.reasons.out_of_reach import why_left_out, why_links_fail, why_regenerated
from tplan.model import MS_PER_KM, Avoid
from tplan.util.text import counted, figure

_SPLITS_FOR_A_REMEDY = 2000
_SHORTER_KM = 1e-4


def why_unreachable(problem: Problem) -> str | None:
    """Return the reason, if some demand has no chain even with every site open."""
    commodity = next(unreachable(problem), None)
    return why_no_chain(problem, commodity) if commodity else None


def why_no_chain(problem: Problem, commodity: Commodity) -> str | None:
    """Explain one of the `unreachable` commodities."""
    topology = problem.topology
    ends = between(problem, commodity)
    if np.isinf(topology.distance.between(commodity.source, commodity.target)):
        return f"No fibre route runs {ends}."
    return why_links_fail(problem, commodity) or why_not_carried(problem, commodity, has_none=True)


def unreachable(problem: Problem) -> Iterator[Commodity]:
    """Yield the commodities whose ends no chain of segments and possible sites can join."""
    alike: defaultdict[tuple[SegmentOption, ...], list[int]] = defaultdict(list)
    for index, commodity in enumerate(problem.commodities):
        alike[commodity.options].append(index)
    found = (
        index
        for options, members in alike.items()
        for index in _unjoined(problem, problem.arcs_for(options), np.array(members))
    )
    return map(problem.commodities.__getitem__, sorted(found))


def _unjoined(problem: Problem, arcs: ArcTable, members: Ints) -> Iterator[int]:
    if not len(distant := members[np.isinf(arcs.at(*problem.ends[:, members]))]):
        return
    island = arcs.islands(problem.sites.available)

    @cache
    def islands_near(node: int) -> set[int]:
        near = arcs.heads_at(node)
        return set(island[near[problem.sites.available[near]]].tolist())

    for index in distant.tolist():
        commodity = problem.commodities[index]
        if islands_near(commodity.source).isdisjoint(islands_near(commodity.target)):
            yield index


def why_not_carried(problem: Problem, commodity: Commodity, has_none: bool) -> str | None:
    """Return the reason, if one is found. `has_none` says that no itinerary exists, as proven."""
    search, anywhere = SingleSearch(problem.reach), _sites_anywhere(problem)
    opening = f"The demand {between(problem, commodity)}"
    spread = _spread_freely(problem, commodity) if has_none else commodity
    if spread != commodity and math.isinf(
        search.cheapest(commodity, anywhere, _SPLITS_FOR_A_REMEDY).lower
    ):
        if chains := search.cheapest(spread, anywhere, _SPLITS_FOR_A_REMEDY).chains:
            return f"{opening} {_too_many_channels(problem, commodity, chains)}."
        commodity = spread
    if has_none and commodity.is_limited and (limit := _broken_limit(problem, search, commodity)):
        return f"{opening} {limit}."
    if not commodity.protected:
        chain = search.cheapest_chain(commodity, anywhere)
        cause = why_regenerated(problem, commodity)
        if problem.within_reach is not problem.arcs_for(commodity.options):
            cause = 'no mode that carries it within "max_channels" reaches all the way'
        return (
            f"{opening} needs regeneration, as {cause}, and no route "
            f"has sites where needed. {_remedy(problem, (chain,))}"
        )
    opening += " cannot be protected"
    unlimited = replace(commodity, banned=frozenset(), max_km=math.inf)
    if (risk := _unavoidable_risk(problem, search, unlimited, anywhere)) is not None:
        return f"{opening}: {_dependence(problem, commodity, *risk)}."
    as_it_is = RoutingPrices(problem.free_stops, problem.no_prices)
    if not has_none and not _unavoidable_risk(problem, search, commodity, as_it_is):
        return None
    least, _, pair = search.cheapest(commodity, anywhere, _SPLITS_FOR_A_REMEDY)
    if pair:
        return (
            f"{opening}: no two disjoint routes have sites where needed. {_remedy(problem, pair)}"
        )
    links = {link for arc in search.cheapest_chain(commodity, anywhere) for link in arc.route}
    groups = [group for group, members in problem.topology.groups.items() if members & links]
    shared = "a node, a link" if commodity.protection == "node" else "a link"
    usable = "" if np.isinf(least) else " that have sites where needed"
    usable += " and within its limits" * commodity.is_limited
    hint = f" Its best route is in {listed(groups)}." if groups else ""
    return f"{opening}: any two routes within reach{usable} share {shared} or a risk group.{hint}"


def _spread_freely(problem: Problem, commodity: Commodity) -> Commodity:
    """Return the commodity as it would be if no type had `max_channels`."""
    catalogue = [replace(kind, max_channels=None) for kind in problem.catalogue]
    costs = [price / problem.money for price in problem.pair_prices]
    gbps = problem.traffic.wanted[commodity.units[0]].gbps
    options = useful_options(problem.spec, problem.reach, catalogue, costs, gbps)
    return replace(commodity, options=options)


def _too_many_channels(problem: Problem, commodity: Commodity, chains: tuple[Arcs, ...]) -> str:
    """Name the limits that these chains exceed."""
    gbps, needed = problem.traffic.wanted[commodity.units[0]].gbps, Counter[int]()
    for arc in Itinerary(0, chains).arcs:
        if arc.option.carriers > (problem.catalogue[arc.option.kind].max_channels or math.inf):
            needed[arc.option.kind] = max(needed[arc.option.kind], arc.option.carriers)
    needs = [f"{count:,} for {problem.catalogue[kind].name}" for kind, count in needed.items()]
    return (
        f'has {figure(gbps or 0)} Gb/s, which no route can carry within "max_channels". '
        f"Split it into smaller demands, or raise that to {listed(needs)}"
    )


def _broken_limit(problem: Problem, search: SingleSearch, commodity: Commodity) -> str | None:
    """Name the limit that no itinerary meets wherever sites may be, if one exists without it."""
    topology, demand = problem.topology, problem.traffic.wanted[commodity.units[0]]
    anywhere = _sites_anywhere(problem)

    def found(banned: frozenset[int], km: float, prices: RoutingPrices = anywhere) -> Found:
        limited = replace(commodity, banned=banned, max_km=km)
        return search.cheapest(limited, prices, _SPLITS_FOR_A_REMEDY)

    if found(commodity.banned, commodity.max_km).lower < math.inf:
        return None
    routes = "pair of disjoint routes" if commodity.protected else "route"
    if found(commodity.banned, math.inf).chains:
        today = RoutingPrices(problem.free_stops, problem.no_prices)
        prices = today if found(commodity.banned, math.inf, today).chains else anywhere
        km = math.inf
        while chains := found(commodity.banned, km - _SHORTER_KM, prices).chains:
            km = max(sum(topology.km_of(arc.route) for arc in chain) for chain in chains)
        # Rounded up, so that the figure can be put in the spec.
        best_ms = math.ceil(km * MS_PER_KM * 1000 - 1e-6) / 1000
        clear = " that keeps clear of what it avoids" * bool(commodity.banned)
        return (
            f"may take {figure(demand.max_latency_ms or 0)} ms, and the best {routes}{clear} takes "
            f"{figure(best_ms)} ms ({km:,.0f} km)"
        )
    if not commodity.banned or not found(frozenset(), math.inf).chains:
        return None
    kinds = {"nodes": "node", "links": "link", "srlg": "shared-risk group"}
    things = {
        f"{kind} {name}": Avoid(**{key: frozenset([name])})
        for key, kind in kinds.items()
        for name in sorted(getattr(demand.avoid, key))
    }
    for name in list(things):
        others = (topology.links_touching(each) for other, each in things.items() if other != name)
        if math.isinf(found(frozenset[int]().union(*others), math.inf).lower):
            del things[name]
    which = "it" if len(things) == 1 else "one of them"
    return f"cannot avoid {listed(list(things))}: every {routes} within reach touches {which}"


def _sites_anywhere(problem: Problem) -> RoutingPrices:
    """Let any node regenerate, at a high price where the spec does not allow it."""
    last_resort = 2 * problem.size * problem.dearest_segment + 1
    return RoutingPrices(
        np.where(problem.sites.available, 0, last_resort).astype(float), problem.no_prices
    )


def _remedy(problem: Problem, chains: tuple[Arcs, ...]) -> str:
    """Say what the spec must allow for one lightpath to take these chains."""
    needed: Counter[int] = Counter()
    for _, node, transponders in Itinerary(0, chains).regenerations():
        needed[node] += transponders
    forbidden, steps = [], []
    for node, transponders in needed.items():
        rules, taken = problem.topology.nodes[node].site, int(problem.installed_rack_use[node])
        if not rules.allowed:
            forbidden.append(node)
        if rules.max_transponders is not None and rules.max_transponders < taken + transponders:
            installed = f" (installed lightpaths take {taken:,})" if taken else ""
            where = nodes_named(problem, [node])
            steps.append(
                f"room for {counted(taken + transponders, 'transponder')} at {where}{installed}"
            )
    if forbidden:
        steps.insert(0, f"a site at {nodes_named(problem, forbidden)}")
    return f"One lightpath would get through with {listed(steps)}."


def _unavoidable_risk(
    problem: Problem, search: SingleSearch, commodity: Commodity, prices: RoutingPrices
) -> tuple[frozenset[int], str] | None:
    """Return the links and the name of a link, node or group that every chain touches, if any."""
    topology = problem.topology
    chain = search.cheapest_chain(commodity, prices)
    if not chain:
        return None
    links = [link for arc in chain for link in arc.route]
    suspects = {frozenset((link,)): f"link {link_name(problem, link)}" for link in links}
    names = {links: f"shared-risk group {group}" for group, links in topology.groups.items()}
    if commodity.protection == "node":
        passed = {node for arc in chain for node in topology.nodes_along(arc.start, arc.route)}
        for node in sorted(passed - {commodity.source, commodity.target}):
            names[topology.links_at(node)] = f"node {topology.nodes[node].id}"
    ends = commodity.source, commodity.target
    for risk in (r for link in links for r in topology.risks_of(link, commodity.protection, ends)):
        if risk not in suspects:
            suspects[risk] = names[risk]
    for risk, name in suspects.items():
        if not search.cheapest_chain(commodity, prices, risk):
            return risk, name
    return None


def _dependence(problem: Problem, commodity: Commodity, risk: frozenset[int], name: str) -> str:
    topology = problem.topology
    island = topology.islands_without(risk)
    if island[commodity.source] != island[commodity.target]:
        return f"every route depends on {name}"
    for end in (commodity.source, commodity.target):
        usable = set(topology.links_at(end) - problem.reach.unusable_links)
        if len(usable) == 1:
            only = f"only one link within reach, {link_name(problem, usable.pop())}"
            others = why_left_out(problem, topology.links_at(end))
            return f"{nodes_named(problem, [end])} has {only}{others}"
    island = topology.islands_without(risk | problem.reach.unusable_links)
    near = island == island[commodity.source]
    around = {link for link, (a, b) in enumerate(topology.ends) if near[a] != near[b]} - risk
    return f"every route within reach depends on {name}{why_left_out(problem, around)}"
