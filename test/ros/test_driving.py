"""A user's program drives the car of `tierod up`. The tests share one car, and each finds it engaged and at rest."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage
from tierod_msgs.msg import MotionCommand, SteeringReport

from support.ros_probe import BEST_EFFORT, LATCHED, RELIABLE, drive, seconds
from support.ros_stack import tierod_up
from tierod.nodes.messages.standard import read_pose
from tierod.stack.names import CAR_NODES, SIMULATOR


@pytest.fixture(scope="module")
def shared_car(tmp_path_factory):
    with tierod_up(tmp_path_factory.mktemp("up"), "--hardware", "sim", "--track", "empty") as (_, probe):
        yield probe


@pytest.fixture
def car(shared_car):
    shared_car.recover()
    return shared_car


def wait_for_steering(car, angle_rad):
    car.watch(SteeringReport, "steering/report")
    car.wait_until(lambda: abs(car.latest("steering/report").angle_rad - angle_rad) < 0.01)


def wait_for_complaint(car, words):
    car.wait_until(lambda: words in " ".join([car.status.reason, *car.status.warnings]))


def test_drive_moves_the_car_and_silence_stops_it_with_the_reason(car):
    transforms = car.watch(TFMessage, "/tf")
    car.watch(JointState, "joint_states")
    car.watch(Odometry, "sim/ground_truth")
    diagnostics = car.watch(DiagnosticArray, "/diagnostics", RELIABLE)
    namespace = car.node.get_namespace().strip("/")
    car.repeat("drive", drive(2, 0.1))
    car.wait_until(lambda: car.speed_mps > 1.5)

    assert car.odom.twist.twist.angular.z > 0.05
    assert car.latest("sim/ground_truth").twist.twist.linear.x == pytest.approx(car.speed_mps, abs=0.4)
    joints = car.latest("joint_states")
    angles = dict(zip(joints.name, joints.position, strict=True))
    assert angles["front_left_steering"] == pytest.approx(0.1, abs=0.02)
    assert angles["rear_left_wheel"] > 0

    car.silence("drive")
    car.wait_for_rest()
    assert car.status.faults == ["command_timeout: no command on drive for 0.2 s"]
    errors = {(it.name, it.message) for each in diagnostics for it in each.status if it.level == DiagnosticStatus.ERROR}
    assert (f"{namespace}/tierod: gate", "no command on drive for 0.2 s") in errors
    ours = [it for each in transforms for it in each.transforms if it.child_frame_id == f"{namespace}/base_link"]
    assert ours[-1].header.frame_id == car.odom.header.frame_id == f"{namespace}/odom"
    assert ours[-1].transform.translation.x == pytest.approx(car.odom.pose.pose.position.x, abs=0.1)


def test_teleop_wins_over_drive_until_it_goes_silent(car):
    car.repeat("drive", drive(0, -0.05))
    car.repeat("teleop", drive(0, 0.05))
    wait_for_steering(car, 0.05)
    car.silence("teleop")
    wait_for_steering(car, -0.05)
    assert car.speed_mps == 0


def test_a_best_effort_cmd_vel_drives_its_curvature(car):
    twist = Twist()
    twist.linear.x, twist.angular.z = 1.5, -0.15
    car.repeat("cmd_vel", twist, BEST_EFFORT)
    car.wait_until(lambda: car.speed_mps > 1.2)
    assert car.odom.twist.twist.angular.z / car.speed_mps == pytest.approx(-0.1, abs=0.03)


def test_an_estop_holds_until_it_is_released_reset_and_engaged(car):
    car.repeat("drive", drive(1))
    car.wait_until(lambda: car.speed_mps > 0.5)
    car.publish("estop", Bool(data=True))
    car.wait_for_mode("emergency_stop")
    car.wait_for_rest()
    assert "estop is still true" in car.trigger("reset_faults").message

    car.publish("estop", Bool(data=False))
    refusal = car.trigger("engage")
    assert not refusal.success
    assert "reset_faults" in refusal.message
    car.wait_until(lambda: car.trigger("reset_faults").success)
    assert car.speed_mps == 0
    assert car.trigger("engage").success
    car.wait_until(lambda: car.speed_mps > 0.5)


def test_disengaging_brakes_to_rest_and_hands_the_car_over(car):
    car.repeat("drive", drive(1))
    car.wait_until(lambda: car.speed_mps > 0.5)
    assert car.trigger("disengage").success
    car.wait_for_mode("manual")
    car.wait_car_time(0.5)
    assert car.speed_mps == 0
    assert car.trigger("engage").success
    car.wait_for_mode("autonomous")


@pytest.mark.parametrize("qos", [RELIABLE, LATCHED], ids=["once", "latched"])
def test_a_path_in_the_odom_frame_is_followed_to_a_stop_at_its_end(car, qos):
    start = read_pose(car.odom)
    path = Path()
    path.header.frame_id = car.odom.header.frame_id
    x_m, y_m = start.x_m, start.y_m
    for step in range(11):
        pose = PoseStamped()
        pose.pose.position.x, pose.pose.position.y = x_m, y_m
        path.poses.append(pose)
        x_m += 0.5 * math.cos(start.yaw_rad + 0.03 * step)
        y_m += 0.5 * math.sin(start.yaw_rad + 0.03 * step)
    car.publish("path", path, qos)
    car.wait_until(lambda: car.speed_mps > 0.5)
    car.wait_for_rest()
    end, goal = read_pose(car.odom), path.poses[-1].pose.position
    assert math.dist((end.x_m, end.y_m), (goal.x, goal.y)) < 0.5
    assert not car.status.faults


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda now_s: drive(math.nan, 0.3), "speed_mps is nan"),
        (lambda now_s: drive(1, math.inf), "steering_rad is inf"),
        (lambda now_s: drive(1, 0.3, now_s - 100), "s in the past"),
        (lambda now_s: drive(1, 0.3, now_s + 100), "s in the future"),
    ],
    ids=["nan", "infinity", "old", "future"],
)
def test_a_bad_command_is_refused_and_good_ones_work_again(car, make, complaint):
    passed = car.watch(MotionCommand, "gate/command")
    car.repeat("drive", make(car.car_time_s))
    wait_for_complaint(car, complaint)
    car.repeat("drive", lambda: drive(0, 0.0625, seconds(car.odom.header.stamp)), BEST_EFFORT)
    car.wait_until(lambda: car.latest("gate/command").steering_rad == 0.0625)
    wait_for_steering(car, 0.0625)
    assert all(command.speed_mps == 0 and abs(command.steering_rad) < 0.29 for command in passed)


def test_every_parameter_of_every_node_has_a_description(car):
    of_rclpy = {"use_sim_time", "start_type_description_service"}
    for node in (SIMULATOR, *CAR_NODES):
        descriptors = car.describe_parameters(node)
        assert "vehicle" in [each.name for each in descriptors]
        assert {each.name for each in descriptors if not each.description} <= of_rclpy


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("following.speed_mps", -100.0, "speed_mps"),
        ("following.speed_mps", math.nan, "speed_mps"),
        ("following.speed_mps", "fast", "speed_mps"),
        ("following.speed_mps", True, "speed_mps"),
        ("following.sped_mps", 1.0, "declared"),
        ("safety.command_timeout_s", 1.0, "read-only"),
    ],
)
def test_a_bad_parameter_is_refused_and_changes_nothing(shared_car, name, value, reason):
    before = shared_car.parameter("follower", "following.speed_mps")
    result = shared_car.set_parameter("follower", name, value)
    assert not result.successful
    assert reason in result.reason
    assert shared_car.parameter("follower", "following.speed_mps") == before


@pytest.mark.parametrize("value", [1, "5e-01"], ids=["int", "text"])
def test_a_gain_set_while_running_takes_effect_as_the_number_meant(car, value):
    before = car.parameter("follower", "following.speed_mps")
    assert car.set_parameter("follower", "following.speed_mps", value).successful
    car.watch(MotionCommand, "gate/command")
    path = Path(header=car.odom.header, poses=[PoseStamped(), PoseStamped()])
    here = read_pose(car.odom)
    for pose, ahead_m in zip(path.poses, (0, 50), strict=True):
        pose.pose.position.x = here.x_m + ahead_m * math.cos(here.yaw_rad)
        pose.pose.position.y = here.y_m + ahead_m * math.sin(here.yaw_rad)
    car.publish("path", path)
    car.wait_until(lambda: car.latest("gate/command").speed_mps == float(value))
    car.publish("path", Path())
    car.wait_until(lambda: car.latest("gate/command").speed_mps == 0)
    assert car.set_parameter("follower", "following.speed_mps", before).successful
