"""Cut a design of several years down to what stands in one of them."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from tplan.model.costs import exact, plain, regenerating_nodes
from tplan.model.grooming import hubs_of
from tplan.model.plan import Design


def why_no_such_year(design: Design, year: int) -> str | None:
    if not design.years:
        return 'the plan has no "years"'
    first, last = design.years[0].year, design.years[-1].year
    return (
        None if first <= year <= last else f"{year} is outside the plan's years, {first} to {last}"
    )


def standing_in(design: Design, year: int) -> Design:
    """Leave out all that comes later. The design's cost and claims stay those of the whole."""
    built = [at for at, path in enumerate(design.lightpaths) if (path.year or 0) <= year]
    place_of = {old: new for new, old in enumerate(built)}
    services = tuple(
        replace(service, lightpaths=tuple(map(place_of.__getitem__, service.lightpaths)))
        for service in design.services
        if (service.year or 0) <= year
    )
    carried = defaultdict[int, Fraction](Fraction)
    for service in services:
        for place in service.lightpaths:
            carried[place] += exact(service.gbps) * service.count
    lightpaths = [design.lightpaths[at] for at in built]
    for place, path in enumerate(lightpaths if design.services else ()):
        gbps = plain(carried[place]) or path.gbps
        lightpaths[place] = replace(path, gbps=gbps, undemanded=not carried[place])
    sites, hubs = regenerating_nodes(lightpaths), hubs_of(services, lightpaths)
    return replace(
        design,
        lightpaths=tuple(lightpaths),
        services=services,
        sites=tuple(filter(sites.__contains__, design.sites)),
        hubs=tuple(filter(hubs.__contains__, design.hubs)),
        lit=tuple(each for each in design.lit if (each.year or 0) <= year),
    )
