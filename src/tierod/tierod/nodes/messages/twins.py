"""Converts between the stack's records and their tierod_msgs twins, which have the same names and fields."""

import importlib
from dataclasses import fields
from typing import Any, Generic, TypeVar

import tierod_msgs.msg

R = TypeVar("R")

# rclpy refuses an int in a float field, and gives arrays for lists.
_CASTS: dict[object, Any] = {
    float: float,
    int: int,
    bool: bool,
    str: str,
    list[float]: list,
    list[int]: list,
    list[str]: list,
}


def stamp_seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def set_stamp(stamp: Any, seconds: float) -> None:
    stamp.sec, microseconds = divmod(round(seconds * 1e6), 1_000_000)
    stamp.nanosec = microseconds * 1000


def as_stamped(seconds: float) -> float:
    """The time as a message's stamp gives it back."""
    whole, microseconds = divmod(round(seconds * 1e6), 1_000_000)
    return whole + microseconds * 1000 * 1e-9


class Twin(Generic[R]):
    def __init__(self, record_type: type[R]) -> None:
        self._record_type = record_type
        self.message_type = getattr(tierod_msgs.msg, record_type.__name__)
        casts = {field.name: _CASTS[field.type] for field in fields(record_type)}  # type: ignore[arg-type]
        self._stamped = casts.pop("stamp_s", None) is not None
        self._casts = list(casts.items())

    def fill(self, message: Any, record: R) -> Any:
        for name, cast in self._casts:
            setattr(message, name, cast(getattr(record, name)))
        if self._stamped:
            set_stamp(message.header.stamp, record.stamp_s)  # type: ignore[attr-defined]
        return message

    def to_record(self, message: Any) -> R:
        values = {name: cast(getattr(message, name)) for name, cast in self._casts}
        if self._stamped:
            values["stamp_s"] = stamp_seconds(message.header.stamp)
        return self._record_type(**values)


def message_type(name: str) -> Any:
    package, _, kind = name.rpartition("/")
    return getattr(importlib.import_module(package.replace("/", ".")), kind)
