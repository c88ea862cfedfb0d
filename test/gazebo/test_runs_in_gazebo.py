"""Whole runs with Gazebo's physics."""

import json
import os
import signal

import pytest

from support.processes import descendants, wait_until
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario


def test_corridor_passes_the_boxes_by_gazebos_lidar():
    summary = simulate(Scenario(track="challenge2", physics="gazebo", follower="corridor"))
    assert summary.completed, summary.outcome


@pytest.mark.ros
def test_a_lap_on_ros_nodes_keeps_to_the_centre_line(tmp_path):
    from support.ros_stack import TIEROD, Program, write_short_loop

    options = ("--physics", "gazebo", "--runtime", "ros", "--track", write_short_loop(tmp_path), "--out", "run")
    with Program(tmp_path, *TIEROD, "sim", *options) as sim:
        assert sim.wait_for_clean_end(250) == 0
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["max_cross_track_m"] < 0.35


@pytest.mark.ros
def test_the_stack_ends_with_a_message_when_gazebo_dies(tmp_path):
    from support.ros_stack import TIEROD, Program, new_namespace

    options = ("--hardware", "gazebo", "--no-camera", "--track", "empty", "--namespace", new_namespace())
    with Program(tmp_path, *TIEROD, "up", *options) as up:
        wait_until(lambda: "mode: autonomous" in up.output, 120)
        (server,) = [pid for pid, name in descendants(up.process.pid).items() if "gzserver" in name]
        os.kill(server, signal.SIGKILL)
        assert up.wait_for_clean_end() == 1
        assert "Gazebo" in up.output
