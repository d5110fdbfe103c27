"""The traffic that changes lightpath at each hub."""

from collections import defaultdict
from dataclasses import dataclass

from tplan.model import Design, Node, Service, Spec
from tplan.model.ledger import Ledger


@dataclass(frozen=True, slots=True)
class HubLoad:
    node: Node
    is_new: bool
    services: int
    gbps: float
    new_gbps: float
    """The part whose switching is still to be paid for."""
    cost: float
    year: int | None


def hub_loads(spec: Spec, design: Design, ledger: Ledger) -> tuple[HubLoad, ...]:
    """The busiest first."""
    changing: defaultdict[str, list[Service]] = defaultdict(list)
    for service in design.services:
        for hub in service.hubs(design.lightpaths):
            changing[hub].append(service)
    own = ledger.of("hub").by(lambda entry: entry.where)
    loads = (
        HubLoad(
            spec.network.node_by_id[hub],
            is_new=bool(own[hub].new.entries),
            cost=own[hub].cost,
            year=own[hub].first_year,
            services=sum(each.count for each in changing[hub]),
            gbps=sum(each.gbps * each.count for each in changing[hub]),
            new_gbps=sum(each.gbps * each.count for each in changing[hub] if not each.installed),
        )
        for hub in design.hubs
    )
    return tuple(sorted(loads, key=lambda load: -load.gbps))
