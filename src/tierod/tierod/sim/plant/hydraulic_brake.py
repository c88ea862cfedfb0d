"""The simulated brake: a position actuator on the master cylinders of two circuits."""

from collections.abc import Collection
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import BrakeFeedback, BrakeOutput
from tierod.signals.filters import approach, low_pass
from tierod.sim.plant.body import true_rolling_mass_kg
from tierod.vehicle.simulation import BrakeTruth, VehicleFile

LEAK_STROKES_PER_BAR_S = 0.04
BROKEN_SENSOR_BAR = -1.0


def calibrated_pressure(truth: BrakeTruth, position: float) -> float:
    """The curve as it was when last calibrated."""
    if position <= truth.dead_travel:
        return 0.0
    squeeze = (position - truth.dead_travel) / (1.0 - truth.dead_travel)
    return float(truth.full_pressure_bar * squeeze**truth.exponent)


class BrakeCircuits:
    def __init__(self, vehicle: VehicleFile, noise: Random, faults: Collection[str]) -> None:
        self._faults = faults
        self._brake = plain(vehicle.hydraulic_brake)
        self._truth = plain(vehicle.simulation.brake)
        self._noise = noise
        # Jensen's (2.6). The deceleration per bar was measured on the car, so it holds for the true mass.
        self._nm_per_bar = (
            true_rolling_mass_kg(vehicle) * vehicle.wheels.radius_m * self._brake.deceleration_mps2_per_bar
        )
        self._goal = 0.0
        self.position = 0.0
        self._front_bar = 0.0
        self._rear_bar = 0.0
        self._leaked = 0.0
        self.pressure_bar = 0.0

    def step(self, output: BrakeOutput, dt_s: float) -> float:
        """The braking torque."""
        if abs(output.position - self.position) * self._brake.stroke_m >= self._brake.dead_band_m:
            self._goal = output.position
        if "dead_brake" in self._faults:
            self._goal = 0.0
        self.position = approach(self.position, self._goal, dt_s / self._brake.stroke_time_s)
        pressure_bar = calibrated_pressure(self._truth, self.position) * self._truth.drift_factor
        if "brake_leak" in self._faults:
            self._leaked += LEAK_STROKES_PER_BAR_S * self._front_bar * dt_s
            front_bar = calibrated_pressure(self._truth, self.position - self._leaked) * self._truth.drift_factor
        else:
            self._leaked, front_bar = 0.0, pressure_bar
        if pressure_bar or self.pressure_bar:
            self._front_bar = low_pass(self._front_bar, front_bar, dt_s, self._truth.lag_s)
            self._rear_bar = low_pass(self._rear_bar, pressure_bar, dt_s, self._truth.lag_s)
            self.pressure_bar = (self._front_bar + self._rear_bar) / 2
        return self.pressure_bar * self._nm_per_bar

    def sense(self, stamp_s: float) -> BrakeFeedback:
        if "brake_sensors" in self._faults:
            return BrakeFeedback(stamp_s, BROKEN_SENSOR_BAR, BROKEN_SENSOR_BAR, self.position)
        gauss, noise_bar = self._noise.gauss, self._truth.noise_bar
        return BrakeFeedback(
            stamp_s, gauss(self._front_bar, noise_bar), gauss(self._rear_bar, noise_bar), self.position
        )
