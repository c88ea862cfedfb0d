"""A car in a namespace, with a parameter file that puts every node on a /clock of the test's making."""

import itertools

import pytest
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu

from support.ros_probe import drive
from support.ros_stack import Stack

PARAMETERS = """
/**:
  ros__parameters:
    use_sim_time: true
    limits: {max_speed_mps: 6}
/**/follower:
  ros__parameters:
    following: {max_offset_m: 50, delay_s: 5e-02}
"""
SHARED_BY_ALL_CARS = {"/tf", "/tf_static", "/diagnostics", "/clock", "/rosout", "/parameter_events"}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    (folder / "parameters.yaml").write_text(PARAMETERS)
    with Stack(folder, params_file=str(folder / "parameters.yaml")) as stack:
        stack.start()
        stack.probe.wait_for_mode("autonomous")
        yield stack


def test_a_parameter_file_applies_in_a_namespace(stack):
    assert stack.probe.parameter("gate", "use_sim_time") is True
    assert stack.probe.parameter("gate", "limits.max_speed_mps") == 6.0
    assert stack.probe.parameter("follower", "following.max_offset_m") == 50.0
    assert stack.probe.parameter("follower", "following.delay_s") == 0.05


def test_topics_services_and_frames_stay_in_the_namespace(stack):
    car, namespace = stack.probe, stack.options.namespace
    node = car.node
    car.wait_until(lambda: {(name, f"/{namespace}") for name in stack.plans} <= {*node.get_node_names_and_namespaces()})
    queries = (
        node.get_publisher_names_and_types_by_node,
        node.get_subscriber_names_and_types_by_node,
        node.get_service_names_and_types_by_node,
    )
    names = {name for query in queries for each in stack.plans for name, _ in query(each, f"/{namespace}")}
    assert f"/{namespace}/drive" in names
    assert {name for name in names if not name.startswith(f"/{namespace}/")} <= SHARED_BY_ALL_CARS
    frames = [car.odom.header.frame_id, car.odom.child_frame_id]
    for topic in ("imu/data_raw", "imu/data"):
        car.watch(Imu, topic)
        frames.append(car.latest(topic).header.frame_id)
    assert all(frame.startswith(f"{namespace}/") for frame in frames)
    car.start_afresh()


@pytest.mark.parametrize("tick_ms", [0, 100, -5000], ids=["stands_still", "ticks_at_10_hz", "jumps_back"])
def test_no_clock_keeps_the_car_from_driving_or_from_stopping(stack, tick_ms):
    car, times_ms = stack.probe, itertools.count(100_000_000, tick_ms)

    def tick():
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(next(times_ms) * 10**6, 10**9)
        return message

    car.repeat("/clock", tick, period_s=0.1)
    car.repeat("drive", drive(1))
    car.wait_until(lambda: car.speed_mps > 0.5 and not car.status.faults)
    car.silence("drive")
    silent_since_s = car.car_time_s
    car.wait_until(lambda: "no command on drive" in car.status.reason)
    car.wait_for_rest()
    assert car.car_time_s - silent_since_s < 4
    assert car.status.mode == "autonomous"
