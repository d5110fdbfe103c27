"""Whether each thing comes in the year that needs it, and finds its spectrum lit by then."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tplan.model import Design, Lightpath, Service, Spec
from tplan.util.text import counted, quoted
from tplan.verify.alike import Kind
from tplan.verify.capacity import capacity_faults
from tplan.verify.line import lit_by
from tplan.verify.routes import entry_name
from tplan.verify.terms import Terms, terms_of


def year_faults(spec: Spec, design: Design, kinds: Sequence[Kind]) -> Iterator[str]:
    if undated := list(_dating_faults(spec, design, kinds)):
        yield from undated
    elif spec.years:
        yield from _traffic_faults(spec, design.services if spec.grooming else design.lightpaths)
        yield from _first_rider_faults(design)
        yield from _spectrum_faults(spec, design, kinds)


def _dating_faults(spec: Spec, design: Design, kinds: Sequence[Kind]) -> Iterator[str]:
    def fault(year: int | None, installed: bool) -> str | None:
        if spec.years is None or installed:
            cause = "it is installed" if installed else 'the spec has no "years"'
            return None if year is None else f"it has a year, but {cause}"
        if year is None:
            return "it has no year"
        span = f"{spec.years.first} to {spec.years.last}"
        return None if year in spec.years.span else f"its year {year} is outside {span}"

    entries: list[tuple[int, Lightpath | Service]] = list(enumerate(design.services))
    entries[:0] = ((kind.indices[0], kind.example) for kind in kinds)
    for index, entry in entries:
        if wrong := fault(entry.year, entry.installed):
            yield f"{entry_name(index, entry)}: {wrong}"
    for each in design.lit:
        if wrong := fault(each.year, installed=False):
            yield f'"lit" on link {quoted(each.link)}: {wrong}'


def _traffic_faults(spec: Spec, carriers: Sequence[Lightpath | Service]) -> Iterator[str]:
    """What is installed carries the earliest units of its kind."""
    wanted = defaultdict[Terms, Counter[int]](Counter)
    for demand in spec.demands:
        wanted[terms_of(demand)].update(dict(demand.additions))
    carried, labelled = Counter[tuple[Terms, int | None]](), Counter[tuple[str, int]]()
    for each in carriers:
        units = each.count if isinstance(each, Service) else int(not each.undemanded)
        carried[terms_of(each), each.year] += units
        if each.demand is not None and each.year is not None:
            labelled[each.demand, each.year] += units
    noun = "service" if spec.grooming else "lightpath"
    for terms, by_year in wanted.items():
        installed = carried[terms, None]
        for year, units in sorted(by_year.items()):
            due, installed = max(units - installed, 0), max(installed - units, 0)
            if (added := carried[terms, year]) != due:
                yield f"in {year} it adds {counted(added, noun)} {terms}, and needs {due:,}"
    additions = {demand.id: dict(demand.additions) for demand in spec.demands}
    for (name, year), units in labelled.items():
        if units > (due := additions.get(name, {year: units}).get(year, 0)):
            adds = f"in {year} it adds {counted(units, noun)}"
            yield f"{adds} for {quoted(name)}, which gains {due:,}"


def _first_rider_faults(design: Design) -> Iterator[str]:
    first: dict[int, int] = {}
    for service in design.services:
        for place in service.lightpaths if service.year is not None else ():
            first[place] = min(first.get(place, service.year or 0), service.year or 0)
    for place, path in enumerate(design.lightpaths):
        if path.year is not None and (due := first.get(place, path.year)) != path.year:
            name = entry_name(place, path)
            yield f"{name}: its year is {path.year}, but its first service starts in {due}"


def _spectrum_faults(spec: Spec, design: Design, kinds: Sequence[Kind]) -> Iterator[str]:
    """The last year is judged with the design as a whole. Before it, less may be lit."""
    for year in sorted({each.year - 1 for each in design.lit if each.year is not None}):
        built = [kind for kind in kinds if (kind.example.year or 0) <= year]
        paths = [
            path if (path.year or 0) <= year else replace(path, segments=(), backup=())
            for path in design.lightpaths
        ]
        for index, fault in capacity_faults(spec, paths, built, lit_by(year, design.lit)):
            yield f"in {year}, {entry_name(index, paths[index])}: {fault}"
