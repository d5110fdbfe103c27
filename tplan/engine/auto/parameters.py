"""The tuning values of the search. They decide how fast it gets there, never what it may claim.

Effort is counted in steps and not in seconds, so that a run repeats. `effort` doubles each round.
"""

from dataclasses import dataclass
from typing import NamedTuple


class StepSchedule(NamedTuple):
    """A run of subgradient steps whose size, in typical stop prices, falls geometrically."""

    steps: int
    first_size: float
    last_size: float


class RoundSchedule(NamedTuple):
    """The climb of the first round, and the powers of the effort by which its sizes then fall."""

    first: StepSchedule
    falls: tuple[float, float]

    def at(self, effort: int) -> StepSchedule:
        steps, *sizes = self.first
        first_size, last_size = (
            s / effort**fall for s, fall in zip(sizes, self.falls, strict=True)
        )
        return StepSchedule(steps * effort, first_size, last_size)


@dataclass(frozen=True)
class Schedule:
    """What each round of the search spends on each part."""

    share_kept_for_polish: float = 0.04
    slack_for_a_bound: float = 1.5
    """Times what the last one took."""
    max_effort: int = 64
    """Longer rounds would leave the other parts waiting."""
    opening_steps: StepSchedule = StepSchedule(8, 3, 3)
    """Just enough to tell which regions want a site."""
    second_steps: StepSchedule = StepSchedule(16, 3, 1.5)
    rack_proof_steps: StepSchedule = StepSchedule(16, 3, 3)
    """Steps that stay large, since the prices of racks that are too small grow without end."""
    plain_steps: RoundSchedule = RoundSchedule(StepSchedule(60, 3, 0.3), (1, 1))
    limited_steps: RoundSchedule = RoundSchedule(StepSchedule(120, 6, 0.3), (0.5, 1))
    """A limited demand has few sites to choose from, so its prices have far to go."""
    protected_steps: RoundSchedule = RoundSchedule(StepSchedule(60, 2, 0.35), (1, 0.5))
    """Larger steps would outrun the pool of pairs."""
    master_work: int = 300_000
    """Rows and columns, summed over the solves of one round."""
    reroutings: int = 300
    max_cover_steps: int = 3000
    separator_solves: int = 10
    mip_nodes: int = 500


@dataclass(frozen=True)
class SubgradientParameters:
    momentum: float = 0.8
    """Chains flip between equals from step to step, and the average shows where they tend."""
    stride: float = 4
    """A step may raise the bound by this many times the gap that is left."""
    slowest_pace: float = 0.01
    rack_pace: float = 0.5
    """A rack price moves every commodity at once, so it moves more gently than a stop price."""
    newton_steps: int = 3
    """For the projection, which starts from the last step's answer."""
    averaging_weight: int = 8
    """The average forgets all but about the last eighth of a climb."""
    steps_remembered: int = 24
    """Their chains are the master's first columns."""
    share_of_stops_per_site: float = 0.1
    """A guess, for the size of a typical stop price: one site serves a tenth of the stops."""


@dataclass(frozen=True)
class SiteParameters:
    steps_between_fixings: StepSchedule = StepSchedule(12, 1.5, 0.7)
    """Short and coarse: a dive needs the ranking of the sites, not a bound."""
    share_fixed_at_once: float = 0.3
    surely_open: float = 0.9
    negligible: float = 0.3
    """Site values that add up to less than this ask for no further site."""
    unused: float = 0.01
    """A dive leaves out the nodes with a lower site value, which makes its steps cheaper."""
    dive_noise: float = 0.5
    redraw_noise: float = 1
    max_redrawn: int = 8
    region_radius: float = 1.5
    """Times the distance to the furthest site that was taken out."""
    near_candidates: int = 24
    other_candidates: int = 16
    tries_per_site: int = 3
    """Estimates rank moves well, so only the best few are evaluated in full."""
    sites_evaluated_per_descent: int = 12_000
    """Evaluating many sites is slow, and dives then do better."""
    large_gain: float = 0.01
    """A greedy plan this much cheaper is handed over before the slower linear program runs."""


@dataclass(frozen=True)
class PoolParameters:
    routes_per_side: int = 16
    share_searched: float = 0.12
    """Of the commodities, in each step of the subgradient method."""
    effort_of_a_pair: float = 4
    """So many times fewer protected ones are searched."""
    quick_splits: int = 8
    first_splits: int = 32
    """A search for a bound that is cut short gets twice as many the next time."""
    max_splits: int = 4096
    evaluation_work: float = 0.12
    """What evaluating one takes, against one more site."""
    sample_noise: tuple[float, ...] = (0, 0.5, 0.5, 1, 1, 3)
    """In typical stop prices, for each sample of itineraries that racks are balanced on."""


@dataclass(frozen=True)
class RuinParameters:
    detours: int = 4
    """Searches for one lightpath, each without the links that blocked the last."""
    splits: int = 16
    """A good disjoint pair will do: the best one takes many times longer to find."""
    max_ruin: int = 12
    chance_to_close_a_site: float = 0.15
    chance_to_ruin_by_site: float = 0.35
    """The rest of the ruins take lightpaths that share links."""


@dataclass(frozen=True)
class PackingParameters:
    """Weights and biases are for one slot of one link, and a segment starts at 1 a link."""

    first_fit_passes: int = 4
    routes_per_segment: int = 24
    balancing_steps: int = 48
    route_stall_limit: int = 4
    """After so many steps with no new route, the network has no more."""
    steepness: float = 6
    """A link 20% emptier than the fullest costs less than a third as much."""
    price_of_an_empty_link: float = 0.05
    bias: float = 1
    """A longer route crowds out others later."""
    scarcity_bias: float = 5
    growth: float = 0.05
    """Faster growth soon drowns the biases, and the routes get longer."""
    noise: float = 0.3
    moves_of_a_small_network: int = 10
    """Added to the number of segments, when patience is counted."""
    stall_limit: int = 4
    stall_limit_packing_low: int = 8


@dataclass(frozen=True)
class RationingParameters:
    slight_price: float = 0.02
    """For the widest segment on the fullest link, where the cheapest item costs 1."""
    least_gain: float = 0.02
    """In slight prices. Smaller gains only even out the load a little further."""
    unserved_penalty: float = 20
    first_reserve: float = 0.02
    max_reserve: float = 0.4
    share_searched: float = 0.3
    """Of the pooled commodities in each round, and all of them when that finds nothing."""
    weight_of_a_rack: float = 1000
    """In greedy rounding, against a link, for the square of the overload."""
    rounding_passes: int = 3
    attempts_per_round: int = 5
    stall_limit: int = 20
    reference_segments: int = 4000
    max_stall_factor: int = 8
    """Times as much, for fewer segments."""
    share_dropped: float = 0.3
    failed_drops: int = 3


@dataclass
class SizeThresholds:
    """The sizes at which another code path takes over. The property tests force each one on."""

    max_dense_nodes: int = 1024
    """A node × node table of this size takes 8 MB. Beyond it, all commodities are priced singly,"""
    dense_nodes_per_commodity: int = 1
    """unless they are so many that their own tables are as large."""
    max_array_sums: float = 1.5e8
    """Pricing on arrays takes about as long over so many sums as numba does to load."""
    max_interpreted_steps: float = 1e6
    """So does a kernel over so many simple steps, as plain Python."""
    max_table_cells: int = 1 << 22
    cached_cells: int = 1 << 17
    """Temporary arrays of this many numbers stay in the processor's cache."""
    sources_at_once: int = 64
    commodities_at_once: int = 1000
    max_sites_opened_singly: int = 8
    max_columns_reopened: int = 2500
    max_linking_rows: int = 6000
    """With more, one solve of the master takes longer than subgradient steps need to match it."""
    min_lightpaths_rationed: int = 24
    max_mip_variables: int = 30_000
    max_packing_cells: int = 10_000_000
    """Beyond this, packing low would take more memory than the rest of the search."""
    max_paused_cells: int = 100_000
    """A worker keeps no paused searches beyond this, but starts them again."""
    max_service_sets: int = 3000
    """For the exact model of grooming."""
    max_packings_per_pair: int = 200
    max_ends_arcs: int = 60_000
    max_hub_bound_work: float = 3e8
    """Flows times pairs of nodes, beyond which one step takes a good part of a second."""
    max_levels: int = 48
    max_load_cells: int = 256


SIZES = SizeThresholds()
SCHEDULE = Schedule()
SUBGRADIENT = SubgradientParameters()
SITES = SiteParameters()
POOL = PoolParameters()
RUIN = RuinParameters()
PACKING = PackingParameters()
RATIONING = RationingParameters()
