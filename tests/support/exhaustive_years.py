"""Growth, present costs and lighting by year, for the exhaustive search. It imports no tplan."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

from support.exhaustive_grid import starts, without
from support.exhaustive_line import Choice, Line


def dated(document, demands):
    """One entry for what each demand adds in each year, the earliest first."""
    if "years" not in document:
        return demands
    years, added = document["years"], []
    for demand in demands:
        percent = demand.get("growth_percent", years.get("growth_percent", 0))
        units, before = Fraction(demand.get("count", 1)), 0
        for year in range(demand.get("year", years["first"]), years["last"] + 1):
            count = math.floor(units + Fraction(1, 2))
            added += [demand | {"year": year, "count": count - before}] * (count > before)
            units, before = units * (100 + Fraction(str(percent))) / 100, count
    return sorted(added, key=lambda demand: demand["year"])


class PresentCosts:
    """Without `years`, the year is None and everything costs its price."""

    def __init__(self, document):
        self.terms = document.get("years", {})

    def of(self, year, price, yearly=0):
        if year is None:
            return price
        rate, terms = 1 + self.terms.get("discount_percent", 0) / 100, self.terms
        payments = [price + yearly] + [yearly] * (terms["last"] - year)
        return sum(paid / rate**age for age, paid in enumerate(payments, year - terms["first"]))

    def equipment(self, year, price, watts=0):
        support = price * self.terms.get("support_percent", 0) / 100
        return self.of(year, price, support + watts * 8.76 * self.terms.get("cost_per_kwh", 0))

    def transponder(self, year, kind):
        age = 0 if year is None else year - self.terms["first"]
        price = kind["cost"] * (1 - self.terms.get("price_fall_percent", 0) / 100) ** age
        return self.equipment(year, price, kind.get("watts", 0))


class DatedLine(Line):
    """A choice for a link is one of `Line`'s for each year, each with all of the one before."""

    def __init__(self, document, links, grid, years):
        super().__init__(document, links, grid)
        self.years, self.costs = years, PresentCosts(document)
        for name, link in links.items():
            rows = product(self.choices[name], repeat=len(years))
            choices = (self._dated(link, row) for row in rows)
            self.choices[name] = sorted(filter(None, choices), key=lambda each: each.cost)

    def _dated(self, link, row):
        cost, before, steps, rules = 0, Choice(0, 0, {}), [], self.rules or {}
        rent = link.get("fiber_rent", rules.get("fiber_rent_per_km", 0) * link["km"])
        for year, choice in zip(self.years, row, strict=True):
            more = {b: choice.bands.get(b, 0) - before.bands.get(b, 0) for b in self.factors}
            if min(more.values()) < 0:
                return None
            pairs = choice.pairs - before.pairs
            cost += pairs * self.costs.of(year, self.pair_price(link), rent)
            for band, count in more.items():
                price = self.factors[band] * self.of_a_band(link, "cost")
                cost += count * self.costs.equipment(year, price, self.of_a_band(link, "watts"))
            before, steps = choice, [*steps, more]
        # Summed over the years, so that the fullest choice is also the earliest.
        weights = {n: sum(choice.bands.values()) for n, choice in enumerate(row)}
        return Choice(cost, steps, weights)

    def fits(self, lighting, channels):
        """Place the channels in the order of their years, lighting more as each year comes."""
        in_all = {
            n: self.grid.lit(
                self.grid.room[n], self.links[n], sum(map(Counter, c.pairs), Counter())
            )
            for n, c in lighting.items()
        }
        if self.grid.place([channel[:2] for channel in channels], in_all) is None:
            return False
        waiting, dead_ends = sorted(channels, key=lambda channel: channel[2]), set()

        def place_from(rank, room, done, floor):
            if rank == len(waiting):
                return True
            links, width, year = waiting[rank]
            for step in range(done, due := self.years.index(year) + 1):
                room = {
                    n: self.grid.lit(room[n], self.links[n], choice.pairs[step])
                    for n, choice in lighting.items()
                }
            if (state := (rank, floor, *room.values())) in dead_ends:
                return False
            dead_ends.add(state)
            free = starts(room, links, width) & (-1 << floor)
            # Without a limit, wavelengths that nothing uses yet are all alike.
            for first in range(free.bit_length() + (len(waiting) + 8) * (free < 0)):
                mask = (2**width - 1) << first
                left = room | {link: without(room[link], mask) for link in links}
                is_twin = waiting[rank + 1 : rank + 2] == [waiting[rank]]
                if free >> first & 1 and place_from(rank + 1, left, due, first * is_twin):
                    return True
            return False

        return place_from(0, {name: self.grid.room[name] for name in lighting}, 0, 0)
