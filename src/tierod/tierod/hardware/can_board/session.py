"""One session with a CAN board, from SETUP until the board is lost."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from tierod.errors import DeviceError
from tierod.hardware.can_board.commands import PWM_REPEAT_CYCLES, Commands, StaleTarget
from tierod.hardware.can_board.link import Link
from tierod.hardware.can_board.protocol import (
    BOARD_IDS,
    COUNTS,
    DUTIES_PER_FRAME,
    PWM_FRAMES,
    VERSION,
    Frame,
    RawFrame,
    is_ours,
    unpack,
)
from tierod.hardware.can_board.readings import BoardStatus, Readings
from tierod.hardware.phidget import PhidgetStepper
from tierod.records.hardware import Actuation, BrakeOutput, Sensors, Signals, SteeringOutput, ThrottleOutput
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle

# Opening the port restarts an Arduino, whose boot loader then takes two seconds.
FIRST_ANSWER_S = 3.0
SILENCE_S = 0.5
# Of one wait, no more than this counts as silence: the rest is a stalled computer, or a step of its clock.
LONGEST_WAIT_S = 0.05
MOST_FRAMES_PER_READ = 500
MOST_CYCLES_WITHOUT_STATUS = 30
LAST_FRAMES_LEAVE_S = 0.02
PWM_OUTPUTS = len(PWM_FRAMES) * DUTIES_PER_FRAME


class Session:
    """Joins a board, and exchanges frames with it until it is lost."""

    def __init__(
        self, vehicle: Vehicle, link: Link, phidget: PhidgetStepper | None, clock: Callable[[], float]
    ) -> None:
        self._vehicle, self._link, self._phidget, self._clock = vehicle, link, phidget, clock
        self._commands = Commands(vehicle)
        self._stale_target = StaleTarget()
        self._sending = threading.Lock()
        self._session = self._cycles_without_status = 0
        self._joined: tuple[Readings, BoardStatus] | None = None
        self._written: Actuation | None = None
        self._closed = False
        self._silence_s, self._read_at_s = 0.0, clock()

    def read(self, timeout_s: float) -> Sensors | None:
        deadline_s = time.monotonic() + timeout_s
        for _ in range(MOST_FRAMES_PER_READ):
            if self._joined and self._joined[0].finished:
                self._silence_s, self._read_at_s = 0.0, self._clock()
                return self._next_reading(*self._joined)
            if (raw := self._link.receive(max(0.0, deadline_s - time.monotonic()))) is None:
                break
            self._take(raw)
        self._mind_the_silence()
        return None

    def write(self, actuation: Actuation) -> None:
        with self._sending:
            if self._closed:
                return
            if self._vehicle.steering.type == "stepper":
                actuation = replace(actuation, steering=self._stale_target.guard(actuation.steering))
            self._written = actuation
            if self._joined:
                for frame in self._commands.due(actuation, self._joined[0].cycle):
                    self._link.send(frame)
                if self._phidget:
                    self._phidget.write(actuation.steering)

    def close(self) -> None:
        with self._sending:
            if self._closed:
                return
            self._closed = True
        if self._joined and self._written:
            with suppress(DeviceError):
                for frame in self._commands.due(self._safe(self._written), self._joined[0].cycle + PWM_REPEAT_CYCLES):
                    self._link.send(frame)
                time.sleep(LAST_FRAMES_LEAVE_S)
        self._link.close()
        if self._phidget:
            self._phidget.close()

    def _safe(self, last: Actuation) -> Actuation:
        """What the board's timeout would bring, only sooner."""
        idle = ThrottleOutput(0.0, last.throttle.gear)
        if not last.active:
            return Actuation(throttle=idle)
        steering = SteeringOutput() if self._vehicle.steering.type == "torque" else last.steering
        brake = BrakeOutput(max(last.brake.position, self._vehicle.brake.failsafe_position))
        return Actuation(True, steering, brake, idle, Signals(True, True, last.signals.headlights))

    def _take(self, raw: RawFrame) -> None:
        if raw.identifier not in BOARD_IDS or not is_ours(raw):
            return
        frame = unpack(raw)
        if frame and frame.name == "STATUS" and not self._in_session(frame):
            return
        if self._joined:
            readings, status = self._joined
            if frame is None or not readings.add(frame):
                status.on_bad_frame(readings.cycle)

    def _in_session(self, frame: Frame) -> bool:
        """Starts the session, and raises DeviceError when the board has left it."""
        port, version, session = self._link.port, int(frame.values["version"]), int(frame.values["session"])
        if version != VERSION:
            raise DeviceError(
                f"{port}: the CAN board speaks version {version} of the protocol, and tierod version {VERSION}. "
                "Update the older one; config/tierod.dbc has tierod's."
            )
        if self._joined:
            if session == self._session:
                return True
            raise DeviceError(f"{port}: {_why_left(session, bool(frame.values['timed_out']))}")
        self._session = self._session or session % (COUNTS - 1) + 1
        if session == self._session:
            self._joined = Readings(self._vehicle, frame.counter, self._clock), BoardStatus(frame.values)
            self._silence_s = 0.0
        else:
            with self._sending:
                self._link.send(self._commands.setup(self._session))
        return False

    def _next_reading(self, readings: Readings, status: BoardStatus) -> Sensors:
        stamp_s, sensors, values = readings.finished.popleft()
        self._cycles_without_status = 0 if values else self._cycles_without_status + 1
        if self._cycles_without_status > MOST_CYCLES_WITHOUT_STATUS:
            raise DeviceError(
                f"{self._link.port}: the CAN board sends readings but no STATUS, so its switches and the operator's "
                "pedals cannot be seen. Check that its firmware ends every cycle with that frame."
            )
        if values:
            sensors.status = status.update(values, readings.cycle, stamp_s, self._warning(readings))
        if self._phidget and sensors.steering:
            sensors.steering = self._phidget.complete(sensors.steering)
        if sensors.steering:
            self._stale_target.on_reading()
        return sensors

    def _warning(self, readings: Readings) -> str:
        if missing := readings.missing():
            return f"the CAN board sends no {', '.join(missing)}, which this vehicle needs"
        if self._written and len(self._written.pwm) > PWM_OUTPUTS:
            return f"pwm has more duties than the CAN board's {PWM_OUTPUTS} outputs"
        return ""

    def _mind_the_silence(self) -> None:
        before_s, self._read_at_s = self._read_at_s, self._clock()
        self._silence_s += clamp(self._read_at_s - before_s, 0.0, LONGEST_WAIT_S)
        if self._silence_s <= (SILENCE_S if self._joined else FIRST_ANSWER_S):
            return
        if self._joined:
            cause = "the CAN board has gone silent, or its counter stands still. Check its power and the bus's wires."
        elif self._session:
            cause = "the CAN board is heard, but does not answer SETUP. Check its receive filter and its checksum."
        else:
            cause = (
                f"no CAN board is heard. Check its power, its checksum, that the bus runs at "
                f"{self._vehicle.can_board.bitrate_bps} bit/s, and the 120 ohms at either end."
            )
        raise DeviceError(f"{self._link.port}: {cause}")


def _why_left(session: int, timed_out: bool) -> str:
    if session:
        return "another program has taken over the CAN board. Stop it."
    if timed_out:
        return "the CAN board missed its commands, and brakes by itself. Check the bus, and the computer's load."
    return "the CAN board has restarted. Check its power supply."
