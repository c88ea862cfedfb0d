import struct

import pytest

from support.vesc import Bench
from tierod.control.steering.angle import ServoController
from tierod.errors import InputError
from tierod.records.commands import SteeringCommand
from tierod.records.hardware import Actuation, SteeringFeedback, ThrottleOutput
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.vesc_config import apply_vesc_config, describe_vesc_config

CAR = load_vehicle("f1tenth")
GAINS = "speed_to_erpm_gain: 4000\nsteering_angle_to_servo_gain: -1\nsteering_angle_to_servo_offset: 0.5\n"


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "vesc.yaml").write_text(text)
        return tmp_path / "vesc.yaml"

    return write


def on_the_wire(vehicle, speed_mps, angle_rad):
    """ERPM, the servo's position, and the angle that the stack then believes."""
    steering = ServoController(vehicle)
    steering.on_command(SteeringCommand(True, angle_rad), 0.0)
    for step in range(50):
        steering.on_feedback(SteeringFeedback(step / 100, [], 0, 0, False), 0.0)
    with Bench(vehicle) as bench:
        bench.driver.write(Actuation(True, steering.output(0.0), throttle=ThrottleOutput(speed_mps=speed_mps)))
        _, erpm, _, servo = struct.unpack(">BiBh", b"".join(bench.payloads()))
    return erpm, servo / 1000, round(steering.report(0.0).angle_rad, 3)


def test_f1tenths_file_gives_the_commands_that_its_own_driver_would(data_dir):
    car = apply_vesc_config(CAR, data_dir / "vesc/upstream/vesc.yaml")
    assert on_the_wire(car, 2.0, 0.2) == (9228, 0.288, 0.2)
    assert on_the_wire(car, 9.0, 0.4) == (23250, 0.15, 0.313)
    assert on_the_wire(car, -1.0, -0.3) == (-4614, 0.85, -0.263)
    assert (car.vesc.port, car.chassis.wheelbase_m) == ("/dev/sensors/vesc", pytest.approx(0.25))
    assert (car.limits.max_acceleration_mps2, car.limits.max_deceleration_mps2) == (2.5, 4.5)


def test_with_a_negative_gain_speed_min_limits_the_speed_forwards(data_dir):
    path = data_dir / "vesc/reversed_motor/vesc.yaml"
    car = apply_vesc_config(CAR, path)
    assert [on_the_wire(car, speed, 0.0)[0] for speed in (1.0, 3.0, -3.0)] == [-4214, -10000, 12642]
    assert car.vesc.speed_mps(-4214) == 1
    assert car.limits.max_speed_mps == pytest.approx(10000 / 4214)
    assert car.limits.max_reverse_speed_mps == CAR.limits.max_reverse_speed_mps
    assert "2.37 m/s forwards and 4.75 m/s in reverse" in describe_vesc_config(path)[1]


def test_a_flat_ros_1_file_is_read(written):
    more = "speed_to_erpm_offset: 300\nvesc_to_odom/publish_tf: false\nwheelbase: .6\n"
    more += "vesc_driver:\n  port: /dev/vesc\n  speed_min: 0\n  brake_max: 20\n"
    car = apply_vesc_config(CAR, written(GAINS + more))
    assert on_the_wire(car, 1.0, 0.1) == (4300, 0.4, 0.1)
    assert (car.vesc.speed_mps(4300), car.vesc.speed_mps(0)) == (1, 0)
    assert (car.vesc.port, car.vesc.publish_tf, car.limits.max_reverse_speed_mps) == ("/dev/vesc", False, 0)
    assert (car.vesc.max_brake_current_a, car.chassis.wheelbase_m) == (20, pytest.approx(0.6))


def test_a_gain_turned_round_for_the_odometry_node_alone_does_not_turn_the_motor_round(written):
    path = written("vesc_to_odom_node:\n  ros__parameters:\n    speed_to_erpm_gain: -4000\n" + GAINS)
    assert apply_vesc_config(CAR, path).vesc.erpm_per_mps == 4000
    assert "vesc_to_odom_node/speed_to_erpm_gain differs" in describe_vesc_config(path)[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: something else\n", "speed_to_erpm_gain"),
        (GAINS.replace("4000", "0"), "speed_to_erpm_gain is 0"),
        (GAINS.replace("4000", ".nan"), "speed_to_erpm_gain"),
        (GAINS.replace("-1", "0"), "servo_gain is zero"),
        (GAINS + "servo_min: 0.6\n", "between servo_min and servo_max"),
        (GAINS + "speed_max: 0\n", "speed_max allows no speed forwards"),
        (GAINS + "speed_mx: 9000\n", "Did you mean speed_max"),
        (GAINS + "speed_max:\n", "speed_max has no value"),
        (GAINS + "a: {port: x}\nb: {port: y}\n", "a/port and b/port differ"),
    ],
)
def test_a_bad_file_is_refused_by_name(written, text, message):
    with pytest.raises(InputError, match=f"vesc.yaml: .*{message}"):
        describe_vesc_config(written(text))


def test_a_car_with_no_servo_is_refused(written):
    with pytest.raises(InputError, match="ecocar cannot run on a VESC"):
        apply_vesc_config(load_vehicle("ecocar"), written(GAINS))
