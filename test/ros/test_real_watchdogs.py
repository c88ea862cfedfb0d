"""A real car's watchdogs: no simulator node, the steady clock, and a driver on a serial port.

The car must stop every time. On a busy machine another watchdog may come first, which is right but proves nothing
about the one under test. That round is then driven again.
"""

from contextlib import ExitStack
from signal import SIGKILL, SIGSTOP

import pytest
from std_msgs.msg import Bool
from tierod_msgs.msg import VehicleStatus

from support.live_device import LiveDevice
from support.ros_probe import drive
from support.ros_stack import Stack
from tierod.vehicle.loading import load_vehicle

CARS = {"vesc": "f1tenth", "can": "zamboni"}
# Longer than a car's, so that few rounds are lost. They keep their order: an input is missed before a node.
TIMEOUTS_S = {"input": 1.0, "node": 2.0, "command": 2.0, "estop": 2.0}
PATIENCE_S = 300


class RealCar:
    def __init__(self, stack, device):
        self.stack, self.device, self.probe = stack, device, stack.probe

    def wait_until(self, condition):
        self.probe.wait_until(condition, PATIENCE_S)

    def set_off(self):
        probe = self.probe
        probe.repeat("estop", Bool(data=False))
        probe.repeat("drive", drive(1.5))

        def under_way():
            if probe.status.mode != "autonomous" and probe.trigger("reset_faults").success:
                probe.trigger("engage")
            return probe.status.mode == "autonomous" and self.device.truth.speed_mps > 1

        self.wait_until(under_way)

    def stops(self):
        self.wait_until(lambda: self.device.holds_the_car)

    def latches(self, words):
        """Whether a fault has these words. It must then hold the car, though commands still ask it to drive."""
        self.wait_until(lambda: self.probe.status.stop)
        if not any(words in fault for fault in self.probe.status.faults):
            return False
        assert not self.probe.trigger("engage").success
        self.stops()
        return True


@pytest.fixture(scope="module", params=CARS)
def car(request, tmp_path_factory):
    kind, folder = request.param, tmp_path_factory.mktemp("real")
    options = {"hardware": kind, "vehicle": CARS[kind], "port": str(folder / "port"), "joystick": False}
    options["set"] = tuple(f"safety.{name}_timeout_s={seconds}" for name, seconds in TIMEOUTS_S.items())
    with LiveDevice(kind, load_vehicle(CARS[kind]), folder / "port") as device, Stack(folder, **options) as stack:
        stack.start(*(name for name in stack.plans if name != "follower"))
        car = RealCar(stack, device)
        car.wait_until(lambda: stack.probe.watch(VehicleStatus, "vehicle/status"))
        assert "simulator" not in stack.plans
        assert not stack.probe.status.simulated
        yield car


def test_the_bridge_brakes_by_itself_when_the_nodes_above_it_freeze(car):
    def the_bridge_came_first():
        car.set_off()
        with ExitStack() as frozen:
            for name in ("modes", "motion", "brake"):
                frozen.enter_context(car.stack.without(name, SIGSTOP))
            car.stops()
            commanded = not car.device.timed_out
        return car.latches("the bridge brakes") and commanded

    car.wait_until(the_bridge_came_first)


def test_the_device_brakes_by_itself_when_the_bridge_freezes(car):
    def the_silence_was_named():
        car.set_off()
        with car.stack.without("bridge", SIGSTOP):
            car.wait_until(lambda: car.device.timed_out and car.device.holds_the_car)
            return car.latches("has gone silent")

    car.wait_until(the_silence_was_named)


def test_the_modes_node_stops_the_car_when_the_wireless_stop_goes_silent(car):
    def the_heartbeat_came_first():
        car.set_off()
        car.probe.silence("estop")
        car.stops()
        commanded = not car.device.timed_out
        return car.latches("estop_silent") and commanded

    car.wait_until(the_heartbeat_came_first)


def test_the_modes_node_stops_the_car_when_a_node_is_killed(car):
    def the_roll_call_came_first():
        car.set_off()
        # No other node misses this one, so no other watchdog can stand in.
        with car.stack.without("slip", SIGKILL):
            car.stops()
            return not car.device.timed_out and car.latches("the slip node has gone silent")

    car.wait_until(the_roll_call_came_first)
