"""Say which resources are too small for a design, for which demands and by how much."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from tplan.engine.auto.bounds.compact_mip import CompactMip, TooLarge
from tplan.engine.auto.clock import OutOfTime
from tplan.engine.auto.context import Context
from tplan.engine.auto.instance.cost_step import SolverScale
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.instance.problem import Problem
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.pricing.lagrangian import Lagrangian
from tplan.engine.auto.pricing.multipliers import Multipliers
from tplan.engine.auto.reasons.naming import (
    demands_named,
    links_named,
    listed,
    nodes_named,
    spectrum_named,
)
from tplan.util.text import counted

# A price counts if it is at least this share of the highest. The first share that proves it wins.
_PRICE_THRESHOLDS = (0.6, 0.2, 0.05, 1e-3, 0)
_TRACE = 1e-3
_MAX_NODES_SEARCHED = 2000


def why_no_plan(context: Context, prices: Multipliers | None) -> str:
    """Explain a design that the search has ruled out, naming the bottleneck if possible."""
    if prices and (reason := why_over_capacity(context.lagrangian, prices)):
        return reason
    problem = context.problem
    spectrum = "spectrum" if problem.spec.network.spectrum else "wavelengths"
    opening = f"No choice of routes, sites and {spectrum} carries all the demands at once."
    if closest := _closest_attempt(context):
        return f"{opening} {closest}"
    capacity = problem.max_resources.capacity
    racks, links = np.isfinite(capacity.racks), np.isfinite(capacity.links[0])
    remedy = "rack space" if racks.any() else spectrum
    if racks.any() and links.any():
        remedy = f"rack space, more {spectrum} or both"
    limited = (np.flatnonzero(part).tolist() for part in (racks, links))
    return f"{opening} It takes more {remedy}.{_installed_share(problem, *limited)}"


def why_over_capacity(lagrangian: Lagrangian, prices: Multipliers) -> str | None:
    """Name the resources whose prices alone prove that there is no plan, if some do."""
    problem = lagrangian.problem
    proof = _smallest_proof(lagrangian, prices)
    if proof is None:
        return None
    nodes, links, junctions = _nonzero(proof.resources)
    capacity = problem.max_resources.capacity
    if cut := _overloaded_cut(problem, links):
        return cut
    shortages = []
    if nodes:
        room = counted(int(capacity.racks[nodes].sum()), "more transponder")
        shortages.append(f"rack space at {nodes_named(problem, nodes)} (usable room for {room})")
    if links:
        room = spectrum_named(problem, capacity.links[:, links].sum())
        shortages.append(f"spectrum on {links_named(problem, links)} (usable room for {room})")
    if junctions:
        shortages.append(f"spectrum to pass through {nodes_named(problem, junctions)}")
    users, missing = _unavoidable_use(lagrangian, proof)
    amount = _amount(problem, missing, bool(nodes), bool(links or junctions))
    passing = [link for node in junctions for link in problem.topology.links_at(node)]
    return (
        f"There is too little {' and '.join(shortages)} for {demands_named(problem, users)}: "
        f"room is missing for at least {amount}."
        f"{_installed_share(problem, nodes, [*links, *passing])}"
    )


def _smallest_proof(lagrangian: Lagrangian, prices: Multipliers) -> Multipliers | None:
    """Reduce the prices to a Farkas certificate on few resources, with equal prices if possible."""
    problem = lagrangian.problem
    values = prices.resources.values
    for share in _PRICE_THRESHOLDS if values.any() else ():
        kept = values * (values >= share * values.max()) / values.max()
        for trial in (np.sign(kept), kept):
            proof = Multipliers(prices.resources.holding(trial), ~problem.sites.available)
            if lagrangian.rules_out(proof, FacilityChoice.unrestricted(problem.facilities)):
                return proof
    return None


def _unavoidable_use(lagrangian: Lagrangian, proof: Multipliers) -> tuple[list[int], int]:
    """Return the commodities that cannot avoid what is priced, and the least missing capacity.

    No price is above 1, so each unit of capacity added lowers the priced excess by at most 1.
    """
    value, factor = lagrangian.magnified(proof)
    excess = value.bound(FacilityChoice.unrestricted(lagrangian.problem.facilities)) / factor
    users = np.flatnonzero(value.lower / factor > _TRACE / 10).tolist()
    return users or list(range(len(value.lower))), max(1, math.ceil(excess - _TRACE))


def _overloaded_cut(problem: Problem, suspects: Sequence[int]) -> str | None:
    """Describe a cut among these links that has less capacity than must cross it, if any."""
    island = problem.topology.islands_without(suspects)
    sources, targets = problem.ends
    needs = np.array(
        [
            item.count * item.chain_count * min(option.spectrum_use for option in item.options)
            for item in problem.commodities
        ]
    )
    for label in np.argsort(np.bincount(island), kind="stable"):
        inside = island == label
        cut = [link for link, (a, b) in enumerate(problem.topology.ends) if inside[a] != inside[b]]
        crossing = np.flatnonzero(inside[sources] != inside[targets])
        needed, free = needs[crossing].sum(), problem.max_resources.capacity.links[:, cut].sum()
        if needed > free:
            lack = "Too little spectrum" if problem.spec.network.spectrum else "Too few wavelengths"
            return (
                f"{lack}: at least {spectrum_named(problem, needed)} must run between "
                f"{nodes_named(problem, np.flatnonzero(inside))} and the rest of the network, for "
                f"{demands_named(problem, crossing)}. There is usable room for "
                f"{spectrum_named(problem, free)} on {links_named(problem, cut)}, which is "
                f"{spectrum_named(problem, needed - free)} short."
                f"{_installed_share(problem, [], cut)}"
            )
    return None


def _closest_attempt(context: Context) -> str | None:
    """Describe the routing that exceeds capacity least, if the compact MIP is small enough."""
    problem, scale = context.problem, SolverScale(context.cost_step, math.inf)
    if not context.use_solver:
        return None
    try:
        model = CompactMip(context, scale, "loads", elastic=True)
    except (TooLarge, OutOfTime):
        return None
    solution = model.program.solve(context.clock.seconds_left(), max_nodes=_MAX_NODES_SEARCHED)
    if solution.values is None or solution.bound < 0.5:
        return None
    most, attempt = problem.max_resources.capacity, model.itineraries(solution.values)
    # The model counts a link's bands together, and its arcs are all in the first.
    resources = problem.resources.with_capacity(most.with_links(most.links.sum(axis=0)).values)
    used = sum((Counter(resources.used_by(itinerary)) for itinerary in attempt), Counter[int]())
    # The model has no rows for transit.
    over = {r for r in used if used[r] > resources.limits[r]} - {*chain(*most.indexes[2])}
    marks = np.isin(np.arange(len(resources.capacity.values)), list(over)).astype(float)
    nodes, links, _ = _nonzero(resources.capacity.holding(marks))
    culprits = [f"the rack of {nodes_named(problem, nodes)}"] * bool(nodes)
    culprits += [links_named(problem, links)] * bool(links)
    users = {path.commodity for path in attempt if over & resources.used_by(path).keys()}
    missing = _amount(problem, math.ceil(solution.bound - _TRACE), bool(nodes), bool(links))
    return (
        f"Room is missing for at least {missing}: the closest attempt overfills {listed(culprits)} "
        f"with {demands_named(problem, users)}.{_installed_share(problem, nodes, links)}"
    )


def _nonzero(vector: ResourceVector) -> list[list[int]]:
    """List the racks, the links and the transits whose numbers are not zero."""
    parts = vector.racks, vector.links.any(axis=0), vector.transits.any(axis=0)
    return [np.flatnonzero(part).tolist() for part in parts]


def _amount(problem: Problem, missing: int, in_racks: bool, on_links: bool) -> str:
    amounts = [counted(missing, "transponder")] * in_racks
    return " or ".join(amounts + [spectrum_named(problem, missing)] * on_links)


def _installed_share(problem: Problem, nodes: Sequence[int], links: Sequence[int]) -> str:
    transponders, wanted = int(problem.installed_rack_use[list(nodes)].sum()), set(links)
    channels = sum(problem.grid.installed[link] for link in wanted)
    taken = [counted(transponders, "transponder")] * bool(transponders)
    taken += [spectrum_named(problem, channels)] * bool(channels)
    return f" Installed lightpaths take the room of {listed(taken)} there." if taken else ""
