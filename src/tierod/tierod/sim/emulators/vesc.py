"""A VESC as its serial port shows it: the firmware's replies, its speed loop and its timeout, on the simulated car."""

import math
import struct
from collections import deque
from statistics import median

from tierod.hardware.vesc.framing import Deframer, frame
from tierod.hardware.vesc.messages import Command
from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    STEERING_PERIOD_S,
    Actuation,
    BrakeOutput,
    HardwareStatus,
    Sensors,
    SteeringOutput,
    ThrottleOutput,
)
from tierod.signals.filters import approach, clamp
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle, require_vesc_car
from tierod.vehicle.models.bicycle import GRAVITY_MPS2

VERSION = (6, 0)
# The factory's speed loop, without its derivative term: shares of the full current for each ERPM, and ERPM second.
PROPORTIONAL, INTEGRAL, RAMP_ERPM_PER_S = 0.004 / 20, 0.004 / 20, 25000.0
TEMPERATURE_C = 25.0
TACHOMETER_STEPS = 6
FULL_DUTY_ERPM_PER_V = 7000.0  # assumed: 3500 rpm/V, and two pairs of poles
SENSORS_S = 0.05
_MOTOR_COMMANDS = (Command.SET_DUTY, Command.SET_CURRENT, Command.SET_CURRENT_BRAKE, Command.SET_RPM)


class VescEmulator:
    def __init__(self, vehicle: Vehicle) -> None:
        require_vesc_car(vehicle)
        self._vesc, self._settings = vehicle.vesc, vehicle.vesc.emulator
        self._deframer = Deframer(looks_ahead=False)
        self._commanded = Watchdog(self._settings.timeout_s or math.inf)
        self._sensing = Watchdog(SENSORS_S)
        self._status = HardwareStatus()
        self._imu: tuple[float, ...] = (0.0,) * 6
        self._erpms = deque([0.0], maxlen=3)
        self._steps = self._all_steps = 0.0
        self._mode: int = Command.SET_CURRENT
        self._setting = self._ramp_erpm = self._integral = self._current_a = 0.0
        self._servo = SteeringOutput()
        self._gear = FORWARD

    def exchange(self, received: bytes, sensors: Sensors, now: float) -> tuple[bytes, Actuation]:
        self._sense(sensors, now)
        replies = [self._obey(payload, now) for payload in self._deframer.feed(received)]
        if self._status.estop or not self._commanded.fresh(now):
            self._mode, self._setting = Command.SET_CURRENT_BRAKE, self._settings.timeout_brake_current_a
        return b"".join(frame(reply) for reply in replies if reply and self._sensing.fresh(now)), self._act()

    def _sense(self, sensors: Sensors, now: float) -> None:
        self._status = sensors.status or self._status
        if sensors.wheel:
            self._sensing.feed(now)
            self._erpms.append(sensors.wheel.speeds_mps[0] * self._vesc.erpm_per_mps)
        if sensors.imu and self._settings.has_imu:
            forces_g = (each / GRAVITY_MPS2 for each in sensors.imu.acceleration_mps2)
            self._imu = (*forces_g, *map(math.degrees, sensors.imu.rate_radps))
        steps = median(self._erpms) / 60 * TACHOMETER_STEPS * STEERING_PERIOD_S
        self._steps, self._all_steps = self._steps + steps, self._all_steps + abs(steps)

    def _obey(self, payload: bytes, now: float) -> bytes:
        """The reply, if there is one."""
        command, size = payload[0], len(payload)
        if command in _MOTOR_COMMANDS and size >= 5:
            if self._mode != Command.SET_RPM:
                self._ramp_erpm, self._integral = median(self._erpms), 0.0
            self._mode = command
            self._setting = struct.unpack_from(">i", payload, 1)[0] / (1 if command == Command.SET_RPM else 1000)
            self._commanded.feed(now)
        elif command == Command.SET_SERVO_POS and size >= 3:
            self._servo = SteeringOutput(True, clamp(struct.unpack_from(">h", payload, 1)[0] / 1000, 0.0, 1.0))
        elif command == Command.FW_VERSION:
            return bytes([command, *VERSION]) + b"emulator\0" + bytes(12)
        elif command == Command.GET_VALUES:
            return self._values(now)
        elif command == Command.GET_APPCONF:  # only its beginning
            timeout_ms = round(1000 * self._settings.timeout_s)
            return struct.pack(">B5xIf", command, timeout_ms, self._settings.timeout_brake_current_a)
        elif command == Command.GET_IMU_DATA and size >= 3:
            # The attitude and the compass are not emulated.
            mask, values = int.from_bytes(payload[1:3], "big"), (0.0,) * 3 + self._imu + (0.0,) * 3 + (1.0, 0, 0, 0)
            return payload[:3] + b"".join(struct.pack(">f", each) for bit, each in enumerate(values) if mask >> bit & 1)
        return b""

    def _values(self, now: float) -> bytes:
        erpm, volts, tenths_c = self._erpms[-1], self._status.battery_v, round(10 * TEMPERATURE_C)
        duty = clamp(erpm / (FULL_DUTY_ERPM_PER_V * volts), -1.0, 1.0) if volts else 0.0
        currents = [round(100 * each) for each in (self._current_a, self._current_a * duty, 0.0, self._current_a)]
        return b"".join(
            (
                struct.pack(">B2h4i", Command.GET_VALUES, tenths_c, tenths_c, *currents),
                struct.pack(">hih16x", round(1000 * duty), round(erpm), round(10 * volts)),
                struct.pack(">2I", round(self._steps) % 2**32, round(self._all_steps) % 2**32),
                struct.pack(">6x3h8x", *[tenths_c] * 3),
                bytes([(not self._commanded.fresh(now)) + 2 * self._status.estop]),
            )
        )

    def _act(self) -> Actuation:
        if self._mode == Command.SET_DUTY:  # only a duty of zero is emulated, which shorts the windings
            return Actuation(True, self._servo, BrakeOutput(1.0), ThrottleOutput(0.0, self._gear), backup_stop=True)
        # The median stands for the firmware's own filter of the speed.
        erpm, full_a = median(self._erpms), self._vesc.full_current_a
        if self._mode == Command.SET_CURRENT_BRAKE:
            share = -math.copysign(min(abs(self._setting) / full_a, 1.0), erpm)
        else:
            share = clamp(self._speed_loop(erpm) if self._mode == Command.SET_RPM else self._setting / full_a, -1, 1)
        self._current_a = share * full_a
        gear = FORWARD if share * self._vesc.erpm_per_mps > 0 else REVERSE
        if self._mode == Command.SET_CURRENT_BRAKE or (share * erpm < 0 and abs(erpm / self._vesc.erpm_per_mps) > 0.2):
            return Actuation(True, self._servo, BrakeOutput(abs(share)), ThrottleOutput(0.0, self._gear))
        self._gear = gear if share else self._gear
        return Actuation(True, self._servo, BrakeOutput(), ThrottleOutput(abs(share), self._gear))

    def _speed_loop(self, erpm: float) -> float:
        self._ramp_erpm = approach(self._ramp_erpm, self._setting, RAMP_ERPM_PER_S * STEERING_PERIOD_S)
        if abs(self._ramp_erpm) < self._settings.min_erpm:
            self._integral = 0.0
            return 0.0
        error = self._ramp_erpm - erpm
        self._integral = clamp(self._integral + INTEGRAL * error * STEERING_PERIOD_S, -1.0, 1.0)
        return PROPORTIONAL * error + self._integral
