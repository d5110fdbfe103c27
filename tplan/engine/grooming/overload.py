"""Prove that the links cannot hold the services, however those share lightpaths.

A link holds at most its slots at the densest mode that crosses it, and the spare room of the
installed lightpaths on it. A linear program routes the Gb/s with the least overload. Its duals are
lengths for the links, and Dijkstra's algorithm checks them as a metric inequality.
"""

from collections import defaultdict

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats
from tplan.engine.auto.parameters import SIZES
from tplan.engine.auto.reasons.naming import links_named, nodes_named
from tplan.engine.grooming.case import GroomingCase
from tplan.util.text import figure

_MARGIN = 1e-9
_TINY_LENGTH = 1e-15


def why_overloaded(case: GroomingCase) -> str | None:
    """Return the reason, if the services need more Gb/s of some links than they hold."""
    topology, capacity = case.problem.topology, _gbps_held(case)
    groups = case.services.groups
    ends = np.array([group.pair for group in groups]).T
    # A protected service has two routes on every lightpath that it rides.
    gbps = np.array([float(g.gbps * g.count) * (1 + bool(g.terms.protection)) for g in groups])
    lengths = _link_duals(case, capacity, gbps)
    if not (priced := lengths > 0).any():
        return None
    remark = " (a protected service counts twice)" * any(g.terms.protection for g in groups)
    remark += ", beside the services that are installed" * bool(case.services.kept)
    island = topology.islands_without(np.flatnonzero(priced).tolist())
    for label in np.argsort(np.bincount(island), kind="stable"):
        inside = island == label
        cut = np.not_equal(*inside[np.array(topology.ends).T])
        needed = gbps[np.not_equal(*inside[ends])].sum()
        if needed > capacity[cut].sum() * (1 + _MARGIN):
            nodes = nodes_named(case.problem, np.flatnonzero(inside))
            between = f"must run between {nodes} and the rest of the network{remark}"
            return _reason(case, needed, between, cut, capacity)
    distances = topology.shortest_paths((lengths + _TINY_LENGTH).tolist()).at(*ends)
    held = lengths[priced] @ capacity[priced]
    if (excess := gbps @ distances - held * (1 + _MARGIN) - _MARGIN * gbps.sum()) > 0:
        # No length is above 1, so each Gb/s more of capacity lowers the excess by at most 1.
        links = links_named(case.problem, np.flatnonzero(priced))
        return (
            f"However the services share lightpaths, {links} "
            f"cannot hold them all{remark}: room is missing for at least {_gbps(excess)}."
        )
    return None


def _reason(case: GroomingCase, needed: float, where: str, cut: Flags, capacity: Floats) -> str:
    links, held = links_named(case.problem, np.flatnonzero(cut)), capacity[cut].sum()
    return (
        f"However the services share lightpaths, {_gbps(needed)} {where}. "
        f"With the densest mode that reaches, there is room for {_gbps(held)} on {links}, "
        f"which is {_gbps(needed - held)} short."
    )


def _gbps(amount: float) -> str:
    return f"{figure(float(f'{amount:.7g}'))} Gb/s"


def _gbps_held(case: GroomingCase) -> Floats:
    """Return the most Gb/s of new services that each link could carry."""
    problem, held = case.problem, np.zeros(len(case.problem.topology.links))
    for link in range(len(held)):
        slots = problem.max_grid.free_slots(link)
        fitting = [o for o in case.levels.unit_options if problem.reach.fits(o.reach, (link,))]
        if fitting and slots:
            held[link] = slots / min(option.spectrum_use for option in fitting)
    for room in (room for rooms in case.services.spare.values() for room in rooms):
        lightpath = case.spec.installed[room.lightpath]
        for segment in lightpath.segments + lightpath.backup:
            held[[problem.topology.link_index[link] for link in segment.links]] += float(room.gbps)
    return held


def _link_duals(case: GroomingCase, capacity: Floats, gbps: Floats) -> Floats:
    """Solve a flow for each source that minimises the total overload. Return its link duals."""
    topology, lengths = case.problem.topology, np.zeros(len(capacity))
    supplies = defaultdict[int, Floats](lambda: np.zeros(case.problem.size))
    for group, amount in zip(case.services.groups, (gbps / gbps.max()).tolist(), strict=True):
        supplies[group.pair[0]][list(group.pair)] += amount, -amount
    limited = np.flatnonzero(capacity < gbps.sum()).tolist()
    if not limited or len(supplies) * len(capacity) > SIZES.max_overload_flows:
        return lengths
    program = case.context.new_program()
    rows = {
        link: program.add_row({program.add_variable(1): -1}, "<", capacity[link] / gbps.max())
        for link in limited
    }
    for supply in supplies.values():
        case.clock.check()
        balances: list[dict[int, float]] = [{} for _ in supply]
        for link, (a, b) in enumerate(topology.ends):
            for tail, head in ((a, b), (b, a)):
                variable = program.add_variable(column={rows[link]: 1} if link in rows else None)
                balances[tail][variable], balances[head][variable] = 1, -1
        for terms, amount in zip(balances, supply.tolist(), strict=True):
            if terms:
                program.add_row(terms, "=", amount)
    result = program.relax(case.clock.seconds_left())
    if result.ending == "optimal" and result.objective > 0:
        lengths[limited] = (-result.duals[list(rows.values())]).round(9).clip(0, 1)
    return lengths
