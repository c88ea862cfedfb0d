"""A simulated car's LiDARs, range finders and camera, with their noise, whichever simulator sees for them."""

from collections.abc import Collection

import numpy as np

from tierod.records.perception import Reading, Scan
from tierod.sim.sight.interface import Sight
from tierod.vehicle.perception import Perception, RaySensor


class Eyes:
    def __init__(self, perception: Perception, sight: Sight, seed: int) -> None:
        self._sight = sight
        self._sensors = perception.by_name()
        self._noise = {name: np.random.default_rng([seed, *name.encode()]) for name in self._sensors}
        self._scan_angles_rad = np.array(perception.scan.azimuths_rad() if perception.scan else [])
        self._watched: Collection[str] = ()

    def watch(self, sensors: Collection[str]) -> None:
        if sensors != self._watched:
            self._watched = sensors
            self._sight.watch(sensors)

    def readings(self, time_s: float) -> list[Reading]:
        return [self._with_noise(reading) for reading in self._sight.readings(time_s)]

    def as_scan(self, reading: Reading, stamp_s: float) -> Scan:
        return Scan(stamp_s, self._scan_angles_rad, reading.data.ravel().astype(float))

    def _with_noise(self, reading: Reading) -> Reading:
        sensor = self._sensors[reading.sensor]
        if not isinstance(sensor, RaySensor):
            return reading
        noise = self._noise[reading.sensor].standard_normal(reading.data.shape, dtype=np.float32)
        return Reading(reading.sensor, reading.time_s, (reading.data + sensor.noise_m * noise).astype(np.float32))
