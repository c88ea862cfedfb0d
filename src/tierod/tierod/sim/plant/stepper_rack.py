"""The simulated steering: driver, stepper motor, slip gear, backlash, rack and potentiometer."""

import math
from collections.abc import Collection
from random import Random

from tierod.files.models import plain
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import Delay, approach, clamp
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile

# A motor that has lost its rhythm follows only this share of its steps.
SKIPPING_SHARE = 0.4


def potentiometer_offsets_m(vehicle: VehicleFile) -> list[float]:
    offset_m = vehicle.simulation.steering.potentiometer_offset_m
    return [offset_m, -offset_m][: vehicle.stepper_steering.potentiometer.sensors]


class Hand:
    """Turns the wheel by a few degrees, and holds it there as steadily as a hand does."""

    def __init__(self, travel_m: float, metres_per_rad: float, noise: Random) -> None:
        self._grip_m = travel_m
        self._goal_m = travel_m + noise.choice((-1, 1)) * math.radians(noise.uniform(2, 6)) * metres_per_rad
        self._speed_mps = math.radians(noise.uniform(4, 25)) * metres_per_rad
        self._tremor_m = math.radians(0.2) * metres_per_rad
        self._time_s = 0.0

    def step(self, dt_s: float) -> float:
        self._time_s += dt_s
        self._grip_m = approach(self._grip_m, self._goal_m, self._speed_mps * dt_s)
        return self._grip_m + self._tremor_m * math.sin(8 * self._time_s)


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
        if not (gap or self.speed):
            return 0.0
        wanted = min(output.speed, self._max_speed, math.sqrt(2 * self._acceleration * abs(gap)))
        self.speed = approach(self.speed, math.copysign(wanted, gap), self._acceleration * dt_s)
        sent = self.speed * dt_s
        if sent * gap >= 0 and abs(sent) >= abs(gap):
            sent, self.speed = gap, 0.0
        self.steps += sent
        return sent


class StepperRack:
    def __init__(self, vehicle: VehicleFile, noise: Random, faults: Collection[str]) -> None:
        self._faults = faults
        self._steering = plain(vehicle.stepper_steering)
        self._truth = plain(vehicle.simulation.steering)
        self._noise = noise
        self._geometry = vehicle.stepper_steering.rack.geometry()
        stepper = vehicle.stepper_steering.stepper
        self._per_step_m, self._steps_per_tick = stepper.travel_per_step_m, stepper.steps_per_tick
        self._per_count_m = vehicle.stepper_steering.potentiometer.travel_per_count_m
        self._steps_per_rad = 1 / abs(self._geometry.centre_slope_rad_per_m * self._per_step_m)
        self._driver = StepperDriver(stepper.max_speed_steps_per_s, stepper.acceleration_steps_per_s2)
        self._encoder_steps = 0.0
        stop_m = vehicle.stepper_steering.rack.travel_m
        self.travel_m = self._pinion_m = clamp(self._truth.start_travel_m, -stop_m, stop_m)
        self._angles_rad = self._geometry.wheel_angles(self.travel_m)
        self._late_travel_m = Delay(vehicle.stepper_steering.potentiometer.delay_s, self.travel_m)
        self._offsets_m = potentiometer_offsets_m(vehicle)
        self._slip_share = noise.uniform(0.3, 0.6)
        self._hand: Hand | None = None

    def step(self, output: SteeringOutput, speed_mps: float, lateral_acceleration_mps2: float) -> tuple[float, float]:
        """The left and right wheel angles."""
        turned = self._driver.step(output, STEERING_PERIOD_S)
        if turned and abs(turned) > self._skip_speed(speed_mps, lateral_acceleration_mps2) * STEERING_PERIOD_S:
            turned *= SKIPPING_SHARE
        if "skipped_steps" in self._faults:
            turned /= 2
        if "steering_encoder" not in self._faults:
            self._encoder_steps += turned
        if "slip_gear" in self._faults:
            turned *= self._slip_share
        play_m = self._truth.backlash_m / 2.0
        low_m, high_m = self._room_m()
        # When the rack can go no further the slip gear gives way, and the motor turns on.
        self._pinion_m = clamp(self._pinion_m + turned * self._per_step_m, low_m - play_m, high_m + play_m)
        travel_m = clamp(clamp(self.travel_m, self._pinion_m - play_m, self._pinion_m + play_m), low_m, high_m)
        if travel_m != self.travel_m:
            self.travel_m, self._angles_rad = travel_m, self._geometry.wheel_angles(travel_m)
        return self._angles_rad

    def sense(self, time_s: float, stamp_s: float) -> SteeringFeedback:
        potentiometer = self._steering.potentiometer
        travel_m = self._late_travel_m.exchange(self.travel_m, time_s)
        counts: list[float] = []
        for offset_m in self._offsets_m:
            exact = potentiometer.counts / 2 + (travel_m + offset_m) / self._per_count_m
            noisy = self._noise.gauss(exact, self._truth.potentiometer_noise_counts)
            counts.append(clamp(round(noisy), 0, potentiometer.counts - 1))
        if "pot_open" in self._faults:
            counts[0] = 0
        ticks = math.floor(self._encoder_steps / self._steps_per_tick)
        return SteeringFeedback(stamp_s, counts, round(self._driver.steps), ticks, self._driver.speed != 0.0)

    def _room_m(self) -> tuple[float, float]:
        """Between where and where the rack is free to be."""
        stop_m = self._steering.rack.travel_m
        if "rack_jam" in self._faults:
            return self.travel_m, self.travel_m
        if "hand_on_wheel" not in self._faults:
            self._hand = None
            return -stop_m, stop_m
        self._hand = self._hand or Hand(self.travel_m, -1 / self._geometry.centre_slope_rad_per_m, self._noise)
        held_m = clamp(self._hand.step(STEERING_PERIOD_S), -stop_m, stop_m)
        return held_m, held_m

    def _skip_speed(self, speed_mps: float, lateral_acceleration_mps2: float) -> float:
        """Rolling eases the tyres' scrub; cornering loads the rack."""
        rate_radps = self._truth.skip_rate_radps + self._truth.skip_rate_gain_rad_per_m * abs(speed_mps)
        return rate_radps * self._steps_per_rad / (1 + 0.5 * abs(lateral_acceleration_mps2) / GRAVITY_MPS2)
