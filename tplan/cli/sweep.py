"""`tplan sweep`: plans a spec over ranges of its numbers."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tplan.cli.logs import logging_to
from tplan.cli.report import Written, check_report_options, chosen_template
from tplan.cli.solver_options import add_solver_options, solver_settings, whole_number
from tplan.cli.streams import print_json
from tplan.errors import InputError
from tplan.model import NamedSweep, Plan, SolverSettings, Spec, SweepResult
from tplan.util.text import printable, quoted
from tplan.workers.pool import Pool, core_count

if TYPE_CHECKING:
    from tplan.sweep.grid import Grid

_MOST_JOBS = 1000


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        "sweep",
        help="plan over ranges of reach, price or any other number",
        description="Plan every design at each point of a range or grid, print a table, and write "
        "CSV, JSON and PDF. Finished points are saved in DIR/sweep-points, so the same command "
        "resumes an interrupted sweep and goes on with unproven points. "
        "Without --set, run the spec's named sweeps.",
        epilog="Example: tplan sweep spec.json --set transponders.type-2.reach_km=1500:1900:100",
    )
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a spec file")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUES",
        action="append",
        help="a number of the spec and its values: START:END:STEP (end included) or a list such "
        "as 1,1.5,2. Several make a grid",
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default=Path("out"), help="output folder (default: out)"
    )
    add_solver_options(parser, "each point, all its designs together; not for the whole sweep")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        metavar="N",
        type=whole_number(1, _MOST_JOBS),
        help="points to plan at once (default: one a core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="plan the points on a Dask cluster")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument("--no-pdf", action="store_true", help="do not write the PDF")
    parser.add_argument("--template", metavar="FILE", help="the PDF's look, as for build")
    parser.add_argument("--paper", choices=("a4", "letter"), type=str.lower, help="its page size")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_report_options(args)
    with logging_to(args.out / f"{args.spec.stem}.crash.log", args.verbose):
        return _sweep(args)


def _sweep(args: argparse.Namespace) -> int:
    from rich.console import Console

    from tplan.engine import worker_pool
    from tplan.formats.spec import load_spec
    from tplan.report.data.sweep import sweeps_json
    from tplan.report.terminal.sweep import print_sweep

    spec = load_spec(args.spec)
    grids = _grids(spec, args)
    settings = solver_settings(spec.solver, args)
    with worker_pool(settings.backend) as pool:
        where = {"jobs": args.jobs, "scheduler": args.scheduler}
        results = _run_grids(grids, settings, pool, args.out, named=not args.set, **where)
    json_text = sweeps_json(spec, settings.method, results)
    written = _write_files(spec, results, json_text, args)
    if args.json:
        print_json(json_text)
    else:
        for result in results:
            print_sweep(spec, result, Console())
            print()
    for path in written.paths:
        print(f"Wrote {printable(str(path))}", file=sys.stderr if args.json else sys.stdout)
    if written.failures:
        raise InputError("\n".join(written.failures))
    designs = (design for each in results for point in each.points for design in point.designs)
    return 0 if any(design.cost is not None for design in designs) else 1


def run_named_sweeps(
    plan: Plan, settings: SolverSettings, pool: Pool, out: Path
) -> tuple[SweepResult, ...]:
    """Run the sweeps of the plan's spec, giving each point the time limit of `settings`.

    Ctrl-C raises KeyboardInterrupt, after which the finished points are saved under `out`.
    """
    from tplan.formats.spec.convert import to_spec
    from tplan.sweep.grid import named_grids

    # A demand that the plan skips may be within reach at some points.
    grids = named_grids(to_spec(plan.spec.document) if plan.skipped else plan.spec)
    return _run_grids(grids, settings, pool, out, named=True, built=plan) if grids else ()


def _grids(spec: Spec, args: argparse.Namespace) -> tuple[Grid, ...]:
    from tplan.sweep.grid import make_grid, named_grids

    if not args.set and not spec.sweeps:
        raise InputError(f'{args.spec}: nothing to sweep. Give --set KEY=VALUES, or add "sweeps".')
    try:
        if not args.set:
            return named_grids(spec)
        settings = tuple(map(_setting, args.set))
        return (make_grid(spec, NamedSweep(" × ".join(key for key, _ in settings), settings)),)
    except InputError as error:
        raise InputError(f"{args.spec}: {error}") from error


def _setting(text: str) -> tuple[str, str]:
    # A name may hold "=", but values never do.
    key, _, values = text.rpartition("=")
    if not key.strip():
        raise InputError(f"--set {quoted(text)}: write KEY=VALUES, such as sites.cost=10:30:5.")
    return key.strip(), values


def _run_grids(
    grids: Sequence[Grid],
    settings: SolverSettings,
    pool: Pool,
    out: Path,
    *,
    named: bool,
    jobs: int | None = None,
    scheduler: str | None = None,
    built: Plan | None = None,
) -> tuple[SweepResult, ...]:
    from tplan.cli.sweep_progress import sweep_progress
    from tplan.sweep.cluster import ClusterRunner
    from tplan.sweep.local import LocalRunner
    from tplan.sweep.run import check_method, run_sweep
    from tplan.sweep.store import PointStore

    for grid in grids:
        check_method(grid, settings)
    store = PointStore(out)
    results = []
    with (
        LocalRunner(pool, jobs or core_count()) if scheduler is None else ClusterRunner(scheduler)
    ) as runner:
        for grid in grids:
            with sweep_progress(grid, settings, runner.jobs) as on_point:
                result = run_sweep(
                    grid, settings, runner, store, repeatable=named, built=built, on_point=on_point
                )
            results.append(result)
    return tuple(results)


def _write_files(
    spec: Spec, results: Sequence[SweepResult], json_text: str, args: argparse.Namespace
) -> Written:
    from tplan.report.data.sweep import sweep_csv

    stem = f"{args.spec.stem}.sweep"
    written = Written()
    written.attempt(args.out / f"{stem}.json", json_text.encode)
    for result, tag in zip(results, [""] if args.set else _file_tags(results), strict=True):
        written.attempt(args.out / f"{stem}{tag}.csv", partial(sweep_csv, result))
        if not args.no_pdf:
            written.attempt(args.out / f"{stem}{tag}.pdf", partial(_pdf, spec, result, args))
    return written


def _file_tags(results: Sequence[SweepResult]) -> list[str]:
    """Parts of file names that are safe everywhere and differ, whatever the sweeps are called."""
    tags: list[str] = []
    for position, result in enumerate(results, 1):
        words = "-".join(re.findall(r"\w+", result.name.casefold()))[:40]
        tags.append(f".{words}" if words and f".{words}" not in tags else f".{words}~{position}")
    return tags


def _pdf(spec: Spec, result: SweepResult, args: argparse.Namespace) -> bytes:
    from tplan.report.pdf import sweep_pdf

    return sweep_pdf(spec, result, chosen_template(args))
