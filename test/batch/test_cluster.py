"""Batches on a Dask scheduler and worker processes on loopback."""

import os
import shutil
import signal
import socket
import sys
from contextlib import closing

import pytest
import yaml

from support import batches
from support.batches import below, start_batch, unruly_batch
from support.processes import is_running, wait_until
from tierod.batch.execution import cluster
from tierod.batch.execution.tasks import run_jobs, setup_for
from tierod.batch.matrix.runs import load_batch
from tierod.batch.run import Callbacks, run_batch
from tierod.bench.loopback_cluster import LoopbackCluster
from tierod.errors import SetupError
from tierod.processes.group import ProcessGroup
from tierod.resources import share_path

pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


def test_a_cluster_gives_the_local_results_through_every_kind_of_loss(tmp_path, monkeypatch):
    """One test, since a cluster takes seconds to start."""
    with ProcessGroup(tmp_path) as group:
        dask = LoopbackCluster(group, tmp_path, os.environ | {"TIEROD_TEST_FOLDER": str(tmp_path)})
        dask.add_workers("first", "second")
        check_that_files_reach_the_workers(dask.address, tmp_path / "home")
        for number in (signal.SIGKILL, signal.SIGINT):
            check_that_a_stopped_batch_leaves_no_run(dask.address, tmp_path, number)
        wait_until(lambda: not below(group.pid("first")) | below(group.pid("second")), 30)

        tricks = [batches.WELL, batches.HANGS, batches.RAISES, batches.EXITS, batches.SEGFAULTS, 10.2, 10.4, 10.6]
        batch = load_batch(unruly_batch(tmp_path, tricks, "stall_s: 3"))
        orphans = set()

        def kill_a_worker_once(*_):
            if not orphans:
                name = max(("first", "second"), key=lambda each: len(below(group.pid(each))))
                orphans.update(below(group.pid(name)))
                dask.kill(name)

        run_batch(
            batch, tmp_path / "remote", scheduler=dask.address, callbacks=Callbacks(on_verdict=kill_a_worker_once)
        )
        assert orphans
        wait_until(lambda: not any(map(is_running, orphans)))

        monkeypatch.setattr(cluster, "CONNECT_S", 1.0)
        setup = setup_for(batch, with_files=True)
        with closing(cluster.ClusterPool(setup, dask.address, batch.tierod_digest, print)) as pool:
            dask.kill("scheduler")
            with pytest.raises(SetupError, match="is lost"):
                list(pool.run(run_jobs(batch, batch.runs), lambda: True))
    verdicts = run_batch(batch, tmp_path / "local")
    assert [each.status for each in verdicts] == ["passed", "hung", *["crashed"] * 3, *["passed"] * 3]
    assert (tmp_path / "remote/results.csv").read_bytes() == (tmp_path / "local/results.csv").read_bytes()


def check_that_files_reach_the_workers(address, home):
    (home / "ci/team").mkdir(parents=True)
    car = yaml.safe_load(share_path("config", "suv.yaml").read_text())
    car["drive"] |= {"curves": None, "accel_map": "accel.csv", "brake_map": str(home / "brake.csv")}
    files = {
        "car.yaml": yaml.safe_dump(car),
        "accel.csv": "default,0,15\n0,0,-0.5\n1,3.6,2.4\n",
        "other.csv": "default,0,15\n0,0,-0.5\n1,3.0,2.0\n",
        "brake.csv": "default,0,15\n0,0,-0.5\n1,-7.5,-8\n",
        "road.csv": "x_m,y_m\n0,0\n30,0\n60,0\n90,0\n",
        "ci/greeting.txt": "hello",
        "ci/base.py": "from tierod.control.following.path_steering import Stanley\n"
        "print(open('greeting.txt').read())\n",
        "ci/team/nav.py": "from base import Stanley as Nav\n",
        "ci/batch.yaml": f"vehicles: ../car.yaml\ntracks: {home}/road.csv\nfollowers: team.nav:Nav\nduration_s: 1\n"
        "files: greeting.txt\nparameters: {drive.accel_map: [../accel.csv, ../other.csv]}\n",
    }
    for name, text in files.items():
        (home / name).write_text(text)
    batch = load_batch(home / "ci/batch.yaml")
    setup = setup_for(batch, with_files=True)
    shutil.rmtree(home)
    with closing(cluster.ClusterPool(setup, address, batch.tierod_digest, print)) as pool:
        results = [result for _, result in pool.run(run_jobs(batch, batch.runs), lambda: True)]
    assert [(result.outcome, result.output) for result in results] == [("Drove for 1 s.", "hello\n")] * 2


def check_that_a_stopped_batch_leaves_no_run(address, folder, number):
    unruly_batch(folder, [batches.HANGS_WITH_A_CHILD], "stall_s: 200")
    with start_batch(folder, "--scheduler", address) as process:
        try:
            wait_until((folder / "hanging").exists, 60)
        finally:
            process.send_signal(number)
        process.communicate(timeout=30)
    wait_until(lambda: not is_running(int((folder / "hanging").read_text())))
    (folder / "hanging").unlink()


def test_a_scheduler_that_does_not_answer_gives_the_cure(load, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(SetupError, match="dask scheduler"):
            run_batch(load("seeds: 1"), tmp_path, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_cure_is_named(load, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(SetupError, match="pip install distributed"):
            run_batch(load("seeds: 1"), tmp_path, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
