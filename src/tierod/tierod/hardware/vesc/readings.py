"""Asks a VESC for its readings, and turns its replies into the bridge's records. No I/O."""

import math

from tierod.hardware.vesc import messages
from tierod.hardware.vesc.commands import Commands
from tierod.hardware.vesc.framing import Deframer, frame
from tierod.hardware.vesc.messages import Command, Telemetry
from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    SENSOR_PERIOD_S,
    BrakeFeedback,
    HardwareStatus,
    Sensors,
    WheelFeedback,
)
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

# These count polls rather than seconds, so that neither a stepped clock nor a stalled computer looks like silence.
LATE_POLLS, SILENT_POLLS, STATUS_POLLS, STUCK_POLLS = 3, 50, 5, 40
INTRODUCTION_POLLS = range(0, 250, 25)
# Noise can leave the firmware waiting for the rest of a long false frame, deaf to the brake. This ends the wait.
FILLER = bytes(128)
HOT_C = 85.0
LONGEST_TIMEOUT_S = 0.5
_IN_VESC_TOOL = "in VESC Tool, under App Settings, General"


class Readings:
    """Collects a device's messages into readings."""

    def __init__(self, vehicle: Vehicle, commands: Commands) -> None:
        self._vesc, self._commands = vehicle.vesc, commands
        self._encoder = vehicle.wheel_encoder
        self._grip_mps2 = vehicle.tyres.friction * GRAVITY_MPS2
        self._deframer = Deframer()
        self._polls = self._replies = self._stuck = 0
        self._version: tuple[int, int] | None = None
        self._timeout: tuple[float, float] | None = None
        self._alarms = ("", False)
        self._gear = FORWARD
        self._last_mps = self._sliding_mps = 0.0
        self.unanswered = 0
        self.telemetry: Telemetry | None = None

    def poll(self) -> bytes:
        """The requests for one sensor period. Only the values need an answer."""
        requests = [messages.ASK_IMU] * self._vesc.use_imu + [messages.ASK_VALUES]
        if self._version is None and self._polls in INTRODUCTION_POLLS:
            requests.insert(0, messages.ASK_VERSION)
        if self._version and self._timeout is None and self._polls - 2 in INTRODUCTION_POLLS:
            requests.append(messages.ASK_SETTINGS)
        late = self.telemetry is not None and self.unanswered >= LATE_POLLS
        self._polls += 1
        self.unanswered += 1
        return FILLER * late + b"".join(map(frame, requests))

    def take(self, received: bytes, stamp_s: float) -> Sensors:
        """Of several replies of one kind, the last counts, unless an earlier one has a fault."""
        sensors, newest = Sensors(), None
        for payload in self._deframer.feed(received):
            if payload[0] == Command.GET_VALUES and not (newest and newest.fault):
                newest = messages.read_values(payload, self._version) or newest
            elif payload[0] == Command.GET_IMU_DATA and self._vesc.use_imu:
                sensors.imu = messages.read_imu(payload, stamp_s) or sensors.imu
            elif payload[0] == Command.FW_VERSION:
                self._version = messages.read_version(payload)
            elif payload[0] == Command.GET_APPCONF:
                self._timeout = messages.read_timeout(payload, self._version)
        if newest:
            self.telemetry, self.unanswered = newest, 0
            speed_mps = self._car_speed_mps(self._vesc.speed_mps(newest.erpm))
            sensors.wheel = WheelFeedback(stamp_s, [], self._gear, speeds_mps=[speed_mps])
            sensors.brake = BrakeFeedback(stamp_s, 0.0, 0.0, self._commands.brake)
            sensors.status = self._status(newest, stamp_s)
        return sensors

    def _car_speed_mps(self, motor_mps: float) -> float:
        """The brake stops wheels on a stand, or on a slippery floor, sooner than any car could stop."""
        steady_mps, self._last_mps = min(motor_mps, self._last_mps, key=abs), motor_mps
        rolling = 4 * self._encoder.speed_noise_mps < abs(steady_mps) < self._encoder.max_plausible_speed_mps
        self._sliding_mps = max(0.0, self._sliding_mps - self._grip_mps2 * SENSOR_PERIOD_S, abs(steady_mps) * rolling)
        if rolling:
            self._gear = FORWARD if steady_mps > 0 else REVERSE
        lagging = not rolling and abs(steady_mps) < 0.7 * abs(self._vesc.speed_mps(self._commands.erpm))
        self._stuck = min(self._stuck + 1, 2 * STUCK_POLLS) if lagging else max(self._stuck - 3, 0)
        locked = not self._commands.erpm and abs(motor_mps) < self._sliding_mps
        return math.copysign(self._sliding_mps, self._gear) if locked else motor_mps

    def _status(self, telemetry: Telemetry, stamp_s: float) -> HardwareStatus | None:
        before, self._alarms = self._alarms, (telemetry.fault, telemetry.kill_switch)
        self._replies += 1
        if self._alarms == before and self._replies % STATUS_POLLS != 1:
            return None
        fault = telemetry.fault and (
            f"the VESC reports {telemetry.fault}, at {telemetry.battery_v:g} V, {telemetry.motor_current_a:g} A "
            f"and {telemetry.controller_temperature_c:g} °C"
        )
        return HardwareStatus(
            stamp_s,
            estop=telemetry.kill_switch,
            lever_neutral=True,
            battery_v=telemetry.battery_v,
            fault=fault,
            warning=self._warning(telemetry),
        )

    def _warning(self, telemetry: Telemetry) -> str:
        for part, celsius in (("VESC", telemetry.controller_temperature_c), ("motor", telemetry.motor_temperature_c)):
            if celsius >= HOT_C:
                return f"the {part} is at {celsius:.0f} °C, and may lose power and brake. Let it cool"
        if self._stuck >= STUCK_POLLS and self._commands.erpm:
            return (
                f"the motor hardly turns at a command of {self._commands.erpm:.0f} ERPM. "
                "A VESC ignores less than its Minimum ERPM, which is 900 from the factory"
            )
        if self._timeout and not (0 < self._timeout[0] <= LONGEST_TIMEOUT_S and self._timeout[1] >= 1):
            timeout_s, current_a = self._timeout
            how = f"drives on for {timeout_s:g} s, then brakes with {current_a:g} A" if timeout_s else "drives on"
            return f"if unplugged, the VESC {how}. Set Timeout to 250 ms and Timeout Brake Current {_IN_VESC_TOOL}"
        return ""
