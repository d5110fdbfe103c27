"""tplan's answer to a spec."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tplan.model.equipment import Transponder
from tplan.model.grooming import Service
from tplan.model.lightpath import Lightpath
from tplan.model.line import Lit
from tplan.model.spec import Demand, Method, Spec
from tplan.model.status import Scope, Status
from tplan.model.sweep import SweepResult
from tplan.model.years import Spending
from tplan.util.text import counted, figure, quoted, quoted_list

MIXED = "mixed"


@dataclass(frozen=True)
class Design:
    name: str
    transponders: tuple[str, ...]
    """The types that new lightpaths may use."""
    status: Status
    cost: float | None = None
    """New spending: installed lightpaths and their sites are already paid for.

    With `years` it is the present cost, running costs included.
    """
    lower_bound: float | None = None
    sites: tuple[str, ...] = ()
    """Every node that regenerates anything, installed lightpaths included."""
    lightpaths: tuple[Lightpath, ...] = ()
    reason: str | None = None
    scope: Scope = "all-routes"
    hubs: tuple[str, ...] = ()
    """Every node where a service changes lightpath, installed services included."""
    services: tuple[Service, ...] = ()
    """Empty without `grooming`."""
    lit: tuple[Lit, ...] = ()
    """What it adds to the line system, by year and then by link in the spec's order."""
    shortage: tuple[Lit, ...] = ()
    """Without a plan: fibre beyond what the spec allows, with which a plan was found."""
    years: tuple[Spending, ...] = ()

    def __repr__(self) -> str:
        facts: list[str] = [self.status]
        if self.cost is not None:
            facts += f"cost {figure(self.cost)}", counted(len(self.sites), "site")
            facts.append(counted(len(self.lightpaths), "lightpath"))
        return f"<Design {quoted(self.name)}: {', '.join(facts)}>"

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True)
class Skipped:
    """A demand that no design could carry even in an empty network."""

    demand: Demand
    reason: str


@dataclass(frozen=True)
class Plan:
    spec: Spec
    designs: tuple[Design, ...]
    tplan_version: str
    method: Method = "auto"
    sweeps: tuple[SweepResult, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    def __repr__(self) -> str:
        names = quoted_list([design.name for design in self.designs], 4)
        return f"<Plan for {quoted(self.spec.name)}: designs {names}>"


def without_skipped(spec: Spec, skipped: Sequence[Skipped]) -> Spec:
    """The spec that the designs answer. Its `document` still has every demand."""
    if not skipped:
        return spec
    # Of two equal demands the first may have an installed lightpath, so the last is left out.
    left_out, kept = Counter(each.demand for each in skipped), []
    for demand in reversed(spec.demands):
        left_out[demand] -= 1
        if left_out[demand] < 0:
            kept.append(demand)
    return replace(spec, demands=tuple(reversed(kept)))


def design_catalogues(spec: Spec) -> dict[str, tuple[Transponder, ...]]:
    """The designs to compare, in order, each with the types it may use."""
    if spec.designs:
        types = spec.transponder_by_name
        return {d.name: tuple(types[name] for name in d.transponders) for d in spec.designs}
    catalogues: dict[str, tuple[Transponder, ...]] = {
        f"{transponder.name}-only": (transponder,) for transponder in spec.transponders
    }
    if len(spec.transponders) > 1:
        catalogues[MIXED] = spec.transponders
    return catalogues
