"""The line system: the prices of lighting fibre, and what a design lights."""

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
