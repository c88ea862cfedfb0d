"""A spinning LiDAR's ranges as points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierod.sim.perception.ray_casting import beam_directions
from tierod.vehicle.sections.perception import SpinningLidar

# The fields of the Velodyne driver's clouds, but for their per-point time.
POINT = np.dtype({"names": ["x", "y", "z", "intensity", "ring"], "formats": [*["<f4"] * 4, "<u2"], "itemsize": 20})


class PointClouds:
    def __init__(self, lidar: SpinningLidar) -> None:
        self._lidar = lidar
        self._at_one_metre = np.zeros(0, POINT)

    def points(self, ranges_m: NDArray[Any]) -> NDArray[Any]:
        """The hits, by beam and then ring, which is the order in which the sensor fires."""
        if ranges_m.size != len(self._at_one_metre):  # Gazebo may cast fewer beams than the sensor has
            self._aim(ranges_m.shape[1])
        fired_m = ranges_m.T.ravel()
        hits = np.flatnonzero(np.isfinite(fired_m))
        # As plain bytes, since numpy would copy records field by field and leave their padding unset.
        points, hits_m = self._at_one_metre.view(f"V{POINT.itemsize}").take(hits).view(POINT), fired_m[hits]
        for axis in "xyz":
            points[axis] *= hits_m
        return points

    def _aim(self, samples: int) -> None:
        directions = beam_directions(self._lidar.model_copy(update={"samples": samples}))
        points = np.zeros((samples, self._lidar.rings), POINT)
        points["x"], points["y"], points["z"] = directions.transpose(0, 2, 1)
        points["ring"] = np.arange(self._lidar.rings)
        self._at_one_metre = points.ravel()
