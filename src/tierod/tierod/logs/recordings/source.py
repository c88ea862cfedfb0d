"""A recording as a log of driving, with the signals that `tierod record` would have put in a CSV file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from tierod.logs.bags.source import BagSource
from tierod.logs.driving_recorder import centre_line_speed
from tierod.logs.mapping import LEFT_OUT, LogOptions, Term
from tierod.logs.recordings.contents import About
from tierod.logs.recordings.recording import TRUTH, Recording
from tierod.logs.trace import Floats

_IMU, _WHEEL, _STEERING, _BRAKE = "imu/data", "wheel/speed", "steering/report", "brake/report"
_THROTTLE = "hardware/throttle_output"
_FIELDS = {
    "ax_mps2": (_IMU, "linear_acceleration.x"),
    "ay_mps2": (_IMU, "linear_acceleration.y"),
    "yaw_rate_radps": (_IMU, "angular_velocity.z"),
    "speed_mps": (_WHEEL, "speed_mps"),
    "steering_rad": (_STEERING, "angle_rad"),
    "steering_cmd_rad": (_STEERING, "command_rad"),
    "throttle": (_THROTTLE, "throttle"),
    "brake": (_BRAKE, "position"),
}
_AT_REST_MPS = 0.05


class RecordingSource(BagSource):
    """A recording's columns: those of a bag, and one named after each signal that the car's own topics give."""

    def __init__(self, path: Path, options: LogOptions) -> None:
        self._recording = recording = Recording(path, [TRUTH, *(topic for topic, _ in _FIELDS.values())])
        for note in recording.notes:
            options.note(f"{path}: {note}")
        maps, about = dict(options.maps), recording.about
        self._signals: dict[str, Callable[[], Floats]] = {
            signal: partial(self._held, topic, field)
            for signal, (topic, field) in _FIELDS.items()
            if recording.own(topic) and not (topic == _IMU and "imu" in maps)
        }
        if recording.own(_IMU):
            maps.setdefault("imu", recording.full_name(_IMU))
        if about:
            self._signals["steering_offset_rad"] = lambda: np.full(len(self._pace.messages), about.steering_offset_rad)
            if {"speed_mps", "yaw_rate_radps"} <= self._signals.keys():
                self._signals["speed_mps"] = partial(self._speed, about)
            if "brake" in self._signals:
                self._signals["brake"] = partial(self._brake, about)
        if "reference" not in maps and recording.own(TRUTH):
            maps["reference"] = LEFT_OUT
            self._signals["sideslip_rad"] = self._true_sideslip
        super().__init__(path, recording, replace(options, maps=maps))

    def candidates(self, signal: str) -> list[Term]:
        if signal in self._signals:
            return [Term(signal)]
        return [term for term in super().candidates(signal) if "/leader/pose." not in term.column]

    def values(self, column: str) -> Floats:
        return self._signals[column]() if column in self._signals else super().values(column)

    def _held(self, topic: str, field: str) -> Floats:
        return super().values(f"{self._recording.full_name(topic)}.{field}")

    def _speed(self, about: About) -> Floats:
        wheel_mps, turning = self._held(_WHEEL, "speed_mps"), self.values("yaw_rate_radps")
        return centre_line_speed(self._pace.stamps_s, wheel_mps, turning, about.wheel_lag_s, about.encoder_offset_m)

    def _brake(self, about: About) -> Floats:
        if about.full_brake_bar:
            return np.clip(self._held(_BRAKE, "pressure_bar") / about.full_brake_bar, 0, 1)
        return np.clip(self._held(_BRAKE, "position"), 0, 1)

    def _true_sideslip(self) -> Floats:
        """At the centre of gravity, which only the vehicle tells."""
        ahead_m = self._recording.about.cg_to_rear_m if self._recording.about else np.nan
        forward, left, turning = (
            self._held(TRUTH, f"twist.twist.{part}") for part in ("linear.x", "linear.y", "angular.z")
        )
        return np.asarray(np.arctan2(left + ahead_m * turning, np.abs(forward)) * (np.abs(forward) > _AT_REST_MPS))
