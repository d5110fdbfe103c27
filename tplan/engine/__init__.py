"""Spec in, designs out. The engine prints nothing and writes no files."""

from tplan.engine.supervisor import Outcome, Progress, check_settings, plan_designs

__all__ = ["Outcome", "Progress", "check_settings", "plan_designs"]
