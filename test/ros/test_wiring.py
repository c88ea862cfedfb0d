"""What the wiring table promises on ROS: direct calls, remapping, yielding, and drivers from outside."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from std_msgs.msg import String
from tierod_msgs.msg import MotionCommand, MotionProfile, ProfileStep

from support.processes import wait_until
from support.ros_probe import BEST_EFFORT, RELIABLE, Probe, drive
from support.ros_stack import Program, new_namespace, tierod_up
from tierod.nodes.core import event_loop
from tierod.nodes.core.process import spinning
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
from tierod.stack.names import CAR_NODES
from tierod.stack.options import StackOptions
from tierod.stack.plan import as_process, plan_nodes

ROOT = Path(__file__).resolve().parents[2]
FOLLOWING = ("--track", "challenge1:1", "--follower", "corridor", "--speed", "1")


@pytest.mark.parametrize("process", [(), ("--single-process",)], ids=["separate", "single"])
def test_the_follower_steers_by_curvature_is_heard_on_drive_and_yields(tmp_path, process):
    with tierod_up(tmp_path, *FOLLOWING, *process, "--no-speech", "--no-autopilot") as (_, car):
        commands, heard = car.watch(MotionCommand, "gate/command"), car.watch(AckermannDriveStamped, "drive")
        car.wait_until(lambda: len(heard) > 100 and commands and commands[-1].by_curvature and car.speed_mps > 0.5)
        listeners = car.node.get_subscriptions_info_by_topic(car.node.resolve_topic_name("gate/command"))
        assert ("motion" in [each.node_name for each in listeners]) == (not process)
        car.repeat("drive", drive(0.5), period_s=0.05)
        car.wait_until(lambda: len(commands) > 50 and {each.speed_mps for each in list(commands)[-50:]} == {0.5})
        car.silence("drive")
        car.wait_for_rest()


def test_in_a_single_process_a_remapped_follower_drives_only_through_the_teams_filter(tmp_path):
    namespace = new_namespace()
    options = StackOptions("f1tenth", track="straight", follower="pure_pursuit", namespace=namespace)
    [plan] = plan_nodes(StackOptions(**vars(options) | {"single_process": True, "speech": False}))
    command = [*as_process(plan, options).command, "-r", "follower:drive:=wanted"]
    with Program(tmp_path, *command) as stack, Probe(namespace, stack.check_running) as car:
        wanted = car.watch(AckermannDriveStamped, "wanted")
        car.wait_for_mode("autonomous")
        car.wait_car_time(1.0)
        car.wait_until(lambda: wanted)
        assert car.speed_mps == 0
        car.repeat("drive", lambda: wanted[-1])
        car.wait_until(lambda: car.speed_mps > 1)


def test_a_motion_profile_is_taken_once_from_either_kind_of_publisher(tmp_path):
    with tierod_up(tmp_path, "--track", "empty", "--single-process", "--no-path-follower") as (_, car):
        assert "follower" not in car.node.get_node_names()
        flawed = MotionProfile(steps=[ProfileStep(duration_s=-1.0)])
        reliable = car.node.create_publisher(MotionProfile, "motion_profile", RELIABLE)
        car.wait_until(lambda: reliable.get_subscription_count() == 2)
        for count in (1, 2):
            reliable.publish(flawed)
            car.wait_until(lambda: "so far" in car.status.reason)
            car.wait_car_time(0.5)
            car.wait_until(lambda: f"({count} so far)" in car.status.reason)  # noqa: B023
        car.repeat("motion_profile", MotionProfile(steps=[ProfileStep(duration_s=1.0, speed_mps=1.0)]), BEST_EFFORT)
        car.wait_until(lambda: car.speed_mps > 0.5)


def test_a_renamed_slip_node_keeps_its_parameters(tmp_path):
    namespace = new_namespace()
    arguments = ["--ros-args", "-r", f"__ns:=/{namespace}", "-r", "__node:=sideslip", "-p", "vehicle:=ecocar"]
    with Program(tmp_path, sys.executable, "-m", "tierod.nodes.slip", *arguments) as node:
        with Probe(namespace, node.check_running) as probe:
            assert any(each.name.startswith("slip.") for each in probe.describe_parameters("sideslip"))
        node.send(signal.SIGINT)


def test_no_node_of_a_real_car_imports_the_simulator():
    code = f"""
import sys, rclpy
from tierod.nodes.single_process import make_node
rclpy.init(args="--ros-args -r __ns:=/{new_namespace()} -p vehicle:=ecocar -p hardware:=can -p port:=/none".split())
nodes = [make_node(name) for name in {CAR_NODES}]
print([name for name in sys.modules if name.startswith(("tierod.sim", "tierod.nodes.simul"))])
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=90)
    assert done.stdout == "[]\n", done.stderr


def test_simulate_really_runs_the_nodes_and_the_driver_that_it_reports(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    monkeypatch.delenv("ROS_DOMAIN_ID")
    example = "examples.serial_car:SerialCar"
    scenario = Scenario("f1tenth", "straight", runtime="ros", hardware=example, speed=2, fault=("unplugged@3",))
    summary = simulate(scenario, tmp_path / "run")
    assert (summary.runtime, summary.max_speed_mps > 1.5) == ("ros", True)
    assert any("the board is lost" in event.detail for event in summary.events)


def test_without_rclpys_private_calls_the_public_executor_spins(monkeypatch):
    monkeypatch.setattr(event_loop, "rclpy_implementation", None)
    heard, publishers = [], []

    def make_node():
        node = rclpy.create_node("listener", namespace=new_namespace())
        node.create_subscription(String, "words", lambda message: heard.append(message.data), 1)
        publishers.append(node.create_publisher(String, "words", 1))
        return node

    with spinning(make_node, arguments=[]) as spin_once:
        wait_until(lambda: publishers[0].publish(String(data="hello")) or spin_once() or heard)
    assert heard[0] == "hello"


def test_with_them_the_quick_loop_does():
    with spinning(lambda: rclpy.create_node("idle", namespace=new_namespace()), arguments=[]) as spin_once:
        assert isinstance(spin_once.func.__self__, event_loop.EventLoop)
