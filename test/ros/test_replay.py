"""A drive on separate ROS nodes, replayed through the wiring table, gives the commands that the nodes gave."""

import json
import subprocess
from functools import cache
from pathlib import Path

import pytest
import yaml

from support.lockstep import changed
from support.ros_stack import TIEROD, tierod_up
from tierod.errors import InputError
from tierod.logs.comparison import difference
from tierod.nodes.recording.replay import COMPARED, replay
from tierod.vehicle.description import Vehicle
from tierod.wiring.snapshot import read_snapshot

DRIVES = {
    "ecocar": "",
    "f1tenth": "--vehicle f1tenth --follower stanley",
    "suv": "--vehicle suv",
    "zamboni": "--vehicle zamboni --track rink",
    "corridor": "--track challenge1:1 --follower corridor",
    "single": "--vehicle suv --single-process",
}


def record(folder, *options):
    quiet = ("--no-speech", "--no-autopilot", "--calibration-dir", folder)
    with tierod_up(folder, "--record", "--log-dir", folder, "--follower", "pure_pursuit", *quiet, *options) as (_, car):
        car.wait_until(lambda: car.speed_mps > 0.5)
        car.wait_car_time(5)
    return next(folder.glob("*/recording_*"))


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    @cache
    def whole_recording(name):
        """A busy computer may make the recorder miss a message, and the replay then says so."""
        attempts = (record(tmp_path_factory.mktemp(name), *DRIVES[name].split()) for _ in range(4))
        return next(path for path in attempts if not replay(path, "")[2])

    return whole_recording


@pytest.mark.parametrize("name", DRIVES)
def test_a_replay_gives_the_recorded_commands(recordings, name):
    recorded, replayed, _ = replay(recordings(name), "")
    found = {key: difference(series, replayed.series[key]) for key, series in recorded.series.items()}
    assert (len(found), replayed.faults) == (len(COMPARED), {})
    assert min(map(len, replayed.series.values())) > 100
    assert max(each.largest for each in found.values()) < 1e-6, found


def run_replay(*arguments):
    return subprocess.run([*TIEROD, "replay", *map(str, arguments)], capture_output=True, text=True, timeout=120)


def test_other_gains_and_thresholds_show_in_the_commands_and_the_faults(recordings, tmp_path):
    car = changed("suv", following={"lookahead_time_s": 3, "pose_tolerance_m": 0.1}, wheels={"radius_m": 0.3})
    (tmp_path / "car.yaml").write_text(yaml.safe_dump(car.model_dump(mode="json", exclude_none=True)))
    done = run_replay(recordings("suv"), "--vehicle", tmp_path / "car.yaml", "--out", tmp_path / "plot.png")
    [steering] = [line.split() for line in done.stdout.splitlines() if line.startswith("steering/command")]
    assert float(steering[1].rstrip("%")) > 2
    assert "Faults, recorded: none" in done.stdout
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_what_cannot_be_replayed_is_refused_with_the_reason(tmp_path):
    (tmp_path / "notes.mcap").write_text("no recording")
    old = Path(__file__).parents[1] / "logs" / "recording_format_1.mcap"
    for path, words in ((tmp_path / "notes.mcap", "notes.mcap"), (old, "which a replay needs")):
        done = run_replay(path)
        assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_version_1_of_a_nodes_config_still_opens_and_a_newer_one_is_refused():
    text = (Path(__file__).parents[1] / "logs" / "config_format_1.json").read_text()
    snapshot = read_snapshot(text, "the sample")
    assert snapshot.model_dump() == json.loads(text)
    assert Vehicle.model_validate(snapshot.vehicle).name == "f1tenth"
    with pytest.raises(InputError, match="has format 2"):
        read_snapshot(text.replace('"format": 1', '"format": 2', 1), "the sample")
