"""One attempt at one design, and the messages it sends back."""

from collections.abc import Callable
from dataclasses import dataclass

from tplan.model import Design, SolverSettings, Spec


@dataclass(frozen=True)
class Task:
    spec: Spec
    name: str
    settings: SolverSettings
    deadline: float
    """On the clock of `time.monotonic`, which all processes of a machine share."""
    start: Design | None = None
    share: float = 1
    """Of the time left when the task begins, how much it may use."""
    scout: bool = False
    """Look for plans and not for proofs, on a core that would otherwise idle."""
    use_solver: bool = True


@dataclass(frozen=True)
class Bound:
    """No plan of the design costs less."""

    value: float


@dataclass(frozen=True)
class Finished:
    cut_short: bool


@dataclass(frozen=True)
class Crashed:
    cause: str


Message = Design | Bound | Finished | Crashed
Emit = Callable[[Message], None]
