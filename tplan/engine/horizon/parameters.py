"""Hold the tuning values of planning over several years. None affects what is claimed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RelightingParameters:
    """For `relighting.py` and what it uses."""

    first_reserve: float = 0.19
    """The share of each band that the LP leaves free, where channels differ in width."""
    reserve_step: float = 0.02
    share_left_out: float = 0.015
    """Of the lightpaths. If no more than this find no room, the packing is tried again."""
    packings: int = 3
    unserved_penalty: float = 3
    slot_price: float = 0.002
    """For a full band, as a share of a facility's mean rental. It breaks ties."""
    max_rounds: int = 12
    rounds_on_a_sample: int = 2
    """A solve with no more rounds of pricing than this prices only `share_priced` in each."""
    share_priced: float = 0.25
    least_gain: float = 0.001
    splits: int = 2
    stall_limit: int = 20
    moves: int = 6


RELIGHTING = RelightingParameters()
