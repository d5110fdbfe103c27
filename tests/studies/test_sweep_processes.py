"""Sweeps that are killed, interrupted or spread over a cluster, with real processes."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import LocalCluster
from support.studies import REACH, six_node, write_spec

from tplan.cli import main
from tplan.model import SolverSettings
from tplan.sweep.cluster import ClusterPool
from tplan.sweep.local import LocalPool
from tplan.sweep.task import Task, unpack

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

QUICK = Task(six_node(), SolverSettings(method="greedy"))


@pytest.fixture
def sweep(tmp_path):
    spec = str(write_spec(tmp_path, six_node()))
    return lambda values, out="out": [
        *("sweep", spec, "--set", f"{REACH}={values}", "--out", str(tmp_path / out)),
        *("--no-pdf", "--json"),
    ]


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    )


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(workers=2) as running:
        yield running


@contextlib.contextmanager
def command(arguments):
    process = psutil.Popen(
        [sys.executable, "-m", "tplan", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def eventually(find):
    deadline = time.monotonic() + 60
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def descendants(module, root=None):
    found = []
    for child in (root or psutil.Process()).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            found += [child] * (module in child.cmdline())
    return found


def costs_printed(capsys):
    printed = capsys.readouterr()
    (result,) = json.loads(printed.out)["sweeps"]
    return [[design["cost"] for design in p["designs"]] for p in result["points"]], printed.err


def test_a_killed_sweep_leaves_no_process_and_resumes_where_it_was(sweep, tmp_path, capsys):
    arguments = sweep("1060:1260:40")

    def saved():
        return {p: p.stat().st_mtime_ns for p in tmp_path.glob("out/sweep-points/*.json.gz")}

    with command([*arguments, "--jobs", "1"]) as process:
        eventually(lambda: len(saved()) >= 3)
        family = eventually(lambda: descendants("tplan.engine.worker", process))
        family += descendants("tplan.sweep.worker", process)
        process.kill()
    eventually(lambda: not any(map(alive, family)))
    finished = saved()
    assert len(finished) < 6

    assert main(arguments) == 0
    costs, log = costs_printed(capsys)
    assert f"{6 - len(finished)} planned, {len(finished)} saved earlier" in log
    assert finished.items() <= saved().items()
    assert costs == [[90, 68, 59]] * 6


def test_ctrl_c_saves_no_unfinished_point_and_leaves_no_process(sweep, tmp_path):
    with command([*sweep("948"), "--jobs", "1"]) as process:
        family = eventually(lambda: descendants("tplan.engine.worker", process))
        family += descendants("tplan.sweep.worker", process)
        os.killpg(process.pid, signal.SIGINT)
        log = process.communicate()[1]
    assert process.returncode == 130
    assert "Saved 0 of 1 point. The same command resumes." in log and "Traceback" not in log
    assert not list(tmp_path.glob("out/sweep-points/*"))
    eventually(lambda: not any(map(alive, family)))


def test_a_dead_worker_costs_only_its_point():
    with LocalPool(1) as pool:
        doomed, following = pool.submit(QUICK), pool.submit(QUICK)
        eventually(lambda: descendants("tplan.sweep.worker"))[0].kill()
        assert "worker process ended" in doomed.result().message
        assert unpack(following.result())[-1].has_plan
    assert not descendants("tplan.sweep.worker")


def test_a_dask_cluster_gives_the_same_costs_as_local_cores(sweep, cluster, capsys):
    assert main(sweep("948,1060,1264", "local")) == 0
    local, _ = costs_printed(capsys)
    assert main([*sweep("948,1060,1264", "remote"), "--scheduler", cluster.scheduler_address]) == 0
    remote, log = costs_printed(capsys)
    assert remote == local == [[90, 103, 85], [90, 68, 59], [90, 68, 59]]
    assert "3 planned" in log
    assert cluster.scheduler.task_prefixes["plan_on_worker"].state_counts["memory"] == 3


def test_leaving_a_cluster_ends_the_points_that_run_there(cluster):
    with ClusterPool(cluster.scheduler_address) as pool:
        pool.submit(QUICK)
        (worker,) = eventually(lambda: descendants("tplan.sweep.worker"))
        worker.suspend()  # Stands for a long search.
    eventually(lambda: not alive(worker))


def test_a_scheduler_that_goes_away_fails_the_points_without_a_traceback(sweep):
    with (
        loopback_cluster(workers=0) as idle,
        command([*sweep("948"), "--scheduler", idle.scheduler_address]) as process,
    ):
        eventually(lambda: idle.scheduler.tasks)
        idle.close()
        log = process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert "waiting for the cluster's workers" in log and "Is its scheduler still running?" in log
    assert "Traceback" not in log


def test_a_scheduler_that_does_not_answer_is_bad_input(sweep, monkeypatch, capsys):
    monkeypatch.setattr("tplan.sweep.cluster.CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main([*sweep("948"), "--scheduler", address]) == 2
    assert f'no Dask scheduler answers at "{address}"' in capsys.readouterr().err
