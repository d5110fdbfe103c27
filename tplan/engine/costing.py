"""Make a design of some lightpaths, with its sites and its exact cost."""

from collections.abc import Iterable, Sequence

from tplan.model import Design, Lightpath, Service, Spec, design_catalogues
from tplan.model.costs import ledger_of


def costed_design(
    spec: Spec,
    name: str,
    lightpaths: Sequence[Lightpath],
    counts: Iterable[int] | None = None,
    services: Sequence[Service] = (),
) -> Design:
    """Make the design of these lightpaths, claiming no more than that it is a plan.

    With `counts`, each lightpath is paid for that many times.
    """
    counted = None if counts is None else zip(lightpaths, counts, strict=True)
    ledger = ledger_of(spec, lightpaths, services, counted)
    return Design(
        name=name,
        transponders=type_names(spec, name),
        status="feasible",
        cost=ledger.cost,
        lower_bound=0,
        sites=tuple(entry.where for entry in ledger.of("site").entries),
        lightpaths=tuple(lightpaths),
        hubs=tuple(entry.where for entry in ledger.of("hub").entries),
        services=tuple(services),
    )


def type_names(spec: Spec, name: str) -> tuple[str, ...]:
    return tuple(transponder.name for transponder in design_catalogues(spec)[name])
