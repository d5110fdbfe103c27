"""Workers that crash, hang or start slowly. The supervisor's clock is the test's to move."""

import json
import subprocess
import sys
import time
from functools import partial
from types import SimpleNamespace

import pytest
from support import jobs
from support.networks import mesh_spec
from support.planned import planned
from support.processes import workers_of

import tplan
from tplan.cli import main
from tplan.engine import plan_designs, worker_pool
from tplan.engine.run import supervisor
from tplan.model import SolverSettings
from tplan.workers.pool import Pool

# Its first plans are not proven, so each design goes on to be improved.
MESH = mesh_spec(24, seed=2, rack=100)
AMPLE = SolverSettings(time_limit_s=3600)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(ahead=0)
    moved = SimpleNamespace(monotonic=lambda: time.monotonic() + clock.ahead)
    monkeypatch.setattr(supervisor, "time", moved)
    return clock


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = workers_of()
    yield
    assert set(workers_of()) <= set(before)


def test_killed_workers_cost_only_their_attempts():
    others, killed = set(workers_of()), []

    def kill_once(progress):
        if not killed and progress.cost:
            killed.extend(set(workers_of()) - others)
            for worker in killed:
                worker.kill()

    with worker_pool("cbc") as pool:
        outcome = plan_designs(tplan.parse_spec(MESH), AMPLE, pool, on_progress=kill_once)
    expected = [("optimal", design.cost) for design in planned(MESH).values()]
    assert [(design.status, design.cost) for design in outcome.designs] == expected
    assert "its process ended with status" in outcome.crashes[0].cause


def test_a_worker_that_hangs_is_stopped_and_its_plan_kept(clock):
    with_plan = set()

    def end_the_time(progress):
        with_plan.update([progress.design] if progress.cost else [])
        clock.ahead = 10**5 * (len(with_plan) == 3)

    with Pool(jobs.hang_when_improving) as pool:
        outcome = plan_designs(tplan.parse_spec(MESH), AMPLE, pool, on_progress=end_the_time)
    assert outcome.cut_short
    assert all(design.has_plan for design in outcome.designs)


def test_starting_up_takes_none_of_the_time_limit(clock, tmp_path):
    polls = iter(range(10**9))

    def let_ten_limits_pass():
        if (poll := next(polls)) <= 10:
            clock.ahead += AMPLE.time_limit_s * (poll < 10)
            time_is_up = poll == 10
            if time_is_up:
                (tmp_path / "go").touch()
        return False

    spec, settings = tplan.parse_spec(mesh_spec(5, seed=1)), AMPLE
    with Pool(jobs.WaitForFile(str(tmp_path / "go"))) as pool:
        outcome = plan_designs(spec, settings, pool, should_stop=let_ten_limits_pass)
    assert [design.status for design in outcome.designs] == ["optimal"] * 3
    assert outcome.crashes == ()


@pytest.mark.parametrize(
    ("warm_up", "trace"),
    [
        (jobs.raise_when_improving, "ZeroDivisionError"),
        (jobs.segfault_when_improving, "in string_at"),
    ],
)
def test_a_crash_keeps_the_plan_and_leaves_a_traceback(
    warm_up, trace, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("tplan.cli.build.worker_pool", lambda backend: Pool(warm_up))
    spec = tmp_path / "s.json"
    spec.write_text(json.dumps(MESH | {"transponders": MESH["transponders"][:1]}))
    assert main(["build", str(spec), "--out", str(tmp_path), "--no-pdf", "--time-limit=3600"]) == 0
    errors, log = capsys.readouterr().err, tmp_path / "s.crash.log"
    assert "one attempt at short-only failed" in errors and str(log) in errors
    assert trace in log.read_text() and "steps.py" in log.read_text()


def test_workers_that_cannot_start_are_an_error_and_not_a_verdict():
    with Pool(jobs.fail_to_start) as pool, pytest.raises(tplan.TplanError, match="no numpy here"):
        plan_designs(tplan.parse_spec(MESH), AMPLE, pool)


def test_a_library_that_ends_the_process_for_lack_of_memory_is_understood():
    with Pool(jobs.starve_in_a_library) as pool, pytest.raises(MemoryError):
        plan_designs(tplan.parse_spec(MESH), AMPLE, pool)


def build(tmp_path, document, *flags, shell_prefix=None):
    (tmp_path / "spec.json").write_text(json.dumps(document))
    command = [sys.executable, "-m", "tplan", "build", "spec.json", "--time-limit=3600", *flags]
    if shell_prefix:
        command = ["sh", "-c", f'{shell_prefix} "$@"', "sh", *command]
    return subprocess.run(command, cwd=tmp_path, capture_output=True)


@pytest.mark.skipif(sys.platform != "linux", reason="uses ulimit -v")
@pytest.mark.parametrize("megabytes", [60, 150, 250, 330])
def test_running_out_of_memory_is_one_line(tmp_path, megabytes):
    run = build(tmp_path, MESH, shell_prefix=f"ulimit -v {megabytes * 1024};")
    assert (run.returncode, run.stdout) == (2, b"")
    assert run.stderr.startswith(b"tplan: out of memory.") and run.stderr.count(b"\n") == 1


def test_two_builds_give_the_same_bytes_and_only_the_plan_on_standard_output(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    files = []
    for out in ("first", "second"):
        run = build(tmp_path, mesh_spec(20, seed=3) | {"name": "Umeå–Łódź"}, "--out", out, "--json")
        files.append({path.name: path.read_bytes() for path in (tmp_path / out).iterdir()})
        assert json.loads(run.stdout.decode("utf-8")) == json.loads(files[-1]["spec.plan.json"])
    assert files[0] == files[1]
    assert {"spec.pdf", "spec.plan.json", "spec.xlsx"} <= files[0].keys()


def test_the_time_limit_waits_for_a_compilation_before_the_first_plan(clock, tmp_path):
    polls, costs = iter(range(10**9)), []

    def let_the_limit_pass():
        poll = next(polls) if (tmp_path / "begun").exists() else 0
        clock.ahead = 10**5 * (poll > 20) or clock.ahead
        if poll > 25:
            (tmp_path / "ended").touch()
        return any(costs)

    spec = tplan.parse_spec(MESH | {"designs": [{"name": "only", "transponders": ["long"]}]})
    with Pool(partial(jobs.compile_until, tmp_path)) as pool:
        note = {"on_progress": lambda progress: costs.append(progress.cost)}
        outcome = plan_designs(spec, AMPLE, pool, should_stop=let_the_limit_pass, **note)
    assert outcome.designs[0].has_plan
