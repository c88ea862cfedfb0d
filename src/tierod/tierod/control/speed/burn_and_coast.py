"""Speed control for an engine that is either on or off."""

from tierod.control.speed.ramp import SpeedRamp
from tierod.files.models import plain
from tierod.signals.filters import clamp, larger, low_pass, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.forces import wheel_torque

SLOPE_FILTER_S = 0.1
# Coasting takes care of a target that falls more gently than this.
SLOWING_MPS2 = 0.2
# At a crawl the band narrows to this share of the target, or the engine would never start.
CRAWL_BAND = 0.3
# The time that the brake takes to bite is made up with little more than the deceleration asked for.
CATCHING_UP = 1.15
# A pedal has no pressure loop to make up for a weak brake, so braking is added for as long as the car is too fast.
PEDAL_TRIM_PER_S2 = 1.5


class BurnAndCoast:
    """Speeds count along the present gear."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._gains = plain(vehicle.speed_control)
        self._engine = plain(vehicle.engine)
        self._hardest_mps2 = vehicle.limits.max_deceleration_mps2
        self._radius_m = vehicle.wheels.radius_m
        self._mass_kg = vehicle.chassis.mass_kg + 4 * vehicle.wheels.inertia_kgm2 / self._radius_m**2
        self._sensor_lag_s = vehicle.wheel_encoder.time_constant_s
        self._trim_per_s2 = PEDAL_TRIM_PER_S2 if vehicle.brake.type == "pedal" else 0.0
        self._trim_mps2 = 0.0
        self._unseen_mps2 = 0.0
        self._slope_mps2 = 0.0
        self._burning = False
        self._shedding = False

    def speed_now(self, measured_mps: float) -> float:
        """The measurement, plus what the engine and the brake have done that its filter does not show yet."""
        return larger(0.0, measured_mps + self._sensor_lag_s * self._unseen_mps2)

    def effort(self, target: SpeedRamp, measured_mps: float, hill_mps2: float) -> tuple[float, float]:
        """Throttle and braking deceleration. One is always zero. `hill_mps2` is the size of the slope's pull."""
        gains = self._gains
        excess_mps = self.speed_now(measured_mps) - target.speed_mps
        slowing = self._slope_mps2 < -SLOWING_MPS2
        band_mps = smaller(gains.burn_band_mps, CRAWL_BAND * target.speed_mps)
        # Coasting off what is left above a lowered target would take this car half a minute.
        self._shedding = slowing or (self._shedding and excess_mps > band_mps)
        if target.speed_mps == 0.0:
            braking_mps2 = gains.hold_deceleration_mps2 + gains.brake_gain_per_s * excess_mps
        elif slowing:
            braking_mps2 = -self._slope_mps2 + gains.brake_gain_per_s * excess_mps
        elif self._shedding:
            braking_mps2 = gains.brake_gain_per_s * excess_mps
        else:
            braking_mps2 = gains.brake_gain_per_s * (excess_mps - gains.brake_margin_mps)
        braking_mps2 += self._trim_mps2
        if braking_mps2 > 0.0 or excess_mps > band_mps:
            self._burning = False
        elif excess_mps < -band_mps:
            self._burning = not slowing
        if target.acceleration_mps2 < 0.0 and excess_mps < gains.brake_margin_mps:
            braking_mps2 = min(braking_mps2, CATCHING_UP * target.down_mps2)
        holding_mps2 = hill_mps2 if target.speed_mps == 0.0 else 0.0
        return float(self._burning), clamp(braking_mps2, 0.0, self._hardest_mps2) + holding_mps2

    def stopping(self, deceleration_mps2: float) -> float:
        return deceleration_mps2

    def advance(
        self, target: SpeedRamp, measured_mps: float, throttle: float, braking_mps2: float, dt_s: float
    ) -> None:
        """Takes note of what was really applied over the last step."""
        torque_nm = throttle * wheel_torque(self._engine, measured_mps / self._radius_m)
        applied_mps2 = torque_nm / (self._radius_m * self._mass_kg) - (braking_mps2 if measured_mps else 0.0)
        self._unseen_mps2 = low_pass(self._unseen_mps2, applied_mps2, dt_s, self._sensor_lag_s)
        over_mps = self.speed_now(measured_mps) - target.speed_mps - self._gains.brake_margin_mps
        self._trim_mps2 = clamp(self._trim_mps2 + self._trim_per_s2 * over_mps * dt_s, 0.0, self._hardest_mps2)
        self._slope_mps2 = low_pass(self._slope_mps2, target.acceleration_mps2, dt_s, SLOPE_FILTER_S)
