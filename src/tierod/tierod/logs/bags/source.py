"""A bag as a table with one row for each message of its IMU. A column is TOPIC.FIELD."""

import re
from pathlib import Path
from typing import Protocol

import numpy as np

from tierod.errors import InputError
from tierod.files.text import shorten
from tierod.logs.bags import fields
from tierod.logs.bags.topic import Topic
from tierod.logs.mapping import LEFT_OUT, LogOptions, Term
from tierod.logs.trace import Floats

_TIME = "time"
_TRUTH = re.compile("truth|mocap|optitrack|vicon|qualisys|vrpn|reference", re.IGNORECASE)
_NOT_THE_CAR = re.compile("goal|target|initial|setpoint|cmd|command", re.IGNORECASE)
_SENT_ON_CHANGE = re.compile("std_msgs/|ackermann_msgs/")
_SAME_CLOCK_S = 0.5
_STALE_S, _STALE_PERIODS = 0.25, 5
_FEWEST_POSES = 10


class Topics(Protocol):
    """What a bag or a recording offers."""

    types: dict[str, str]

    def topic(self, name: str) -> Topic: ...


class BagSource:
    """A bag as a log of driving."""

    def __init__(self, path: Path, bag: Topics, options: LogOptions) -> None:
        self._path = path
        self._bag = bag
        self._reference = self._chosen("reference", (fields.POSE, fields.ODOMETRY), options)
        self._imu = self._chosen("imu", (fields.IMU, fields.VESC_IMU), options)
        # Without an IMU, the speed sets the pace.
        paces = self._topics("yaw_rate_radps") or self._topics("speed_mps") or self._of_type(fields.VESC_STATE)
        if not paces:
            raise InputError(f"{path}: has neither an IMU nor a speed. Record one of them. {self.contents()}")
        if len(imus := self._topics("yaw_rate_radps")) > 1:
            raise InputError(f"{path}: the IMU could be {' or '.join(imus)}. Choose with --map imu={imus[0]}.")
        self._pace = self._bag.topic(paces[0])

    def find_column(self, name: str, signal: str) -> str | None:
        topic, _, field = name.partition(".")
        if (found := self._named(topic)) is None:
            return None
        if field.startswith("<") and field not in (
            kinds.get(self._bag.types[found]) for kinds in fields.FIELDS.values()
        ):
            return None
        column = f"{found}.{field or fields.FIELDS.get(signal, {}).get(self._bag.types[found], 'data')}"
        return column if np.isfinite(self._samples(column)).any() else None

    def candidates(self, signal: str) -> list[Term]:
        if signal == "time_s":
            return [Term(_TIME, unit="s")]
        return [
            Term(self._column(topic, signal), unit=fields.VESC_IMU_UNITS[signal])
            if self._bag.types[topic] == fields.VESC_IMU
            else Term(self._column(topic, signal))
            for topic in self._topics(signal)
        ]

    def values(self, column: str) -> Floats:
        """The latest sample at each row, so that no row knows the future. Only a reference is interpolated."""
        if column == _TIME:
            return self._pace.stamps_s
        name, _, field = column.partition(".")
        topic, samples = self._bag.topic(name), self._samples(column)
        if topic is self._pace:
            return samples
        delays_s = [np.median(each.received_s - each.stamps_s) for each in (topic, self._pace)]
        in_order = all(np.all(np.diff(each.stamps_s) >= 0) for each in (topic, self._pace))
        stamped = all(each.stamps_s is not each.received_s for each in (topic, self._pace))
        if stamped and in_order and abs(delays_s[0] - delays_s[1]) < _SAME_CLOCK_S:
            times_s, rows_s = topic.stamps_s, self._pace.stamps_s
        else:
            times_s, rows_s = topic.received_s, self._pace.received_s
        times_s, samples = times_s[np.isfinite(samples)], samples[np.isfinite(samples)]
        if not len(samples):
            return np.full(len(rows_s), np.nan)
        latest = np.searchsorted(times_s, rows_s, side="right") - 1
        known = latest >= 0
        if len(times_s) > 1 and not _SENT_ON_CHANGE.match(self._bag.types[name]):
            known &= rows_s - times_s[latest] <= max(_STALE_S, _STALE_PERIODS * float(np.median(np.diff(times_s))))
        held = np.interp(rows_s, times_s, samples) if field in fields.POSE_FIELDS else samples[latest]
        return np.where(known, held, np.nan)

    def labels(self, column: str) -> Floats:
        return np.nan_to_num(self.values(column))

    def place(self, row: int) -> str:
        return f"message {row + 1}"

    def contents(self) -> str:
        topics = ", ".join(f"{name} ({kind.rpartition('/')[2]})" for name, kind in sorted(self._bag.types.items()))
        return f"Its topics are {shorten(topics, 600)}."

    def advice(self, signal: str) -> str:
        if signal == "speed_mps" and (motors := self._of_type(fields.VESC_STATE)):
            return f"--map speed_mps={motors[0]}/SPEED_TO_ERPM_GAIN"
        if signal == "steering_rad" and (servos := self._topics("servo")):
            return f"--map 'steering_rad=({servos[0]}-SERVO_OFFSET)/SERVO_GAIN'"
        return f"--map {signal}=TOPIC[.FIELD]"

    def _chosen(self, role: str, kinds: tuple[str, ...], options: LogOptions) -> str | None:
        if (name := options.maps.get(role)) is None or name == LEFT_OUT:
            return name
        if (topic := self._named(name)) is None or self._bag.types[topic] not in kinds:
            problem = f"--map {role}={shorten(name, 80)} is not a topic of {' or '.join(kinds)}"
            raise InputError(f"{self._path}: {problem}. {self.contents()}")
        return topic

    def _named(self, name: str) -> str | None:
        return next((topic for topic in self._bag.types if topic.lstrip("/") == name.lstrip("/")), None)

    def _of_type(self, kind: str) -> list[str]:
        return sorted(topic for topic, its_kind in self._bag.types.items() if its_kind == kind)

    def _column(self, topic: str, signal: str) -> str:
        return f"{topic}.{fields.FIELDS[signal][self._bag.types[topic]]}"

    def _samples(self, column: str) -> Floats:
        topic, _, field = column.partition(".")
        return fields.read_field(self._bag.topic(topic), field)

    def _topics(self, signal: str) -> list[str]:
        for kind in fields.FIELDS.get(signal, {}):
            if topics := [topic for topic in self._of_type(kind) if self._suits(topic, kind, signal)]:
                return topics
        return []

    def _suits(self, topic: str, kind: str, signal: str) -> bool:
        field = fields.FIELDS[signal][kind]
        if field in fields.POSE_FIELDS:
            if self._reference:
                return topic == self._reference
            is_pose = kind == fields.POSE and not _NOT_THE_CAR.search(topic)
            return bool(is_pose or _TRUTH.search(topic)) and len(self._bag.topic(topic).messages) >= _FEWEST_POSES
        if kind in (fields.IMU, fields.VESC_IMU) and self._imu:
            return topic == self._imu
        if topic == self._reference or _TRUTH.search(topic) or kind == fields.VESC_STATE:  # ERPM needs a gain
            return False
        if field == "<steering>":
            return bool(np.isfinite(self._samples(self._column(topic, signal))).any())
        if signal == "speed_mps":
            return not _NOT_THE_CAR.search(topic)
        return signal != "servo" or "servo" in topic
