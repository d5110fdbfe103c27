"""`tplan build`: plans every design, prints the comparison and writes the files."""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tplan.api import save_plan, verified_plan
from tplan.cli.logs import logging_to
from tplan.cli.report import Written, add_report_options, check_report_options, write_reports
from tplan.cli.solver_options import add_solver_options, solver_settings
from tplan.cli.step_table import print_steps
from tplan.cli.streams import complain, print_json
from tplan.cli.sweep import run_named_sweeps
from tplan.engine import check_settings, plan_designs, worker_pool
from tplan.errors import InputError
from tplan.formats.plan.file import plan_to_text
from tplan.formats.spec import load_spec, spec_warnings
from tplan.model import Plan, SolverSettings, Spec, design_catalogues
from tplan.util import interrupts
from tplan.util.collector import collector_paused
from tplan.util.files import check_writable
from tplan.util.memory import ADVICE
from tplan.util.text import printable
from tplan.workers.pool import Pool

if TYPE_CHECKING:
    from tplan.analysis.comparison import Comparison

_NO_PLAN = 1
# A large plan takes seconds to check and write, so the search leaves some of the limit for that.
_SECONDS_TO_WRITE_A_LIGHTPATH = 2.5e-4
_MOST_SHARE_FOR_WRITING = 0.12


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "build",
        help="plan a spec and write the plan and its reports",
        description="Plan a design for each transponder type and one that mixes them, print the "
        "comparison, and write DIR/STEM.plan.json, DIR/STEM.pdf, DIR/STEM.xlsx and DIR/STEM.html.",
    )
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a spec file")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default=Path("out"), help="output folder (default: out)"
    )
    parser.add_argument("--json", action="store_true", help="print the plan in place of the tables")
    add_solver_options(parser, "all designs together, and for each point of a named sweep")
    add_report_options(parser)
    parser.set_defaults(run=run)


# Large plans are a million objects without cycles, and Ctrl-C should not wait for the collector.
@collector_paused()
def run(args: argparse.Namespace) -> int:
    from tplan.analysis.comparison import Comparison

    check_report_options(args)
    spec = load_spec(args.spec)
    settings = solver_settings(spec.solver, args)
    _check_before_planning(spec, settings, args)
    for warning in spec_warnings(spec):
        complain(f"{args.spec}: warning: {warning}")
    with logging_to(args.out / f"{args.spec.stem}.crash.log", args.verbose):
        plan, written = _plan_and_save(spec, settings, args)
        if plan is None:
            complain("Interrupted before any plan was found. Nothing was written.")
            return interrupts.EXIT_STATUS
        comparison = Comparison(plan)
        try:
            if not interrupts.requested() and not written.failures:
                written += write_reports(comparison, args.out, args.spec.stem, args)
        except KeyboardInterrupt:
            pass
        if interrupts.requested():
            complain(
                "Interrupted. The best plans so far are kept; `tplan report` makes their reports."
            )
    if args.json:
        print_json(plan_to_text(plan))
    else:
        _print_tables(comparison)
    if not interrupts.requested():
        _advise(comparison, args.spec)
    for path in written.paths:
        print(f"Wrote {printable(str(path))}", file=sys.stderr if args.json else sys.stdout)
    if written.failures:
        raise InputError("\n".join(written.failures))
    if interrupts.requested():
        return interrupts.EXIT_STATUS
    return 0 if _has_plan(plan) else _NO_PLAN


def _check_before_planning(spec: Spec, settings: SolverSettings, args: argparse.Namespace) -> None:
    """Refuse now whatever would otherwise waste the planning time."""
    try:
        check_settings(spec, settings)
        if spec.sweeps:
            from tplan.sweep.grid import named_grids
            from tplan.sweep.run import check_method

            for grid in named_grids(spec):
                check_method(grid, settings)
    except InputError as error:
        raise InputError(f"{args.spec}: {error}") from error
    check_writable(args.out)


def _plan_and_save(
    spec: Spec, settings: SolverSettings, args: argparse.Namespace
) -> tuple[Plan | None, Written]:
    """No signal comes between finding a plan and saving it. The named sweeps are added later."""
    path = args.out / f"{args.spec.stem}.plan.json"
    with worker_pool(settings.backend) as pool:
        with interrupts.held():
            plan = _plan(spec, settings, pool, args.verbose)
            if interrupts.requested() and not _has_plan(plan):
                return None, Written()
            if not spec.sweeps:
                pool.close()  # Saving a large plan needs the workers' memory.
            written = _save(path, plan)
        if not spec.sweeps or interrupts.requested():
            return plan, written
        try:
            sweeps = run_named_sweeps(plan, settings, pool, args.out)
        except KeyboardInterrupt:
            return plan, written
        except InputError as error:
            complain(f"warning: the named sweeps are left out: {error}")
            return plan, written
    with interrupts.held():
        plan = replace(plan, sweeps=sweeps)
        return plan, _save(path, plan)


def _plan(spec: Spec, settings: SolverSettings, pool: Pool, verbose: bool) -> Plan:
    from tplan.cli.build_progress import build_progress

    designs, limit = design_catalogues(spec), settings.time_limit_s
    lightpaths = len(designs) * sum(d.count * (1 + (d.protection != "none")) for d in spec.demands)
    limit -= min(lightpaths * _SECONDS_TO_WRITE_A_LIGHTPATH, limit * _MOST_SHARE_FOR_WRITING)
    with build_progress(designs, limit, not verbose) as on_progress:
        outcome = plan_designs(
            spec,
            replace(settings, time_limit_s=limit),
            pool,
            find_shortages=True,
            on_progress=on_progress,
            should_stop=interrupts.requested,
        )
    if verbose:
        print_steps(outcome)
    for crash in outcome.crashes:
        if not crash.out_of_memory:
            complain(f"warning: {crash.cause}")
    if any(crash.out_of_memory for crash in outcome.crashes):
        complain(f"warning: the search ran out of memory. {ADVICE}")
    return verified_plan(spec, settings, outcome)


def _has_plan(plan: Plan) -> bool:
    return any(design.has_plan for design in plan.designs)


def _save(path: Path, plan: Plan) -> Written:
    """Write the plan, in the temporary folder if it cannot go where it should."""
    try:
        save_plan(plan, path)
    except InputError as error:
        try:
            rescued = Path(tempfile.mkdtemp(prefix="tplan-")) / path.name
            save_plan(plan, rescued)
        except (InputError, OSError):
            return Written([], [str(error)])
        return Written([rescued], [f"{error}. The plan is kept in {rescued}"])
    return Written([path])


def _advise(comparison: "Comparison", spec: Path) -> None:
    from tplan.report.words.grooming_advice import advice_on_plan

    if advice := advice_on_plan(comparison):
        complain(f"{spec}: note: {advice}")


def _print_tables(comparison: "Comparison") -> None:
    from rich.console import Console

    from tplan.report.terminal.plan import print_plan

    print_plan(comparison, Console())
