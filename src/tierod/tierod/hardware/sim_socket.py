"""The wire between the bridge and a simulator in another process: JSON datagrams on a local socket."""

import hashlib
import json
import os
import select
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from tierod.errors import InputError
from tierod.records.hardware import (
    Actuation,
    BrakeFeedback,
    BrakeOutput,
    HardwareStatus,
    ImuSample,
    MotorFeedback,
    Sensors,
    Signals,
    SteeringFeedback,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)

LARGEST_DATAGRAM = 65536
_SENSOR_PARTS = (SteeringFeedback, BrakeFeedback, WheelFeedback, ImuSample, HardwareStatus, MotorFeedback)


def simulation_name(namespace: str) -> str:
    """The same for all the nodes of one simulated car, and for no others."""
    key = f"{os.getuid()} {os.environ.get('ROS_DOMAIN_ID') or '0'} {namespace}"
    return f"tierod-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def simulation_file(namespace: str, ending: str) -> Path:
    folder = Path("/dev/shm")
    return (folder if folder.is_dir() else Path(tempfile.gettempdir())) / f"{simulation_name(namespace)}-{ending}"


class _End:
    def __init__(self, namespace: str, own: str, other: str) -> None:
        car = simulation_name(namespace)
        # An abstract address goes with its process, so a crash leaves nothing behind.
        self._other = f"\0{car}-{other}"
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.setblocking(False)
        self._poll = select.poll()
        self._poll.register(self.socket, select.POLLIN)
        try:
            self.socket.bind(f"\0{car}-{own}")
        except OSError:
            self.socket.close()
            raise InputError(
                f"a {own} is running already in the namespace {namespace} of this ROS domain. "
                "Stop it, or use another namespace or ROS_DOMAIN_ID."
            ) from None

    def close(self) -> None:
        self.socket.close()

    def _send(self, record: object) -> None:
        # Like a real wire, this one does not care whether anyone listens.
        with suppress(OSError):
            self.socket.sendto(_ENCODER.encode(record).encode(), self._other)

    def _receive(self, timeout_s: float) -> Any:
        if not self._poll.poll(1000 * timeout_s):
            return None
        return json.loads(self.socket.recv(LARGEST_DATAGRAM).decode())


class SimulatedHardware(_End):
    """The bridge's end."""

    def __init__(self, namespace: str) -> None:
        super().__init__(namespace, "bridge", "simulator")

    def read(self, timeout_s: float) -> Sensors | None:
        parts = self._receive(timeout_s)
        if parts is None:
            return None
        records: list[Any] = [part and kind(*part) for kind, part in zip(_SENSOR_PARTS, parts, strict=True)]
        return Sensors(*records)

    def write(self, actuation: Actuation) -> None:
        self._send(actuation)


class SimulatorPort(_End):
    """The simulator's end."""

    def __init__(self, namespace: str) -> None:
        super().__init__(namespace, "simulator", "bridge")

    def receive(self) -> Actuation | None:
        parts = self._receive(0.0)
        if parts is None:
            return None
        active, steering, brake, throttle, signals, *rest = parts
        return Actuation(
            active, SteeringOutput(*steering), BrakeOutput(*brake), ThrottleOutput(*throttle), Signals(*signals), *rest
        )

    def send(self, sensors: Sensors, now: float) -> None:
        self._send(sensors)


def _fields(record: Any) -> list[object]:
    return [getattr(record, name) for name in record.__slots__]


_ENCODER = json.JSONEncoder(default=_fields, check_circular=False)
