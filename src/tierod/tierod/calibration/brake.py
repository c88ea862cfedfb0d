"""The brake's table from pressure to actuator position, after Jensen 5.2."""

from collections.abc import Sequence
from statistics import fmean

from tierod.calibration.procedure import CalibrationError, Steps, wait
from tierod.control.brake.controllers import BrakeController
from tierod.records.hardware import SENSOR_PERIOD_S, BrakeOutput
from tierod.vehicle.calibrations import BrakeCalibration
from tierod.vehicle.sections.longitudinal import Limits

# Steps of twice the dead band are never ignored, so unlike the paper's there is no need to return between them.
LEAST_STEP = 0.03
SETTLING_S = 0.2
MEASURING_S = 0.2
FIRST_PRESSURE_BAR = 0.15
LEAST_RISE_BAR = 0.05
LARGEST_FALL_BAR = 1.0
RELEASED_BAR = 1.0


def measure_table(controller: BrakeController, limits: Limits) -> Steps[tuple[BrakeCalibration, str]]:
    brake = controller.brake
    needed_bar = limits.emergency_deceleration_mps2 / brake.deceleration_mps2_per_bar
    step = max(LEAST_STEP, 2 * brake.dead_band_m / brake.stroke_m)
    count = int(1 / step)
    points: list[tuple[float, float]] = []
    try:
        controller.override = BrakeOutput(0.0)
        yield from wait(brake.stroke_time_s, SENSOR_PERIOD_S, "releasing")
        for position in (index / count for index in range(count + 1)):
            doing = f"at {position:.0%} of the stroke"
            controller.override = BrakeOutput(position)
            yield from wait(SETTLING_S + step * brake.stroke_time_s, SENSOR_PERIOD_S, doing)
            points.append((position, (yield from _mean_pressure(controller, doing))))
            if abs(controller.report.position - position) > step:
                raise CalibrationError(f"the actuator does not reach {position:.0%} of its stroke. Check its power")
            # On beyond the largest command, so that the table still serves when the brake has grown weaker.
            if points[-1][1] > min(1.3 * brake.max_pressure_bar, 0.85 * brake.sensor_range_bar):
                break
    finally:
        controller.override = None
    table = make_table(points, min(needed_bar, brake.max_pressure_bar))
    start, end = table.positions[0], table.positions[-1]
    return table, f"pressure starts at {start:.0%} of the stroke, and is {table.pressures_bar[-1]:.1f} bar at {end:.0%}"


def make_table(points: Sequence[tuple[float, float]], needed_bar: float) -> BrakeCalibration:
    """From pairs of position and pressure. Flat stretches and dips of noise are left out, so that the table rises."""
    if points[0][1] > RELEASED_BAR:
        raise CalibrationError(f"there is {points[0][1]:.1f} bar with the actuator drawn back. Let go of the pedal")
    positions, pressures_bar = [points[0][0]], [0.0]
    for position, bar in points[1:]:
        if bar < pressures_bar[-1] - LARGEST_FALL_BAR:
            raise CalibrationError(
                f"the pressure fell from {pressures_bar[-1]:.1f} to {bar:.1f} bar on the way up. Look for a leak"
            )
        if len(positions) == 1 and bar < max(0.0, points[0][1]) + FIRST_PRESSURE_BAR:
            positions[0] = position
        elif bar > pressures_bar[-1] + LEAST_RISE_BAR:
            positions.append(position)
            pressures_bar.append(round(bar, 3))
    if pressures_bar[-1] < needed_bar:
        raise CalibrationError(
            f"the brake reaches {pressures_bar[-1]:.1f} bar, and an emergency stop needs {needed_bar:.1f}. Bleed it"
        )
    return BrakeCalibration(pressures_bar=pressures_bar, positions=positions)


def _mean_pressure(controller: BrakeController, doing: str) -> Steps[float]:
    pressures_bar = []
    for _ in wait(MEASURING_S, SENSOR_PERIOD_S, doing):
        yield doing
        if not controller.report.measured:
            raise CalibrationError("the pressure sensors do not work")
        pressures_bar.append(controller.report.pressure_bar)
    return fmean(pressures_bar)
