"""Command codes, and the data that follows each header. JAUS has x ahead, y to the right and z down."""

import struct
import time
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from tierod.jaus.frames import RefusalError
from tierod.records.commands import ProfileStep
from tierod.records.hardware import Signals
from tierod.records.status import Mode
from tierod.signals.filters import clamp


class Code(IntEnum):
    STANDBY = 0x0003
    RESUME = 0x0004
    SET_EMERGENCY = 0x0006
    CLEAR_EMERGENCY = 0x0007
    REQUEST_CONTROL = 0x000D
    RELEASE_CONTROL = 0x000E
    CONFIRM_CONTROL = 0x000F
    REJECT_CONTROL = 0x0010
    SET_WRENCH_EFFORT = 0x0405
    QUERY_STATUS = 0x2002
    QUERY_CONTROL = 0x200D
    QUERY_HEARTBEAT = 0x2202
    QUERY_VELOCITY_STATE = 0x2404
    QUERY_WRENCH_EFFORT = 0x2405
    REPORT_STATUS = 0x4002
    REPORT_CONTROL = 0x400D
    REPORT_HEARTBEAT = 0x4202
    REPORT_VELOCITY_STATE = 0x4404
    REPORT_WRENCH_EFFORT = 0x4405
    # Currier's table 3.1
    REPORT_STEERING_ANGLE = 0xE22D
    REPORT_WHEEL_SPEEDS = 0xE22E
    REPORT_MODE_ACTUAL = 0xE22F
    REPORT_MODE_COMMANDED = 0xE239
    SET_SIGNALS = 0xE322
    SET_MODE = 0xE325
    SET_MOTION_PROFILE = 0xE328
    # Ours, since the table has no way to ask for its reports.
    QUERY_STEERING_ANGLE = 0xD22D
    QUERY_WHEEL_SPEEDS = 0xD22E
    QUERY_MODE_ACTUAL = 0xD22F
    QUERY_MODE_COMMANDED = 0xD239


MODES = (
    Mode.MANUAL,
    Mode.AUTONOMOUS,
    Mode.STEERING_ONLY,
    Mode.SPEED_ONLY,
    Mode.CALIBRATING,
    Mode.PAUSE,
    Mode.SOFTWARE_PAUSE,
    Mode.EMERGENCY_STOP,
)
"""In the order of their numbers on the wire."""


class Scaled(NamedTuple):
    """A scaled integer. Its largest value means `limit`; a signed one is symmetric, and never its type's lowest."""

    kind: str
    limit: float

    @property
    def size(self) -> int:
        return struct.calcsize(f"<{self.kind}")

    def write(self, value: float) -> bytes:
        share = clamp(value / self.limit, -1 if self.kind.islower() else 0, 1)
        return struct.pack(f"<{self.kind}", round(share * self._largest))

    def read(self, data: bytes) -> float:
        (number,) = unpack(self.kind, data)
        if number < -self._largest:
            raise RefusalError(f"{number} is outside a scaled integer's range")
        return number / self._largest * self.limit

    @property
    def _largest(self) -> int:
        return (1 << 8 * self.size - self.kind.islower()) - 1


ANGLE_RAD, SPEED_MPS = Scaled("h", 3.2767), Scaled("h", 65.534)
VELOCITY_MPS, RATE_RADPS = Scaled("i", 65.534), Scaled("h", 32.767)
# Fields by their bits in the presence vector.
VELOCITY_X, VELOCITY_Y, YAW_RATE, TIME_STAMP = 0, 1, 6, 8
PROPULSIVE_X, PROPULSIVE_YAW, RESISTIVE_X = 0, 5, 6
WRENCH_PERCENT = (Scaled("h", 100),) * 6 + (Scaled("B", 100),) * 6
_PROFILE_HEAD, _PROFILE_STEP = struct.Struct("<QB"), struct.Struct("<HhHhH")


def unpack(layout: str, payload: bytes) -> tuple[int, ...]:
    _require_size(payload, struct.calcsize(f"<{layout}"))
    return struct.unpack(f"<{layout}", payload)


def write_present(fields: Mapping[int, bytes], wanted: int) -> bytes:
    """A presence vector, and those of the wanted fields that there are."""
    bits = [bit for bit in sorted(fields) if wanted >> bit & 1]
    return struct.pack("<H", sum(1 << bit for bit in bits)) + b"".join(fields[bit] for bit in bits)


def write_time_stamp(unix_s: float) -> bytes:
    seconds, milliseconds = divmod(round(unix_s * 1000), 1000)
    utc = time.gmtime(seconds)
    return struct.pack("<I", milliseconds | utc.tm_sec << 10 | utc.tm_min << 16 | utc.tm_hour << 22 | utc.tm_mday << 27)


def read_wrench(payload: bytes) -> dict[int, float]:
    """The efforts that are present, in percent."""
    (presence,) = unpack("H", payload[:2])
    if presence >> len(WRENCH_PERCENT):
        raise RefusalError(f"its presence vector, {presence:#06x}, has reserved bits set")
    present = {bit: field for bit, field in enumerate(WRENCH_PERCENT) if presence >> bit & 1}
    _require_size(payload, 2 + sum(field.size for field in present.values()))
    efforts, offset = {}, 2
    for bit, field in present.items():
        efforts[bit] = field.read(payload[offset : offset + field.size])
        offset += field.size
    return efforts


def read_profile(payload: bytes) -> tuple[list[ProfileStep], float]:
    """The steps, in the stack's axes, and the time from which they run."""
    head, body = payload[: _PROFILE_HEAD.size], payload[_PROFILE_HEAD.size :]
    _require_size(head, _PROFILE_HEAD.size)
    stamp_ms, count = _PROFILE_HEAD.unpack(head)
    _require_size(payload, len(head) + count * _PROFILE_STEP.size)
    if stamp_ms >= 2**31 * 1000:
        raise RefusalError(f"its stamp, {stamp_ms}, is beyond ROS's time. Give milliseconds since 1970, or zero")
    steps = []
    for duration, curvature, curvature_rate, speed, acceleration in _PROFILE_STEP.iter_unpack(body):
        if -(2**15) in (curvature, speed):
            raise RefusalError(f"{-(2**15)} is outside a scaled integer's range")
        steps.append(
            ProfileStep(duration / 1e3, -curvature / 1e4, curvature_rate / 1e3, speed / 500, acceleration / 1e3)
        )
    return steps, stamp_ms / 1000


def read_signals(payload: bytes) -> Signals:
    (bits,) = unpack("B", payload)
    if bits >> 4:
        raise RefusalError(f"its data, {bits:#04x}, has reserved bits set")
    return Signals(left=bool(bits & 1), right=bool(bits & 2), headlights=bool(bits & 4), horn=bool(bits & 8))


def read_mode(payload: bytes) -> str:
    (number,) = unpack("B", payload)
    if number >= len(MODES):
        raise RefusalError(f"there is no mode {number}")
    return MODES[number]


def write_flags(flags: Sequence[bool]) -> bytes:
    return bytes([sum(flag << bit for bit, flag in enumerate(flags))])


def _require_size(payload: bytes, size: int) -> None:
    if len(payload) != size:
        raise RefusalError(f"it has {len(payload)} bytes of data, where {size} belong")
