"""Say what can be bought, at what price, and what it costs over the years."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import Literal, NamedTuple

from tplan.model.grooming import hubs_of
from tplan.model.lightpath import Lightpath
from tplan.model.line import LinePart
from tplan.model.spec import Spec
from tplan.model.years import KWH_PER_WATT_YEAR, compounded

Quantity = int | Fraction
ItemKind = Literal["site", "transponder", "hub", "switching", "amplifier", "degree", "fibre"]
RunningKind = Literal["support", "energy", "rent"]


class Item(NamedTuple):
    kind: ItemKind
    name: str
    """A node's id, a type's name, the band of an amplifier or a degree, or a fibre pair's link."""


Purchase = tuple[Item, int | None]
"""An item, and with `years` the year in which it is bought."""

SWITCHING = Item("switching", "Gb/s")
"""One Gb/s that changes lightpath once."""


def exact(amount: float) -> Fraction:
    """Money is added as decimals, so that 0.1 + 0.2 is 0.3 in the plan."""
    return Fraction(str(amount))


def common_step(amounts: Iterable[Fraction]) -> Fraction:
    """Return the greatest common divisor of some fractions, or 0 of none."""
    amounts = list(amounts)
    numerator = math.gcd(*(amount.numerator for amount in amounts))
    return Fraction(numerator, math.lcm(*(amount.denominator for amount in amounts)))


def plain(amount: Quantity) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)


def price_list(spec: Spec) -> dict[Item, float]:
    """Each item's unit price. A site or hub that is installed or forbidden is not for sale."""
    paid = regenerating_nodes(spec.installed)
    for_sale = (node for node in spec.network.nodes if node.site.allowed and node.id not in paid)
    paid_hubs = hubs_of(spec.installed_services, spec.installed)
    hubs = ((n.id, n.hub.cost) for n in spec.network.nodes if n.hub and n.id not in paid_hubs)
    switches = spec.grooming and spec.grooming.at == "hubs"
    return {
        **{Item("site", node.id): node.site.cost for node in for_sale},
        **{Item("transponder", kind.name): kind.cost for kind in spec.transponders},
        **{Item("hub", node): cost for node, cost in hubs},
        **({SWITCHING: spec.grooming.cost_per_gbps} if spec.grooming and switches else {}),
        **dict(_line_prices(spec)),
    }


def _line_prices(spec: Spec) -> Iterator[tuple[Item, float]]:
    if spec.line:
        parts: dict[ItemKind, LinePart] = {
            "amplifier": spec.line.amplifier,
            "degree": spec.line.degree,
        }
        for kind, part in parts.items():
            for band, factor in spec.network.cost_factors.items():
                scaled = exact(part.cost) * exact(factor)
                yield Item(kind, band), plain(scaled + exact(part.unscaled_cost))
        for link in spec.network.links:
            if link.dark_fibers:
                yield Item("fibre", link.id), link.fiber_cost


class Prices:
    """What each item costs if it is bought in a given year. Without a year, that is its price.

    An item that is not for sale makes a plan invalid, and counts as 0.
    """

    def __init__(self, spec: Spec) -> None:
        self._spec, self.listed = spec, price_list(spec)
        self.years = spec.years.span if spec.years else range(0)
        self.present, self.running = cache(self._present), cache(self._running)

    def capital(self, item: Item, year: int | None) -> Fraction:
        return exact(self.listed.get(item, 0)) * self._fall(item, year)

    def _running(self, item: Item, year: int | None) -> dict[RunningKind, Fraction]:
        """Return what it costs in each year from then on."""
        spec, horizon = self._spec, self._spec.years
        if horizon is None or item not in self.listed:
            return {}
        rent = 0.0
        if item.kind == "site":
            rent = spec.network.node_by_id[item.name].site.rent
        elif item.kind == "fibre":
            rent = spec.network.link_by_id[item.name].fiber_rent
        return {
            "support": self.capital(item, year) * self._support(item),
            "energy": exact(self.watts(item)) * KWH_PER_WATT_YEAR * exact(horizon.cost_per_kwh),
            "rent": exact(rent),
        }

    def watts(self, item: Item) -> float:
        line = self._spec.line
        if item.kind == "transponder":
            return self._spec.transponder_by_name[item.name].watts or 0
        if line and item.kind in ("amplifier", "degree"):
            return (line.degree if item.kind == "degree" else line.amplifier).watts
        return 0

    def weight(self, item: Item, year: int | None) -> Fraction:
        """Return how much its present cost rises for each unit that its price does."""
        if (horizon := self._spec.years) is None or year is None:
            return Fraction(1)
        yearly = self._support(item) * horizon.annuity(year)
        return self._fall(item, year) * (horizon.discount(year) + yearly)

    def rental(self, item: Item, year: int | None, until: int | None) -> Fraction:
        """Return what it costs to have it in one year rather than a later one, or than never."""
        return self.present(item, year) - (0 if until is None else self.present(item, until))

    def total(self, bought: Mapping[Purchase, Quantity]) -> float:
        """Return the present cost of these quantities."""
        # Fractions are slow, and many items share a price.
        at_price: defaultdict[float | Fraction, Quantity] = defaultdict(int)
        for (item, year), quantity in bought.items():
            price = self.listed.get(item, 0) if year is None else self.present(item, year)
            at_price[price] += quantity
        return plain(
            sum(n * (exact(p) if isinstance(p, float) else p) for p, n in at_price.items())
        )

    def _present(self, item: Item, year: int | None) -> Fraction:
        if (horizon := self._spec.years) is None or year is None:
            return self.capital(item, None)
        running = sum(self.running(item, year).values())
        return self.capital(item, year) * horizon.discount(year) + running * horizon.annuity(year)

    def _fall(self, item: Item, year: int | None) -> Fraction:
        if (horizon := self._spec.years) and year is not None and item.kind == "transponder":
            return compounded(-horizon.price_fall_percent, max(year - horizon.first, 0))
        return Fraction(1)

    def _support(self, item: Item) -> Fraction:
        if self._spec.years is None or item.kind in ("site", "fibre"):
            return Fraction()
        return exact(self._spec.years.support_percent) / 100


def regenerating_nodes(lightpaths: Iterable[Lightpath]) -> set[str]:
    return {
        segment.route[0]
        for lightpath in lightpaths
        for chain in lightpath.chains
        for segment in chain[1:]
    }
