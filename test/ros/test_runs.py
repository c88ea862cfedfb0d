"""`tierod sim --runtime ros` and `tierod up` as whole programs: how they drive, end and refuse."""

import json
import signal

import pytest

from support.processes import wait_until
from support.ros_probe import Probe
from support.ros_stack import TIEROD, Program, new_namespace, tierod_up, write_short_loop
from tierod.stack.names import CAR_NODES, SIMULATOR

RUN_FILES = {"log.csv", "report.html", "summary.json", "trace.csv"}


def read_run(folder):
    assert {path.name for path in folder.iterdir()} >= RUN_FILES
    return json.loads((folder / "summary.json").read_text())


def wait_for_nodes_to_load(program):
    wait_until(lambda: any("tierod.nodes.gate" in command for command in program.processes().values()))


def test_ros_nodes_drive_a_lap(tmp_path):
    with Program(
        tmp_path, *TIEROD, "sim", "--track", write_short_loop(tmp_path), "--runtime", "ros", "--out", "run"
    ) as sim:
        assert sim.wait_for_clean_end(200) == 0
    summary = read_run(tmp_path / "run")
    assert (summary["laps"], summary["max_cross_track_m"] < 0.3) == (1, True)


@pytest.mark.parametrize(
    ("moment", "number"), [("loading", signal.SIGTERM), ("starting", signal.SIGINT), ("driving", signal.SIGINT)]
)
def test_a_signal_ends_a_run_with_its_files_written(tmp_path, moment, number):
    with Program(tmp_path, *TIEROD, "sim", "--runtime", "ros", "--track", "straight", "--out", "run") as sim:
        if moment == "loading":
            wait_until((tmp_path / "run").exists)
        elif moment == "starting":
            wait_for_nodes_to_load(sim)
        else:
            with Probe("", sim.check_running) as probe:
                probe.wait_until(lambda: probe.speed_mps > 0.5)
        sim.send(number)
        assert sim.wait_for_clean_end() == 1
    assert read_run(tmp_path / "run")["outcome"] == "Interrupted before the end."


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_ending_tierod_up_while_it_starts_leaves_nothing(tmp_path, number, status):
    with Program(tmp_path, *TIEROD, "up", "--namespace", new_namespace()) as up:
        wait_for_nodes_to_load(up)
        up.send(number)
        assert up.wait_for_clean_end() == status


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-p", "following.sped_mps:=1.0"], "speed_mps"),
        (["-p", "folowing.speed_mps:=1.0"], "following"),
        (["-p", "publish_map_tf:=perhaps"], "publish_map_tf"),
        (["--params-file", "broken.yaml"], "broken.yaml"),
    ],
)
def test_a_node_refuses_to_start_with_a_bad_parameter(tmp_path, arguments, words):
    (tmp_path / "broken.yaml").write_text("following: {speed_mps: 1}\n")
    node = [TIEROD[0], "-m", "tierod.nodes.follower", "--ros-args", "-r", f"__ns:=/{new_namespace()}"]
    with Program(tmp_path, *node, "-p", "vehicle:=ecocar", *arguments) as follower:
        assert follower.wait_for_clean_end(30) == 2
        assert words in follower.output


def test_a_node_that_fails_half_built_says_why(tmp_path):
    node = [TIEROD[0], "-m", "tierod.nodes.bridge", "--ros-args", "-r", f"__ns:=/{new_namespace()}"]
    with Program(tmp_path, *node, "-p", "vehicle:=ecocar", "-p", "hardware:=vesk") as bridge:
        assert bridge.wait_for_clean_end(30) == 2
        assert "Give one of: sim, gazebo, vesc, can" in bridge.output


def test_a_single_process_has_the_same_nodes_and_topics_and_drives(tmp_path):
    with tierod_up(tmp_path, "--single-process", "--follower", "pure_pursuit", "--speed", "2") as (up, car):
        namespace = car.node.get_namespace()
        expected = {(name, namespace) for name in (SIMULATOR, *CAR_NODES, "autopilot", "speech")}
        car.wait_until(lambda: expected <= set(car.node.get_node_names_and_namespaces()))
        assert sum("tierod.nodes." in command for command in up.processes().values()) == 1
        car.wait_until(lambda: car.speed_mps > 1.5)
        assert car.parameter("follower", "following.speed_mps") == 2.0
        car.must("sim/fault/imu_freeze")
        car.wait_for_mode("software_pause")
        car.wait_for_rest()
