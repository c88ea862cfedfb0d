"""A car's sensors in Gazebo: what to build, when each is due, and what its bytes mean."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tierod.errors import TierodError
from tierod.records.perception import Reading
from tierod.vehicle.sections.perception import Camera, Mount, RaySensor, SpinningLidar

# Rays reach a little past the sensor's range, so that a miss cannot be taken for a hit.
OVERREACH_M = 0.01


class GazeboSensor:
    def __init__(self, name: str, mount: Mount) -> None:
        self.name = name
        if isinstance(mount, SpinningLidar) and mount.gazebo_samples:
            mount = mount.model_copy(update={"samples": mount.gazebo_samples})
        self._mount = mount
        if isinstance(mount, RaySensor):
            self._azimuths_rad, self._elevations_rad = mount.azimuths_rad(), mount.elevations_rad()

    def description(self) -> dict[str, Any]:
        """For urdf/gazebo.xacro."""
        mount = self._mount
        pitch_rad = mount.pitch_rad if isinstance(mount, Camera) else 0.0
        place = {"name": self.name, "pose": " ".join(map(str, [*mount.position_m, 0, pitch_rad, mount.yaw_rad]))}
        if not isinstance(mount, RaySensor):
            return place | {"type": "camera"}
        fans = {"azimuths": _fan(self._azimuths_rad), "elevations": _fan(self._elevations_rad)}
        return {**place, **fans, "type": "ray", "reach": mount.max_range_m + OVERREACH_M}

    def is_due(self, before_s: float, now_s: float) -> bool:
        """Whether a whole number of its periods ends in this step."""
        before, now = (math.floor(time_s * self._mount.rate_hz + 1e-6) for time_s in (before_s, now_s))
        return now > before

    def decode(self, data: bytes, time_s: float) -> Reading:
        mount = self._mount
        if isinstance(mount, Camera):
            return Reading(self.name, time_s, self._array(data, np.uint8, mount.height_px, mount.width_px, 3))
        assert isinstance(mount, RaySensor)
        ranges_m = self._array(data, np.float32, len(self._elevations_rad), len(self._azimuths_rad))
        ranges_m[ranges_m > mount.max_range_m] = math.inf
        ranges_m[ranges_m < mount.min_range_m] = -math.inf
        return Reading(self.name, time_s, ranges_m)

    def _array(self, data: bytes, kind: type, *shape: int) -> Any:
        expected = math.prod(shape) * np.dtype(kind).itemsize
        if len(data) != expected:
            raise TierodError(f"Gazebo's sensor {self.name} gave {len(data)} bytes, and not {expected}.")
        return np.frombuffer(data, kind).reshape(shape).copy()


def _fan(angles_rad: Sequence[float]) -> dict[str, float]:
    return {"count": len(angles_rad), "first": angles_rad[0], "last": angles_rad[-1]}
