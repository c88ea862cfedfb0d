"""The simulated steering: driver, stepper motor, slip gear, backlash, rack and potentiometer."""

import math
from random import Random

from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import Delay, approach, clamp
from tierod.vehicle.bicycle import GRAVITY_MPS2
from tierod.vehicle.description import Vehicle

# A motor that has lost its rhythm follows only this share of its steps.
SKIPPING_SHARE = 0.4


class StepperDriver:
    """The motor's control board: it ramps its step count to a target, and assumes that the motor follows."""

    def __init__(self, max_speed: float, acceleration: float) -> None:
        self._max_speed = max_speed
        self._acceleration = acceleration
        self.steps = 0.0
        self.speed = 0.0

    def step(self, output: SteeringOutput, dt_s: float) -> float:
        """The steps that were sent."""
        if not output.engaged:
            self.speed = 0.0
            return 0.0
        gap = round(output.target) - self.steps
        wanted = min(output.speed, self._max_speed, math.sqrt(2 * self._acceleration * abs(gap)))
        self.speed = approach(self.speed, math.copysign(wanted, gap), self._acceleration * dt_s)
        sent = self.speed * dt_s
        if sent * gap >= 0 and abs(sent) >= abs(gap):
            sent, self.speed = gap, 0.0
        self.steps += sent
        return sent


class StepperRack:
    def __init__(self, vehicle: Vehicle, noise: Random) -> None:
        self._steering = vehicle.steering
        self._truth = vehicle.simulation.steering
        self._noise = noise
        self._geometry = vehicle.steering.rack.geometry()
        stepper = vehicle.steering.stepper
        self._per_step_m = stepper.travel_per_step_m
        self._steps_per_rad = 1 / abs(self._geometry.centre_slope_rad_per_m * self._per_step_m)
        self._driver = StepperDriver(stepper.max_speed_steps_per_s, stepper.acceleration_steps_per_s2)
        self._shaft_steps = 0.0
        self._pinion_m = 0.0
        self.travel_m = 0.0
        self._late_travel_m = Delay(vehicle.steering.potentiometer.delay_s, 0.0)

    def step(self, output: SteeringOutput, speed_mps: float, lateral_acceleration_mps2: float) -> tuple[float, float]:
        """The left and right wheel angles."""
        turned = self._driver.step(output, STEERING_PERIOD_S)
        if abs(turned) > self._skip_speed(speed_mps, lateral_acceleration_mps2) * STEERING_PERIOD_S:
            turned *= SKIPPING_SHARE
        self._shaft_steps += turned
        play_m, stop_m = self._truth.backlash_m / 2, self._steering.rack.travel_m
        # At a stop the slip gear gives way, and the motor turns on.
        self._pinion_m = clamp(self._pinion_m + turned * self._per_step_m, -stop_m - play_m, stop_m + play_m)
        self.travel_m = clamp(self.travel_m, self._pinion_m - play_m, self._pinion_m + play_m)
        return self._geometry.wheel_angles(self.travel_m)

    def sense(self, time_s: float, stamp_s: float) -> SteeringFeedback:
        potentiometer = self._steering.potentiometer
        self._late_travel_m.push(self.travel_m, time_s)
        wiper_m = self._late_travel_m.output(time_s) + self._truth.potentiometer_offset_m
        counts = potentiometer.counts / 2 + wiper_m / potentiometer.travel_per_count_m
        counts += self._noise.gauss(0.0, self._truth.potentiometer_noise_counts)
        return SteeringFeedback(
            stamp_s,
            clamp(round(counts), 0, potentiometer.counts - 1),
            round(self._driver.steps),
            math.floor(self._shaft_steps / self._steering.stepper.steps_per_tick),
            self._driver.speed != 0,
        )

    def _skip_speed(self, speed_mps: float, lateral_acceleration_mps2: float) -> float:
        """Rolling eases the tyres' scrub; cornering loads the rack."""
        rate_radps = self._truth.skip_rate_radps + self._truth.skip_rate_gain_rad_per_m * abs(speed_mps)
        return rate_radps * self._steps_per_rad / (1 + 0.5 * abs(lateral_acceleration_mps2) / GRAVITY_MPS2)
