"""A recording of a car being driven, in tierod's names, signs and units."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOTION = ("ax_mps2", "ay_mps2", "yaw_rate_radps", "speed_mps", "steering_rad")
REFERENCE = "sideslip_rad"


@dataclass(frozen=True)
class DrivingLog:
    """One unbroken run. It always has `time_s`, which never falls. A missing sample is NaN."""

    name: str
    columns: Mapping[str, NDArray[np.float64]]

    def __len__(self) -> int:
        return len(self.columns["time_s"])

    def __getitem__(self, signal: str) -> NDArray[np.float64]:
        return self.columns[signal]

    @property
    def duration_s(self) -> float:
        return float(np.ptp(self["time_s"]))

    def rows(self, start: int, stop: int) -> "DrivingLog":
        return DrivingLog(self.name, {signal: values[start:stop] for signal, values in self.columns.items()})
