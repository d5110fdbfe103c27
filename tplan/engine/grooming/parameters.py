"""Hold the tuning values of grooming. They affect its speed, never what it may claim."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GroomingSchedule:
    """The work of one round, which grows with the effort. A sweep is one move for each lot."""

    sets: int = 4
    last_sweeps: float = 10
    bound_stretches: int = 4
    mip_nodes: int = 2000
    packing_steps: int = 200
    site_share: float = 0.5
    """The share of a new site's cost that one lightpath is expected to bear."""
    spectrum_price_step: float = 0.1
    """The most that a channel's price on a link rises at once, in cheapest pairs of transponders.
    """
    urgent_price_step: float = 0.7
    """The same while there is no plan: enough to make full channels pay on the scarcest links."""
    max_effort: int = 16


@dataclass(frozen=True)
class HubParameters:
    """For choosing hubs. Temperatures are in cheapest pairs of transponders."""

    first_temperature: float = 0.25
    last_temperature: float = 0.01
    first_smoothing: float = 0.6
    min_parts: int = 6
    max_lots_per_group: int = 4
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
    backup_stretch: float = 1.1
    """A backup avoids the whole working route, and not just its worst link."""
    unreachable: float = 100
    """The cost of a link that cannot be built, as a multiple of the dearest that can."""


@dataclass(frozen=True)
class HubBoundParameters:
    """For the volume algorithm, which steps along an average of the subgradients."""

    stretch: int = 50
    first_pace: float = 0.1
    stall_limit: int = 10
    furthest_aim: float = 1.5
    share: float = 0.05
    """The weight of the newest subgradient. It falls, so that the average steadies."""
    share_halving: int = 300
    least_gain: float = 0.1
    """A branch is split once a stretch of steps closes less than this share of the gap."""
    sure_hub: float = 0.9
    max_cells: float = 1e7
    """The most multipliers that all branches together may hold."""
    cut_weight: float = 0.3
    max_cuts: int = 8


GROOMING = GroomingSchedule()
HUBS = HubParameters()
HUB_BOUND = HubBoundParameters()
