"""Tabulate what may be lit, as facilities: each band of each link, and the dark pairs it takes.

A *lighting* is a band × link array: on how many more pairs each band is lit.

It takes two more pairs at a node for each slot to pass through it once more. That is not linear, so
it is a free facility too: a *passage*, which rows tie to the bands that are lit around its node.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from tplan.engine.auto.graph.arrays import Flags, Floats, Ints
from tplan.engine.auto.graph.topology import Topology
from tplan.engine.auto.instance.facilities import Facility
from tplan.engine.auto.instance.grid import Grid
from tplan.engine.auto.instance.itinerary import Arc
from tplan.engine.auto.instance.resources import ResourceVector
from tplan.engine.auto.instance.spectrum_use import Placement
from tplan.model import Lit, Spec
from tplan.model.costs import Item, Prices
from tplan.model.ledger import Ledger, line_entries


def lightable(spec: Spec) -> Ints:
    """Return the fullest lighting that the spec allows."""
    links, bands = spec.network.links, spec.network.cost_factors
    most = [[link.lightable(band) for link in links] for band in bands]
    return np.array(most, dtype=np.int64).reshape(len(bands), len(links))


class Lighting:
    """The facilities of the line system, and conversions between their counts and a lighting."""

    def __init__(
        self,
        spec: Spec,
        topology: Topology,
        grid: Grid,
        money: Fraction,
        most_load: int,
        converts: Flags,
    ) -> None:
        """List the facilities. No plan needs more than `most_load` slots on one link.

        Transit is left out at the nodes where a free regeneration `converts` a channel.
        """
        network, prices, year = spec.network, Prices(spec), spec.first_year
        self._links, self._bands, self._grid = network.links, list(network.cost_factors), grid
        self.most, first = lightable(spec), len(network.nodes)
        self.spare = np.array(
            [[e.pairs - e.pairs_lit(b) for e in self._links] for b in self._bands]
        )
        """Band × link: the pairs in use that lack the band."""
        self.slots: Floats = np.minimum(grid.capacity_of_a_pair, most_load)
        vector = ResourceVector.of(np.zeros(first), grid.link_capacity, grid.transit_capacity)
        _, link_resources, transit_resources = vector.indexes
        self.rows: list[Facility] = []
        self.ends: list[tuple[int, int]] = []
        """The nodes that each of the `rows` stands at."""
        self.band_facility = np.full(self.most.shape, -1)
        self.pair_facility = np.full(len(self._links), -1)
        """-1 where no pair is dark, or a pair and its one band are bought as one facility."""
        for index, link in enumerate(self._links):
            bands = np.flatnonzero(self.most[:, index]).tolist()
            is_one = len(bands) == 1 and not self.spare[bands[0], index]
            for band in bands:
                entries = line_entries(spec, [Lit(link.id, int(is_one), ((self._bands[band], 1),))])
                items = Ledger(list(entries), prices).totals(lambda entry: entry.item)
                price = sum((prices.present(i, year) * n for i, n in items.items()), Fraction())
                adds = {link_resources[band][index]: self.slots.item(band, index)}
                self.band_facility[band, index] = first + len(self.rows)
                self.rows.append(Facility(price, adds, self.most.item(band, index), items))
            if bands and link.dark_fibers and not is_one:
                self.pair_facility[index] = first + len(self.rows)
                pair = Item("fibre", link.id)
                self.rows.append(
                    Facility(prices.present(pair, year), {}, link.dark_fibers, {pair: 1})
                )
            self.ends += [topology.ends[index]] * (len(self.rows) - len(self.ends))
        self.base_transit = grid.transit_capacity.copy()
        self.passages: dict[int, tuple[list[int], int]] = {}
        """For each, the facilities that light its band around it, and 1 if a pair is left over."""
        self._add_passages(topology, converts, transit_resources)
        # The last entry stands for the facility -1.
        self._cost = np.array([0] * first + [row.price / money for row in self.rows] + [0], float)

    def _add_passages(
        self, topology: Topology, converts: Flags, resources: list[list[int]]
    ) -> None:
        size = len(topology.nodes)
        for band, node, rooms in self._grid.rooms_at_nodes():
            links = [link for _, link in topology.exits[node] if self.most[band, link]]
            free = rooms.sum(axis=0)
            if links:
                self.base_transit[band, node] = np.inf
            # Between two links, their own rows imply the limit.
            if links and len(rooms) > 2 and not converts[node]:
                self.base_transit[band, node] = (free // 2).sum()
                odd, around = int((free % 2).any()), self.band_facility[band, links].tolist()
                self.passages[size + len(self.rows)] = around, odd
                adds = {resources[band][node]: float(len(free))}
                most = (odd + int(self.most[band, links].sum())) // 2
                self.rows.append(Facility(Fraction(), adds, most))
                self.ends.append((node, node))

    def passage_rows(self) -> Iterator[tuple[dict[int, float], float]]:
        """Yield the rows that tie each passage to its bands, in the form of `pair_rows`."""
        for passage, (around, odd) in self.passages.items():
            yield dict.fromkeys(around, 1.0) | {passage: -2}, -odd
            if odd:
                yield dict.fromkeys(around, 1.0) | {passage: -1}, 0

    def with_passages(self, values: Floats) -> Floats:
        """Raise each passage's value to the whole number that its bands allow, as that is free."""
        raised, listed = values.copy(), values.tolist()
        for passage, (around, odd) in self.passages.items():
            allowed = (odd + sum(listed[band] for band in around) + 1e-7) // 2
            raised[passage] = max(listed[passage], allowed)
        return raised

    def facilities_on(self, link: int) -> list[int]:
        """List the facilities that light a band of this link."""
        return [facility for facility in self.band_facility[:, link].tolist() if facility >= 0]

    def gates_of(self, link: int) -> list[int]:
        """List facilities of which a dark link needs at least one to carry anything."""
        pair = self.pair_facility.item(link)
        return [pair] if pair >= 0 and not self.spare[:, link].any() else self.facilities_on(link)

    def pair_rows(self) -> Iterator[tuple[dict[int, float], float]]:
        """Yield the rows by which a band needs a pair: coefficients, and their least total."""
        for band, link in np.argwhere((self.band_facility >= 0) & (self.pair_facility >= 0)):
            terms = {self.pair_facility.item(link): 1.0, self.band_facility.item(band, link): -1.0}
            yield terms, -self.spare.item(band, link)

    def of_counts(self, counts: Floats | Ints) -> Ints:
        """Read a lighting from the facilities' values, which are whole within a tolerance."""
        return np.asarray(np.append(np.rint(counts), 0)[self.band_facility], dtype=np.int64)

    def counts_of(self, lighting: Ints) -> Ints:
        """Return how many of each facility a lighting buys, with 0 for the sites."""
        counts = np.zeros(len(self._cost), dtype=np.int64)
        counts[self.band_facility] = lighting
        counts[self.pair_facility] = np.maximum(lighting - self.spare, 0).max(axis=0)
        return counts[:-1]

    def cost(self, lighting: Ints) -> float:
        return float(self._cost[:-1] @ self.counts_of(lighting))

    def next_price(self, lighting: Ints, band: int, link: int) -> float:
        """Return the price of lighting this band once more, or inf."""
        if lighting[band, link] >= self.most[band, link]:
            return np.inf
        taken = lighting[:, link] - self.spare[:, link]
        pair = self._cost[self.pair_facility[link]] * (taken[band] >= max(taken.max(), 0))
        return float(self._cost[self.band_facility[band, link]] + pair)

    def tiers(self, link: int) -> list[tuple[float, float]]:
        """List what fractions of facilities can add to a link: a slot's price, and how many.

        A new pair pays for itself with its cheapest bands. The others then cost their own price.
        """
        offers = [
            (self._cost[facility] / slots, slots, band)
            for band, facility in enumerate(self.band_facility[:, link].tolist())
            if facility >= 0 and (slots := self._grid.capacity_of_a_pair.item(band, link))
        ]
        tiers, spare = [], np.minimum(self.spare[:, link], self.most[:, link])
        total, total_slots = self._cost[self.pair_facility[link]], 0.0
        pairs = int((self.most[:, link] - spare).max())
        for price, slots, band in sorted(offers):
            tiers += [(price, slots * spare[band])] if spare[band] else []
            if pairs and total_slots and price >= total / total_slots:
                tiers.append((price, slots * pairs))
            elif pairs:
                total += self._cost[self.band_facility[band, link]]
                total_slots += slots
        return sorted(tiers + ([(total / total_slots, total_slots * pairs)] if total_slots else []))

    def needed_by(self, placements: Iterable[Placement]) -> Ints:
        """Return the least lighting that holds these channels."""
        firsts: defaultdict[Arc, list[int]] = defaultdict(list)
        for itinerary, colours in placements:
            for arc, own in zip(itinerary.arcs, colours, strict=True):
                firsts[arc] += own
        slots: defaultdict[int, list[Ints]] = defaultdict(list)
        for arc, own_firsts in firsts.items():
            taken = np.add.outer(own_firsts, np.arange(arc.option.width)).ravel()
            for link in arc.route:
                slots[link].append(taken)
        lighting = np.zeros_like(self.most)
        for link, parts in slots.items():
            use = np.bincount(np.concatenate(parts))
            excess = use - self._grid.room(link, len(use))
            lighting[:, link] = [excess[band].max(initial=0) for band in self._grid.bands]
        return lighting

    def to_lit(self, lighting: Ints) -> list[Lit]:
        """Translate a lighting into the model's terms."""
        return [
            link.lighting({band: n for band, n in zip(self._bands, own, strict=True) if n})
            for link, own in zip(self._links, lighting.T.tolist(), strict=True)
            if any(own)
        ]
