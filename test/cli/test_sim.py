"""`tierod sim` and `tierod up`, as far as they go without ROS."""

import json
import signal
import subprocess
import sys

import pytest

from support.processes import wait_until
from tierod.cli.main import main

RUN_FILES = {"log.csv", "report.html", "summary.json", "trace.csv"}


@pytest.fixture
def tierod(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, where an exception that would be a traceback fails the test."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    monkeypatch.chdir(tmp_path)

    def run(command):
        monkeypatch.setattr(sys, "argv", ["tierod", *command.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_a_run_names_its_report_and_never_overwrites_an_earlier_one(tierod, tmp_path):
    outputs = [tierod("sim --track empty --duration 1") for _ in range(2)]
    for (status, output), folder in zip(outputs, sorted((tmp_path / "runs").iterdir()), strict=True):
        assert status == 0
        assert f"Report: {folder / 'report.html'}" in output
        assert {path.name for path in folder.iterdir()} == RUN_FILES


@pytest.mark.parametrize("command", ["sim", "sim --runtime ros", "up"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vehicle nothing", "nothing"),
        ("--track nowhere", "nowhere"),
        ("--track missing.csv", "missing.csv"),
        ("--track random:1,sise=40", "size"),
        ("--track empty --speed 0", "speed"),
        ("--track empty --speed nan", "speed"),
        ("--track empty --speed 900", "speed"),
        ("--track empty --seed -1", "seed"),
        ("--track empty --seed 99999999999999999999", "seed"),
        ("--track empty --follower nobody", "nobody"),
        ("--track empty --follower no_module:Class", "no_module"),
        ("--track empty --real-time-factor 0", "real_time_factor"),
    ],
)
def test_a_bad_option_is_named_before_anything_is_started_or_written(tierod, tmp_path, command, options, words):
    status, output = tierod(f"{command} {options}")
    assert status == 2
    assert words in output
    assert "Starting" not in output
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("sim --laps 0", "laps"),
        ("sim --track straight --laps 2", "not a loop"),
        ("sim --duration inf", "duration"),
        ("sim --runtime fast", "lockstep"),
        ("sim --out file", "not a folder"),
        ("up --hardware boat", "boat"),
        ("up --namespace my-car", "my-car"),
        ("up --params-file missing.yaml", "missing.yaml"),
    ],
)
def test_an_option_of_one_command_is_checked(tierod, tmp_path, command, words):
    (tmp_path / "file").write_text("kept")
    status, output = tierod(command)
    assert status == 2
    assert words in output
    assert (tmp_path / "file").read_text() == "kept"


def test_ctrl_c_ends_a_lockstep_run_with_its_files_written(tmp_path):
    command = [sys.executable, "-m", "tierod", "sim", "--laps", "1000", "--out", tmp_path / "run"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as sim:
        try:
            wait_until((tmp_path / "run").exists)
            sim.send_signal(signal.SIGINT)
            output, _ = sim.communicate(timeout=60)
        finally:
            sim.kill()
    assert sim.returncode == 1
    assert "Traceback" not in output
    assert {path.name for path in (tmp_path / "run").iterdir()} >= RUN_FILES
    assert not json.loads((tmp_path / "run" / "summary.json").read_text())["completed"]
