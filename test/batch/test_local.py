"""Batches on real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from xml.etree import ElementTree

import pytest

from support import batches
from support.batches import below, rows_of, start_batch, unruly_batch
from support.processes import is_running, wait_until
from tierod.batch.execution.fork_server import ForkServer
from tierod.batch.execution.local import usable_cores
from tierod.batch.execution.tasks import check_jobs, run_jobs, setup_for
from tierod.batch.matrix.runs import load_batch
from tierod.batch.results.journal import read_journal
from tierod.batch.run import describe_batch, run_batch
from tierod.errors import InputError, SetupError
from tierod.resources import share_path

pytestmark = pytest.mark.slow


def test_runs_that_crash_or_hang_fail_and_cost_no_other_run(tmp_path):
    tricks = [batches.WELL, batches.RAISES, batches.EXITS, batches.SEGFAULTS, batches.HANGS, batches.WELL + 0.5]
    verdicts = run_batch(load_batch(unruly_batch(tmp_path, tricks, "stall_s: 3")), tmp_path / "out", jobs=1)
    assert [each.status for each in verdicts] == ["passed", "crashed", "crashed", "crashed", "hung", "passed"]
    assert verdicts[0].figures == verdicts[-1].figures
    for verdict, cause in zip(verdicts[1:], ("ValueError: =1+1", "status 0", "signal 11", "stall_s"), strict=False):
        assert cause in verdict.reason
    outputs = [each.text for each in ElementTree.parse(tmp_path / "out/junit.xml").iter("system-out")]
    assert ["unruly.py" in output for output in outputs[2:]] == [True, True]
    assert "Extension modules" not in outputs[2]


def test_a_batch_resumes_after_ctrl_c_and_sigkill_and_leaves_no_process(tmp_path):
    unruly_batch(tmp_path, [batches.WELL, batches.HANGS_WITH_A_CHILD, batches.WELL + 0.5])
    journal, hanging = tmp_path / "out/journal.jsonl", tmp_path / "hanging"

    def interrupt(number):
        with start_batch(tmp_path, "--jobs", "1") as process:
            try:
                wait_until(lambda: hanging.exists() and read_journal(journal), 60)
                family = below(process.pid)
            finally:
                os.killpg(process.pid, number)
            output = process.communicate(timeout=30)[0]
        assert int(hanging.read_text()) in family
        wait_until(lambda: not any(map(is_running, family)))
        hanging.unlink()
        return process.returncode, output

    status, output = interrupt(signal.SIGINT)
    assert status == 1
    assert "To resume" in output
    assert "Traceback" not in output
    assert [row["status"] for row in rows_of(tmp_path / "out")] == ["passed", "unfinished", "unfinished"]
    first = read_journal(journal)
    assert "Resuming: 1 of 3" in interrupt(signal.SIGKILL)[1]
    assert not (tmp_path / "out/junit.xml").exists()
    file = unruly_batch(tmp_path, [batches.WELL, batches.WELL + 0.5])
    assert [each.status for each in run_batch(load_batch(file), tmp_path / "out")] == ["passed", "passed"]
    assert first.items() < read_journal(journal).items()  # with its wall time, so it was not run again


def test_the_command_of_a_run_repeats_it_exactly(tmp_path, monkeypatch):
    folder = tmp_path / "it's ours"
    folder.mkdir()
    shutil.copy(share_path("config", "f1tenth.yaml"), folder / "car.yaml")
    (folder / "road.csv").write_text("x_m,y_m\n0,0\n3,0.2\n6,0\n9,0.5\n")
    (folder / "mine.py").write_text("from tierod.control.following.path_steering import Stanley as Mine\n")
    (folder / "batch.yaml").write_text(
        "vehicles: car.yaml\ntracks: road.csv\nfollowers: mine:Mine\nspeeds: 1.5\nseeds: 4\nfaults: estop@2\n"
        "parameters: {following.stanley_gain_per_s: 0.7, name: my car}\n"
    )
    monkeypatch.chdir(tmp_path)
    (verdict,) = run_batch(load_batch(folder / "batch.yaml"), tmp_path / "out")
    assert verdict.status == "passed"
    (row,) = rows_of(tmp_path / "out")
    subprocess.run(["sh", "-c", f'tierod() {{ "$0" -m tierod "$@"; }}; {row["command"]}', sys.executable], timeout=60)
    summary = json.loads(next(folder.glob("runs/*/summary.json")).read_text())
    assert summary["vehicle"] == "my car"
    for name in ("max_cross_track_m", "rms_cross_track_m", "distance_m", "duration_s"):
        assert summary[name] == float(row[name])


def test_what_only_a_simulator_can_judge_is_refused_by_the_checks(load, tmp_path):
    (tmp_path / "broken.py").write_text("def (")
    batch = load("vehicles: [ecocar, suv]")
    cases = {
        "parameters: {chassis.mass_kgs: 1}": "Did you mean mass_kg",
        "parameters: {chassis.mass_kg: [180, -1]}": "mass_kg is -1",
        "speeds: [3, 300]": "speed is 300",
        "vehicles: [ecocar, suv]\nfaults: [none, brake_leak@1]": "cannot happen",
        "tracks: [empty, 'random:1,sise=3']": "Did you mean size",
        "tracks: [empty, straight]\nfollowers: [stanley, circles]": "needs open ground",
        "followers: [stanley, stanly]": "is unknown",
        "followers: broken:Nav": "SyntaxError",
    }
    with closing(ForkServer(setup_for(batch, with_files=False))) as fork_server:
        for text, complaint in cases.items():
            bad = load(text)
            results = (fork_server.run(job, lambda: True) for job in check_jobs(bad, bad.runs))
            assert complaint in next(result.outcome for result in results if result.end == "refused")
        (job,) = run_jobs(batch, load("duration_s: 3600").runs)
        assert "(timeout_s)" in fork_server.run(job._replace(timeout_s=0.1), lambda: True).outcome


def test_bad_input_is_refused_before_any_run_and_earlier_reports_stay(load, tmp_path):
    for name in ("journal.jsonl", "results.csv"):
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=r"batch\.yaml: speed is 300"):
        run_batch(load("speeds: [3, 300]"), tmp_path, jobs=1)
    assert (tmp_path / "results.csv").exists()
    assert not read_journal(tmp_path / "journal.jsonl")


def test_a_batch_is_described(load):
    lines = describe_batch(load("tracks: empty\nseeds: 1..100\nlimits: {duration_s: 30}").path)
    assert [lines[0], *lines[-2:]] == ["100 runs", "seed: 1, 2, 3, ..., 100 (100 in all)", "duration_s: at most 30"]


def test_a_server_that_is_killed_is_started_again_and_one_with_another_tierod_is_refused(load):
    batch = load("tracks: empty\nduration_s: 0.2")
    setup, (job,) = setup_for(batch, with_files=False), run_jobs(batch, batch.runs)
    before = below(os.getpid())
    with closing(ForkServer(setup, "another digest")) as fork_server:

        def kill_the_first_server():
            if not killed:
                (server,) = below(os.getpid()) - before
                killed.append(server)
                os.kill(server, signal.SIGKILL)
            return True

        killed = []
        with pytest.raises(SetupError, match="Install the same one"):
            fork_server.run(job, kill_the_first_server)
    assert killed
    assert below(os.getpid()) <= before


def test_a_server_that_cannot_start_says_why(load, tmp_path, monkeypatch):
    batch = load("seeds: 1")
    (tmp_path / "site").mkdir()
    (tmp_path / "site/numpy.py").write_text("raise ImportError('built for another Python')")
    monkeypatch.syspath_prepend(tmp_path / "site")
    with pytest.raises(SetupError, match=r"does not start on .*: ImportError: built for another Python"):
        run_batch(batch, tmp_path / "out")


def test_only_the_cores_that_the_process_may_use_are_counted():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)
