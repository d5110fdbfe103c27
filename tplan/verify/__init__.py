"""Judges designs from the spec alone. Nothing here may import or imitate tplan.engine."""

from collections import Counter
from collections.abc import Iterator, Sequence

from tplan.model import Design, Lightpath, Skipped, Spec
from tplan.util.text import quoted, quoted_list
from tplan.verify.alike import Kind, kinds_of
from tplan.verify.capacity import capacity_faults
from tplan.verify.claims import bound_faults, claim_faults
from tplan.verify.grooming import grooming_faults
from tplan.verify.line import line_faults
from tplan.verify.routes import RouteJudge, entry_name
from tplan.verify.spending import transponders_bought
from tplan.verify.terms import terms_of
from tplan.verify.traffic import traffic_faults
from tplan.verify.years import year_faults


def find_faults(spec: Spec, designs: Sequence[Design], written_by: str | None = None) -> list[str]:
    """List everything wrong with these designs, which need not be all that the spec calls for.

    `written_by` is the version of tplan that a stored plan names.
    """
    faults = [
        f"design {quoted(name)} appears {times} times"
        for name, times in Counter(design.name for design in designs).items()
        if times > 1
    ]
    judge, catalogues = RouteJudge(spec, written_by), _catalogues(spec)
    sound = []
    for design in designs:
        kinds = kinds_of(design.lightpaths)
        found = list(_catalogue_faults(design, catalogues.get(design.name)))
        found += _design_faults(spec, design, kinds, judge)
        faults += (f"design {quoted(design.name)}: {fault}" for fault in found)
        if not found:
            sound.append((design, {name for name, _ in transponders_bought(kinds)}))
    return faults + list(bound_faults(sound))


def find_design_set_faults(spec: Spec, designs: Sequence[Design]) -> list[str]:
    """Whether a whole plan holds the designs that the spec calls for, in their order."""
    wanted, found = list(_catalogues(spec)), [design.name for design in designs]
    if found == wanted:
        return []
    return [f"the designs are {quoted_list(found) or 'missing'}, not {quoted_list(wanted)}"]


def find_skipped_faults(spec: Spec, skipped: Sequence[Skipped]) -> list[str]:
    """Judged against the whole spec. That no design could carry them cannot be checked."""
    if skipped and spec.unroutable != "skip":
        return ['the plan skips demands, but the spec does not have "unroutable": "skip"']
    unmatched, faults = Counter(spec.demands if skipped else ()), []
    for number, each in enumerate(skipped, 1):
        unmatched[each.demand] -= 1
        name = f"skipped demand {number} ({terms_of(each.demand)})"
        if unmatched[each.demand] < 0:
            faults.append(f"{name}: the spec has no such demand")
        if not each.reason.strip():
            faults.append(f"{name}: it gives no reason")
    return faults


def _catalogues(spec: Spec) -> dict[str, list[str]]:
    if spec.designs:
        return {design.name: list(design.transponders) for design in spec.designs}
    names = [transponder.name for transponder in spec.transponders]
    catalogues = {f"{name}-only": [name] for name in names}
    return {**catalogues, "mixed": names} if len(names) > 1 else catalogues


def _catalogue_faults(design: Design, catalogue: Sequence[str] | None) -> Iterator[str]:
    if catalogue is None:
        yield "the spec calls for no design of this name"
    elif sorted(design.transponders) != sorted(catalogue):
        listed = quoted_list(design.transponders) or "missing"
        yield f"its transponder types are {listed}, not {quoted_list(catalogue)}"


def _design_faults(
    spec: Spec, design: Design, kinds: Sequence[Kind], judge: RouteJudge
) -> Iterator[str]:
    if design.status in ("optimal", "feasible"):
        paths, barred = design.lightpaths, spec.transponder_by_name.keys() - {*design.transponders}
        faults: list[tuple[int, str]] = []
        for example, indices in kinds:
            for fault in (*judge.faults(example), *_type_faults(example, barred)):
                faults += ((index, fault) for index in indices)
        faults.sort(key=lambda found: found[0])
        for index, fault in (*faults, *capacity_faults(spec, paths, kinds, design.lit)):
            yield f"{entry_name(index, paths[index])}: {fault}"
        if spec.grooming:
            yield from grooming_faults(spec, design)
        else:
            yield from traffic_faults(spec, paths, kinds)
            if design.services:
                yield "it has services, but the spec has no grooming"
        yield from year_faults(spec, design, kinds)
    yield from line_faults(spec, design)
    yield from claim_faults(spec, design, kinds)


def _type_faults(lightpath: Lightpath, barred: set[str]) -> Iterator[str]:
    if barred and not lightpath.installed:
        used = {segment.transponder for segment in lightpath.segments + lightpath.backup}
        for name in sorted(used & barred):
            yield f"transponder type {quoted(name)} is not one of this design's"
