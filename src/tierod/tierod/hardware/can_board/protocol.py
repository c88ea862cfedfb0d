"""Frames to values and back, for both ends of the bus."""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, cast

import cantools
from cantools.database.can import Database, Message

from tierod.resources import share_path

VERSION = 1
CYCLE_S = 0.01
FRAME_BYTES = 8
COUNTS = 256
BOARD_IDS = range(0x1B0, 0x1C0)
TICKS_PER_FRAME = 3
MOST_TICKS = 48
PWM_FRAMES = ("PWM_LOW", "PWM_HIGH")
DUTIES_PER_FRAME = 4
STEERING_KINDS = ("none", "stepper", "servo", "torque")
STEERING_FRAMES = {"stepper": "STEER_STEPPER", "servo": "STEER_SERVO", "torque": "STEER_TORQUE"}
WRONG_STEERING = 1
"""The only value of STATUS.fault that is not the firmware's own."""

Values = Mapping[str, float]


class RawFrame(NamedTuple):
    """A frame as it is on the bus."""

    identifier: int
    data: bytes


class Frame(NamedTuple):
    """A frame's signals, by name."""

    name: str
    counter: int
    values: Values


class _Layout(NamedTuple):
    message: Message
    signals: dict[str, tuple[float, int, int]]
    """The factor of each, and its least and greatest raw value."""


def _crc_of(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 ^ (0x1D if byte & 0x80 else 0)) & 0xFF
    return byte


_CRC_TABLE = bytes(map(_crc_of, range(256)))


def checksum(identifier: int, data: bytes) -> int:
    """CRC-8/SAE-J1850. It covers the identifier, which a serial adapter's line does not protect."""
    crc = 0xFF
    for byte in identifier.to_bytes(2, "little") + data:
        crc = _CRC_TABLE[crc ^ byte]
    return crc ^ 0xFF


def counts_ahead(counter: int, last: int) -> int:
    """0 for a counter that is repeated or old."""
    ahead = (counter - last) % COUNTS
    return ahead if ahead < COUNTS // 2 else 0


@cache
def _layouts() -> dict[int | str, _Layout]:
    """By identifier and by name."""
    database = cast("Database", cantools.database.load_file(share_path("config", "tierod.dbc")))
    layouts: dict[int | str, _Layout] = {}
    for message in database.messages:
        signals = {
            each.name: (each.scale, round((each.minimum or 0) / each.scale), round((each.maximum or 0) / each.scale))
            for each in message.signals
        }
        layouts[message.frame_id] = layouts[message.name] = _Layout(message, signals)
    return layouts


def pack(name: str, counter: int, values: Values) -> RawFrame:
    """A value beyond its signal's range is cut to it. One that is left out, or is not finite, is zero."""
    message, signals = _layouts()[name]
    raw = dict.fromkeys(signals, 0)
    for key, value in values.items():
        factor, least, greatest = signals[key]
        raw[key] = round(min(max(value / factor, least), greatest)) if math.isfinite(value) else 0
    raw["counter"] = counter % COUNTS
    body = message.encode(raw, scaling=False, strict=False)[:-1]
    return RawFrame(message.frame_id, body + bytes([checksum(message.frame_id, body)]))


def is_ours(frame: RawFrame) -> bool:
    return frame.identifier in _layouts()


def unpack(frame: RawFrame) -> Frame | None:
    """None for another device's frame, and for a wrong length, a wrong checksum or a value out of range."""
    identifier, data = frame
    if not is_ours(frame) or len(data) != FRAME_BYTES or checksum(identifier, data[:-1]) != data[-1]:
        return None
    message, signals = _layouts()[identifier]
    raw = cast("dict[str, int]", message.decode_simple(data, decode_choices=False, scaling=False))
    values = {}
    for key, (factor, least, greatest) in signals.items():
        if not least <= raw[key] <= greatest:
            return None
        values[key] = raw[key] * factor
    return Frame(message.name, raw["counter"], values)
