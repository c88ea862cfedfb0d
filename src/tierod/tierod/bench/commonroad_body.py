"""The multi-body model of commonroad-vehicle-models as a body: 29 states, with suspension and Pacejka tyres."""

import math

from vehiclemodels.init_mb import init_mb
from vehiclemodels.parameters_vehicle3 import parameters_vehicle3
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb

from tierod.signals.angles import wrap_angle
from tierod.signals.filters import approach
from tierod.sim.plant.body import BodyState, Efforts

# Places in the model's state, which is at the centre of gravity. Its y points right, so its left wheel is our right.
X, Y, STEERING, SPEED, YAW, YAW_RATE, LATERAL_SPEED, REAR_RIGHT, REAR_LEFT = 0, 1, 2, 3, 4, 5, 10, 25, 26
# The model divides slip by speed, and its brakes would drive a standing car backwards. Below this, the car just rolls.
ROLLING_BELOW_MPS = 0.3
# The stiffest part is a wheel's spin. Its time constant grows with speed, and Euler's steps must keep within it.
SETTLING_S_PER_MPS = 0.00015
LONGEST_STEP_S = 0.001


class CommonRoadBody:
    """It drives only forwards, on level ground."""

    def __init__(self, start: tuple[float, float, float]) -> None:
        self._van = parameters_vehicle3()
        self.state = BodyState(*start)
        x_m, y_m, yaw_rad = start
        ahead_m = self._van.b
        centre = [x_m + ahead_m * math.cos(yaw_rad), y_m + ahead_m * math.sin(yaw_rad)]
        self._model: list[float] = init_mb([*centre, 0.0, 0.0, yaw_rad, 0.0, 0.0], self._van)

    def step(self, efforts: Efforts, dt_s: float) -> None:
        steering_rad = (efforts.left_rad + efforts.right_rad) / 2
        acceleration_mps2 = (efforts.drive_nm - efforts.brake_nm) / (self._van.m * self._van.R_w)
        move = self._roll if self._model[SPEED] < ROLLING_BELOW_MPS else self._integrate
        move(steering_rad, acceleration_mps2, dt_s)

        model, state, ahead_m = self._model, self.state, self._van.b
        state.x_m = model[X] - ahead_m * math.cos(model[YAW])
        state.y_m = model[Y] - ahead_m * math.sin(model[YAW])
        state.yaw_rad = wrap_angle(model[YAW])
        state.steering_rad = model[STEERING]
        state.rear_left_rad += model[REAR_LEFT] * dt_s
        state.rear_right_rad += model[REAR_RIGHT] * dt_s
        state.change_velocity(model[SPEED], model[LATERAL_SPEED] - ahead_m * model[YAW_RATE], model[YAW_RATE], dt_s)

    def close(self) -> None:
        """There is nothing to release."""

    def _integrate(self, steering_rad: float, acceleration_mps2: float, dt_s: float) -> None:
        model = self._model
        inputs = [(steering_rad - model[STEERING]) / dt_s, acceleration_mps2]
        steps = math.ceil(dt_s / min(LONGEST_STEP_S, SETTLING_S_PER_MPS * model[SPEED]))
        for _ in range(steps):
            rates = vehicle_dynamics_mb(model, inputs, self._van)
            model = [value + rate * dt_s / steps for value, rate in zip(model, rates, strict=True)]
        self._model = model

    def _roll(self, steering_rad: float, acceleration_mps2: float, dt_s: float) -> None:
        model, van = self._model, self._van
        steering_rad = approach(model[STEERING], steering_rad, van.steering.v_max * dt_s)
        speed_mps = max(0.0, model[SPEED] + acceleration_mps2 * dt_s)
        curvature_per_m = math.tan(steering_rad) / (van.a + van.b)
        slip_rad, yaw_rate_radps = math.atan(van.b * curvature_per_m), speed_mps * curvature_per_m
        along_mps, course_rad = speed_mps / math.cos(slip_rad), model[YAW] + slip_rad
        x_m = model[X] + along_mps * math.cos(course_rad) * dt_s
        y_m = model[Y] + along_mps * math.sin(course_rad) * dt_s
        yaw_rad = model[YAW] + yaw_rate_radps * dt_s
        self._model = init_mb([x_m, y_m, steering_rad, along_mps, yaw_rad, yaw_rate_radps, slip_rad], van)
