"""Keep the deadline. Effort is counted in steps, so runs repeat unless they come near it."""

import threading
import time

from tplan.workers.hold import may_run


class OutOfTime(Exception):
    """Raised wherever the search is at its deadline.

    The plans and bounds already sent stay valid.
    """


class Clock:
    """A deadline that the search checks between its steps."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def move_to(self, deadline: float) -> None:
        self.deadline = deadline

    def check(self) -> None:
        """Wait while the supervisor suspends this worker, and raise OutOfTime if time is up."""
        if not may_run.is_set():
            may_run.wait(min(self.seconds_left(), threading.TIMEOUT_MAX))
        if self.seconds_left() <= 0:
            raise OutOfTime
