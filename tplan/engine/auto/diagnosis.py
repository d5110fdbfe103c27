"""Says why a design has no plan, in the spec's own names."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from tplan.engine.auto.arrays import Ints, islands_of, members_of
from tplan.engine.auto.pairs import risks_along
from tplan.engine.auto.prices import Prices, SiteChoice
from tplan.engine.auto.pricing import Pricing
from tplan.engine.auto.problem import Commodity, Problem
from tplan.engine.auto.router import Terms, cheapest_chain

_MOST_NAMES = 8


def why_unreachable(problem: Problem) -> str | None:
    """The reason, if some demand has no chain even with every site open and racks to spare."""
    if not problem.commodities:
        return None
    topology = problem.topology
    reach = problem.longest_reach
    within = topology.distance <= reach
    hosts = np.flatnonzero(problem.can_host)
    islands = members_of(islands_of(within[np.ix_(hosts, hosts)]))
    touches = within[:, hosts].astype(np.float32) @ islands.T > 0
    sources, targets = problem.ends
    joined = within[sources, targets] | (touches[sources] & touches[targets]).any(axis=1)
    if joined.all():
        return None
    commodity = problem.commodities[int(joined.argmin())]
    between = _between(problem, commodity)
    if np.isinf(topology.distance[commodity.source, commodity.target]):
        return f"No fibre route runs {between}."
    link = _longest_link_needed(problem, commodity)
    if topology.spans[link] > reach:
        km, usable = (
            topology.links[link].km,
            max(map(problem.spec.reach.usable_km, problem.catalogue)),
        )
        return (
            f"Link {_link_name(problem, link)} is {_km(km, usable)} and "
            f"{_reach_text(problem, km)}. Every route {between} has a link at least that long."
        )
    _, chain = cheapest_chain(topology, commodity, Terms([0] * problem.size))
    barred = [hop.start for hop in chain[1:] if not problem.can_host[hop.start]]
    return (
        f"The demand {between} needs regeneration, as {_reach_text(problem)}, and no route has "
        f"sites where needed. Allow a site, or more rack space, at {_nodes(problem, barred)}."
    )


def why_unprotectable(problem: Problem, commodity: Commodity, no_pair: bool) -> str | None:
    """The one link, node or group that all chains share. `no_pair` says that none is disjoint."""
    topology = problem.topology
    terms = Terms(problem.no_fees)
    _, chain = cheapest_chain(topology, commodity, terms)
    suspects = {
        frozenset((link,)): f"link {_link_name(problem, link)}"
        for hop in chain
        for link in hop.route
    }
    names = {links: f"shared-risk group {group}" for group, links in topology.groups.items()}
    if commodity.protection == "node":
        passed = {node for hop in chain for node in topology.nodes_along(hop.start, hop.route)}
        for node in sorted(passed - {commodity.source, commodity.target}):
            names[topology.links_at(node)] = f"node {topology.nodes[node].id}"
    for risk in risks_along(topology, commodity, chain):
        if risk not in suspects:
            suspects[risk] = names[risk]
    opening = f"The demand {_between(problem, commodity)} cannot be protected"
    barred = np.flatnonzero(~problem.can_host).tolist()
    for risk, name in suspects.items():
        if not cheapest_chain(topology, commodity, terms, risk)[1]:
            island = _islands(problem, risk)
            if island[commodity.source] != island[commodity.target]:
                return f"{opening}: every route depends on {name}."
            if way_round := cheapest_chain(topology, commodity, Terms([0] * problem.size), risk)[1]:
                needed = _nodes(problem, (h.start for h in way_round[1:] if h.start in barred))
                return f"{opening}: the way round {name} needs a site, or rack space, at {needed}."
            return f"{opening}: every route within reach depends on {name}; {_reach_text(problem)}."
    if not no_pair:
        return None
    links = {link for hop in chain for link in hop.route}
    groups = [group for group, members in topology.groups.items() if members & links]
    shared = "a node, a link" if commodity.protection == "node" else "a link"
    usable = f" that need no site at {_nodes(problem, barred)}" if barred else ""
    hint = f" Its best route is in {_listed(groups)}." if groups else ""
    return f"{opening}: any two routes within reach{usable} share {shared} or a risk group.{hint}"


def why_no_plan(pricing: Pricing, prices: Prices | None) -> str:
    """For a design that the search has ruled out: the bottleneck, if one can be named."""
    if prices and (reason := why_over_capacity(pricing, prices)):
        return reason
    problem = pricing.problem
    limits = ["rack space"] if problem.finite_rack.any() else []
    limits += ["wavelengths"] if np.isfinite(problem.link_capacity).any() else []
    return (
        "No choice of routes, sites and wavelengths carries all the demands at once. "
        f"Allow more {' or '.join(limits) or 'sites'}."
    )


def why_over_capacity(pricing: Pricing, prices: Prices) -> str | None:
    """Names the racks and links whose prices alone rule out every plan, if some do."""
    problem = pricing.problem
    proof = _fewest_culprits(pricing, prices)
    if proof is None:
        return None
    nodes = np.flatnonzero(proof.slots).tolist()
    links, junctions = (
        np.flatnonzero(part).tolist() for part in proof.link_and_transit() or ([], [])
    )
    if cut := _overloaded_cut(problem, links):
        return cut
    shortages = []
    if nodes:
        slots = int(problem.rack[nodes].sum())
        shortages.append(f"rack space at {_nodes(problem, nodes)} ({slots:,} usable slots in all)")
    if links:
        channels = int(problem.link_capacity[links].sum())
        shortages.append(
            f"spectrum on {_links(problem, links)} ({channels:,} free channels in all)"
        )
    if junctions:
        shortages.append(f"spectrum to pass through {_nodes(problem, junctions)}")
    return f"There is too little {' and '.join(shortages)} for the traffic that has no other way."


def _fewest_culprits(pricing: Pricing, prices: Prices) -> Prices | None:
    """Keep only the highest prices, as few as still prove the point."""
    problem = pricing.problem
    spectrum = np.zeros(1) if prices.spectrum is None else prices.spectrum
    highest = max(prices.slots.max(), spectrum.max())
    for share in (0.6, 0.2, 0.05, 1e-3, 0):
        kept = Prices.of_slots(problem, prices.slots * (prices.slots >= share * highest))
        if prices.spectrum is not None:
            kept = replace(kept, spectrum=spectrum * (spectrum >= share * highest))
        if highest and pricing.rules_out(kept, SiteChoice.unrestricted(problem)):
            return kept
    return None


def _overloaded_cut(problem: Problem, suspects: Sequence[int]) -> str | None:
    island = _islands(problem, suspects)
    sources, targets = problem.ends
    needs = np.array(
        [
            item.count * (1 + item.protected) * min(plane.channels for plane in item.planes)
            for item in problem.commodities
        ]
    )
    for label in np.argsort(np.bincount(island), kind="stable"):
        inside = island == label
        cut = [link for link, (a, b) in enumerate(problem.topology.ends) if inside[a] != inside[b]]
        needed, free = (
            needs[inside[sources] != inside[targets]].sum(),
            problem.link_capacity[cut].sum(),
        )
        if needed > free:
            return (
                f"Too few wavelengths: at least {needed:,} channels must run between "
                f"{_nodes(problem, np.flatnonzero(inside))} and the rest of the network, and there "
                f"is room for {int(free):,} on {_links(problem, cut)}."
            )
    return None


def _longest_link_needed(problem: Problem, commodity: Commodity) -> int:
    """Lay links shortest first until the ends are joined: no route avoids one this long."""
    topology, island = problem.topology, np.arange(problem.size)
    for link in sorted(range(len(topology.links)), key=topology.km.__getitem__):
        a, b = topology.ends[link]
        island[island == island[a]] = island[b]
        if island[commodity.source] == island[commodity.target]:
            return link
    raise AssertionError("the ends were known to be joined")


def _islands(problem: Problem, without: Collection[int]) -> Ints:
    joined = np.zeros((problem.size, problem.size), dtype=bool)
    for link, ends in enumerate(problem.topology.ends):
        joined[ends] |= link not in without
    return islands_of(joined)


def _reach_text(problem: Problem, rival_km: float = -1) -> str:
    rules = problem.spec.reach
    furthest = max(problem.catalogue, key=rules.usable_km)
    who = (
        furthest.name
        if len(problem.catalogue) == 1
        else f"{furthest.name}, the longest-reach type,"
    )
    margin = f" after the {rules.margin_percent:g}% margin" if rules.margin_percent else ""
    return f"{who} reaches {_km(rules.usable_km(furthest), rival_km)}{margin}"


def _between(problem: Problem, commodity: Commodity) -> str:
    demand = problem.traffic.wanted[commodity.units[0]]
    return f"from {demand.source} to {demand.target}"


def _km(km: float, rival: float) -> str:
    """In whole km, or with as many decimals as it takes to tell it from `rival`."""
    places = next((n for n in range(7) if round(km, n) != round(rival, n)), 7)
    return f"{km:,.{places}f} km"


def _link_name(problem: Problem, index: int) -> str:
    link = problem.topology.links[index]
    ends = f"{link.source}–{link.target}"
    return ends if link.id == f"{link.source}--{link.target}" else f"{link.id} ({ends})"


def _links(problem: Problem, links: Sequence[int]) -> str:
    names = [_link_name(problem, link) for link in links]
    return f"link{'s' * (len(names) != 1)} {_listed(names)}"


def _nodes(problem: Problem, nodes: Iterable[int]) -> str:
    names = [problem.topology.nodes[node].id for node in nodes]
    return f"node{'s' * (len(names) != 1)} {_listed(names)}"


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
