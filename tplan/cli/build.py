"""`tplan build`: plans every design, prints the comparison and writes the files."""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from tplan.cli.report import add_report_options, check_report_options, write_reports
from tplan.cli.solver_options import add_solver_options, solver_settings
from tplan.cli.streams import complain
from tplan.cli.sweep import run_named_sweeps
from tplan.engine import check_settings
from tplan.errors import InputError
from tplan.files import cause, write_whole
from tplan.model import Plan, SolverSettings, Spec, design_catalogues
from tplan.planfile import plan_to_text
from tplan.planning import plan_and_verify
from tplan.reading.memory import collector_paused
from tplan.spec import load_spec, spec_warnings
from tplan.text import printable

_NO_PLAN = 1
_INTERRUPTED = 130


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "build",
        help="plan a spec and write the plan and its reports",
        description="Plan a design for each transponder type and one that mixes them, print the "
        "comparison, and write DIR/STEM.plan.json, DIR/STEM.pdf and DIR/STEM.xlsx.",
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
    spec = load_spec(args.spec)
    settings = solver_settings(spec.solver, args)
    _check_before_planning(spec, settings, args)
    for warning in spec_warnings(spec):
        complain(f"{args.spec}: warning: {warning}")
    plan, interrupted = _plan(spec, settings, args.out)
    planned = any(design.has_plan for design in plan.designs)
    if interrupted and not planned:
        complain("Interrupted before any plan was found. Nothing was written.")
        return _INTERRUPTED

    text, path = plan_to_text(plan), args.out / f"{args.spec.stem}.plan.json"
    paths, failures = _save(path, text)
    if interrupted:
        complain("Interrupted. The best plans so far are kept; `tplan report` makes their reports.")
    elif not failures:
        written = write_reports(plan, args.out, args.spec.stem, args)
        paths, failures = paths + written.paths, written.failures
    if args.json:
        sys.stdout.write(text)
    else:
        _print_tables(plan)
    for path in paths:
        print(f"Wrote {printable(str(path))}", file=sys.stderr if args.json else sys.stdout)
    if failures:
        raise InputError("\n".join(failures))
    return _INTERRUPTED if interrupted else 0 if planned else _NO_PLAN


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
    check_report_options(args)
    try:
        if args.out.exists() and not args.out.is_dir():
            raise InputError(f"{args.out}: cannot write: it is a file, not a folder")
        args.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=args.out).close()
    except OSError as error:
        raise InputError(f"{args.out}: cannot write: {cause(error)}") from error


def _plan(spec: Spec, settings: SolverSettings, out: Path) -> tuple[Plan, bool]:
    from tplan.cli.build_progress import build_progress

    with build_progress(design_catalogues(spec), settings.time_limit_s) as on_progress:
        plan, outcome = plan_and_verify(spec, settings, on_progress)
    for warning in outcome.warnings:
        complain(f"warning: {warning}")
    if outcome.interrupted or not spec.sweeps:
        return plan, outcome.interrupted
    try:
        return replace(plan, sweeps=run_named_sweeps(plan, settings, out)), False
    except KeyboardInterrupt:
        return plan, True
    except InputError as error:
        complain(f"warning: the named sweeps are left out: {error}")
        return plan, False


def _save(path: Path, text: str) -> tuple[list[Path], list[str]]:
    """Write the plan, in the temporary folder if it cannot go where it should."""
    try:
        write_whole(path, text.encode())
    except InputError as error:
        try:
            rescued = Path(tempfile.mkdtemp(prefix="tplan-")) / path.name
            write_whole(rescued, text.encode())
        except (InputError, OSError):
            return [], [str(error)]
        return [rescued], [f"{error}. The plan is kept in {rescued}"]
    return [path], []


def _print_tables(plan: Plan) -> None:
    from rich.console import Console

    from tplan.report.terminal import print_plan

    print_plan(plan, Console())
