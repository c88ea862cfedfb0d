"""How the wiring table differs for a simulated car: it starts calibrated, and its commands can be made to fail."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from tierod.records.commands import DriveCommand, Profile
from tierod.sim.plant.hydraulic_brake import calibrated_pressure
from tierod.sim.plant.stepper_rack import potentiometer_offsets_m
from tierod.vehicle.calibrations import BrakeCalibration, SteeringCalibration
from tierod.vehicle.simulation import VehicleFile
from tierod.wiring.adapters import GateAdapter
from tierod.wiring.spec import Config, PartSpec, Queue, Take
from tierod.wiring.table import PARTS
from tierod.wiring.topics import Topic

INJECTED = Topic("sim/faults", str, open=True)
SPEED_MARGIN = 0.85
BRAKE_POINTS = 15


def simulated_parts(vehicle: VehicleFile) -> list[PartSpec]:
    parts = {spec.name: with_injected_faults(spec) for spec in PARTS}
    for name, calibration in (("steering", starting_steering_calibration), ("brake", starting_brake_calibration)):
        parts[name] = _calibrated(parts[name], calibration, vehicle)
    return list(parts.values())


def with_injected_faults(spec: PartSpec) -> PartSpec:
    takes = (*spec.takes, Take(INJECTED, "on_injected", queue=Queue.LATCHED))
    return spec._replace(adapter=_FaultyGate, takes=takes) if spec.adapter is GateAdapter else spec


def _calibrated(spec: PartSpec, calibration: Callable[[VehicleFile], object], vehicle: VehicleFile) -> PartSpec:
    def make(config: Config) -> Any:
        logic = spec.make(config)
        if hasattr(logic, "calibration"):
            logic.use(calibration(vehicle))
        return logic

    return spec._replace(make=make)


class _FaultyGate(GateAdapter):
    """Faults of the commands are not the car's to act out."""

    _faults: Collection[str] = ()

    def on_injected(self, names: Collection[str], now: float) -> None:
        self._faults = names

    def on_command(self, source: str, command: DriveCommand, now: float) -> None:
        if "nan_command" in self._faults:
            command = replace(command, speed_mps=math.nan, steering_rad=math.nan)
        if "command_loss" not in self._faults:
            super().on_command(source, command, now)

    def on_profile(self, profile: Profile, now: float) -> None:
        if "command_loss" not in self._faults and "nan_command" not in self._faults:
            super().on_profile(profile, now)


def starting_steering_calibration(vehicle: VehicleFile) -> SteeringCalibration:
    """As a team would have left it, so not quite right. The same goes for the brake."""
    steering, truth = vehicle.stepper_steering, vehicle.simulation.steering
    potentiometer = steering.potentiometer
    centres_m = [offset_m + truth.centre_error_m for offset_m in potentiometer_offsets_m(vehicle)]
    angle_per_step_rad = abs(steering.rack.geometry().centre_slope_rad_per_m * steering.stepper.travel_per_step_m)
    return SteeringCalibration(
        centres_counts=[potentiometer.counts / 2 + each / potentiometer.travel_per_count_m for each in centres_m],
        travel_m=steering.rack.travel_m,
        base_speed_steps_per_s=SPEED_MARGIN * truth.skip_rate_radps / angle_per_step_rad,
    )


def starting_brake_calibration(vehicle: VehicleFile) -> BrakeCalibration:
    truth = vehicle.simulation.brake
    positions = [1 - (1 - truth.dead_travel) * point / (BRAKE_POINTS - 1) for point in reversed(range(BRAKE_POINTS))]
    pressures_bar = [0.0] + [calibrated_pressure(truth, position) for position in positions[1:]]
    return BrakeCalibration(pressures_bar=pressures_bar, positions=positions)
