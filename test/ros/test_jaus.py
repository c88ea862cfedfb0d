"""A JAUS client drives the simulated car over UDP. The tests share one car."""

import signal
import socket
import struct
import sys
from contextlib import suppress

import pytest
from std_msgs.msg import Bool
from tierod_msgs.msg import Signals

from support import jaus
from support.ros_stack import Program, Stack
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes


class Client:
    def __init__(self, probe, link):
        self._probe, self._link, self._sequence = probe, link, 0
        self.heard = {}

    def send(self, code, data=b""):
        """Also keeps the newest reply of each code, and each command's receipt."""
        self._sequence += 1
        with suppress(ConnectionRefusedError):  # the node has not opened its port yet
            self._link.send(jaus.datagram(code, data, self._sequence))
        with suppress(BlockingIOError, ConnectionRefusedError):
            while raw := self._link.recv(100):
                reply = jaus.parse(raw)
                self.heard.update([(raw[10] | raw[11] << 8, reply) if isinstance(reply, str) else reply])

    def repeat(self, condition, *messages):
        """As a client on a lossy link would."""
        self.heard.clear()
        timer = self._probe.node.create_timer(0.04, lambda: [self.send(*message) for message in messages])
        try:
            self._probe.wait_until(condition)
        finally:
            self._probe.node.destroy_timer(timer)


CONTROL = (jaus.REQUEST, b"\x01")


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    address = f"127.0.0.1:{jaus.free_port()}"
    with Stack(tmp_path_factory.mktemp("stack"), jaus=True, jaus_address=address) as stack:
        stack.start()
        stack.probe.wait_for_mode("autonomous")
        yield stack


@pytest.fixture
def car(stack):
    stack.probe.recover()
    return stack.probe


@pytest.fixture(scope="module")
def client(stack):
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.connect(("127.0.0.1", int(stack.options.jaus_address.split(":")[1])))
        link.setblocking(False)
        yield Client(stack.probe, link)


def cruise(car, client):
    client.repeat(lambda: car.speed_mps > 0.5, CONTROL, (jaus.PROFILE, jaus.profile(25, 0.8)))


def test_jaus_is_off_by_default():
    assert "jaus" not in [node.name for node in plan_nodes(StackOptions())]


def test_a_node_whose_port_is_busy_ends_with_the_cure(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        parameters = "-p", "vehicle:=ecocar", "-p", f"jaus_address:=127.0.0.1:{taken.getsockname()[1]}"
        with Program(tmp_path, sys.executable, "-m", "tierod.nodes.jaus", "--ros-args", *parameters) as node:
            assert node.wait_for_clean_end() == 2
            assert "another program has that port" in node.output


def test_a_wrench_turns_the_car_to_the_right_and_the_reports_say_so(car, client):
    lamps = car.watch(Signals, "sim/signals")

    def turning():
        speed, yaw_rate = struct.unpack("<2xih", client.heard.get(0x4404, bytes(8)))
        return speed * 65.534 / 2**31 > 0.5 and yaw_rate > 30 and lamps and lamps[-1].right

    queries = (0x2404, b"\x41\x00"), (0xD22D,), (0xD22E,)
    client.repeat(turning, CONTROL, (jaus.WRENCH, jaus.wrench(8, 60)), (jaus.SIGNALS, b"\x02"), *queries)
    assert car.truth.twist.twist.angular.z < 0
    assert struct.unpack("<h", client.heard[0xE22D])[0] > 500
    *_, rear_left, rear_right = struct.unpack("<4hx", client.heard[0xE22E])
    assert rear_left > rear_right > 0
    car.wait_for_rest()


def test_a_lost_link_ends_a_long_profile(car, client):
    cruise(car, client)
    silent_from_s = car.car_time_s
    car.wait_until(lambda: "motion_profile has ended" in car.status.reason)
    assert car.car_time_s - silent_from_s < 2
    car.wait_for_rest()


def test_a_client_clears_its_own_emergency_and_no_other(car, client):
    client.repeat(lambda: car.status.mode == "emergency_stop", (jaus.SET_EMERGENCY, jaus.STOP))
    client.repeat(lambda: car.status.mode == "pause", (jaus.CLEAR_EMERGENCY, jaus.STOP))
    client.repeat(lambda: car.status.mode == "autonomous", CONTROL, (jaus.RESUME,))
    client.repeat(lambda: car.status.mode == "pause", CONTROL, (jaus.STANDBY,))

    client.repeat(lambda: car.status.mode == "emergency_stop", (jaus.SET_EMERGENCY, jaus.STOP))
    car.repeat("estop", Bool(data=True))
    car.wait_car_time(1.0)
    car.silence("estop")
    client.repeat(lambda: jaus.CLEAR_EMERGENCY in client.heard, (jaus.CLEAR_EMERGENCY, jaus.STOP))
    assert client.heard[jaus.CLEAR_EMERGENCY] == "nak"
    assert "estop is still true" in car.trigger("reset_faults").message


def test_a_profile_does_not_outlive_the_node(stack, car, client):
    cruise(car, client)
    with stack.without("jaus", signal.SIGSTOP):
        car.wait_for_mode("software_pause")
        assert "the jaus node has gone silent" in car.status.reason
        car.wait_for_rest()
