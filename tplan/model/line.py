"""The line system: the prices of lighting fibre, and what a design lights."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

FIXED_GRID = ""
"""The name of the one band that a network without `spectrum` has."""
SHORTAGE_OPENING = "A plan was found with"
"""How the last part of a design's reason begins, if it has a shortage."""


@dataclass(frozen=True, slots=True)
class LinePart:
    """One two-way amplifier, or one ROADM degree."""

    cost: float = 0
    watts: float = 0
    unscaled_cost: float = 0
    """A further cost that no band's `cost_factor` multiplies, such as that of its energy."""


@dataclass(frozen=True, slots=True)
class LineSystem:
    """What depends on the link is resolved into each `Link`."""

    amplifier: LinePart = LinePart()
    degree: LinePart = LinePart()


@dataclass(frozen=True, slots=True)
class Lit:
    """What is added on one link."""

    link: str
    pairs: int
    """The dark pairs that are taken."""
    bands: tuple[tuple[str, int], ...]
    """Each band, with the number of pairs on which it is newly lit, old or new."""
    year: int | None = None


def lit_in_all(lit: Iterable[Lit]) -> list[Lit]:
    """Make one entry for each link, of what is lit there in all years or by all plans."""
    pairs, bands = Counter[str](), defaultdict[str, Counter[str]](Counter)
    for each in lit:
        pairs[each.link] += each.pairs
        bands[each.link].update(dict(each.bands))
    return [Lit(link, pairs[link], tuple(bands[link].items())) for link in pairs]
