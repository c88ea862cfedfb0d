"""The real drivers on ROS nodes, against their emulators behind a pseudo-terminal."""

import math
import os
import signal

import pytest
from sensor_msgs.msg import BatteryState
from tierod_msgs.msg import MotorFeedback

from support.ros_probe import RELIABLE, Probe
from support.ros_stack import TIEROD, Program, new_namespace, write_short_loop

CARS = {"vesc": ("f1tenth", 0.3, 3), "can": ("ecocar", 1.0, 5)}  # the vehicle, the loop's scale and the speed


def drive_a_lap(car, scale):
    """The largest distance from the loop."""
    turned_rad, last_rad, worst_m = 0.0, None, 0.0

    def lap_is_done():
        nonlocal turned_rad, last_rad, worst_m
        assert (car.status.mode, car.status.faults) in (("autonomous", []), ("manual", []))
        place = car.truth.pose.pose.position
        angle_rad = math.atan2(place.y / 9, place.x / 10)
        on_loop = (10 * scale * math.cos(angle_rad), 9 * scale * math.sin(angle_rad))
        worst_m = max(worst_m, math.dist((place.x, place.y), on_loop))
        turned_rad += math.remainder(angle_rad - (angle_rad if last_rad is None else last_rad), math.tau)
        last_rad = angle_rad
        return turned_rad >= math.tau

    car.wait_until(lap_is_done, timeout_s=150)
    return worst_m


def resume(car):
    car.wait_until(lambda: car.trigger("reset_faults").success and car.trigger("engage").success)
    car.wait_until(lambda: car.true_speed_mps > 0.5)


def stops_with(car, code):
    car.wait_until(lambda: any(fault.startswith(code) for fault in car.status.faults))
    car.wait_until(lambda: abs(car.true_speed_mps) < 0.01)
    assert car.status.mode == "software_pause"


@pytest.mark.parametrize("hardware", CARS)
def test_a_lap_on_a_noisy_cable_then_an_unplugging_and_a_dead_bridge(tmp_path, hardware):
    vehicle, scale, speed = CARS[hardware]
    namespace = new_namespace()
    options = ["--hardware", hardware, "--emulate", "--vehicle", vehicle, "--track", write_short_loop(tmp_path, scale)]
    options += ["--follower", "pure_pursuit", "--speed", speed, "--namespace", namespace, "--log-dir", "logs"]
    with Program(tmp_path, *TIEROD, "up", *options, "--no-autopilot", "--no-speech", "--no-joystick") as up:
        with Probe(namespace, up.check_running) as car:
            battery = car.watch(BatteryState, "battery", RELIABLE)
            motor = car.watch(MotorFeedback, "hardware/motor", RELIABLE)
            car.wait_until(lambda: "call engage" in car.status.reason, timeout_s=90)
            car.wait_car_time(0.6)  # a simulated car would have engaged itself by now
            assert (car.status.mode, car.true_speed_mps) == ("manual", 0)

            car.must("sim/fault/line_noise")
            car.wait_until(lambda: car.trigger("engage").success)
            assert drive_a_lap(car, scale) < 0.3
            assert 11 < battery[-1].voltage < 20
            if hardware == "vesc":
                assert motor[-1].electrical_radps == pytest.approx(car.speed_mps * 4614 * math.tau / 60, rel=0.3)

            car.must("sim/fault/unplugged")
            stops_with(car, "hardware_lost")
            assert not car.trigger("engage").success
            refusal = car.trigger("reset_faults")
            assert not refusal.success
            assert "still there: hardware_lost" in refusal.message
            unplugged_s = car.car_time_s
            car.must("sim/repair")
            car.wait_until(lambda: car.car_time_s > unplugged_s)
            car.wait_until(lambda: "hardware_lost: the hardware was lost, and is back" in car.status.faults)
            car.wait_car_time(0.6)
            assert car.status.mode == "software_pause"
            assert abs(car.true_speed_mps) < 0.01
            resume(car)

            [bridge] = [pid for pid, command in up.processes().items() if "tierod.nodes.bridge" in command]
            os.kill(bridge, signal.SIGKILL)
            stops_with(car, "")
            resume(car)
        up.send(signal.SIGINT)
        assert up.wait_for_clean_end() == 0
    [logs] = (tmp_path / "logs").iterdir()
    assert {"bridge.log", "bridge.2.log", "modes.log"} <= {log.name for log in logs.iterdir()}
    assert "software_pause" in (logs / "modes.log").read_text()
    assert "software_pause" in up.output
