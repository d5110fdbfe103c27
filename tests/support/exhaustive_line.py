"""Every way to light the line system, for the exhaustive search. It imports nothing of tplan."""

import math
from decimal import Decimal
from heapq import heappop, heappush
from itertools import product
from typing import NamedTuple


class Choice(NamedTuple):
    """What is added on one link."""

    cost: float
    pairs: int
    bands: dict


class Line:
    """Without `line`, each link has one choice: to add nothing."""

    def __init__(self, document, links, grid):
        self.grid, self.rules = grid, document.get("line")
        bands = document["network"].get("spectrum", {}).get("bands", [{"name": None}])
        self.factors = {band["name"]: band.get("cost_factor", 1) for band in bands}
        earlier = {each["link"]: each for each in document.get("installed", {}).get("lit", [])}
        self.choices = {}
        for name, link in links.items():
            old = earlier.get(name, {"pairs": 0})
            old = Choice(0, old["pairs"], old.get("bands", {None: old["pairs"]}))
            grid.room[name] = grid.lit(grid.room[name], link, old.bands)
            self.choices[name] = sorted(self._choices(link, old), key=lambda each: each.cost)
            fullest = max(self.choices[name], key=lambda each: sum(each.bands.values()))
            grid.empty[name] = grid.lit(grid.room[name], link, fullest.bands)
        self.links, self._known = links, {}

    def _choices(self, link, old):
        if self.rules is None:
            yield Choice(0, 0, {})
            return
        rules, band_cost, pair_cost = (
            self.rules,
            self.of_a_band(link, "cost"),
            self.pair_price(link),
        )
        dark = link.get("dark_fibers", rules.get("dark_fibers", 0)) - old.pairs
        lacking = {
            band: link["fibers"] * (not self.grid.passes(link, band))
            + old.pairs
            - old.bands.get(band, 0)
            for band in link.get("dark_bands", self.factors)
        }
        for counts in product(*(range(free + max(dark, 0) + 1) for free in lacking.values())):
            bands = {band: count for band, count in zip(lacking, counts, strict=True) if count}
            pairs = max([0, *(count - lacking[band] for band, count in bands.items())])
            weight = sum(count * self.factors[band] for band, count in bands.items())
            yield Choice(pairs * pair_cost + weight * band_cost, pairs, bands)

    def pair_price(self, link):
        return link.get("fiber_cost", (self.rules or {}).get("fiber_cost_per_km", 0) * link["km"])

    def of_a_band(self, link, key):
        """The `cost` or the `watts` of its amplifiers and degrees."""
        rules = self.rules or {}
        spans = math.ceil(Decimal(str(link["km"])) / Decimal(str(rules.get("span_km", 80))))
        amplifier, degree = (rules.get(part, {}).get(key, 0) for part in ("amplifier", "degree"))
        return link.get("amplifiers", max(spans - 1, 0)) * amplifier + 2 * degree

    def fits(self, lighting, channels):
        return self.grid.place(channels, self.room(lighting)) is not None

    def room(self, lighting):
        grid = self.grid
        return {n: grid.lit(grid.room[n], self.links[n], c.bands) for n, c in lighting.items()}

    def cheapest(self, channels):
        """The least cost at which these fit, or inf, and a choice for each link that they use.

        Channels that share no link, not even through others, are placed apart.
        """
        groups = []
        for channel in channels:
            links, members = set(channel[0]), [channel]
            for group in [group for group in groups if group[0] & links]:
                groups.remove(group)
                links, members = links | group[0], members + group[1]
            groups.append((links, members))
        lighting = {}
        for links, members in groups:
            if (key := tuple(sorted(members))) not in self._known:
                self._known[key] = self._first_that_fits(sorted(links), key)
            if self._known[key] is None:
                return math.inf, None
            lighting |= self._known[key]
        return sum(choice.cost for choice in lighting.values()), lighting

    def _first_that_fits(self, links, channels):
        fits = self.fits
        fullest = {n: max(self.choices[n], key=lambda c: sum(c.bands.values())) for n in links}
        if not fits(fullest, channels):
            return None
        # A choice is of no use if it fails with every other link at its fullest.
        menus = [
            [c for c in self.choices[n] if c == fullest[n] or fits(fullest | {n: c}, channels)]
            for n in links
        ]
        queue = [(0, (0,) * len(links), 0)]
        while True:
            cost, picks, first = heappop(queue)
            lighting = {n: menu[pick] for n, menu, pick in zip(links, menus, picks, strict=True)}
            if lighting == fullest or fits(lighting, channels):
                return lighting
            for index in range(first, len(links)):
                if (pick := picks[index] + 1) < len(menu := menus[index]):
                    more = menu[pick].cost - menu[pick - 1].cost
                    heappush(
                        queue, (cost + more, (*picks[:index], pick, *picks[index + 1 :]), index)
                    )

    def as_json(self, lighting):
        return [
            {"link": name, "pairs": choice.pairs}
            | ({} if None in choice.bands else {"bands": choice.bands})
            for name in self.links
            if (choice := lighting.get(name)) and choice.bands
        ]
