"""Say how far the types of a design reach, or by how much they fall short of a route."""

from collections.abc import Collection

import numpy as np

from tplan.engine.auto.graph.topology import Route
from tplan.engine.auto.instance.itinerary import Commodity
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.reasons.naming import between, link_name
from tplan.model.shortfall import why_too_noisy


def why_links_fail(problem: Problem, commodity: Commodity) -> str | None:
    """Return the reason, if every route has a link that no mode can cross."""
    topology, unusable = problem.topology, problem.reach.unusable_links
    island = topology.islands_without(unusable)
    if island[commodity.source] == island[commodity.target]:
        return None
    # Lay the links that fall least short until the ends are joined: no route does better.
    for link in _nearest_first(problem, unusable):
        a, b = topology.ends[link]
        island = np.where(island == island[a], island[b], island)
        if island[commodity.source] == island[commodity.target]:
            break
    alike = "at least that long" if problem.reach.is_km_alone else "that no mode can cross"
    every = f"Every route {between(problem, commodity)} has a link {alike}."
    return f"Link {link_name(problem, link)} {_fault_of(problem, (link,))}. {every}"


def why_regenerated(problem: Problem, commodity: Commodity) -> str:
    """Say why no single segment joins the commodity's ends."""
    route = problem.topology.distance.route(commodity.source, commodity.target)
    if problem.reach.is_km_alone:
        return _furthest(problem)
    if any(problem.reach.fits(option.reach, route) for option in commodity.options):
        return "no route within its limits is in reach"
    return f"its shortest route {_fault_of(problem, route)}"


def why_left_out(problem: Problem, links: Collection[int]) -> str:
    """Say why these links, which would have helped, cannot be used."""
    nearest = _nearest_first(problem, problem.reach.unusable_links.intersection(links))
    if problem.reach.is_km_alone:
        return f"; {_furthest(problem)}"
    if not nearest:
        return ""
    return f"; link {link_name(problem, nearest[0])} {_fault_of(problem, (nearest[0],))}"


def _nearest_first(problem: Problem, links: Collection[int]) -> list[int]:
    def shortfall(link: int) -> tuple[float, float]:
        rules, route = problem.spec.reach, [problem.topology.links[link]]
        return rules.shortfall(rules.nearest_to_fitting(problem.catalogue, route)[1], route)

    return sorted(sorted(links), key=shortfall)


def _fault_of(problem: Problem, route: Route) -> str:
    """Say by how much the mode that comes nearest fails to cross this route."""
    rules, links = problem.spec.reach, [problem.topology.links[link] for link in route]
    kind, mode = rules.nearest_to_fitting(problem.catalogue, links)
    if rules.spare_km(mode, links) >= 0:
        return why_too_noisy(rules, kind, mode, links)
    km = sum(link.km for link in links)
    penalties = " before node penalties" * bool(rules.node_penalty_km and links[1:])
    return f"is {_km(km, rules.usable_km(mode))}{penalties} and {_furthest(problem, km)}"


def _furthest(problem: Problem, rival_km: float = -1) -> str:
    rules, modes = problem.spec.reach, ((k, mode) for k in problem.catalogue for mode in k.modes)
    kind, mode = max(modes, key=lambda entry: rules.usable_km(entry[1]))
    who = kind.name if len(problem.catalogue) == 1 else f"{kind.name}, the longest-reach type,"
    margin = f" after the {rules.margin_percent:g}% margin" if rules.margin_percent else ""
    setting = f" in mode {mode.name}" if len(kind.modes) > 1 else ""
    return f"{who} reaches {_km(rules.usable_km(mode), rival_km)}{setting}{margin}"


def _km(km: float, rival: float) -> str:
    """Write whole km, or as many decimals as it takes to tell it from `rival`."""
    decimals = next((n for n in range(7) if round(km, n) != round(rival, n)), 7)
    return f"{km:,.{decimals}f} km"
