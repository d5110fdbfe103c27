"""Judges designs from the spec alone. Nothing here may import or imitate tplan.engine."""

from collections import Counter
from collections.abc import Iterator, Sequence

from tplan.model import Design, Spec
from tplan.text import quoted, quoted_list
from tplan.verify.capacity import capacity_faults
from tplan.verify.claims import bound_faults, claim_faults
from tplan.verify.routes import RouteJudge, lightpath_name
from tplan.verify.traffic import traffic_faults


def find_faults(spec: Spec, designs: Sequence[Design]) -> list[str]:
    """Everything wrong with these designs, which need not be all that the spec calls for."""
    faults = [
        f"design {quoted(name)} appears {times} times"
        for name, times in Counter(design.name for design in designs).items()
        if times > 1
    ]
    judge = RouteJudge(spec)
    sound = []
    for design in designs:
        found = list(_design_faults(spec, design, judge))
        faults += (f"design {quoted(design.name)}: {fault}" for fault in found)
        if not found:
            sound.append(design)
    return faults + list(bound_faults(sound))


def find_design_set_faults(spec: Spec, designs: Sequence[Design]) -> list[str]:
    """Whether a whole plan holds the designs that the spec calls for, in their order."""
    wanted, found = list(_catalogues(spec)), [design.name for design in designs]
    if found == wanted:
        return []
    return [f"the designs are {quoted_list(found) or 'missing'}, not {quoted_list(wanted)}"]


def _catalogues(spec: Spec) -> dict[str, list[str]]:
    names = [transponder.name for transponder in spec.transponders]
    catalogues = {f"{name}-only": [name] for name in names}
    return {**catalogues, "mixed": names} if len(names) > 1 else catalogues


def _design_faults(spec: Spec, design: Design, judge: RouteJudge) -> Iterator[str]:
    catalogue = _catalogues(spec).get(design.name)
    if catalogue is None:
        yield "the spec calls for no design of this name"
    elif sorted(design.transponders) != sorted(catalogue):
        listed = quoted_list(design.transponders) or "missing"
        yield f"its transponder types are {listed}, not {quoted_list(catalogue)}"
    if design.status in ("optimal", "feasible"):
        yield from _lightpath_faults(spec, design, judge)
        yield from traffic_faults(spec, design.lightpaths)
    yield from claim_faults(spec, design)


def _lightpath_faults(spec: Spec, design: Design, judge: RouteJudge) -> Iterator[str]:
    barred = spec.transponder_by_name.keys() - set(design.transponders)
    for index, lightpath in enumerate(design.lightpaths):
        for fault in judge.faults(lightpath):
            yield f"{lightpath_name(index, lightpath)}: {fault}"
        if barred and not lightpath.installed:
            used = {segment.transponder for segment in lightpath.segments + lightpath.backup}
            for name in sorted(used & barred):
                yield (
                    f"{lightpath_name(index, lightpath)}: "
                    f"transponder type {quoted(name)} is not one of this design's"
                )
    for index, fault in capacity_faults(spec, design.lightpaths):
        yield f"{lightpath_name(index, design.lightpaths[index])}: {fault}"
