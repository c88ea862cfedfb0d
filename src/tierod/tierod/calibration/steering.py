"""The steering's two calibrations, after Jensen 4.3."""

import math
from collections import deque
from statistics import fmean

from tierod.calibration.procedure import CalibrationError, Steps, wait
from tierod.control.steering.rack_servo import RackServo
from tierod.control.steering.stepper import SteeringController
from tierod.records.hardware import STEERING_PERIOD_S
from tierod.records.status import HEALTHY
from tierod.vehicle.calibrations import SteeringCalibration
from tierod.vehicle.sections.steering import StepperSteering

# The search is gentle, for it ends against metal: the whole travel takes this long.
SEARCH_S = 6.0
SETTLING_S = 0.15
MEASURING_S = 0.3
TRAVEL_TOLERANCE = 0.1
SWEEP_SHARE = 0.6
CLEAN_SWEEPS = 4
SLOWER = 0.85
SPEED_MARGIN = 0.9
# Shares of the travel from the centre to a stop: the rack must gain the first before the motor has turned the second.
PROGRESS_SHARE = 0.02
PUSH_SHARE = 0.1
MOTOR_STILL_S = 2.0


def misfit(steering: StepperSteering, calibration: SteeringCalibration) -> str:
    """Why this calibration cannot be of this steering, if there is a reason."""
    potentiometer, travel_m = steering.potentiometer, steering.rack.travel_m
    if len(calibration.centres_counts) != potentiometer.sensors:
        return f"it is for {len(calibration.centres_counts)} potentiometers, and the car has {potentiometer.sensors}"
    if abs(calibration.travel_m - travel_m) > TRAVEL_TOLERANCE * travel_m:
        return f"the stops are {2000 * calibration.travel_m:.1f} mm apart, but the vehicle file has {2000 * travel_m:g}"
    reach_counts = calibration.travel_m / abs(potentiometer.travel_per_count_m)
    if not all(reach_counts < centre < potentiometer.counts - reach_counts for centre in calibration.centres_counts):
        return "the stops lie beyond the potentiometer's range"
    return ""


def find_limits(controller: SteeringController) -> Steps[tuple[SteeringCalibration, str]]:
    """Runs the rack into each stop until it no longer follows the motor. The centre is half-way."""
    steering, old = controller.steering, controller.calibration
    try:
        controller.use(None)
        servo = _take_servo(controller)
        right_m, right = yield from _find_stop(controller, servo, +1, "1 of 3: finding the right stop")
        left_m, left = yield from _find_stop(controller, servo, -1, "2 of 3: finding the left stop")
        travel_m = (right_m - left_m) / 2
        if travel_m < 0.1 * steering.rack.travel_m:
            raise CalibrationError("the rack does not follow the motor. Look for a jam, and check both `reversed` keys")
        found = SteeringCalibration(
            centres_counts=[(one + other) / 2 for one, other in zip(right, left, strict=True)],
            travel_m=travel_m,
            base_speed_steps_per_s=old.base_speed_steps_per_s if old else _search_speed(steering),
        )
        if reason := misfit(steering, found):
            raise CalibrationError(f"{reason}. Look for something in the way, or correct the file")
        yield from _centre(controller, servo, (right_m + left_m) / 2, _search_speed(steering), "3 of 3: centring")
    finally:
        controller.override = None
        controller.use(old)
    centres = " and ".join(f"{centre:.1f}" for centre in found.centres_counts)
    advice = "" if old else "; the steering stays slow until steering/calibrate_speed"
    return found, f"the centre is at {centres} counts, and the stops are {2000 * travel_m:.1f} mm apart{advice}"


def find_base_speed(controller: SteeringController) -> Steps[tuple[SteeringCalibration, str]]:
    """Sweeps from side to side, more slowly after each alarm, until there are two clean rounds."""
    steering, old = controller.steering, controller.calibration
    if old is None:
        raise CalibrationError("the limits come first. Call steering/calibrate_limits")
    speed, clean = steering.stepper.max_speed_steps_per_s, 0
    rad_per_step = abs(steering.rack.geometry().centre_slope_rad_per_m * steering.stepper.travel_per_step_m)
    try:
        servo = _take_servo(controller)
        while clean < CLEAN_SWEEPS:
            doing = f"sweep {clean + 1} of {CLEAN_SWEEPS} at {math.degrees(speed * rad_per_step):.0f} deg/s"
            # Always to the far side, so that the motor has room to reach the speed under test.
            side = -1 if servo.rack.travel_m > 0 else 1
            if (yield from _move(controller, servo, side * SWEEP_SHARE * old.travel_m, speed, doing)):
                clean += 1
                continue
            speed, clean = speed * SLOWER, 0
            if speed < _search_speed(steering):
                raise CalibrationError("the rack does not follow the motor even slowly. Look for a jam")
        speed *= SPEED_MARGIN
        yield from _centre(controller, servo, 0.0, speed, "centring")
    finally:
        controller.override = None
        controller.use(old)
    found = old.model_copy(update={"base_speed_steps_per_s": speed})
    return found, f"the base speed is {speed:.0f} steps/s, or {math.degrees(speed * rad_per_step):.1f} deg/s"


def _search_speed(steering: StepperSteering) -> float:
    return 2 * steering.rack.travel_m / SEARCH_S / abs(steering.stepper.travel_per_step_m)


def _take_servo(controller: SteeringController) -> RackServo:
    assert controller.servo
    controller.override = controller.servo.hold()
    return controller.servo


class _Progress:
    """Keeps the motor from pushing on against a rack that gets no further, whatever the fault detector does."""

    def __init__(self, steering: StepperSteering, servo: RackServo, to_m: float, steps_per_s: float) -> None:
        self._servo, self._side = servo, math.copysign(1, to_m - servo.rack.travel_m)
        self._least_m = PROGRESS_SHARE * steering.rack.travel_m
        push_m = PUSH_SHARE * steering.rack.travel_m + steering.rack.backlash_m
        late_steps = steps_per_s * steering.potentiometer.delay_s
        self._push_steps = push_m / abs(steering.stepper.travel_per_step_m) + late_steps
        self._rack_m = servo.rack.travel_m
        self._trail = deque([(servo.feedback.stepper_steps, self._rack_m)])
        self._turned_s = servo.clock.elapsed_s
        self.blocked = False

    def check(self) -> None:
        servo, trail, steps = self._servo, self._trail, self._servo.feedback.stepper_steps
        if servo.measured_m is not None:
            self._rack_m = servo.measured_m
        if steps != trail[-1][0]:
            trail.append((steps, self._rack_m))
            self._turned_s = servo.clock.elapsed_s
        elif servo.clock.elapsed_s - self._turned_s > MOTOR_STILL_S:
            raise CalibrationError("the steering motor does not turn. Check its power")
        while abs(steps - trail[0][0]) > self._push_steps:
            self.blocked = self._side * (self._rack_m - trail.popleft()[1]) < self._least_m


def _move(controller: SteeringController, servo: RackServo, to_m: float, speed: float, doing: str) -> Steps[bool]:
    """Whether the rack followed the motor all the way. The motor then stands still."""
    step_m = abs(controller.steering.stepper.travel_per_step_m)
    arrived_m = 1.5 * controller.steering.control.moving_dead_band_steps * step_m + step_m
    progress = _Progress(controller.steering, servo, to_m, speed)
    deadline_s = servo.clock.elapsed_s + 2 * MOTOR_STILL_S + 2 * abs(to_m - servo.rack.travel_m) / (speed * step_m)
    servo.monitor = None
    monitor = servo.watch()
    while not (monitor.alarm or progress.blocked):
        if controller.servo is not servo:
            raise CalibrationError("the steering's feedback was interrupted. Try again")
        if abs(to_m - servo.rack.travel_m) < arrived_m and not servo.feedback.moving:
            break
        if servo.clock.elapsed_s > deadline_s:
            raise CalibrationError("the steering motor does not reach its target. Check its power and its speed")
        controller.override = servo.move_to(to_m, speed)
        yield doing
        progress.check()
    controller.override = servo.hold()
    yield from wait(SETTLING_S, STEERING_PERIOD_S, doing)
    if servo.sensors.condition is not HEALTHY:
        raise CalibrationError(servo.sensors.condition.detail)
    return not (monitor.alarm or progress.blocked)


def _centre(controller: SteeringController, servo: RackServo, to_m: float, speed: float, doing: str) -> Steps[None]:
    """This is also the proof that what stopped the rack was not a jam."""
    if not (yield from _move(controller, servo, to_m, speed, doing)):
        raise CalibrationError("the rack does not come back to the centre. Look for a jam")


def _find_stop(
    controller: SteeringController, servo: RackServo, side: int, doing: str
) -> Steps[tuple[float, list[float]]]:
    """Where it is, in the servo's metres and in each potentiometer's counts."""
    beyond_m = side * controller.steering.potentiometer.length_m
    if (yield from _move(controller, servo, beyond_m, _search_speed(controller.steering), doing)):
        raise CalibrationError("the rack met no stop")
    samples = []
    for _ in wait(MEASURING_S, STEERING_PERIOD_S, doing):
        yield doing
        samples.append(
            [servo.measured_m if servo.measured_m is not None else math.nan, *servo.feedback.potentiometer_counts]
        )
    travel_m, *counts = (fmean(column) for column in zip(*samples, strict=True))
    if math.isnan(travel_m):
        raise CalibrationError("a potentiometer is out of range at the stop. Mount it nearer to its middle")
    return travel_m, counts
