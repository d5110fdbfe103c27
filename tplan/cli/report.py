"""`tplan report`, and the report options that `build` shares with it."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from tplan.cli.logs import logging_to
from tplan.errors import InputError, TplanError
from tplan.util import interrupts
from tplan.util.collector import collector_paused
from tplan.util.files import check_writable, write_whole
from tplan.util.memory import is_caused_by_lack_of_memory, make_room_for_linear_algebra
from tplan.util.text import printable
from tplan.workers.messages import Crashed

if TYPE_CHECKING:
    from tplan.analysis.comparison import Comparison
    from tplan.report.words.template import Template


@dataclass
class Written:
    paths: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def __add__(self, other: "Written") -> "Written":
        return Written(self.paths + other.paths, self.failures + other.failures)

    def attempt(self, path: Path, render: Callable[[], bytes]) -> None:
        try:
            write_whole(path, render())
        except TplanError as error:
            self.failures.append(str(error))
        except Exception as error:  # A fault in one report must not cost the others.
            if interrupts.requested() or is_caused_by_lack_of_memory(error):
                raise
            crash = Crashed.by(error)
            crash.log()
            self.failures.append(f"{path}: not written: {crash.cause}")
        else:
            self.paths.append(path)


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "report",
        help="write the reports again from a plan file",
        description="Print a plan and write its reports again, without planning.",
    )
    parser.add_argument("plan", metavar="PLAN", type=Path, help="a plan file written by build")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="folder for the reports (default: the plan's)"
    )
    add_report_options(parser)
    parser.set_defaults(run=run)


def add_report_options(parser: argparse.ArgumentParser) -> None:
    options = parser.add_argument_group("reports")
    options.add_argument("--no-pdf", action="store_true", help="do not write the PDF")
    options.add_argument(
        "--no-html", action="store_true", help="do not write the page that explores the plan"
    )
    options.add_argument(
        "--template",
        metavar="FILE",
        help='the look and wording of the PDF and the page: a TOML file, "full" (default) or '
        '"summary"',
    )
    options.add_argument(
        "--paper",
        choices=("a4", "letter"),
        type=str.lower,
        help="page size of the PDF (default: the template's, a4 unless changed)",
    )
    options.add_argument(
        "--csv", action="store_true", help="also write each table of the workbook as CSV"
    )


def check_report_options(args: argparse.Namespace) -> None:
    """Raise InputError now for what would otherwise fail only after the planning."""
    make_room_for_linear_algebra()
    if args.template is not None:
        from tplan.report.pdf import check_template

        check_template(chosen_template(args))


@collector_paused()
def write_reports(
    comparison: "Comparison", out: Path, stem: str, args: argparse.Namespace
) -> Written:
    from tplan.report.files import report_files

    wanted, written = {"pdf": not args.no_pdf, "html": not args.no_html, "csv": args.csv}, Written()
    for suffix, render in report_files(comparison, chosen_template(args), **wanted):
        written.attempt(out / f"{stem}.{suffix}", render)
    return written


@collector_paused()
def run(args: argparse.Namespace) -> int:
    check_report_options(args)
    from rich.console import Console

    from tplan.analysis.comparison import Comparison
    from tplan.formats.plan.file import load_plan
    from tplan.report.terminal.plan import print_plan

    comparison = Comparison(load_plan(args.plan))
    stem = args.plan.name.removesuffix(".json").removesuffix(".plan") or "plan"
    out = args.out or args.plan.parent
    check_writable(out)
    with logging_to(out / f"{stem}.crash.log"):
        written = write_reports(comparison, out, stem, args)
    print_plan(comparison, Console())
    for path in written.paths:
        print(f"Wrote {printable(str(path))}")
    if written.failures:
        raise InputError("\n".join(written.failures))
    return 0


def chosen_template(args: argparse.Namespace) -> "Template":
    from tplan.report.words.template import load_template

    template = load_template(args.template)
    return replace(template, paper=args.paper) if args.paper else template
