"""Price a design from the spec alone: what it buys in each year, and what that costs to run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import fsum
from typing import NamedTuple

from tplan.model import Design, Horizon, Spec
from tplan.verify.alike import Kind
from tplan.verify.capacity import regenerations
from tplan.verify.grids import channel_count
from tplan.verify.line import cost_factors
from tplan.verify.services import follow

_KWH_A_YEAR_FOR_A_WATT = 8.76


class Outlay(NamedTuple):
    """A price that is paid in one year, and a cost in each year from then on."""

    year: int
    price: float
    yearly: float


def outlays(spec: Spec, design: Design, kinds: Sequence[Kind]) -> dict[str, list[Outlay]] | None:
    """List them by what they are for. None if something has no price: that is another fault."""
    pricing = _Pricing(spec, spec.years or Horizon(0, 0))
    try:
        parts = {"sites and transponders": [*pricing.sites(kinds), *pricing.transponders(kinds)]}
        if spec.grooming and spec.grooming.at == "hubs":
            parts["hubs and switching"] = list(pricing.hubs(design))
        if spec.line:
            parts["fibre, amplifiers and degrees"] = list(pricing.line(design))
    except KeyError:
        return None
    return parts


def spent_in(year: int, paid: Sequence[Outlay]) -> tuple[float, float]:
    """Return the capital and the running costs of one year."""
    capital = fsum(each.price for each in paid if each.year == year)
    return capital, fsum(each.yearly for each in paid if each.year <= year)


def present_cost(spec: Spec, paid: Sequence[Outlay]) -> float:
    if (horizon := spec.years) is None:
        return fsum(each.price for each in paid)
    rate = 1 + horizon.discount_percent / 100
    return fsum(sum(spent_in(year, paid)) / rate**age for age, year in enumerate(horizon.span))


def transponders_bought(kinds: Sequence[Kind]) -> Counter[tuple[str, int | None]]:
    """Count them by type and year."""
    bought: Counter[tuple[str, int | None]] = Counter()
    for lightpath, indices in kinds:
        for segment in () if lightpath.installed else lightpath.segments + lightpath.backup:
            bought[segment.transponder, lightpath.year] += 2 * channel_count(segment) * len(indices)
    return bought


class _Pricing(NamedTuple):
    spec: Spec
    horizon: Horizon

    def transponders(self, kinds: Sequence[Kind]) -> Iterator[Outlay]:
        for (name, year), count in transponders_bought(kinds).items():
            kind, age = self.spec.transponder_by_name[name], self._year(year) - self.horizon.first
            price = kind.cost * (1 - self.horizon.price_fall_percent / 100) ** age
            yield self._equipment(year, count * price, count * (kind.watts or 0))

    def sites(self, kinds: Sequence[Kind]) -> Iterator[Outlay]:
        uses = ((site, path.year) for path, _ in kinds for site, _ in regenerations(path))
        paid = {site for path in self.spec.installed for site, _ in regenerations(path)}
        for site, year in self._first_years(uses, paid):
            rules = self.spec.network.node_by_id[site].site
            yield Outlay(year, rules.cost, rules.rent)

    def hubs(self, design: Design) -> Iterator[Outlay]:
        spec = self.spec
        assert spec.grooming
        prices = {node.id: node.hub.cost for node in spec.network.nodes if node.hub}
        uses = ((hub, s.year) for s in design.services for hub in follow(s, design.lightpaths)[0])
        paid = {hub for s in spec.installed_services for hub in follow(s, spec.installed)[0]}
        for hub, year in self._first_years(uses, paid):
            yield self._equipment(year, prices[hub], 0)
        for each in (each for each in design.services if not each.installed):
            switched = each.gbps * each.count * len(each.lightpaths[1:])
            yield self._equipment(each.year, switched * spec.grooming.cost_per_gbps, 0)

    def line(self, design: Design) -> Iterator[Outlay]:
        line, factors = self.spec.line, cost_factors(self.spec)
        assert line
        for each in design.lit:
            link = self.spec.network.link_by_id[each.link]
            pairs, year = each.pairs, self._year(each.year)
            yield Outlay(year, pairs * link.fiber_cost, pairs * link.fiber_rent)
            price = link.amplifiers * line.amplifier.cost + 2 * line.degree.cost
            watts = link.amplifiers * line.amplifier.watts + 2 * line.degree.watts
            for band, count in each.bands:
                yield self._equipment(year, count * price * factors[band], count * watts)

    def _equipment(self, year: int | None, price: float, watts: float) -> Outlay:
        energy = watts * _KWH_A_YEAR_FOR_A_WATT * self.horizon.cost_per_kwh
        return Outlay(self._year(year), price, price * self.horizon.support_percent / 100 + energy)

    def _first_years(
        self, uses: Iterable[tuple[str, int | None]], paid: set[str]
    ) -> Iterable[tuple[str, int]]:
        first: dict[str, int] = {}
        for node, year in uses:
            if node not in paid:
                first[node] = min(first.get(node, self.horizon.last), self._year(year))
        return first.items()

    def _year(self, year: int | None) -> int:
        """A year that is missing or outside the horizon is another fault."""
        return year if year is not None and year in self.horizon.span else self.horizon.first
