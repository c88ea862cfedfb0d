import math
from random import Random

import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.bench.steering import CAUSES
from tierod.control.steering.stepper import SteeringController
from tierod.records.commands import DriveCommand, SteeringCommand
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.status import Mode
from tierod.sim.parts import starting_steering_calibration

CAR = ecocar()
CALIBRATION = starting_steering_calibration(CAR)
CENTRE = CALIBRATION.centres_counts[0]


def codes(lines):
    return [line.partition(":")[0] for line in lines]


def fed(command=None, counts=(CENTRE,), calibration=CALIBRATION):
    controller = SteeringController(CAR, calibration)
    controller.on_command(command or SteeringCommand(True), 0)
    for step in range(4):
        controller.on_feedback(SteeringFeedback(step / 100, list(counts), 0, 0, False), 0)
    return controller


def test_the_steering_has_five_states():
    assert SteeringController(CAR, CALIBRATION).state(0) == "waiting"
    assert fed(calibration=None).state(0) == "uncalibrated"
    assert fed(counts=[0]).state(0) == "fault"
    controller = fed()
    assert (controller.state(0), controller.state(1)) == ("working", "waiting")
    controller.override = SteeringOutput(True, 0, 0)
    assert controller.state(0) == "calibrating"


def test_the_motor_is_not_driven_while_waiting_or_uncalibrated():
    assert fed().output(1) is None
    assert not fed(SteeringCommand(True, 0.2), calibration=None).output(0).engaged


@pytest.mark.parametrize("counts", [[], [math.nan], [CENTRE, CENTRE]])
def test_malformed_feedback_is_not_steered_by(counts):
    assert fed(counts=counts).output(0) is None


def test_a_command_that_is_not_a_number_is_not_steered_by():
    assert fed(SteeringCommand(True, math.nan)).output(0) is None


@pytest.mark.parametrize("way", [-1, 1])
def test_a_command_out_of_range_keeps_the_rack_off_its_stops_and_the_motor_at_its_safe_speed(way):
    output = fed(SteeringCommand(True, way * 5.0, way * 50.0)).output(0)
    assert 0.035 < -way * output.target * CAR.steering.stepper.travel_per_step_m < 0.039
    assert output.speed == CALIBRATION.base_speed_steps_per_s


@pytest.mark.parametrize("cause", CAUSES)
def test_each_cause_stops_the_car_is_steered_through_as_documented_and_clears_after_repair(cause):
    driver = DrivenCar()
    driver.drive(3, 2)
    driver.car.faults.add(cause)
    stopping = driver.drive(3, 2, 0.15)
    assert (driver.status.mode, codes(driver.status.faults)) == (Mode.SOFTWARE_PAUSE, [cause])
    assert driver.truth.at_rest
    output = driver.stack.parts["steering"].output(driver.car.time_s)
    assert output.engaged == (cause != "hand_on_wheel")
    if cause in ("rack_jam", "hand_on_wheel"):
        assert np.ptp([each.stepper_steps for each in stopping.after(1.5).stepper]) == 0
    else:
        assert driver.truth.steering_rad == pytest.approx(0.15, abs=math.radians(0.3))

    driver.car.faults.clear()
    assert not driver.stack.modes.engage(driver.car.time_s).success
    driver.stack.modes.reset_faults()
    assert not driver.drive(0.5, 2, -0.1).speed_mps.any()
    assert driver.stack.modes.engage(driver.car.time_s).success
    driver.drive(2, 2, -0.1)
    assert (driver.status.mode, driver.status.faults) == (Mode.AUTONOMOUS, [])
    assert driver.truth.steering_rad == pytest.approx(-0.1, abs=math.radians(0.3))


def test_a_reset_without_repair_brings_the_fault_back():
    driver = DrivenCar()
    driver.car.faults.add("rack_jam")
    driver.drive(1, 0, 0.2)
    driver.stack.modes.reset_faults()
    driver.drive(1, 0, 0.2)
    assert (driver.status.mode, codes(driver.status.faults)) == (Mode.SOFTWARE_PAUSE, ["rack_jam"])


def test_a_car_drives_on_with_one_of_two_potentiometers():
    driver = DrivenCar(ecocar(steering={"potentiometer": {"sensors": 2}}))
    driver.drive(0.3, 2, 0.2)
    driver.car.faults.add("pot_open")
    driver.drive(2, 2, -0.1)
    assert (driver.status.mode, codes(driver.status.warnings)) == (Mode.AUTONOMOUS, ["pot_fallback"])
    assert driver.truth.steering_rad == pytest.approx(-0.1, abs=math.radians(0.3))


@pytest.mark.parametrize(("errors", "code"), [((-2000, 2000), "pot_open"), ((0, 40), "pot_disagree")])
def test_a_car_stops_when_both_potentiometers_are_bad_or_they_disagree(errors, code):
    def spoil(sensors):
        sensors.steering.potentiometer_counts = list(np.add(sensors.steering.potentiometer_counts, errors))

    driver = DrivenCar(ecocar(steering={"potentiometer": {"sensors": 2}}))
    driver.drive(1, 2, 0.1)
    driver.tamper(spoil)
    driver.drive(1.5, 2, 0.1)
    assert (driver.status.mode, codes(driver.status.faults)) == (Mode.SOFTWARE_PAUSE, [code])
    assert driver.truth.at_rest


@pytest.mark.parametrize("longest_gap", [1, 4, 15])
def test_lost_feedback_raises_no_alarm_and_hides_no_jam(longest_gap):
    dice, losses = Random(0), []

    def lose(sensors):
        if not losses:
            losses.extend([True] * dice.randint(1, longest_gap) + [False] * dice.randint(1, 12))
        if losses.pop():
            sensors.steering = None

    driver = DrivenCar()
    driver.tamper(lose)
    driver.run(12, lambda t: DriveCommand(8, math.copysign(0.08, math.sin(7 * t))))
    assert driver.status.faults == []
    driver.car.faults.add("rack_jam")
    driver.run(0.5, lambda t: DriveCommand(8, math.copysign(0.08, math.sin(20 * t))))
    assert codes(driver.status.faults) in (["rack_jam"], ["steering_fault"])
