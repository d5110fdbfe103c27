"""Split a horizon into *periods*, and state each as a spec of one year.

A period begins in a year that brings new traffic, and lasts until the next such year.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from tplan.engine.grooming.services import split_services
from tplan.engine.growth import match_installed, split_traffic
from tplan.model import HubRules, LinePart, LineSystem, Node, Spec
from tplan.model.costs import SWITCHING, Item, ItemKind, Prices, exact, plain

Until = Callable[[Item], int | None]
"""For each item, the later year in which it would be bought anyway, or None."""


class Periods:
    """The traffic of one spec with `years`, and its prices."""

    def __init__(self, spec: Spec) -> None:
        assert spec.years
        self.spec, self.prices, matching = spec, Prices(spec), match_installed(spec)
        self.wanted = matching.wanted
        self.years = sorted({each.year or 0 for each in self.wanted}) or [spec.years.first]
        """The first year of each period."""
        self.following: dict[int, int | None] = dict(zip_longest(self.years, self.years[1:]))
        self.kept = split_services(spec).kept if spec.grooming else ()
        self.installed = spec.installed if spec.grooming else split_traffic(spec).installed
        served = Counter[int]()
        for units in matching.carried:
            served.update(units)
        self._served = [replace(spec.demands[index], count=n) for index, n in served.items()]

    def alone(self, year: int) -> Spec:
        """State all of a period's traffic on the network as given, at rental prices.

        What stands in that period is a plan for this spec, and a plan's present cost is the sum of
        its costs in these specs. So their bounds add up.
        """
        return self.priced(self.traffic_of(year), year, lambda _: self.following[year])

    def traffic_of(self, year: int) -> Spec:
        due = (demand for demand in self.wanted if (demand.year or 0) <= year)
        demands = tuple(replace(demand, id=None) for demand in (*self._served, *due))
        return replace(self.spec, years=None, demands=demands, installed_services=self.kept)

    def priced(self, spec: Spec, year: int, until: Until) -> Spec:
        """Give each item its present cost in this year, less what buying it now saves later."""

        def net(of: Callable[[Item, int], Fraction], item: Item) -> Fraction:
            return of(item, year) - (0 if (later := until(item)) is None else of(item, later))

        def price(kind: ItemKind, name: str) -> float:
            return plain(net(self.prices.present, Item(kind, name)))

        def priced_node(node: Node) -> Node:
            site = replace(node.site, cost=price("site", node.id))
            return replace(node, site=site, hub=node.hub and HubRules(price("hub", node.id)))

        def priced_part(kind: ItemKind, part: LinePart) -> LinePart:
            band, factor = next(iter(spec.network.cost_factors.items()))
            cost = exact(part.cost) * net(self.prices.weight, item := Item(kind, band))
            energy = net(self.prices.present, item) - cost * exact(factor)
            return LinePart(plain(cost), unscaled_cost=max(plain(energy), 0))

        links = (replace(e, fiber_cost=price("fibre", e.id)) for e in spec.network.links)
        nodes = map(priced_node, spec.network.nodes)
        kinds = (replace(each, cost=price("transponder", each.name)) for each in spec.transponders)
        line = spec.line and LineSystem(
            priced_part("amplifier", spec.line.amplifier), priced_part("degree", spec.line.degree)
        )
        return replace(
            spec,
            network=replace(spec.network, nodes=tuple(nodes), links=tuple(links)),
            transponders=tuple(kinds),
            grooming=spec.grooming and replace(spec.grooming, cost_per_gbps=price(*SWITCHING)),
            line=line,
        )
