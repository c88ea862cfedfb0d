"""The payloads that tierod sends to a VESC and reads from it. Firmware adds fields at the end, so any may be absent."""

import math
import struct
from dataclasses import dataclass
from enum import IntEnum

from tierod.records.hardware import ImuSample
from tierod.signals.filters import all_finite
from tierod.vehicle.models.bicycle import GRAVITY_MPS2


class Command(IntEnum):
    """The first byte of a request, and of its reply. The firmware's names begin with COMM_."""

    FW_VERSION = 0
    GET_VALUES = 4
    SET_DUTY = 5
    SET_CURRENT = 6
    SET_CURRENT_BRAKE = 7
    SET_RPM = 8
    SET_SERVO_POS = 12
    GET_APPCONF = 17
    GET_IMU_DATA = 65


# The firmware's FAULT_CODE_ names, in the order of their numbers.
_FAULTS = """
    NONE OVER_VOLTAGE UNDER_VOLTAGE DRV ABS_OVER_CURRENT OVER_TEMP_FET OVER_TEMP_MOTOR GATE_DRIVER_OVER_VOLTAGE
    GATE_DRIVER_UNDER_VOLTAGE MCU_UNDER_VOLTAGE BOOTING_FROM_WATCHDOG_RESET ENCODER_SPI
    ENCODER_SINCOS_BELOW_MIN_AMPLITUDE ENCODER_SINCOS_ABOVE_MAX_AMPLITUDE FLASH_CORRUPTION
    HIGH_OFFSET_CURRENT_SENSOR_1 HIGH_OFFSET_CURRENT_SENSOR_2 HIGH_OFFSET_CURRENT_SENSOR_3 UNBALANCED_CURRENTS BRK
    RESOLVER_LOT RESOLVER_DOS RESOLVER_LOS FLASH_CORRUPTION_APP_CFG FLASH_CORRUPTION_MC_CFG ENCODER_NO_MAGNET
    ENCODER_MAGNET_TOO_STRONG PHASE_FILTER ENCODER_FAULT LV_OUTPUT_FAULT ENCODER_SLIP OVERSPEED UNDERSPEED ABS_OVERSPEED
"""
# Two temperatures, two currents, duty and ERPM; the voltage follows. Early firmware lists other things between them.
_VALUES, _EARLY_VALUES = struct.Struct(">x2h2i8xhi"), struct.Struct(">xh10xh2ihi")
_EARLY_BEFORE, _EARLY_SIZE = (3, 7), 56
_FAULT_AFTER_ERPM = 26
_STATUS_AT, _KILLED = 73, (b"\x02", b"\x03")
# One bit for each axis of the attitude, the accelerometer and the gyroscope.
_IMU_MASK, _FIRST_FORCE_BIT = 0x01FF, 3

ASK_VERSION, ASK_VALUES = bytes([Command.FW_VERSION]), bytes([Command.GET_VALUES])
ASK_SETTINGS = bytes([Command.GET_APPCONF])
ASK_IMU = struct.pack(">BH", Command.GET_IMU_DATA, _IMU_MASK)
RELEASE = struct.pack(">Bi", Command.SET_CURRENT, 0)
SHORT_WINDINGS = struct.pack(">Bi", Command.SET_DUTY, 0)
"""The firmware's own hardest stop, which does not go through its loops of current or speed."""


@dataclass(slots=True)
class Telemetry:
    controller_temperature_c: float
    motor_temperature_c: float
    motor_current_a: float
    battery_current_a: float
    duty: float
    erpm: float
    battery_v: float
    """Zero if the reply ends before it."""
    fault: str
    kill_switch: bool


def set_speed(erpm: float) -> bytes:
    return struct.pack(">Bi", Command.SET_RPM, round(erpm))


def set_brake(current_a: float) -> bytes:
    return struct.pack(">Bi", Command.SET_CURRENT_BRAKE, round(current_a * 1000))


def set_servo(position: float) -> bytes:
    return struct.pack(">Bh", Command.SET_SERVO_POS, round(position * 1000))


def read_version(payload: bytes) -> tuple[int, int] | None:
    return (payload[1], payload[2]) if len(payload) >= 3 else None


def read_values(payload: bytes, version: tuple[int, int] | None) -> Telemetry | None:
    """None if it ends before the motor's speed."""
    early = version is not None and version < _EARLY_BEFORE and len(payload) == _EARLY_SIZE
    layout = _EARLY_VALUES if early else _VALUES
    if len(payload) < layout.size:
        return None
    controller, motor, motor_current, battery_current, duty, erpm = layout.unpack_from(payload)
    rest = payload[layout.size :]
    return Telemetry(
        controller / 10,
        math.nan if early else motor / 10,
        motor_current / 100,
        battery_current / 100,
        duty / 1000,
        float(erpm),
        max(0, struct.unpack_from(">h", rest)[0]) / 10 if len(rest) >= 2 else 0.0,
        _fault_name(rest[_FAULT_AFTER_ERPM]) if len(rest) > _FAULT_AFTER_ERPM else "",
        payload[_STATUS_AT : _STATUS_AT + 1] in _KILLED,
    )


def read_imu(payload: bytes, stamp_s: float) -> ImuSample | None:
    """The firmware gives g and °/s, and zeros if it has no IMU."""
    mask = int.from_bytes(payload[1:3], "big")
    first = 3 + 4 * (mask % (1 << _FIRST_FORCE_BIT)).bit_count()
    if ~mask >> _FIRST_FORCE_BIT & 0b111111 or len(payload) < first + 24:
        return None
    ax, ay, az, *rates = struct.unpack_from(">6f", payload, first)
    if not (ax or ay or az) or not all_finite(ax, ay, az, *rates):
        return None
    x, y, z = map(math.radians, rates)
    return ImuSample(stamp_s, (ax * GRAVITY_MPS2, ay * GRAVITY_MPS2, az * GRAVITY_MPS2), (x, y, z))


def read_timeout(payload: bytes, version: tuple[int, int] | None) -> tuple[float, float] | None:
    """The timeout in seconds and its brake current, for the firmware versions in which their place is known."""
    if version is None or not (3, 65) <= version < (8, 0) or len(payload) < 14:
        return None
    timeout_ms, current_a = struct.unpack_from(">If", payload, 6)
    return timeout_ms / 1000, abs(current_a)


def _fault_name(code: int) -> str:
    if not code:
        return ""
    names = _FAULTS.split()
    return f"FAULT_CODE_{names[code]}" if code < len(names) else f"fault code {code}"
