"""How well each kind of wheel sensor gives the speed, on a prescribed drive."""

import math
from collections.abc import Iterator
from random import Random

import numpy as np
from numpy.typing import NDArray

from tierod.bench.figures import Effort, Figure
from tierod.estimation.wheel_speed import WheelSpeedEstimator
from tierod.records.hardware import FORWARD
from tierod.records.reports import SteeringReport
from tierod.signals.filters import low_pass
from tierod.sim.plant.body import BodyState
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE
from tierod.sim.plant.wheel_encoder import WheelSensors
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.models.bicycle import SteadyCornering
from tierod.vehicle.sections.sensors import WheelEncoder
from tierod.vehicle.simulation import VehicleFile

TIMES_S, SPEEDS_MPS = (0, 1, 1.5, 7, 9.5, 15, 17, 19), (0, 0, 0.3, 0.3, 5, 5, 0, 0)
KINDS = {
    "one encoder": ("rear", 60),
    "four encoders": ("all", 60),
    "one Hall sensor": ("rear", 4),
    "four Hall sensors": ("all", 4),
    "one speed": ("rear", None),
    "four speeds": ("all", None),
}


def with_sensor(kind: str) -> VehicleFile:
    """The Ecocar with that sensor. Hall sensors get the wheels of a 1:10 car, and a quicker filter."""
    car, (wheel, ticks) = load_vehicle("ecocar"), KINDS[kind]
    encoder = car.wheel_encoder.model_dump() | {"wheel": wheel, "ticks_per_turn": ticks}
    wheels = car.wheels
    if ticks == 4:
        encoder |= {"time_constant_s": 0.05, "standstill_timeout_s": 0.7}
        wheels = wheels.model_copy(update={"radius_m": 0.05})
    return car.model_copy(update={"wheel_encoder": WheelEncoder.model_validate(encoder), "wheels": wheels})


def errors_mps(vehicle: VehicleFile, seed: int) -> tuple[float, float, float]:
    """RMS errors: of the whole drive, of that with the declared lag allowed for, and of the crawl."""
    sensors, estimator = WheelSensors(vehicle, Random(seed), ()), WheelSpeedEstimator(vehicle)
    cornering, state = SteadyCornering(vehicle.chassis, vehicle.tyres), BodyState()
    late_mps, rows = 0.0, []
    for step in range(1, round(TIMES_S[-1] / STEP_S)):
        now = step * STEP_S
        state.speed_mps, state.steering_rad = float(np.interp(now, TIMES_S, SPEEDS_MPS)), 0.2 * math.sin(now)
        state.yaw_rate_radps = state.speed_mps * cornering.curvature(state.steering_rad, state.speed_mps)
        outer_mps = state.yaw_rate_radps * vehicle.wheels.rear_track_m / 2
        state.rear_left_rad += (state.speed_mps - outer_mps) * STEP_S / vehicle.wheels.radius_m
        state.rear_right_rad += (state.speed_mps + outer_mps) * STEP_S / vehicle.wheels.radius_m
        late_mps = low_pass(late_mps, state.speed_mps, STEP_S, vehicle.wheel_encoder.time_constant_s)
        sensors.step(state, now, STEP_S)
        if step % STEPS_PER_SAMPLE == 0:
            estimator.on_steering(SteeringReport(angle_rad=state.steering_rad), now)
            report = estimator.on_feedback(sensors.sense(now, now, FORWARD), now)
            speed_mps = report.speed_mps if report else math.nan
            rows.append((now, speed_mps - state.speed_mps, speed_mps - late_mps))
    times_s, plain, allowed = np.array(rows).T
    return _rms(plain), _rms(allowed), _rms(plain[(times_s > 3) & (times_s < 7)])


def run(effort: Effort) -> Iterator[Figure]:
    for kind in KINDS:
        vehicle = with_sensor(kind)
        errors = np.array([errors_mps(vehicle, seed) for seed in range(effort.count(10, 1))])
        for name, column in zip(("error", "error beyond the lag", "error at a crawl"), errors.T, strict=True):
            yield Figure(f"{kind}: {name}", _rms(column), "m/s")


def _rms(values: NDArray[np.float64]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
