"""What-if studies: one spec planned over a grid of values."""

from tplan.sweep.grid import check_sweeps

__all__ = ["check_sweeps"]
