"""A simulated car's LiDARs, range finders and camera, with their noise, whichever simulator sees for them."""

from collections.abc import Collection
from functools import cache
from statistics import NormalDist
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tierod.records.perception import Reading, Scan
from tierod.vehicle.sections.perception import Perception, RaySensor

_QUANTILES = 2**16
_DRAWN_AT_ONCE = 2**15


class SensorSource(Protocol):
    """What sees the world for a simulated car."""

    def watch(self, sensors: Collection[str]) -> None:
        """Runs these sensors from now on, and no others. All are off at first, since they are costly."""

    def readings(self, time_s: float) -> list[Reading]:
        """Those taken since the last call, free of noise. It is called after every step of the body."""


class RangeSensors:
    """Adds each sensor's noise to what the sources see."""

    def __init__(self, perception: Perception, sources: list[SensorSource], seed: int) -> None:
        self._sources = sources
        self._noise = {
            name: _Noise(sensor.noise_m, [seed, *name.encode()])
            for name, sensor in perception.by_name().items()
            if isinstance(sensor, RaySensor)
        }
        self._scan_angles_rad = np.array(perception.scan.azimuths_rad() if perception.scan else [])
        self._watched: Collection[str] = ()

    def watch(self, sensors: Collection[str]) -> None:
        if sensors != self._watched:
            self._watched = sensors
            for source in self._sources:
                source.watch(sensors)

    def readings(self, time_s: float) -> list[Reading]:
        readings = []
        for source in self._sources:
            readings += source.readings(time_s)
        for reading in readings:
            if noise := self._noise.get(reading.sensor):
                reading.data = noise.draw(reading.data.size).reshape(reading.data.shape) + reading.data
        return readings

    def as_scan(self, reading: Reading, stamp_s: float) -> Scan:
        return Scan(stamp_s, self._scan_angles_rad, reading.data.ravel().astype(float))


class _Noise:
    """Independent and normal, out to 4.3 deviations. Picking quantiles at random is far quicker than numpy's normal."""

    def __init__(self, deviation_m: float, seed: list[int]) -> None:
        self._deviation_m = np.float32(deviation_m)
        self._bits = np.random.PCG64(seed)
        self._unused_m = np.empty(0, np.float32)

    def draw(self, count: int) -> NDArray[np.float32]:
        if len(self._unused_m) < count:
            picks = self._bits.random_raw(max(count, _DRAWN_AT_ONCE) // 4 + 1).view(np.uint16)
            self._unused_m = self._deviation_m * _normal_quantiles().take(picks)
        drawn_m, self._unused_m = self._unused_m[:count], self._unused_m[count:]
        return drawn_m


@cache
def _normal_quantiles() -> NDArray[np.float32]:
    quantile = NormalDist().inv_cdf
    return np.array([quantile((index + 0.5) / _QUANTILES) for index in range(_QUANTILES)], np.float32)
