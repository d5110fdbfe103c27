"""Name demands, links, nodes and amounts of spectrum in a reason."""

from collections.abc import Iterable, Sequence

from tplan.engine.auto.instance.itinerary import Commodity
from tplan.engine.auto.instance.problem import Problem
from tplan.util.text import counted, figure

_MAX_NAMES = 8


def between(problem: Problem, commodity: Commodity) -> str:
    demand = problem.traffic.wanted[commodity.units[0]]
    return f"from {demand.source} to {demand.target}"


def demands_named(problem: Problem, commodities: Iterable[int]) -> str:
    units = sorted(unit for index in commodities for unit in problem.commodities[index].units)
    demands = dict.fromkeys(problem.traffic.wanted[unit] for unit in units)
    names = (
        f"{d.id} ({d.source}–{d.target})" if d.id else f"{d.source}–{d.target}" for d in demands
    )
    return _several("demand", list(dict.fromkeys(names)))


def link_name(problem: Problem, index: int) -> str:
    link = problem.topology.links[index]
    ends = f"{link.source}–{link.target}"
    return ends if link.id == f"{link.source}--{link.target}" else f"{link.id} ({ends})"


def links_named(problem: Problem, links: Iterable[int]) -> str:
    return _several("link", [link_name(problem, link) for link in links])


def nodes_named(problem: Problem, nodes: Iterable[int]) -> str:
    return _several("node", [problem.topology.nodes[node].id for node in nodes])


def spectrum_named(problem: Problem, slots: float) -> str:
    """Write so many slots as GHz on a flexible grid, and as channels on a fixed one."""
    if spectrum := problem.spec.network.spectrum:
        return f"{figure(slots * spectrum.step_ghz)} GHz"
    return counted(int(slots), "channel")


def listed(names: Sequence[str]) -> str:
    if len(names) > _MAX_NAMES + 1:
        names = [*names[:_MAX_NAMES], f"{len(names) - _MAX_NAMES:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _several(noun: str, names: Sequence[str]) -> str:
    return f"{noun}{'s' * (len(names) != 1)} {listed(names)}"
