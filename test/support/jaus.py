"""A JAUS client's side, written from docs/jaus.md. It shares no code with tierod's encoder."""

import socket
import struct

from tierod.jaus.component import Component
from tierod.jaus.frames import JausId
from tierod.records.reports import SteeringReport
from tierod.records.status import Mode, VehicleStatus
from tierod.vehicle.loading import load_vehicle

ECOCAR = load_vehicle("ecocar")
CAR, CLIENT = (1, 1, 33, 1), (2, 3, 40, 5)
STANDBY, RESUME, SET_EMERGENCY, CLEAR_EMERGENCY = 0x0003, 0x0004, 0x0006, 0x0007
REQUEST, RELEASE, CONFIRM, REJECT = 0x000D, 0x000E, 0x000F, 0x0010
WRENCH, SIGNALS, SET_MODE, PROFILE, HEARTBEAT = 0x0405, 0xE322, 0xE325, 0xE328, 0x2202
STOP = b"\x01\x00"


def datagram(code, data=b"", sequence=0, ack=1, to=CAR, source=CLIENT):
    header = bytes([6 | ack << 4, 2, code & 255, code >> 8, *to[::-1], *source[::-1]])
    return b"JAUS01.0" + header + struct.pack("<HH", len(data), sequence) + data


def parse(reply):
    """The code and the data, or for a receipt the word."""
    return {2: "nak", 3: "ack"}.get(reply[8] >> 4 & 3) or (reply[10] | reply[11] << 8, reply[24:])


def wrench(ahead_percent, right_percent=0, brake_percent=0):
    efforts = round(ahead_percent * 327.67), round(right_percent * 327.67), round(brake_percent * 2.55)
    return struct.pack("<HhhB", 0x61, *efforts)


def profile(seconds, speed_mps, right_per_m=0.0):
    return struct.pack("<QBHhHhH", 0, 1, round(seconds * 1000), round(right_per_m * 1e4), 0, round(speed_mps * 500), 0)


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Rig:
    """The node's logic without ROS or a socket, on a real car that is engaged."""

    def __init__(self, simulated=False, vehicle=ECOCAR):
        self.component = Component(vehicle, JausId(*CAR), link_timeout_s=1.0)
        self.now, self.simulated = 100.0, simulated
        self.enter(Mode.AUTONOMOUS)

    def enter(self, mode, *faults):
        engaged, stop = mode == Mode.AUTONOMOUS, mode not in (Mode.AUTONOMOUS, Mode.MANUAL)
        self.status = VehicleStatus(
            mode=mode, faults=list(faults), speed_enabled=engaged, stop=stop, simulated=self.simulated
        )
        self.wait(0)

    def wait(self, seconds):
        self.now += seconds
        self.component.on_status(self.status, self.now)
        self.component.car.on_steering(SteeringReport(angle_rad=0.15), self.now)

    def receive(self, raw, port=5000, late=False):
        return self.component.on_datagram(raw, "127.0.0.1", port, self.now, late)

    def send(self, code, data=b"", sequence=0, port=5000, late=False, **header):
        return [parse(reply) for reply in self.receive(datagram(code, data, sequence, **header), port, late)]

    def take_control(self, sequence=0):
        assert self.send(REQUEST, b"\x07", sequence) == ["ack", (CONFIRM, b"\x00")]
        return self

    def orders(self):
        return self.component.take_orders(self.now)
