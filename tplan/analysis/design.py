"""The figures of one design, each worked out when first asked for."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from tplan.analysis.bill import Bill, bill_of_bundles
from tplan.analysis.bundles import Bundle, bundles_of
from tplan.analysis.failures import Cut, Failures
from tplan.analysis.fill import Fill, fills, total
from tplan.analysis.gaps import relative_gap
from tplan.analysis.latency import Journey, Odometer, shortest_distances
from tplan.analysis.links import LinkLoad, link_loads
from tplan.analysis.margins import Margin, margins, thinnest_by_link
from tplan.analysis.reach import ReachTolerance, reach_tolerances
from tplan.analysis.stretches import Stretch, stretches_of
from tplan.analysis.traffic import Flow, lightpath_flows, service_flows
from tplan.analysis.years import YearFigures, year_figures
from tplan.model import Design, Lightpath, Spec
from tplan.model.standing import standing_in


@dataclass(frozen=True, eq=False)
class DesignFigures:
    """A design that has a plan."""

    spec: Spec
    design: Design

    @property
    def name(self) -> str:
        return self.design.name

    @property
    def cost(self) -> float:
        return self.design.cost or 0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.design.lower_bound)

    @cached_property
    def bundles(self) -> tuple[Bundle, ...]:
        return bundles_of(self.design)

    @cached_property
    def bundle_numbers(self) -> list[int]:
        """Give each lightpath's place in `bundles`."""
        # By identity, since hashing a lightpath is slow.
        numbers = {id(path): n for n, bundle in enumerate(self.bundles) for path in bundle}
        return [numbers[id(path)] for path in self.design.lightpaths]

    @cached_property
    def bundle_stretches(self) -> list[list[Stretch]]:
        return stretches_of(self.spec, self.bundles)

    @cached_property
    def bundle_journeys(self) -> list[list[Journey]]:
        return [self.odometer.of_routes(bundle[0]) for bundle in self.bundles]

    @cached_property
    def stretches(self) -> list[Stretch]:
        return list(dict.fromkeys(chain.from_iterable(self.bundle_stretches)))

    @cached_property
    def bill(self) -> Bill:
        return bill_of_bundles(self.spec, self.design, self.bundles)

    @cached_property
    def years(self) -> tuple[YearFigures, ...]:
        """Empty without `years`. All other figures describe the last year."""
        horizon = self.spec.years
        return tuple(year_figures(horizon, self.bill.ledger, self.flows)) if horizon else ()

    def in_year(self, year: int) -> "DesignFigures":
        """Return the figures of what stands in that year."""
        is_last = year == self.years[-1].year
        return self if is_last else DesignFigures(self.spec, standing_in(self.design, year))

    @property
    def buys_anything(self) -> bool:
        """Services that fit into installed lightpaths may still pay for hubs and switching."""
        return bool(self.new_lightpaths or self.cost)

    def has_plan_of(self, other: "DesignFigures") -> bool:
        ours, theirs = self.design, other.design
        return (ours.lit, ours.lightpaths, ours.services) == (
            theirs.lit,
            theirs.lightpaths,
            theirs.services,
        )

    @cached_property
    def _lightpath_flows(self) -> list[Flow]:
        return lightpath_flows(self.bundles)

    @cached_property
    def flows(self) -> list[Flow]:
        return service_flows(self.design) if self.spec.grooming else self._lightpath_flows

    @cached_property
    def fills(self) -> list[Fill]:
        return fills(self.spec, self._lightpath_flows)

    @property
    def fill(self) -> Fill | None:
        return total(self.fills) if self.fills else None

    @cached_property
    def odometer(self) -> Odometer:
        pairs = [(bundle[0].source, bundle[0].target) for bundle in self.bundles]
        pairs += [(service.source, service.target) for service in self.design.services]
        network = self.spec.network
        link_km = {link.id: link.km for link in network.links}
        return Odometer(link_km, shortest_distances(network, frozenset(pairs)))

    @cached_property
    def loads(self) -> tuple[LinkLoad, ...]:
        return link_loads(self.spec, self.design.lit, self.bundles, thinnest_by_link(self.margins))

    @cached_property
    def _failures(self) -> Failures:
        return Failures(self.spec, self.flows, self._lightpath_flows)

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        return self._failures.of_fibre()

    @cached_property
    def node_cuts(self) -> tuple[Cut, ...]:
        return self._failures.of_nodes()

    @cached_property
    def tolerances(self) -> tuple[ReachTolerance, ...]:
        return reach_tolerances(self.spec, self.stretches, self.margins)

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        return margins(self.stretches) if self.spec.has_noise else ()

    @property
    def thinnest_margin_db(self) -> float | None:
        return self.margins[0].db if self.margins else None

    @cached_property
    def highest_wavelength(self) -> int | None:
        """None on a flexible grid."""
        if self.spec.network.spectrum:
            return None
        return max((load.highest_wavelength for load in self.loads), default=0)

    @cached_property
    def new_gbps(self) -> float | None:
        """The traffic that the spending buys, a backup not counted. None unless all has a rate."""
        rates = [flow.gbps for flow in self.flows if not flow.unit.installed]
        return sum(rates) if rates and all(rates) else None

    @property
    def cost_per_gbps(self) -> float | None:
        return self.cost / self.new_gbps if self.new_gbps else None

    @property
    def watts_per_gbps(self) -> float | None:
        watts = self.bill.new_watts
        return watts / self.new_gbps if watts is not None and self.new_gbps else None

    @property
    def new_lightpaths(self) -> int:
        return sum(len(bundle) for bundle in self.bundles if not bundle[0].installed)

    @property
    def installed_lightpaths(self) -> int:
        return len(self.design.lightpaths) - self.new_lightpaths

    @property
    def services(self) -> int:
        return sum(service.count for service in self.design.services)

    @property
    def new_services(self) -> int:
        return sum(service.count for service in self.design.services if not service.installed)

    @property
    def installed_services(self) -> int:
        return self.services - self.new_services

    @property
    def switched_services(self) -> int:
        return sum(service.count for service in self.design.services if service.lightpaths[1:])

    @property
    def has_unbounded_detours(self) -> bool:
        grooming = self.spec.grooming
        return bool(self.switched_services and grooming and grooming.max_detour_km is None)

    @property
    def undemanded(self) -> list[Lightpath]:
        return [lightpath for lightpath in self.design.lightpaths if lightpath.undemanded]
