"""What a design says about itself: its status, sites, hubs, cost and bound.

That no cheaper plan exists cannot be checked without solving. A claim is refused where the
design's own lightpaths, or another design of the same plan, contradict it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from math import isclose, isfinite
from typing import Any

from tplan.model import Design, Lightpath, Service, Spec
from tplan.util.text import figure, quoted
from tplan.verify.alike import Kind
from tplan.verify.capacity import regenerations
from tplan.verify.grids import FlexibleGrid
from tplan.verify.services import follow
from tplan.verify.spending import Outlay, outlays, present_cost, spent_in


def claim_faults(spec: Spec, design: Design, kinds: Sequence[Kind]) -> Iterator[str]:
    if design.status in ("optimal", "feasible"):
        used = _sites(kind.example for kind in kinds)
        hubs = _hubs(design.services, design.lightpaths)
        yield from _listing_faults("site", design.sites, used, "regenerates")
        yield from _listing_faults("hub", design.hubs, hubs, "switches")
        yield from _cost_faults(spec, design, outlays(spec, design, kinds))
    elif design.status in ("infeasible", "unknown"):
        if not (design.reason or "").strip():
            yield f"it is {design.status} but gives no reason"
        if design.cost is not None or design.years:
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


def _cost_faults(
    spec: Spec, design: Design, parts: Mapping[str, Sequence[Outlay]] | None
) -> Iterator[str]:
    cost, bound = design.cost, design.lower_bound
    if cost is None or not isfinite(cost):
        yield f"it is {design.status} but has no cost"
        return
    if parts is not None:
        paid = [outlay for part in parts.values() for outlay in part]
        if not _same(cost, spent := present_cost(spec, paid)):
            yield f"its cost is {figure(cost)}, but its {', '.join(parts)} come to {figure(spent)}"
        yield from _spending_faults(spec, design, paid)
    if bound is None or not isfinite(bound):
        yield f"it is {design.status} but has no lower bound"
    elif _exceeds(bound, cost):
        yield f"its lower bound {figure(bound)} is above its cost {figure(cost)}"
    elif design.status == "optimal" and not _same(bound, cost):
        yield f"it is optimal, but its lower bound {figure(bound)} is below its cost {figure(cost)}"


def _spending_faults(spec: Spec, design: Design, paid: Sequence[Outlay]) -> Iterator[str]:
    if [each.year for each in design.years] != list(spec.years.span if spec.years else ()):
        yield 'its "years" are not those of the spec'
        return
    for year, *claimed in design.years:
        for noun, said, spent in zip(
            ("capital", "running"), claimed, spent_in(year, paid), strict=True
        ):
            if not _same(said, spent):
                yield f'its "{noun}" for {year} is {figure(said)}, but comes to {figure(spent)}'


def _same(a: float, b: float) -> bool:
    return isclose(a, b, rel_tol=1e-9, abs_tol=1e-6)


def _exceeds(a: float, b: float) -> bool:
    return a > b and not _same(a, b)
