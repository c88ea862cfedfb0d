"""What a car sees. Ranges follow REP 117: infinity where nothing is hit, and minus infinity where it is too near."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(slots=True)
class Scan:
    """One sweep of a planar LiDAR. Angles are in the sensor's frame, rising from right to left."""

    stamp_s: float
    angles_rad: NDArray[np.floating]
    ranges_m: NDArray[np.floating]


@dataclass(slots=True)
class Reading:
    """From a simulated sensor, named as in `Perception.by_name`.

    For a ray sensor, `data` is float32 ranges by ring and beam, in the order of its elevations and azimuths.
    For a camera it is uint8 by row, column and RGB.
    """

    sensor: str
    time_s: float
    """Since the simulation began."""
    data: NDArray[np.float32] | NDArray[np.uint8]
