"""Times the reports of a large plan.

    python benchmarks/reports.py [PLAN]

Without PLAN it first plans the 554-node benchmark with the heuristic, which gives the same plan
every time. Each timing runs in a new process, so it includes importing the libraries, and leaves
out reading the plan. The exit status is 1 if all the reports together take more than a twentieth
of the 120 s that planning this network is allowed.
"""

import argparse
import io
import multiprocessing
import statistics
import sys
import tempfile
import time
from pathlib import Path

from rich.console import Console

from tplan.analysis.comparison import Comparison
from tplan.cli.report import add_report_options, write_reports
from tplan.formats.plan.file import load_plan, plan_to_text

PLANNING_BUDGET_S = 120
REPEATS = 3
EVERYTHING = "Terminal, PDF, workbook, explorer, GeoJSON and CSV"
CASES = {
    EVERYTHING: ["--csv"],
    "The default: without CSV": [],
    "With --no-pdf": ["--no-pdf"],
}


def plan_the_benchmark(path: Path) -> None:
    from instances import instance

    from tplan.api import build
    from tplan.formats.spec import parse_spec

    plan = build(
        parse_spec(instance("large-europe")), method="greedy", time_limit_s=PLANNING_BUDGET_S
    )
    path.write_text(plan_to_text(plan), encoding="utf-8")


def timed_reports(path: Path, options: list[str], out: Path) -> tuple[float, float]:
    """Seconds on the clock, and of processor time."""
    parser = argparse.ArgumentParser()
    add_report_options(parser)
    plan = load_plan(path)
    clock, processor = time.perf_counter(), time.process_time()
    from tplan.report.terminal.plan import print_plan

    comparison = Comparison(plan)
    written = write_reports(comparison, out, "benchmark", parser.parse_args(options))
    print_plan(comparison, Console(file=io.StringIO(), width=80))
    if written.failures:
        raise RuntimeError(written.failures)
    return time.perf_counter() - clock, time.process_time() - processor


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the reports of a large plan.")
    parser.add_argument("plan", nargs="?", type=Path, help="default: plan the 554-node benchmark")
    args = parser.parse_args()
    medians = {}
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        path = args.plan or out / "large-europe.plan.json"
        if not args.plan:
            plan_the_benchmark(path)
        plan = load_plan(path)
        lightpaths = sum(len(design.lightpaths) for design in plan.designs)
        print(f"{len(plan.spec.network.nodes)} nodes, {lightpaths:,} lightpaths in all designs")
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            for label, options in CASES.items():
                runs = [pool.apply(timed_reports, (path, options, out)) for _ in range(REPEATS)]
                medians[label], processor = map(statistics.median, zip(*runs, strict=True))
                print(f"{label}: {medians[label]:.1f} s ({processor:.1f} s of processor time)")
    return int(medians[EVERYTHING] > PLANNING_BUDGET_S / 20)


if __name__ == "__main__":
    sys.exit(main())
