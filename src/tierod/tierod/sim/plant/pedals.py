"""The simulated pedals: late, lagging, and curved otherwise than the controller believes."""

from collections.abc import Collection

from tierod.records.hardware import BrakeFeedback
from tierod.signals.filters import Delay, low_pass
from tierod.vehicle.models.pedal_response import brake_response, throttle_response
from tierod.vehicle.simulation import PedalTruth, VehicleFile


class _Pedal:
    def __init__(self, truth: PedalTruth, delay_s: float, lag_s: float, mapped: bool) -> None:
        self._late = Delay(delay_s, 0.0)
        self._exponent = truth.exponent_with_map if mapped else truth.exponent_without_map
        self.lag_s = lag_s * truth.lag_factor
        self.position = 0.0

    def press(self, position: float, time_s: float) -> float:
        """The position at which the file's response is the true one."""
        self.position = self._late.exchange(position, time_s)
        return float(self.position**self._exponent)


class Pedals:
    """The throttle and the brake, as far as they are of the type `pedal`. One of another type gives no torque here."""

    pressure_bar = 0.0

    def __init__(self, vehicle: VehicleFile, faults: Collection[str] = ()) -> None:
        self._faults = faults
        truth, drive, brake = vehicle.simulation.pedals, vehicle.drive, brake_response(vehicle)
        self._braking = brake if vehicle.brake.type == "pedal" else None
        self._pulling = throttle_response(drive) if drive.type == "pedal" else None
        self._brake = _Pedal(truth, brake.delay_s, brake.lag_s, mapped=brake.throttle is not None)
        self._throttle = _Pedal(truth, drive.delay_s, drive.lag_s, drive.has_map) if drive.type == "pedal" else None
        # The map holds for the mass in the file, so a heavier car does less.
        self._nm_per_mps2 = vehicle.chassis.mass_kg * vehicle.wheels.radius_m
        self._time_s = 0.0
        self._drive_nm = self._brake_nm = 0.0

    def step(self, throttle: float, brake: float, speed_mps: float, dt_s: float) -> tuple[float, float]:
        """The driving and the braking torque. A drive that holds the car back counts as braking."""
        speed_mps, pulling, braking = abs(speed_mps), 0.0, 0.0
        if self._throttle and self._pulling:
            pulling = self._pulling.acceleration(self._throttle.press(throttle, self._time_s), speed_mps)
            self._drive_nm = low_pass(self._drive_nm, max(0.0, pulling) * self._nm_per_mps2, dt_s, self._throttle.lag_s)
        if self._braking:
            pressed = self._brake.press(brake, self._time_s)
            braking = 0.0 if "dead_brake" in self._faults else self._braking.braking(pressed, speed_mps)
        self._time_s += dt_s
        brake_nm = (max(0.0, braking) + max(0.0, -pulling)) * self._nm_per_mps2
        self._brake_nm = low_pass(self._brake_nm, brake_nm, dt_s, self._brake.lag_s)
        return self._drive_nm, self._brake_nm

    def sense(self, stamp_s: float) -> BrakeFeedback:
        return BrakeFeedback(stamp_s, 0.0, 0.0, self._brake.position)
