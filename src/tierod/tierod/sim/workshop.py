"""The calibrations that a simulated car starts with: as a team would have left them, so not quite right."""

from tierod.sim.plant.hydraulic_brake import calibrated_pressure
from tierod.sim.plant.stepper_rack import potentiometer_offsets_m
from tierod.vehicle.calibrations import BrakeCalibration, SteeringCalibration
from tierod.vehicle.description import Vehicle

SPEED_MARGIN = 0.85
BRAKE_POINTS = 15


def starting_steering_calibration(vehicle: Vehicle) -> SteeringCalibration:
    steering, truth = vehicle.stepper_steering, vehicle.simulation.steering
    potentiometer = steering.potentiometer
    centres_m = [offset_m + truth.centre_error_m for offset_m in potentiometer_offsets_m(vehicle)]
    angle_per_step_rad = abs(steering.rack.geometry().centre_slope_rad_per_m * steering.stepper.travel_per_step_m)
    return SteeringCalibration(
        centres_counts=[potentiometer.counts / 2 + each / potentiometer.travel_per_count_m for each in centres_m],
        travel_m=steering.rack.travel_m,
        base_speed_steps_per_s=SPEED_MARGIN * truth.skip_rate_radps / angle_per_step_rad,
    )


def starting_brake_calibration(vehicle: Vehicle) -> BrakeCalibration:
    truth = vehicle.simulation.brake
    positions = [1 - (1 - truth.dead_travel) * point / (BRAKE_POINTS - 1) for point in reversed(range(BRAKE_POINTS))]
    pressures_bar = [0.0] + [calibrated_pressure(truth, position) for position in positions[1:]]
    return BrakeCalibration(pressures_bar=pressures_bar, positions=positions)
