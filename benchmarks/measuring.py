"""Runs one method on one design in a fresh process, and records how it got on."""

import math
import multiprocessing
import os
import resource
import time
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

from tplan.analysis.gaps import relative_gap
from tplan.errors import InputError
from tplan.model import Backend, SolverSettings, Spec, design_catalogues

ARC_FLOW = "arc-flow"
METHODS = ("auto", "greedy", "ilp", ARC_FLOW)
_OVERRUN_ALLOWED_S = 5


@dataclass(frozen=True)
class Result:
    cost: float = math.inf
    bound: float = 0
    seconds: float = 0
    """From the spec in memory to this result; starting Python and importing are left out."""
    megabytes: float = 0
    """The process's peak, less what it held before it began to plan."""
    note: str = ""

    @property
    def gap(self) -> float:
        if self.cost == self.bound:
            return 0
        gap = relative_gap(self.cost, self.bound) if self.cost < math.inf else None
        return math.inf if gap is None else gap


def measure(
    spec: Spec, name: str, method: str, seconds: float, gap: float, backend: Backend = "cbc"
) -> Result:
    """Stop at the time limit, or as soon as there is a plan within `gap` of the bound."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    context = multiprocessing.get_context("spawn")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(writer, spec, name, method, seconds, gap, backend))
    child.start()
    writer.close()
    result, deadline = Result(), time.monotonic() + seconds + _OVERRUN_ALLOWED_S
    try:
        while reader.poll(max(deadline - time.monotonic(), 0)):
            result = reader.recv()
            if result.gap <= gap and (result.cost < math.inf or result.bound == math.inf):
                return result
        return replace(result, seconds=seconds, note="stopped")
    except EOFError:
        return result
    finally:
        child.kill()
        child.join()


def _peak_megabytes() -> float:
    # Linux's getrusage would include the parent's peak.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _work(
    out: Connection,
    spec: Spec,
    name: str,
    method: str,
    seconds: float,
    gap: float,
    backend: Backend,
) -> None:
    from arc_flow import solve_arc_flow

    from tplan.engine import check_settings
    from tplan.engine.mip import Program
    from tplan.engine.packed import PackedDesign
    from tplan.engine.run.methods import run_task
    from tplan.engine.task import Bound, DesignTask, Message, StepTaken

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints even when told not to.
    Program(backend)  # Loading the solver counts as importing.
    result, started, before = Result(), time.monotonic(), _peak_megabytes()

    def send(**news: float | str) -> None:
        nonlocal result
        used = {"seconds": time.monotonic() - started, "megabytes": _peak_megabytes() - before}
        out.send(result := replace(result, **used, **news))

    def on_message(message: Message) -> None:
        if isinstance(message, Bound):
            send(bound=message.value)
        elif isinstance(message, PackedDesign) and (design := message.summary).cost is not None:
            send(cost=design.cost, bound=max(result.bound, design.lower_bound or 0))
        elif isinstance(message, PackedDesign) and message.summary.status == "infeasible":
            send(bound=math.inf)
        elif not isinstance(message, StepTaken):
            send()

    try:
        if method == ARC_FLOW:
            found = solve_arc_flow(spec, design_catalogues(spec)[name], backend, seconds, gap)
            send(cost=math.inf if found.cost is None else found.cost, bound=found.bound)
        else:
            settings = SolverSettings(method, seconds, backend=backend)
            check_settings(spec, settings)
            run_task(DesignTask(spec, name, settings, started + seconds), on_message)
    except (InputError, ValueError):
        send(note="refused")
