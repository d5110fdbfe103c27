"""Define a task, which is one turn at one design, and the messages that it sends back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from secrets import token_hex
from typing import Literal

from tplan.engine.packed import PackedDesign
from tplan.model import Lit, SolverSettings, Spec

Stage = Literal["first plan", "improvement", "heuristics only", "proof only", "shortage"]
"""A "heuristics only" search looks for plans and not proofs, on a core that would be idle.
A "proof only" search is for one of several years, of which only the bound is wanted.
A "shortage" search looks for the fibre that a design without a plan lacks."""


@dataclass(frozen=True)
class Bound:
    """No plan of the design costs less."""

    value: float


@dataclass(frozen=True)
class Shortage:
    """With these further pairs the design has a verified plan."""

    pairs: tuple[Lit, ...]


@dataclass(frozen=True)
class Stuck:
    """Plans were found for the years before this one, and none yet for it."""

    year: int


@dataclass(frozen=True)
class Finished:
    """The last message of a turn."""

    ending: Literal["settled", "paused", "out of time"]
    """A search pauses at the end of the stage "first plan"."""


@dataclass(frozen=True)
class StepTaken:
    """The end of a step of the search. The plans and bounds since the last one were its gains."""

    name: str
    seconds: float
    """Of processor time."""


Message = PackedDesign | Bound | Shortage | Stuck | StepTaken | Finished
Emit = Callable[[Message], None]


@dataclass(frozen=True)
class DesignTask:
    """All that a worker needs to know for one turn."""

    spec: Spec
    name: str
    settings: SolverSettings
    deadline: float
    """On the clock of `time.monotonic`, which all processes of a machine share."""
    stage: Stage = "improvement"
    start: PackedDesign | None = None
    use_solver: bool = True
    rounds: int | None = None
    """A limit that, unlike the deadline, gives the same result on every machine."""
    attempt: str = field(default_factory=token_hex)
    """The same for the two stages of one search, so that a worker can go on where it paused."""
