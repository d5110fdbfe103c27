"""Pack the services between two nodes into lightpaths.

This is variable-sized bin packing, by depth-first branch and bound. A bin is a new lightpath of
some terms and rate, or the spare room on an installed one.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from itertools import compress
from operator import mul
from typing import NamedTuple

from tplan.engine.grooming.cost_table import CostTable
from tplan.engine.grooming.services import Pair, Spare, Terms
from tplan.model.costs import common_step

_MAX_TERMS = 12
_MAX_LIGHTPATHS = 8
_DEEPEST_SEARCH = 300
_TIE = 1e-9


class Cargo(NamedTuple):
    """A number of identical items: services of one rate and the same terms."""

    gbps: Fraction
    units: int
    terms: Terms


def gbps_of(cargo: Iterable[Cargo]) -> Fraction:
    return sum((each.gbps * each.units for each in cargo), Fraction())


class Bin(NamedTuple):
    """A new lightpath, by what it can hold."""

    gbps: Fraction
    terms: Terms


class BinPacking(NamedTuple):
    """A solution: the new lightpaths, and which services ride which."""

    cost: float
    bins: tuple[Bin, ...]
    loads: list[list[int]]
    """For each spare room and then each bin, how many of each cargo."""


def _strictness(kind: tuple[Terms, Fraction]) -> tuple[int, float, bool, Fraction]:
    terms, gbps = kind
    return terms.protection, -terms.latency_ms, bool(terms.avoid), gbps


class GaveUp(Exception):
    """A limit on the search was reached, so not every packing was seen."""


class Packer:
    """The search for one pair of nodes, limited to a number of steps."""

    def __init__(
        self,
        cost_table: CostTable,
        pair: Pair,
        cargo: Sequence[Cargo],
        spare: Sequence[Spare],
        steps: int,
    ) -> None:
        self._cost_table, self._pair, self._cargo, self._steps = cost_table, pair, cargo, steps
        self._spare = [Bin(room.gbps, room.terms) for room in spare]
        self._unit = common_step(each.gbps for each in cargo)
        self._sizes = [int(each.gbps / self._unit) for each in cargo]
        self._order = sorted(range(len(cargo)), key=lambda c: -self._sizes[c])
        self.volume = gbps_of(cargo) - sum(room.gbps for room in spare)
        """The Gb/s that need new lightpaths, at the least."""
        self._ceiling, self._cell = math.inf, cost_table.cell_of(pair)
        self._loading_order = cache(self._order_for)

    def greedy(self) -> BinPacking:
        """Fill the spare room, and then add one lightpath at a time, strictest terms first."""
        left = [each.units for each in self._cargo]
        loads, bins = [self._fill(room, left) for room in self._spare], list[Bin]()
        levels = self._cost_table.levels
        while any(left):
            room = self._next_bin(left)
            load = self._fill(room, left)
            # Far beyond the table of covers, the choice would stay the same.
            beyond = (sum(map(mul, left, self._sizes)) * self._unit / levels.cell) - levels.cells
            more = min(count // each for count, each in zip(left, load, strict=True) if each)
            more = min(more, max(int(beyond * levels.cell / room.gbps), 0))
            left = [count - more * each for count, each in zip(left, load, strict=True)]
            bins += [room] * (1 + more)
            loads += [load] * (1 + more)
        return BinPacking(sum(map(self._cost, bins)), tuple(bins), loads)

    def cheapest(self) -> BinPacking:
        """Return the cheapest packing that is found within the steps."""
        best = self.greedy()
        with suppress(GaveUp):
            for best in self.cheaper_than(best.cost, repeats=True):  # noqa: B020
                self._ceiling = best.cost
        return best

    def cheaper_than(self, ceiling: float, repeats: bool = False) -> Iterator[BinPacking]:
        """Yield every minimal set of bins that holds the cargo and costs less than `ceiling`.

        Without racks, spectrum and `max_channels`, two alike bins are no better than one twice as
        large, so `repeats` adds nothing to a bound.
        """
        self._ceiling = ceiling
        repeats |= self._cost_table.levels.has_max_channels
        if self.least_cost < ceiling - _TIE:
            yield from self._extend((), 0, self.volume, self._kinds(), repeats)

    @cached_property
    def least_cost(self) -> float:
        """A lower bound, which takes services as divisible."""
        protected = gbps_of(each for each in self._cargo if each.terms.protection)
        protected -= sum(room.gbps for room in self._spare if room.terms.protection)
        return self._least_for(float(protected), float(self.volume))

    def _least_for(self, protected: float, gbps: float) -> float:
        """Bound the cost of carrying so many Gb/s, of which so many are protected."""
        covers, per_gbps = self._covers
        table, cell = len(covers[0]) - 1, float(self._cost_table.levels.cell)
        first, last = (max(math.ceil(each / cell - _TIE), 0) for each in (protected, gbps))
        if max(first, last) > table:
            rates = (per_gbps[0], gbps - max(protected, 0)), (per_gbps[-1], protected)
            return sum(price * amount for price, amount in rates if amount > 0)
        if not first:
            return covers[0][last]
        last = max(first, last)
        return min(covers[1][cells] + covers[0][last - cells] for cells in range(first, last + 1))

    @cached_property
    def _covers(self) -> tuple[list[list[float]], list[float]]:
        """By kind, this pair's covers and its cost for a Gb/s."""
        (_, covers, per_gbps), (a, b) = self._cost_table.capacities, self._cell
        return covers[:, :, a, b].tolist(), per_gbps[:, a, b].tolist()

    def _next_bin(self, left: list[int]) -> Bin:
        """Choose the level that leaves the least to pay in all, and of equals the lowest."""
        waiting = [each for each, count in zip(self._cargo, left, strict=True) if count]
        terms, largest = max(((c.terms, c.gbps) for c in waiting), key=_strictness)
        table, unit = self._cost_table, float(self._unit)
        costs = table.capacities.by_level[min(terms.protection, 1), :, *self._cell].tolist()
        best, least = Bin(table.levels.at(largest), terms), math.inf
        for index in range(bisect_left(table.levels.rates, largest), len(costs)):
            if costs[index] >= least:
                break
            self._fill(room := Bin(table.levels.rates[index], terms), rest := left.copy())
            volumes = list(map(mul, rest, self._sizes))
            protected = sum(compress(volumes, (each.terms.protection for each in self._cargo)))
            total = costs[index] + self._least_for(protected * unit, sum(volumes) * unit)
            if total < least - _TIE:
                best, least = room, total
        return best

    def _kinds(self) -> list[Bin]:
        """List the bins worth trying, largest first."""
        all_terms: dict[Terms, None] = {}
        for each in self._cargo:
            all_terms |= dict.fromkeys([each.terms, *map(each.terms.joined, all_terms)])
            if len(all_terms) > _MAX_TERMS:
                raise GaveUp
        levels, kinds = self._cost_table.levels, []
        for terms in all_terms:
            top = levels.at(gbps_of(c for c in self._cargo if terms.suits(c.terms)))
            if top > levels.cells * levels.cell:
                raise GaveUp
            kinds += [Bin(rate, terms) for rate in {top, *levels.rates} if rate <= top]
        return sorted(kinds, key=lambda kind: -kind.gbps)

    def _extend(
        self, bins: tuple[Bin, ...], cost: float, volume: Fraction, kinds: list[Bin], repeats: bool
    ) -> Iterator[BinPacking]:
        """Yield the packings that add bins of these kinds to `bins`, for the remaining `volume`."""
        if volume <= 0 and (loads := self._stow([*self._spare, *bins])):
            yield BinPacking(cost, bins, loads)
            return
        self._step()
        if len(bins) == _MAX_LIGHTPATHS:
            raise GaveUp
        for index, kind in enumerate(kinds):
            rest = self._cost_table.least_for(self._pair, volume - kind.gbps)
            least = self._cost_table.least_for(self._pair, kind.gbps, min(kind.terms.protection, 1))
            if cost + least + rest < self._ceiling - _TIE:
                total = cost + self._cost(kind)
                if total + rest < self._ceiling - _TIE:
                    later = kinds[index + (not repeats) :]
                    yield from self._extend(
                        (*bins, kind), total, volume - kind.gbps, later, repeats
                    )

    def _cost(self, kind: Bin) -> float:
        return self._cost_table.cost(self._pair, kind.terms, kind.gbps)

    def _fill(self, room: Bin, left: list[int]) -> list[int]:
        """Load a bin greedily from `left`: cargo of its own terms first, and the largest first."""
        space, load = int(room.gbps / self._unit), [0] * len(left)
        for index in self._loading_order(room.terms):
            load[index] = min(left[index], space // self._sizes[index])
            left[index] -= load[index]
            space -= load[index] * self._sizes[index]
        return load

    def _order_for(self, terms: Terms) -> list[int]:
        suited = (index for index in self._order if terms.suits(self._cargo[index].terms))
        return sorted(suited, key=lambda index: self._cargo[index].terms != terms)

    def _stow(self, bins: Sequence[Bin]) -> list[list[int]] | None:
        """Assign all cargo to these bins by backtracking, largest first, or return None."""
        spaces = [int(b.gbps / self._unit) for b in bins]
        loads = [[0] * len(self._cargo) for _ in bins]
        homes = [
            [b for b, room in enumerate(bins) if room.terms.suits(c.terms)] for c in self._cargo
        ]

        def spread(rank: int, left: int, home: int) -> bool:
            if rank == len(self._order):
                return True
            cargo = self._order[rank]
            if not left:
                following = self._order[(rank + 1) % len(self._order)]
                return spread(rank + 1, self._cargo[following].units, 0)
            size, later = self._sizes[cargo], homes[cargo][home:]
            if sum(spaces[b] // size for b in later) < left:
                return False
            elsewhere = sum(spaces[b] // size for b in later[1:])
            for count in range(
                min(left, spaces[later[0]] // size), max(left - elsewhere, 0) - 1, -1
            ):
                loads[later[0]][cargo], spaces[later[0]] = count, spaces[later[0]] - count * size
                if spread(rank, left - count, home + 1):
                    return True
                loads[later[0]][cargo], spaces[later[0]] = 0, spaces[later[0]] + count * size
                self._step()
            return False

        if len(bins) * len(self._cargo) > _DEEPEST_SEARCH:
            raise GaveUp
        return loads if spread(0, self._cargo[self._order[0]].units, 0) else None

    def _step(self) -> None:
        self._steps -= 1
        if self._steps < 0:
            raise GaveUp
