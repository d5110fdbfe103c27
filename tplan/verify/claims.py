"""What a design says about itself: its status, sites, hubs, cost and bound.

That no cheaper plan exists cannot be checked without solving. A claim is refused where the
design's own lightpaths, or another design of the same plan, contradict it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from math import fsum, isclose, isfinite
from typing import Any

from tplan.model import Design, Lightpath, Service, Spec
from tplan.util.text import figure, quoted
from tplan.verify.alike import Kind
from tplan.verify.capacity import regenerations
from tplan.verify.grids import FlexibleGrid, channel_count
from tplan.verify.line import line_spending
from tplan.verify.services import follow


def claim_faults(spec: Spec, design: Design, kinds: Sequence[Kind]) -> Iterator[str]:
    if design.status in ("optimal", "feasible"):
        used = _sites(kind.example for kind in kinds)
        hubs = _hubs(design.services, design.lightpaths)
        yield from _listing_faults("site", design.sites, used, "regenerates")
        yield from _listing_faults("hub", design.hubs, hubs, "switches")
        parts = {"sites and transponders": _new_spending(spec, used, transponders_bought(kinds))}
        if spec.grooming and spec.grooming.at == "hubs":
            parts["hubs and switching"] = _hub_spending(spec, hubs, design.services)
        if spec.line:
            parts["fibre, amplifiers and degrees"] = line_spending(spec, design.lit)
        yield from _cost_faults(design, parts)
    elif design.status in ("infeasible", "unknown"):
        if not (design.reason or "").strip():
            yield f"it is {design.status} but gives no reason"
        if design.cost is not None:
            yield f"it is {design.status} but has a cost"
        if design.sites or design.lightpaths:
            yield f"it is {design.status} but has sites or lightpaths"
        if design.hubs or design.services:
            yield f"it is {design.status} but has hubs or services"
    else:
        yield f"{quoted(design.status)} is not a status"


def bound_faults(sound: Sequence[tuple[Design, set[str]]]) -> Iterator[str]:
    """A valid plan is also a plan for any other design that may use the types that it buys."""
    for (design, _), (witness, types_bought) in permutations(sound, 2):
        if design.scope != "all-routes" or witness.cost is None:
            continue
        if not types_bought.issubset(design.transponders):
            continue
        name = f"design {quoted(design.name)}"
        proof = f"the plan of {quoted(witness.name)} would serve it for {figure(witness.cost)}"
        if design.status == "infeasible":
            yield f"{name}: it is called infeasible, but {proof}"
        elif design.lower_bound is not None and _exceeds(design.lower_bound, witness.cost):
            yield f"{name}: its lower bound is {figure(design.lower_bound)}, but {proof}"


def spectrum_claim_faults(spec: Spec, design: Design, entry: Mapping[str, Any]) -> Iterator[str]:
    """The measure of spectrum that a plan file gives beside the design."""
    segments = (each for path in design.lightpaths for each in path.segments + path.backup)
    used: float
    if spec.network.spectrum:
        grid = FlexibleGrid(spec.network.spectrum)
        channels = {(thz, segment.ghz) for segment in segments for thz in segment.thz}
        tops = (slots.stop for channel in channels if (slots := grid.slots(*channel)))
        key, other, used = "ghz_used", "wavelengths_used", max(tops, default=0) * grid.step
        truth = f"the slots up to the highest one lit come to {figure(used)} GHz"
    else:
        used = max((number for segment in segments for number in segment.wavelengths), default=0)
        key, other, truth = "wavelengths_used", "ghz_used", f"the highest wavelength lit is {used}"
    name = f"design {quoted(design.name)}"
    if entry.get(key, used) != used:
        yield f"{name}: {key} is {entry[key]}, but {truth}"
    if other in entry:
        yield f"{name}: it has {other}, but the spec's grid calls for {key}"


def _sites(lightpaths: Iterable[Lightpath]) -> set[str]:
    return {site for lightpath in lightpaths for site, _ in regenerations(lightpath)}


def _hubs(services: Iterable[Service], lightpaths: Sequence[Lightpath]) -> set[str]:
    return {hub for service in services for hub in follow(service, lightpaths)[0]}


def _listing_faults(noun: str, listed: Sequence[str], used: set[str], does: str) -> Iterator[str]:
    for node, times in Counter(listed).items():
        if node not in used:
            yield f"it lists {noun} {quoted(node)}, where nothing {does}"
        elif times > 1:
            yield f"it lists {noun} {quoted(node)} {times} times"
    for node in sorted(used.difference(listed)):
        yield f"it {does} at {quoted(node)}, which is not among its {noun}s"


def transponders_bought(kinds: Sequence[Kind]) -> Counter[str]:
    bought: Counter[str] = Counter()
    for lightpath, indices in kinds:
        if not lightpath.installed:
            for segment in lightpath.segments + lightpath.backup:
                bought[segment.transponder] += 2 * channel_count(segment) * len(indices)
    return bought


def _new_spending(spec: Spec, sites: set[str], bought: Counter[str]) -> float | None:
    """None if the design names a node or a type that has no price: that is another fault."""
    nodes, types = spec.network.node_by_id, spec.transponder_by_name
    opened = sites - _sites(spec.installed)
    if opened - nodes.keys() or bought.keys() - types.keys():
        return None
    site_costs = [nodes[site].site.cost for site in opened]
    return fsum(site_costs + [types[name].cost * count for name, count in bought.items()])


def _hub_spending(spec: Spec, hubs: set[str], services: Sequence[Service]) -> float | None:
    """None if a hub stands where none is for sale: that is another fault."""
    assert spec.grooming
    opened = hubs - _hubs(spec.installed_services, spec.installed)
    prices = [node.hub.cost for node in spec.network.nodes if node.hub and node.id in opened]
    new = (each for each in services if not each.installed)
    switched = fsum(each.gbps * each.count * len(each.lightpaths[1:]) for each in new)
    spent = fsum(prices) + switched * spec.grooming.cost_per_gbps
    return spent if len(prices) == len(opened) else None


def _cost_faults(design: Design, parts: Mapping[str, float | None]) -> Iterator[str]:
    cost, bound = design.cost, design.lower_bound
    if cost is None or not isfinite(cost):
        yield f"it is {design.status} but has no cost"
        return
    known = [amount for amount in parts.values() if amount is not None]
    if len(known) == len(parts) and not _same(cost, spent := fsum(known)):
        yield f"its cost is {figure(cost)}, but its {', '.join(parts)} come to {figure(spent)}"
    if bound is None or not isfinite(bound):
        yield f"it is {design.status} but has no lower bound"
    elif _exceeds(bound, cost):
        yield f"its lower bound {figure(bound)} is above its cost {figure(cost)}"
    elif design.status == "optimal" and not _same(bound, cost):
        yield f"it is optimal, but its lower bound {figure(bound)} is below its cost {figure(cost)}"


def _same(a: float, b: float) -> bool:
    return isclose(a, b, rel_tol=1e-9, abs_tol=1e-6)


def _exceeds(a: float, b: float) -> bool:
    return a > b and not _same(a, b)
