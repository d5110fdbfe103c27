"""List what a design has, where and from which year.

Cost, bill, break-even, sweep and diff all read the ledger. The verifier keeps a count of its own,
so that a fault here cannot pass unseen.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

from tplan.model.costs import (
    SWITCHING,
    Item,
    ItemKind,
    Prices,
    Purchase,
    Quantity,
    RunningKind,
    exact,
    plain,
    regenerating_nodes,
)
from tplan.model.grooming import Service, hubs_of
from tplan.model.lightpath import Lightpath
from tplan.model.line import Lit
from tplan.model.spec import Spec
from tplan.model.years import Spending

_Key = TypeVar("_Key")


class Entry(NamedTuple):
    item: Item
    quantity: Quantity
    where: str
    """A node's id. For amplifiers and fibre, a link's."""
    installed: bool
    """Paid for before this plan."""
    regenerates: bool = False
    """It takes a place in a site's rack."""
    year: int | None = None


@dataclass(frozen=True, slots=True)
class Ledger:
    """Everything that a design has, or a selection of it, in the order of the price list."""

    entries: Sequence[Entry]
    prices: Prices

    def only(self, wanted: Callable[[Entry], bool]) -> "Ledger":
        return Ledger(list(filter(wanted, self.entries)), self.prices)

    def of(self, kind: ItemKind) -> "Ledger":
        return self.only(lambda entry: entry.item.kind == kind)

    @property
    def new(self) -> "Ledger":
        return self.only(lambda entry: not entry.installed)

    @property
    def installed(self) -> "Ledger":
        return self.only(lambda entry: entry.installed)

    def by(self, key: Callable[[Entry], _Key]) -> dict[_Key, "Ledger"]:
        """Split the entries into groups, in the order of each group's first."""
        groups: defaultdict[_Key, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            groups[key(entry)].append(entry)
        return {name: Ledger(entries, self.prices) for name, entries in groups.items()}

    def totals(self, key: Callable[[Entry], _Key]) -> defaultdict[_Key, Quantity]:
        """Add up the quantities of each group."""
        totals: defaultdict[_Key, Quantity] = defaultdict(int)
        for entry in self.entries:
            totals[key(entry)] += entry.quantity
        return totals

    @property
    def quantity(self) -> float:
        return plain(sum(entry.quantity for entry in self.entries))

    @property
    def years(self) -> list[int]:
        """Those in which anything is bought."""
        return sorted({entry.year for entry in self.entries if entry.year is not None})

    @property
    def first_year(self) -> int | None:
        return next(iter(self.years), None)

    @property
    def bought(self) -> Mapping[Purchase, Quantity]:
        return self.new.totals(lambda entry: (entry.item, entry.year))

    @property
    def cost(self) -> float:
        """With `years`, the present cost."""
        return self.prices.total(self.bought)

    def capital_in(self, year: int) -> Fraction:
        bought = (n * self.prices.capital(*key) for key, n in self.bought.items() if key[1] == year)
        return sum(bought, Fraction())

    def running_in(self, year: int) -> defaultdict[RunningKind, Fraction]:
        totals = defaultdict[RunningKind, Fraction](Fraction)
        for (item, since), quantity in self.bought.items():
            for kind, cost in self.prices.running(item, since).items():
                totals[kind] += quantity * cost * ((since or 0) <= year)
        return totals

    @property
    def spending(self) -> tuple[Spending, ...]:
        """Empty without `years`."""
        return tuple(
            Spending(year, plain(self.capital_in(year)), plain(sum(self.running_in(year).values())))
            for year in self.prices.years
        )


def ledger_of(
    spec: Spec,
    lightpaths: Sequence[Lightpath],
    services: Sequence[Service] = (),
    counted: Iterable[tuple[Lightpath, int]] | None = None,
    lit: Sequence[Lit] = (),
) -> Ledger:
    """List what these lightpaths and their services need, and what is `lit` for them.

    `counted` saves work where many lightpaths are alike: it gives one of each, and how many.
    """
    transponders = list(_transponders(spec, counted or ((path, 1) for path in lightpaths)))
    switching = list(_switching(services, lightpaths))
    sites = (entry for entry in transponders if entry.regenerates)
    entries = [
        *_one_at_each(spec, "site", sites, paid=regenerating_nodes(spec.installed)),
        *transponders,
        *_one_at_each(
            spec, "hub", switching, paid=hubs_of(spec.installed_services, spec.installed)
        ),
        *switching,
        *line_entries(spec, spec.installed_lit, installed=True),
        *line_entries(spec, lit),
    ]
    return Ledger(entries, Prices(spec))


def line_entries(spec: Spec, lit: Iterable[Lit], installed: bool = False) -> Iterator[Entry]:
    """Count the pairs, and for each band on each the link's amplifiers and a degree at each end."""
    for each in lit:
        link = spec.network.link_by_id[each.link]
        entry = partial(Entry, installed=installed, year=each.year)
        for band, count in each.bands:
            if link.amplifiers:
                yield entry(Item("amplifier", band), count * link.amplifiers, link.id)
            for node in (link.source, link.target):
                yield entry(Item("degree", band), count, node)
        if each.pairs:
            yield entry(Item("fibre", link.id), each.pairs, link.id)


def _transponders(spec: Spec, counted: Iterable[tuple[Lightpath, int]]) -> Iterator[Entry]:
    """Count one at each end of each channel of each segment."""
    counts: defaultdict[str, Counter[tuple[str, bool, bool, int | None]]] = defaultdict(Counter)
    for path, copies in counted:
        for chain in path.chains:
            for index, segment in enumerate(chain):
                of_type, channels = counts[segment.transponder], segment.channels * copies
                of_type[segment.route[0], path.installed, index > 0, path.year] += channels
                of_type[segment.route[-1], path.installed, index < len(chain) - 1, path.year] += (
                    channels
                )
    for name in filter(counts.__contains__, spec.transponder_by_name):
        for (node, installed, regenerates, year), count in counts[name].items():
            yield Entry(Item("transponder", name), count, node, installed, regenerates, year)


def _switching(services: Iterable[Service], lightpaths: Sequence[Lightpath]) -> Iterator[Entry]:
    counts: Counter[tuple[str, bool, float, int | None]] = Counter()
    for service in services:
        for hub in service.hubs(lightpaths):
            counts[hub, service.installed, service.gbps, service.year] += service.count
    for (hub, installed, gbps, year), count in counts.items():
        yield Entry(SWITCHING, exact(gbps) * count, hub, installed, year=year)


def _one_at_each(
    spec: Spec, kind: ItemKind, users: Iterable[Entry], paid: set[str]
) -> Iterator[Entry]:
    """Count one at each node where some of the `users` stand, from the first one's year."""
    latest_first = sorted(users, key=lambda entry: -(entry.year or 0))
    since = {entry.where: entry.year for entry in latest_first}
    for node in (node.id for node in spec.network.nodes if node.id in since):
        yield Entry(
            Item(kind, node), 1, node, node in paid, year=None if node in paid else since[node]
        )
