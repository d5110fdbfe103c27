"""Print what each step of the search took and gained, as the end of `--verbose`."""

from tplan.cli.streams import complain
from tplan.engine import Outcome

_ROW = "{:<20}{:>6}{:>9}{:>13}{:>15}{:>15}"


def print_steps(outcome: Outcome) -> None:
    if not outcome.steps:
        return
    complain(_ROW.format("Step", "Runs", "CPU s", "First plans", "Cost saved", "Bound raised"))
    for name, total in outcome.steps.items():
        gains = (f"{round(gain, 2):,.10g}" for gain in (total.cost_gain, total.bound_gain))
        complain(_ROW.format(name, total.runs, f"{total.seconds:.2f}", total.first_plans, *gains))
