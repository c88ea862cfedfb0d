"""A recording as a log of driving, with the signals that `tierod record` would have put in a CSV file."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from tierod.logs.bags.source import BagSource
from tierod.logs.driving_recorder import centre_line_speed
from tierod.logs.mapping import LEFT_OUT, LogOptions, Term
from tierod.logs.recordings.recording import TRUTH, Recording
from tierod.logs.trace import Floats

_IMU, _WHEEL, _STEERING, _BRAKE = "imu/data", "wheel/speed", "steering/report", "brake/report"
_THROTTLE = "hardware/throttle_output"
_PLAIN = {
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
    """Besides a bag's columns, it has one named after each signal that the car's own topics give."""

    def __init__(self, path: Path, options: LogOptions) -> None:
        self._recording = recording = Recording(path, [TRUTH, *(topic for topic, _ in _PLAIN.values())])
        for note in recording.notes:
            options.note(f"{path}: {note}")
        self._own: dict[str, Callable[[], Floats]] = {}
        self._plain = {signal: place for signal, place in _PLAIN.items() if recording.own(place[0])}
        maps = dict(options.maps)
        if "imu" in maps:
            self._plain = {signal: place for signal, place in self._plain.items() if place[0] != _IMU}
        elif recording.own(_IMU):
            maps["imu"] = recording.full_name(_IMU)
        if recording.about:
            self._own["steering_offset_rad"] = self._steering_offset
            corrected = {"speed_mps": self._speed, "brake": self._brake}
            self._own |= {signal: values for signal, values in corrected.items() if signal in self._plain}
        if "reference" not in maps and recording.own(TRUTH):
            maps["reference"] = LEFT_OUT
            self._own["sideslip_rad"] = self._true_sideslip
        super().__init__(path, recording, replace(options, maps=maps))

    def candidates(self, signal: str) -> list[Term]:
        if signal in self._own or signal in self._plain:
            return [Term(signal)]
        return [term for term in super().candidates(signal) if "/leader/pose." not in term.column]

    def values(self, column: str) -> Floats:
        if column in self._own:
            return self._own[column]()
        return self._held(*self._plain[column]) if column in self._plain else super().values(column)

    def _held(self, topic: str, field: str) -> Floats:
        return super().values(f"{self._recording.full_name(topic)}.{field}")

    def _speed(self) -> Floats:
        about, wheel_mps = self._recording.about, self._held(_WHEEL, "speed_mps")
        if not about or "yaw_rate_radps" not in self._plain:
            return wheel_mps
        turning = self.values("yaw_rate_radps")
        return centre_line_speed(self._pace.stamps_s, wheel_mps, turning, about.wheel_lag_s, about.encoder_offset_m)

    def _brake(self) -> Floats:
        about = self._recording.about
        if about and about.full_brake_bar:
            return np.clip(self._held(_BRAKE, "pressure_bar") / about.full_brake_bar, 0, 1)
        return np.clip(self._held(_BRAKE, "position"), 0, 1)

    def _steering_offset(self) -> Floats:
        assert self._recording.about
        return np.full(len(self._pace.messages), self._recording.about.steering_offset_rad)

    def _true_sideslip(self) -> Floats:
        """At the centre of gravity, which only the vehicle tells."""
        ahead_m = self._recording.about.cg_to_rear_m if self._recording.about else np.nan
        forward, left, turning = (
            self._held(TRUTH, f"twist.twist.{part}") for part in ("linear.x", "linear.y", "angular.z")
        )
        return np.asarray(np.arctan2(left + ahead_m * turning, np.abs(forward)) * (np.abs(forward) > _AT_REST_MPS))
