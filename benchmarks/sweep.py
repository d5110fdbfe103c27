"""Times a 40-point sweep on one core and on two.

    python benchmarks/sweep.py [SPEC] [--set KEY=VALUES] [--repeat N]

Each run is a whole `tplan sweep` command with no saved points. On Linux it is pinned to as many
cores as it has jobs. The exit status is 1 if the runs disagree or the speed-up misses the target.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPEC = Path(__file__).resolve().parents[1] / "specs" / "usnet.json"
SETTING = "transponders.type-2.reach_km=1510:1900:10"
TARGET = 1.6

Costs = list[list[tuple[str, float | None]]]


def timed_sweep(spec: Path, settings: list[str], cores: list[int]) -> tuple[float, Costs]:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, cores)  # The command and its workers inherit it.
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "tplan", "sweep", str(spec), "--out", out]
        command += [f"--jobs={len(cores)}", "--json", "--no-pdf"]
        command += [f"--set={setting}" for setting in settings]
        started = time.perf_counter()
        finished = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
    if finished.returncode:
        sys.exit(finished.stderr)
    points = json.loads(finished.stdout)["sweeps"][0]["points"]
    if errors := [point["error"] for point in points if "error" in point]:
        sys.exit(f"{len(errors)} points failed: {errors[0]}")
    return seconds, [[(d["status"], d["cost"]) for d in point["designs"]] for point in points]


def main() -> int:
    parser = argparse.ArgumentParser(description="Time a sweep on one core and on two.")
    parser.add_argument("spec", nargs="?", type=Path, default=SPEC)
    parser.add_argument("--set", action="append", metavar="KEY=VALUES", help=f"default: {SETTING}")
    parser.add_argument("--repeat", type=int, default=1, help="runs of each; the median counts")
    args = parser.parse_args()
    pinnable = hasattr(os, "sched_getaffinity")
    cores = sorted(os.sched_getaffinity(0) if pinnable else range(os.cpu_count() or 1))
    if len(cores) < 2:
        parser.error("this benchmark needs two cores")

    times: dict[int, list[float]] = {1: [], 2: []}
    answers = []
    for _ in range(args.repeat):
        for jobs, measured in times.items():
            seconds, costs = timed_sweep(args.spec, args.set or [SETTING], cores[:jobs])
            proven = sum(status == "optimal" for point in costs for status, _ in point)
            print(
                f"--jobs {jobs}: {seconds:.1f} s for {len(costs)} points, "
                f"{proven} of {sum(map(len, costs))} designs proven optimal",
                flush=True,
            )
            measured.append(seconds)
            answers.append(costs)
    speed_up = statistics.median(times[1]) / statistics.median(times[2])
    agree = all(answer == answers[0] for answer in answers)
    print(f"Speed-up: {speed_up:.2f} (target {TARGET}). Same costs: {'yes' if agree else 'NO'}")
    return 0 if agree and speed_up >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
