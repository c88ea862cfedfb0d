"""The yaw rates that a gripping car can have at its steering angle, even if its vehicle file is rough."""

import math

from tierod.safety.motion.inertial import InertialMotion
from tierod.signals.filters import clamp, larger, low_pass, smaller
from tierod.vehicle.description import Vehicle

LEAST_GAIN, MOST_GAIN = 0.7, 1.3
SOFTEST, STIFFEST = 2.0, 0.6
"""How far an axle may yield, as a multiple of what the file says."""
SHORTEST_SHARE = 0.4
OFFSET_RAD, GYRO_BIAS_RADPS = 0.03, 0.01
PLAY_RAD, PLAY_SHARE = 0.012, 0.1
SPEED_ERROR_MPS, SPEED_LAG_S = 0.05, 0.05
ANSWER_S, USUAL_S = 0.1, 1.5


class YawBand:
    def __init__(self, vehicle: Vehicle) -> None:
        chassis, tyres = vehicle.chassis, vehicle.tyres
        self._wheelbase_m = chassis.wheelbase_m
        front = chassis.mass_kg * chassis.cg_to_rear_m / (chassis.wheelbase_m * tyres.front_stiffness_n_per_rad)
        rear = chassis.mass_kg * chassis.cg_to_front_m / (chassis.wheelbase_m * tyres.rear_stiffness_n_per_rad)
        self._most_understeer, self._least_understeer = SOFTEST * front - rear, STIFFEST * front - 1.5 * rear
        dumbbell_kgm2 = chassis.mass_kg * chassis.cg_to_front_m * chassis.cg_to_rear_m
        self._lag_s_per_mps = (front + rear) * larger(1.0, chassis.inertia_kgm2 / dumbbell_kgm2)
        self._lowest_radps = self._highest_radps = self._usual_radps = self._usual_steered_radps = 0.0
        self._usual_lost_radps = self.low_radps = self.high_radps = 0.0

    def update(
        self, speed_mps: float, steering_rad: float, inertial: InertialMotion, sliding: bool, dt_s: float
    ) -> None:
        """The band must fit the steering, and also its recent change. A change has no offset, so it tells more."""
        wheelbase_m, lag_s = self._wheelbase_m, ANSWER_S + self._lag_s_per_mps * abs(speed_mps)
        steered_radps = speed_mps * math.tan(steering_rad) / wheelbase_m
        self._lowest_radps = smaller(steered_radps, low_pass(self._lowest_radps, steered_radps, dt_s, lag_s))
        self._highest_radps = larger(steered_radps, low_pass(self._highest_radps, steered_radps, dt_s, lag_s))
        usual_s = ANSWER_S if sliding else USUAL_S
        self._usual_radps = usual_radps = low_pass(self._usual_radps, inertial.yaw_radps, dt_s, usual_s)
        self._usual_steered_radps = usual_steered = low_pass(self._usual_steered_radps, steered_radps, dt_s, usual_s)
        # In reverse, a car that understeers oversteers.
        yields = [
            each * speed_mps * abs(speed_mps) / wheelbase_m for each in (self._most_understeer, self._least_understeer)
        ]
        least, most = (
            LEAST_GAIN / (1.0 + larger(0.0, max(yields))),
            MOST_GAIN / larger(SHORTEST_SHARE, 1.0 + min(yields)),
        )
        radps_per_rad = abs(speed_mps) / wheelbase_m
        unsure_mps = SPEED_ERROR_MPS + SPEED_LAG_S * inertial.peak_mps2
        unsure_radps = GYRO_BIAS_RADPS + unsure_mps * abs(math.tan(steering_rad)) / wheelbase_m
        offset_radps = OFFSET_RAD * radps_per_rad + unsure_radps
        low, high = _scaled(self._lowest_radps, self._highest_radps, least, most, offset_radps)
        # The gain itself changes with the speed.
        play_radps = (
            PLAY_RAD * radps_per_rad + unsure_radps + (PLAY_SHARE + 0.5 * (LEAST_GAIN - least)) * abs(usual_radps)
        )
        lost = LEAST_GAIN - least
        self._usual_lost_radps = low_pass(self._usual_lost_radps, lost * steered_radps, dt_s, usual_s)
        play_radps += larger(0.0, abs(self._usual_lost_radps) - lost * abs(usual_steered))
        less, more = _scaled(
            self._lowest_radps - usual_steered, self._highest_radps - usual_steered, least, most, play_radps
        )
        self.low_radps, self.high_radps = clamp(usual_radps + less, low, high), clamp(usual_radps + more, low, high)


def _scaled(lowest: float, highest: float, least: float, most: float, offset: float) -> tuple[float, float]:
    return lowest * (least if lowest > 0.0 else most) - offset, highest * (most if highest > 0.0 else least) + offset
