"""Hold the tuning values of grooming. They affect its speed, never what it may claim."""

from dataclasses import dataclass

from tplan.engine.auto.parameters import StepSchedule


@dataclass(frozen=True)
class GroomingSchedule:
    """The work of one round, which grows with the effort. A sweep is one move for each lot."""

    sets: int = 4
    first_sweeps: float = 4
    last_sweeps: float = 30
    reheating: float = 0.4
    mip_nodes: int = 2000
    packing_steps: int = 200
    levels_searched: int = 16
    """Higher levels of protected lightpaths are bounded by their cost for a Gb/s."""
    site_share: float = 0.5
    """The share of a new site's cost that one lightpath is expected to bear."""
    price_steps: int = 4
    effort_for_prices_in_proofs: int = 4
    """A search for the bound alone leaves the links unpriced at first, as pricing is slow."""
    urgent_price_steps: int = 30
    repairs: int = 4
    worth_growth: float = 1.5
    bound_steps: int = 200
    max_effort: int = 8


@dataclass(frozen=True)
class HubParameters:
    """For choosing hubs. Temperatures are in cheapest pairs of transponders."""

    first_temperature: float = 0.2
    last_temperature: float = 0.02
    first_smoothing: float = 0.45
    min_parts: int = 6
    max_lots_per_group: int = 5
    linear_markup: float = 1.15
    """On the cost of a Gb/s, since shared channels are not quite full."""
    hub_weights: tuple[float, ...] = (3, 2, 1.5, 1)
    first_spectrum_share: float = 0.3
    """The share of a node's spectrum for what it switches. The rest is for gaps and transit."""
    spreading: float = 0.6
    crowding: float = 3
    """The penalty for switching one channel too much, in cheapest pairs of transponders."""
    hubs_per_service: float = 1.3
    nearby_swaps: int = 8
    km_price: float = 1e-3
    """For all services on their shortest routes together, in cheapest pairs of transponders."""
    unreachable: float = 100
    """The cost of a link that cannot be built, as a multiple of the dearest that can."""


@dataclass(frozen=True)
class HubBoundParameters:
    """For `hub_bound.py`. Step sizes are in typical prices of a Gb/s."""

    root_steps: StepSchedule = StepSchedule(600, 0.06, 0.001)
    branch_steps: StepSchedule = StepSchedule(200, 0.01, 0.001)
    steps_between_bounds: int = 100
    steps_between_refinements: int = 40
    refining_size: float = 0.025
    first_square: float = 0.1
    pace_of_cuts: float = 0.3
    ranking_noise: float = 0.25
    sure_hub: float = 0.9
    max_cells: float = 1e7
    """The most multipliers that all branches together may hold."""
    max_cuts: int = 8


@dataclass(frozen=True)
class LinkPriceParameters:
    """For `link_prices.py`. Steps are for one channel, in cheapest pairs of transponders."""

    first_step: float = 0.02
    max_step: float = 0.6
    first_reserve: float = 0.06
    reserve_step: float = 0.04
    least_usable: float = 0.6
    tolerance: float = 0.04
    """A load this near its link's capacity counts as meeting it."""
    hopeless_overload: float = 1.5
    """Beyond this a layout is not worth a trial, until its prices have been adjusted."""
    near_overload: float = 1.1
    """Cheapest itineraries ignore the other routes of equal cost, so this much will still fit."""
    least_worth: float = 0.03
    """Prices enter the bound once the spectrum is worth this share of it."""


LINK_PRICES = LinkPriceParameters()
GROOMING = GroomingSchedule()
HUBS = HubParameters()
HUB_BOUND = HubBoundParameters()
