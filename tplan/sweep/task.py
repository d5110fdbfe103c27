"""The planning of one point, in the form that travels to a worker and back."""

import gzip
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tplan.engine import plan_designs
from tplan.errors import TplanError
from tplan.formats.plan.designs import design_from_json, design_to_json
from tplan.formats.plan.file import (
    skipped_from_json,
    skipped_to_json,
)
from tplan.formats.spec import parse_spec
from tplan.model import Design, Skipped, SolverSettings, Spec, without_skipped
from tplan.verify import find_faults, find_skipped_faults
from tplan.version import __version__
from tplan.workers.messages import Crashed
from tplan.workers.pool import Pool


@dataclass(frozen=True)
class PointTask:
    document: Mapping[str, Any] = field(repr=False)
    settings: SolverSettings
    seeds: tuple[bytes, ...] = field(default=(), repr=False)
    """The packed designs of neighbouring points."""
    tplan_version: str = __version__


@dataclass(frozen=True)
class Failure:
    message: str


Answer = bytes | Failure
"""The packed designs and skipped demands of a point, or why it has none."""


def pack(designs: Sequence[Design], skipped: Sequence[Skipped] = ()) -> bytes:
    """Compressed, so that a thousand points fit in memory, and with a checksum."""
    # A line each, so that the skipped demands can be read without parsing the designs.
    parts = list(map(skipped_to_json, skipped)), list(map(design_to_json, designs))
    text = "\n".join(json.dumps(part, separators=(",", ":")) for part in parts)
    return gzip.compress(text.encode(), compresslevel=6, mtime=0)


def unpack(packed: bytes) -> tuple[Design, ...]:
    return tuple(map(design_from_json, json.loads(gzip.decompress(packed).partition(b"\n")[2])))


def skipped_in(packed: bytes) -> tuple[Skipped, ...]:
    with gzip.open(io.BytesIO(packed)) as lines:
        return tuple(map(skipped_from_json, json.loads(lines.readline())))


def point_faults(spec: Spec, designs: Sequence[Design], skipped: Sequence[Skipped]) -> list[str]:
    return find_skipped_faults(spec, skipped) + find_faults(without_skipped(spec, skipped), designs)


def plan_point(task: PointTask, pool: Pool | None, should_stop: Callable[[], bool]) -> Answer:
    """Plan and verify one point on one core. Whatever goes wrong costs this point only."""
    if task.tplan_version != __version__:
        return Failure(f"the worker has tplan {__version__}, not {task.tplan_version}")
    try:
        spec = parse_spec(task.document)
        starts = [design for seed in task.seeds for design in unpack(seed) if design.has_plan]
        outcome = plan_designs(
            spec, task.settings, pool, starts=starts, cores=1, should_stop=should_stop
        )
        if outcome.interrupted:
            return Failure("planning was interrupted")
        if outcome.crashes and any(design.status == "unknown" for design in outcome.designs):
            # Saving it would keep a passing fault, such as a lack of memory, for ever.
            return Failure(outcome.crashes[-1].cause)
        if faults := point_faults(spec, outcome.designs, outcome.skipped):
            return Failure(f"the plan failed verification: {faults[0]}")
        return pack(outcome.designs, outcome.skipped)
    except TplanError as error:
        return Failure(str(error))
    except Exception as error:
        return failure_from(error)


def failure_from(error: BaseException) -> Failure:
    crash = Crashed.by(error)
    crash.log()
    return Failure(crash.cause)
