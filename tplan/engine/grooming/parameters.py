"""The tuning values of grooming. They decide how fast it gets there, never what it may claim."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GroomingSchedule:
    """A sweep is one move for each lot. Amounts are multiplied by the effort."""

    sets: int = 4
    last_sweeps: float = 10
    bound_stretches: int = 4
    mip_nodes: int = 2000
    packing_steps: int = 200
    site_share: float = 0.5
    """Of a new site's cost, what one lightpath is expected to bear."""
    spectrum_price_step: float = 0.1
    """Of the cheapest pair of transponders, for one channel on the scarcest link."""
    urgent_price_step: float = 0.7
    """While there is no plan: enough to make full channels pay across the scarcest links."""
    max_effort: int = 16


@dataclass(frozen=True)
class HubParameters:
    """Heat is in pairs of the cheapest transponder."""

    first_temperature: float = 0.25
    last_temperature: float = 0.01
    first_smoothing: float = 0.6
    min_parts: int = 6
    max_lots_per_group: int = 4
    linear_markup: float = 1.15
    """Shared channels are not quite full."""
    hub_weights: tuple[float, ...] = (3, 2, 1.5, 1)
    first_spectrum_share: float = 0.3
    """Of a node's links, for what it switches. The rest is for gaps and for what passes by."""
    spreading: float = 0.6
    crowding: float = 3
    """In cheapest pairs of transponders, for one channel's worth too much."""
    hubs_per_service: float = 1.3
    nearby_swaps: int = 8
    backup_stretch: float = 1.1
    """A backup avoids the whole working route, and not just its worst link."""
    unreachable: float = 100
    """In dearest links: the cost of a link that cannot be built."""


@dataclass(frozen=True)
class HubBoundParameters:
    """Of the volume algorithm, which steps along an average of the subgradients."""

    stretch: int = 50
    first_pace: float = 0.1
    stall_limit: int = 10
    furthest_aim: float = 1.5
    share: float = 0.05
    """The weight of the newest subgradient. It falls, so that the average steadies."""
    share_halving: int = 300
    least_gain: float = 0.1
    """Of the gap, in one stretch. With less, it is time to branch."""
    sure_hub: float = 0.9
    max_cells: float = 1e7
    """In the multipliers of all branches."""
    cut_weight: float = 0.3
    max_cuts: int = 8


GROOMING = GroomingSchedule()
HUBS = HubParameters()
HUB_BOUND = HubBoundParameters()
