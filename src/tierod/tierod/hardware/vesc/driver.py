"""The VESC's driver: its serial port, and when to use it."""

import errno
import math
import os
import select
import termios
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import serial

from tierod.errors import DeviceError
from tierod.hardware.driver import Driver
from tierod.hardware.serial_port import check_serial_port
from tierod.hardware.vesc.commands import Commands
from tierod.hardware.vesc.messages import Telemetry
from tierod.hardware.vesc.readings import LATE_POLLS, SILENT_POLLS, Readings
from tierod.records.hardware import STEERING_PERIOD_S, Actuation, MotorFeedback, Sensors, SteeringFeedback
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle, require_vesc_car

EARLY_S, POLL_PERIOD_S, DRAIN_S = 0.001, 0.003, 0.1
_CHUNK_BYTES = 4096


class VescDriver(Driver):
    """A VESC on USB or a UART, which drives the motor and the steering servo."""

    imu_optional = joystick = True
    default_vehicle = "f1tenth"
    emulator = "tierod.sim.emulators.vesc:VescEmulator"

    def __init__(self, vehicle: Vehicle, port: str, clock: Callable[[], float]) -> None:
        require_vesc_car(vehicle)
        self._name, self._clock = port or vehicle.vesc.port, clock
        self._commands = Commands(vehicle)
        self._readings = Readings(vehicle, self._commands)
        self._port = _open(self._name, vehicle.vesc.baud_rate)
        self._lock = threading.Lock()
        self._ticks = 0
        self._next_tick_s = 0.0

    @classmethod
    def settings(cls, vehicle: Vehicle) -> Any:
        return vehicle.vesc

    @classmethod
    def check_vehicle(cls, vehicle: Vehicle) -> None:
        require_vesc_car(vehicle)

    @property
    def telemetry(self) -> Telemetry | None:
        return self._readings.telemetry

    def read(self, timeout_s: float) -> Sensors | None:
        deadline_s = time.monotonic() + timeout_s
        while True:
            with self._lock:
                now = self._clock()
                sensors = self._readings.take(self._receive(), now)
                # The servo reports nothing, but the steering node is stepped by its feedback.
                if self._tick(now) and self.telemetry and self._readings.unanswered <= LATE_POLLS:
                    sensors.steering = SteeringFeedback(now, [], 0, 0, False)
                if sensors.status and self.telemetry:
                    sensors.motor = _motor_feedback(self.telemetry, now)
                descriptor = self._descriptor()
            if sensors != Sensors():
                return sensors
            left_s = deadline_s - time.monotonic()
            if left_s <= 0:
                return None
            with suppress(OSError):  # closed meanwhile, which the next turn reports
                select.select([descriptor], [], [], min(left_s, clamp(self._next_tick_s - now, POLL_PERIOD_S, DRAIN_S)))

    def write(self, actuation: Actuation) -> None:
        with self._lock:
            self._send(self._commands.encode(actuation, self._clock()))

    def close(self) -> None:
        """Leaves the motor braking, until the VESC's own timeout takes over."""
        with self._lock:
            with suppress(DeviceError, OSError, termios.error):
                self._send(self._commands.farewell())
                deadline_s = time.monotonic() + DRAIN_S
                while self._port.out_waiting and time.monotonic() < deadline_s:
                    time.sleep(POLL_PERIOD_S)
                if self._port.out_waiting:
                    self._port.reset_output_buffer()  # or closing would wait half a minute for a hung device
            with suppress(OSError):
                self._port.close()

    def _tick(self, now: float) -> bool:
        """Whether a steering period has passed. Every second one polls the VESC."""
        late_s = now - self._next_tick_s
        if -2 * STEERING_PERIOD_S < late_s < -EARLY_S:
            return False
        self._next_tick_s = (self._next_tick_s if abs(late_s) < 1.5 * STEERING_PERIOD_S else now) + STEERING_PERIOD_S
        self._ticks += 1
        if self._ticks % 2:
            if self._readings.unanswered >= SILENT_POLLS:
                raise DeviceError(
                    f"{self._name}: no VESC answers. Check its battery and cable, that this is its port, "
                    "and on a UART vesc.baud_rate."
                )
            self._send(self._readings.poll())
        return True

    def _descriptor(self) -> int:
        if not self._port.is_open:
            raise self._lost("it is closed")
        return int(self._port.fileno())

    def _receive(self) -> bytes:
        descriptor = self._descriptor()
        try:
            if not select.select([descriptor], [], [], 0)[0]:
                return b""
            if data := os.read(descriptor, _CHUNK_BYTES):
                return data
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self._lost(str(error.strerror)) from None
        raise self._lost("it has hung up, or another program reads it")

    def _send(self, data: bytes) -> None:
        """What does not fit is dropped: a newer command follows, and the VESC skips a broken frame."""
        try:
            if data:
                os.write(self._descriptor(), data)
        except BlockingIOError:
            pass
        except OSError as error:
            raise self._lost(str(error.strerror)) from None

    def _lost(self, cause: str) -> DeviceError:
        return DeviceError(f"{self._name}: the VESC is lost ({cause}). Check its cable and its battery.")


def _motor_feedback(said: Telemetry, stamp_s: float) -> MotorFeedback:
    currents_a = (said.motor_current_a, said.battery_current_a)
    temperatures_c = (said.controller_temperature_c, said.motor_temperature_c)
    return MotorFeedback(stamp_s, *currents_a, said.duty, said.erpm * math.tau / 60, *temperatures_c)


def _open(path: str, baud_rate: int) -> serial.Serial:
    check_serial_port(path)
    try:
        return serial.Serial(path, baud_rate, timeout=0, exclusive=True)
    except (OSError, ValueError, termios.error) as error:
        if getattr(error, "errno", None) in (errno.EBUSY, errno.EAGAIN):
            raise DeviceError(f"{path}: is in use. Close VESC Tool or the other driver. See: fuser -v {path}") from None
        raise DeviceError(f"{path}: cannot be opened as a serial port ({error}). Name another with --port.") from None
