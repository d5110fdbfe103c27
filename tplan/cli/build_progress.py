"""Shows on standard error how each design is coming along, once a run proves long."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from tplan.cli.streams import complain
from tplan.engine import Progress
from tplan.util.text import counted, printable

_QUIET_S = 2
_BETWEEN_LOG_LINES_S = 10
_COMPILING = "compiling the search, once for this installation; this may overrun the time limit"


@contextmanager
def build_progress(
    names: Iterable[str], limit_s: float, live: bool
) -> Iterator[Callable[[Progress], None]]:
    """A live table on a terminal; elsewhere a line now and then, which suits a log."""
    started = time.monotonic()
    latest = {name: Progress(name, None, 0, finished=False) for name in names}
    logged, has_compiled = dict.fromkeys(latest, started), False

    def table() -> RenderableType:
        elapsed = time.monotonic() - started
        if elapsed < _QUIET_S:
            return Text()
        grid = Table.grid(padding=(0, 2))
        grid.caption = f"{elapsed:,.0f} of {limit_s:,g} s. Ctrl-C keeps the best plans so far."
        grid.caption_justify, grid.min_width = "left", len(grid.caption)
        for progress in list(latest.values()):
            grid.add_row(Text(printable(progress.design)), Text(_describe(progress)))
        return grid

    def log(progress: Progress) -> None:
        nonlocal has_compiled
        now = time.monotonic()
        if progress.compiling and not has_compiled:
            has_compiled = True
            complain(f"{now - started:,.0f} s: {_COMPILING}")
        elif now > logged[progress.design] + _BETWEEN_LOG_LINES_S:
            logged[progress.design] = now
            complain(f"{now - started:,.0f} s: {progress.design}: {_describe(progress)}")

    console = Console(stderr=True)
    if not (live and console.is_terminal):
        yield log
        return
    with Live(console=console, get_renderable=table, transient=True, redirect_stdout=False):
        yield lambda progress: latest.update({progress.design: progress})


def _describe(progress: Progress) -> str:
    if progress.compiling:
        return _COMPILING
    if progress.cost is None:
        state = "no plan" if progress.finished else "looking for a plan"
        pairs = counted(progress.pairs_short, "more fibre pair")
        return f"{state}; {pairs} would do" if progress.pairs_short else state
    if progress.lower_bound >= progress.cost:
        return f"{progress.cost:,.10g}, proven cheapest"
    return f"{progress.cost:,.10g}, none under {progress.lower_bound:,.10g}"
