"""Shows on standard error how far a sweep has come."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from tplan.cli.streams import complain
from tplan.model import SolverSettings
from tplan.sweep.grid import Grid, Point
from tplan.sweep.run import OnPoint, Origin
from tplan.util.text import counted, figure, quoted


@contextmanager
def sweep_progress(grid: Grid, settings: SolverSettings, jobs: int) -> Iterator[OnPoint]:
    """A bar on a terminal; elsewhere a line for each point, which suits a log."""
    total = len(grid.points)
    tally: Counter[Origin] = Counter()
    console = Console(stderr=True)
    bar = Progress(
        *(TextColumn("Points"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=total)

    def on_point(point: Point, origin: Origin, message: str | None) -> None:
        tally[origin] += 1
        if origin == "unproven":
            return
        bar.advance(task)
        place = f"[{tally.total() - tally['unproven']}/{total}]"
        if origin == "failed":
            complain(f"{place} failed {point.label}: {message}")
        elif origin != "saved" and bar.disable:
            complain(f"{place} {origin} {point.label}")
        if message and origin != "failed":
            complain(f"warning: {point.label}: {message} Its costs are for the other demands.")

    limit = max(point.settings(settings).time_limit_s for point in grid.points)
    complain(
        f"Sweep {quoted(grid.name)}: {counted(total, 'point')}, up to {figure(limit)} s each, "
        + (f"{min(jobs, total):,} at a time." if jobs else "waiting for the cluster's workers.")
    )
    try:
        with bar:
            yield on_point
    except KeyboardInterrupt:
        kept = tally["planned"] + tally["saved"] + tally["unproven"]
        complain(f"Saved {kept:,} of {counted(total, 'point')}. The same command resumes.")
        raise
    continued = f"{tally['continued']:,} continued, " if tally["continued"] else ""
    complain(
        f"{tally['planned']:,} planned, {continued}{tally['saved']:,} saved earlier, "
        f"{tally['failed']:,} failed."
    )
