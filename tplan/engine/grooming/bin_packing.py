"""Pack the services between two nodes into lightpaths.

This is variable-sized bin packing, by depth-first branch and bound. A bin is a new lightpath of
some terms and rate, or the spare room on an installed one.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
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
        self._ceiling = math.inf

    def apart(self, max_gbps: float) -> BinPacking:
        """Pack greedily: spare room first, then lightpaths of up to `max_gbps`, by terms."""
        left = [each.units for each in self._cargo]
        loads, bins = [self._fill(room, left) for room in self._spare], []
        while any(left):
            waiting = (c.terms for c, count in zip(self._cargo, left, strict=True) if count)
            terms = max(waiting, key=lambda terms: (terms.protection, -terms.latency_ms))
            own = [c._replace(units=n) for c, n in zip(self._cargo, left, strict=True) if n]
            own = [c for c in own if c.terms == terms]
            gbps = gbps_of(own) if gbps_of(own) <= max_gbps else Fraction(max_gbps)
            gbps = max(gbps, *(c.gbps for c in own))
            bins.append(Bin(self._cost_table.levels.at(gbps), terms))
            loads.append(self._fill(bins[-1], left))
        return BinPacking(sum(map(self._cost, bins)), tuple(bins), loads)

    def cheapest(self, max_gbps: float = math.inf) -> BinPacking:
        """Return the cheapest packing that is found within the steps."""
        best = self.apart(max_gbps)
        with suppress(GaveUp):
            for best in self.cheaper_than(best.cost, max_gbps, repeats=True):  # noqa: B020
                self._ceiling = best.cost
        return best

    def cheaper_than(
        self, ceiling: float, max_gbps: float = math.inf, repeats: bool = False
    ) -> Iterator[BinPacking]:
        """Yield every minimal set of bins that holds the cargo and costs less than `ceiling`.

        Without racks and spectrum two alike bins are no better than one twice as large, so
        `repeats` is needed only where rates are limited.
        """
        self._ceiling = ceiling
        if self._cost_table.least_for(self._pair, self.volume) < ceiling - _TIE:
            yield from self._extend((), 0, self.volume, self._kinds(max_gbps, repeats), repeats)

    def _kinds(self, max_gbps: float, repeats: bool) -> list[Bin]:
        """List the bins worth trying, largest first."""
        all_terms: dict[Terms, None] = {}
        for each in self._cargo:
            all_terms |= dict.fromkeys([each.terms, *map(each.terms.joined, all_terms)])
            if len(all_terms) > _MAX_TERMS:
                raise GaveUp
        levels, kinds = self._cost_table.levels, []
        for terms in all_terms:
            top = levels.at(gbps_of(c for c in self._cargo if terms.suits(c.terms)))
            if top > levels.rates[-1] and not repeats:
                raise GaveUp
            rates = {top, *(rate for rate in levels.rates if rate < top)}
            kinds += [Bin(rate, terms) for rate in rates if rate <= max_gbps]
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
            least = (1 + bool(kind.terms.protection)) * self._cost_table.least_for(
                self._pair, kind.gbps
            )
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
        for index in sorted(self._order, key=lambda c: self._cargo[c].terms != room.terms):
            if room.terms.suits(self._cargo[index].terms):
                load[index] = min(left[index], space // self._sizes[index])
                left[index] -= load[index]
                space -= load[index] * self._sizes[index]
        return load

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
