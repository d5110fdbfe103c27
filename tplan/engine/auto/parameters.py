"""Hold the tuning values of the search. They affect its speed, never what it may claim.

Effort is counted in steps and not in seconds, so that a run repeats. `effort` doubles each round.
"""

from dataclasses import dataclass
from typing import NamedTuple


class StepSchedule(NamedTuple):
    """A number of subgradient steps whose size, in typical stop prices, falls geometrically."""

    steps: int
    first_size: float
    last_size: float


class RoundSchedule(NamedTuple):
    """The first round's steps, and the powers of the effort by which their two sizes then fall."""

    first: StepSchedule
    falls: tuple[float, float]

    def at(self, effort: int) -> StepSchedule:
        """Return the schedule for a round of this effort."""
        (steps, first, last), (first_fall, last_fall) = self.first, self.falls
        return StepSchedule(steps * effort, first / effort**first_fall, last / effort**last_fall)


@dataclass(frozen=True)
class Schedule:
    """What each round of the search spends on each part."""

    share_kept_for_polish: float = 0.04
    slack_for_a_bound: float = 1.5
    """The time reserved for evaluating a bound, as a multiple of what the last one took."""
    max_effort: int = 64
    """Longer rounds would leave the other parts waiting."""
    opening_steps: StepSchedule = StepSchedule(8, 3, 3)
    """Just enough to tell which regions need a site."""
    second_steps: StepSchedule = StepSchedule(16, 3, 1.5)
    rack_proof_steps: StepSchedule = StepSchedule(16, 3, 3)
    """Steps that stay large, since the prices of racks that are too small grow without end."""
    plain_steps: RoundSchedule = RoundSchedule(StepSchedule(60, 3, 0.3), (1, 1))
    limited_steps: RoundSchedule = RoundSchedule(StepSchedule(120, 6, 0.3), (0.5, 1))
    """A limited demand has few sites to choose from, so its prices must rise further."""
    protected_steps: RoundSchedule = RoundSchedule(StepSchedule(60, 2, 0.35), (1, 0.5))
    """With larger steps, prices would change faster than the pool finds new pairs."""
    master_work: int = 300_000
    """Rows and columns, summed over the solves of one round."""
    reroutings: int = 300
    max_cover_steps: int = 3000
    separator_solves: int = 10
    mip_nodes: int = 500


@dataclass(frozen=True)
class SubgradientParameters:
    """For `bounds/subgradient.py`."""

    momentum: float = 0.8
    """Chains of equal price alternate from step to step, so their use is averaged."""
    rack_pace: float = 0.5
    """A rack price moves every commodity at once, so it moves more gently than a stop price."""
    newton_steps: int = 3
    """For the projection, which starts from the last step's answer."""
    averaging_weight: int = 8
    """The running average gives most weight to about the last eighth of a run."""
    steps_remembered: int = 24
    """Their chains are the master's first columns."""
    share_of_stops_per_site: float = 0.1
    """A guess, for the size of a typical stop price: one site serves a tenth of the stops."""


@dataclass(frozen=True)
class SiteParameters:
    """For diving and local search on the sites."""

    steps_between_fixings: StepSchedule = StepSchedule(12, 1.5, 0.7)
    """Short and coarse: a dive needs the ranking of the sites, not a bound."""
    share_fixed_at_once: float = 0.3
    surely_open: float = 0.9
    negligible: float = 0.3
    """Rounding and diving stop once the remaining site values add up to less than this."""
    unused: float = 0.01
    """A dive leaves out the nodes with a lower site value, which makes its steps cheaper."""
    dive_noise: float = 0.5
    redraw_noise: float = 1
    max_redrawn: int = 8
    region_radius: float = 1.5
    """A redraw's region, as a multiple of the distance to the furthest site taken out."""
    near_candidates: int = 24
    other_candidates: int = 16
    tries_per_site: int = 3
    """Estimates rank moves well, so only the best few are evaluated in full."""
    sites_evaluated_per_descent: int = 12_000
    """The work allowed for one descent. With many sites, time is better spent on dives."""
    large_gain: float = 0.01
    """A greedy plan this much cheaper is handed over before the slower linear program runs."""


@dataclass(frozen=True)
class PoolParameters:
    """For the commodities that are priced singly."""

    routes_per_side: int = 16
    share_searched: float = 0.12
    """The share of them that is searched afresh in each subgradient step."""
    effort_of_a_pair: float = 4
    """A protected commodity takes this many times the work, so it is searched that much less often.
    """
    quick_splits: int = 8
    first_splits: int = 32
    """The branching limit of an exact search. It doubles each time that it cuts one short."""
    max_splits: int = 4096
    evaluation_work: float = 0.12
    """The work to evaluate one pooled commodity, relative to one site."""
    sample_noise: tuple[float, ...] = (0, 0.5, 0.5, 1, 1, 3)
    """For each itinerary sampled to balance racks, the noise on prices, in typical stop prices."""


@dataclass(frozen=True)
class RuinParameters:
    """For ruin and recreate."""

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
    """For spectrum assignment.

    Weights and biases are per slot and link, where a segment starts at 1.
    """

    first_fit_passes: int = 4
    routes_per_segment: int = 24
    balancing_steps: int = 48
    route_stall_limit: int = 4
    """After so many steps with no new route, the network has no more."""
    steepness: float = 6
    """A link 20% emptier than the fullest costs less than a third as much."""
    price_of_an_empty_link: float = 0.05
    bias: float = 1
    """What each link of a candidate route costs, since a longer route crowds out others later."""
    scarcity_bias: float = 5
    growth: float = 0.05
    """The weight that an ejected segment gains.

    More soon outweighs the biases, and routes get longer.
    """
    noise: float = 0.3
    moves_of_a_small_network: int = 10
    """Added to the number of segments, which a stall limit is multiplied by."""
    stall_limit: int = 4
    stall_limit_packing_low: int = 8


@dataclass(frozen=True)
class RationingParameters:
    """For `rationing.py`."""

    slight_price: float = 0.02
    """The penalty for the widest segment on a nearly full link, where the cheapest item costs 1."""
    least_gain: float = 0.02
    """The reduced cost worth a new column, in slight prices. Less only evens out the load."""
    unserved_penalty: float = 20
    first_reserve: float = 0.02
    max_reserve: float = 0.4
    share_searched: float = 0.3
    """Of the pooled commodities in each round, and all of them when that finds nothing."""
    weight_of_a_rack: float = 1000
    """In greedy rounding, against a link, for the square of the overload."""
    rounding_passes: int = 3
    attempts_per_round: int = 5
    attempts_from_a_guess: int = 3
    error_of_a_guess: float = 0.04
    stall_limit: int = 20
    reference_segments: int = 4000
    max_stall_factor: int = 8
    """A packing with fewer than the reference segments gets up to this many times the stall limit.
    """
    share_dropped: float = 0.3
    failed_drops: int = 3


@dataclass(frozen=True)
class SizingParameters:
    """For `sizing.py`."""

    first_reserve: float = 0.11
    """Where channels differ in width. Elsewhere it starts at 0."""
    reserve_step: float = 0.02
    least_change: float = 0.75
    """In steps. A reserve that is nearer than this to its aim stays."""
    failures_without_reserve: int = 3
    share_of_packing_reserve: float = 0.85
    """Sizing keeps less than packing needs, since narrower modes can make up the rest."""
    slot_price: float = 0.002
    """For a full band, as a share of a facility's mean cost. It breaks ties."""
    root_rounds: int = 40
    move_rounds: int = 2
    share_fixed_at_once: float = 0.3
    down_weight: float = 3.5
    """A fraction is rounded down only if it is so many times nearer to that than to up."""
    moves: int = 12
    min_region: int = 3
    max_region: int = 9


@dataclass
class SizeThresholds:
    """The sizes at which another code path takes over. The property tests force each one on."""

    max_dense_nodes: int = 1024
    """Up to here, pricing may use node × node tables, which take 8 MB each."""
    dense_nodes_per_commodity: int = 16
    """Larger networks use them too, unless they have so few commodities as to price each singly."""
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
    max_overload_flows: int = 100_000
    """Sources times links, in the linear program that proves an overload."""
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
SIZING = SizingParameters()
