"""The simulated pedals: late, lagging, and curved otherwise than the controller believes."""

from collections.abc import Collection

from tierod.records.hardware import BrakeFeedback
from tierod.signals.filters import Delay, low_pass
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.pedal_response import pedal_response
from tierod.vehicle.sections.longitudinal import PedalDrive


class Pedals:
    pressure_bar = 0.0

    def __init__(self, vehicle: Vehicle, drive: PedalDrive, faults: Collection[str] = ()) -> None:
        self._faults = faults
        truth = vehicle.simulation.pedals
        self._response = pedal_response(drive)
        self._exponent = truth.exponent_with_map if drive.has_map else truth.exponent_without_map
        self._lag_s = drive.lag_s * truth.lag_factor
        self._late = Delay(drive.delay_s, (0.0, 0.0))
        # The map holds for the mass in the file, so a heavier car does less.
        self._nm_per_mps2 = vehicle.chassis.mass_kg * vehicle.wheels.radius_m
        self._time_s = 0.0
        self._drive_nm = self._brake_nm = 0.0
        self.position = 0.0

    def step(self, throttle: float, brake: float, speed_mps: float, dt_s: float) -> tuple[float, float]:
        """The driving and the braking torque."""
        self._late.push((throttle, brake), self._time_s)
        throttle, self.position = self._late.output(self._time_s)
        self._time_s += dt_s
        speed_mps = abs(speed_mps)
        coasting = self._response.acceleration(0.0, speed_mps)
        pulling = self._response.acceleration(throttle**self._exponent, speed_mps)
        pressed = 0.0 if "dead_brake" in self._faults else self.position
        braking = coasting - self._response.acceleration(-(pressed**self._exponent), speed_mps)
        self._drive_nm = low_pass(self._drive_nm, max(0.0, pulling) * self._nm_per_mps2, dt_s, self._lag_s)
        brake_nm = (max(0.0, braking) + max(0.0, -pulling)) * self._nm_per_mps2
        self._brake_nm = low_pass(self._brake_nm, brake_nm, dt_s, self._lag_s)
        return self._drive_nm, self._brake_nm

    def sense(self, stamp_s: float) -> BrakeFeedback:
        return BrakeFeedback(stamp_s, 0.0, 0.0, self.position)
