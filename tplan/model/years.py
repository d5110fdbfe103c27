"""The years that are planned together, and the terms by which their costs compare."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

MAX_YEARS = 50
KWH_PER_WATT_YEAR = Fraction(8760, 1000)


@dataclass(frozen=True, slots=True)
class Horizon:
    first: int
    last: int
    growth_percent: float = 0
    discount_percent: float = 0
    price_fall_percent: float = 0
    support_percent: float = 0
    cost_per_kwh: float = 0
    kg_co2_per_kwh: float = 0

    @property
    def span(self) -> range:
        return range(self.first, self.last + 1)

    def discount(self, year: int) -> Fraction:
        """Return what one unit of money that is paid in this year counts."""
        return compounded(self.discount_percent, self.first - year)

    def annuity(self, year: int) -> Fraction:
        """Return what one unit counts that is paid in every year from this one on."""
        return _annuity(self, year)


class Spending(NamedTuple):
    """What a design pays in one year, not discounted."""

    year: int
    capital: float
    running: float


@lru_cache(4096)
def _annuity(horizon: Horizon, year: int) -> Fraction:
    return sum(map(horizon.discount, range(year, horizon.last + 1)), Fraction())


@lru_cache(4096)
def compounded(percent: float, years: int) -> Fraction:
    return (1 + Fraction(str(percent)) / 100) ** years


@lru_cache(4096)
def grown(count: int, percent: float, years: int) -> int:
    return math.floor(count * compounded(percent, years) + Fraction(1, 2))
