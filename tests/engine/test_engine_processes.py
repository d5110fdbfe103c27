"""The real command and its workers: limits, crashes, Ctrl-C and repeatability."""

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support.networks import mesh_spec
from support.planned import planned

import tplan
from tplan.engine import plan_designs
from tplan.engine.task import Task
from tplan.model import SolverSettings

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

SMALL = mesh_spec(12, seed=1)
# Too large to be proven while a test waits.
LARGE = mesh_spec(130, seed=1, rack=600)


def workers_of(parent):
    return [p for p in parent.children() if "tplan.engine.worker" in p.cmdline()]


def first_time(condition, act):
    """A progress callback that acts on this process's workers once."""
    done = []

    def on_progress(progress):
        if not done and condition(progress):
            done.extend(workers_of(psutil.Process()))
            act(done)

    return on_progress


def has_plan(progress):
    return progress.cost is not None


def test_killed_workers_cost_only_their_attempts():
    kill = first_time(has_plan, lambda workers: [worker.kill() for worker in workers])
    document = mesh_spec(24, seed=2, rack=100)
    outcome = plan_designs(tplan.parse_spec(document), SolverSettings(), on_progress=kill)
    expected = [("optimal", design.cost) for design in planned(document).values()]
    assert [(design.status, design.cost) for design in outcome.designs] == expected
    assert "its process ended with status -9" in outcome.warnings[0]


def test_a_worker_that_hangs_is_stopped_and_its_plan_kept():
    freeze = first_time(has_plan, lambda workers: [worker.suspend() for worker in workers])
    spec = tplan.parse_spec(mesh_spec(60, seed=1, rack=200))
    outcome = plan_designs(spec, SolverSettings(time_limit_s=8), on_progress=freeze)
    assert outcome.cut_short
    assert outcome.designs[-1].status == "feasible"
    assert workers_of(psutil.Process()) == []


def test_without_the_solver_there_is_still_a_plan_and_a_bound(monkeypatch):
    from tplan.engine.auto import context
    from tplan.engine.methods import run_task

    monkeypatch.delattr(context, "Program")
    spec, messages = tplan.parse_spec(SMALL), []
    task = Task(spec, "mixed", SolverSettings(), time.monotonic() + 2, use_solver=False)
    run_task(task, messages.append)
    optimum = min(message.cost for message in messages if isinstance(message, tplan.Design))
    monkeypatch.undo()
    assert optimum == planned(SMALL)["mixed"].cost


def test_ctrl_c_keeps_the_best_plans_and_leaves_no_process():
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    spec = tplan.parse_spec(LARGE)
    outcome = plan_designs(spec, SolverSettings(), on_progress=first_time(has_plan, interrupt))
    assert outcome.interrupted
    assert outcome.designs[-1].status == "feasible"
    assert workers_of(psutil.Process()) == []


def start_build(tmp_path, document, *flags):
    path = tmp_path / "spec.json"
    path.write_text(json.dumps(document))
    command = [sys.executable, "-m", "tplan", "build", str(path), *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return psutil.Popen(command, cwd=tmp_path, text=True, **pipes)


def test_an_interrupted_build_exits_with_130_and_a_sound_plan(tmp_path):
    with start_build(tmp_path, LARGE) as build:
        next(line for line in build.stderr if "none under" in line)
        workers = workers_of(build)
        build.send_signal(signal.SIGINT)
        output, errors = build.communicate()
    assert (build.returncode, "Traceback" in errors) == (130, False)
    assert workers and not any(worker.is_running() for worker in workers)
    assert "mixed" in output
    assert tplan.load_plan(tmp_path / "out" / "spec.plan.json").designs[-1].has_plan


def test_workers_leave_when_the_command_is_killed(tmp_path):
    with start_build(tmp_path, LARGE) as build:
        while not (workers := workers_of(build)):
            time.sleep(0.05)
        build.kill()
    _, alive = psutil.wait_procs(workers, timeout=5)
    assert [worker for worker in alive if worker.status() != psutil.STATUS_ZOMBIE] == []


def test_two_builds_give_the_same_bytes_and_only_the_plan_on_standard_output(tmp_path):
    files = []
    for out in ("first", "second"):
        with start_build(tmp_path, mesh_spec(20, seed=3), "--out", out, "--json") as build:
            output, _ = build.communicate()
        files.append({path.name: path.read_bytes() for path in (tmp_path / out).iterdir()})
        assert output.encode() == files[-1]["spec.plan.json"]
    assert files[0] == files[1]
    assert sorted(files[0]) == ["spec.pdf", "spec.plan.json", "spec.xlsx"]
