"""Turn the subgradient method's fractional site values into a set of sites.

One way rounds them region by region. The other is Lagrangian diving: fix a few sites open, take
more subgradient steps, and repeat.
"""

import numpy as np

from tplan.engine.auto.bounds.subgradient import Subgradient
from tplan.engine.auto.graph.arrays import Ints
from tplan.engine.auto.graph.shortest_paths import ShortestPaths
from tplan.engine.auto.instance.facilities import FacilityChoice
from tplan.engine.auto.parameters import SITES
from tplan.engine.auto.pricing.multipliers import Multipliers


def round_by_region(subgradient: Subgradient, distance: ShortestPaths) -> Ints:
    """Open the node of highest value, take its shortfall from 1 off its neighbours, and repeat."""
    wanted, sites = np.minimum(np.maximum(subgradient.site_values, subgradient.fill), 1), []
    while wanted.sum() > SITES.negligible:
        sites.append(int(wanted.argmax()))
        wanted[sites[-1]], rest = 0, 1 - wanted[sites[-1]]
        nearest = np.argsort(distance.to(sites[-1]), kind="stable")
        wanted[nearest] = np.clip(np.cumsum(wanted[nearest]) - rest, 0, wanted[nearest])
    return np.array(sorted(sites), dtype=np.intp)


def dive(
    root: Subgradient, choice: FacilityChoice, rng: np.random.Generator, noise: float
) -> tuple[Ints, Multipliers]:
    """Return the sites and the last prices. `noise` on the ranking makes dives differ."""
    subgradient = root.fork()
    while True:
        subgradient.run(choice, SITES.steps_between_fixings)
        site_values = np.where(choice.undecided, subgradient.site_values, 0)
        if min(3 * site_values.max(initial=0), site_values.sum()) < SITES.negligible:
            return np.flatnonzero(choice.opened), subgradient.prices
        sure = int((site_values > SITES.surely_open).sum())
        count = max(1, sure, int(SITES.share_fixed_at_once * site_values.sum()))
        ranking = (-site_values * (1 + noise * rng.random(len(site_values)))).argsort(kind="stable")
        choice = choice.fixing(ranking[:count], to_open=True)
