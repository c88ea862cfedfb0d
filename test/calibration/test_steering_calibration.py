import math

import pytest

from support.lockstep import ecocar
from tierod.bench.varied_driving import Rig
from tierod.calibration.steering import find_base_speed, find_limits
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.workshop import starting_steering_calibration


def rig_of(vehicle=None, described=None):
    """In manual mode. `described` is what the vehicle file says, if that is not the truth."""
    vehicle = vehicle or ecocar()
    rig = Rig(described or vehicle, SimulatedCar(vehicle, BicycleBody(vehicle, (0, 0, 0)), seed=0))
    rig.stack.modes.disengage()
    rig.drive(0.5)
    return rig


def test_an_uncalibrated_car_engages_only_once_its_limits_are_found():
    rig = rig_of()
    rig.stack.steering.use(None)
    rig.drive(0.3)
    assert "calibrate_limits" in rig.stack.modes.engage(rig.car.time_s).message
    assert "the limits come first" in rig.calibrate(find_base_speed).message
    answer = rig.calibrate(find_limits)
    assert answer.success
    assert "calibrate_speed" in answer.message
    assert rig.stack.view.status.mode == Mode.MANUAL
    assert abs(rig.car.rack.travel_m) < 0.0005
    assert rig.stack.modes.engage(rig.car.time_s).success
    rig.drive(2, lambda _: DriveCommand(0, 0.1))
    assert rig.car.body.state.steering_rad == pytest.approx(0.1, abs=math.radians(0.3))


def test_both_of_two_potentiometers_get_their_centre():
    rig = rig_of(ecocar(steering={"potentiometer": {"sensors": 2}}, simulation={"steering": {"centre_error_m": 0.002}}))
    assert rig.calibrate(find_limits).success
    assert rig.stack.steering.calibration.centres_counts == pytest.approx([563.2, 460.8], abs=1)


@pytest.mark.parametrize("skip_rate_radps", [0.2, 0.35, 1.0])
def test_the_base_speed_is_near_the_fastest_and_skips_no_step(skip_rate_radps):
    rig = rig_of(ecocar(simulation={"steering": {"skip_rate_radps": skip_rate_radps}}))
    assert rig.calibrate(find_base_speed).success
    assert 0.75 < rig.stack.steering_report.available_rate_radps / skip_rate_radps <= 0.9

    def lost_steps():
        feedback = rig.stack.steering.servo.feedback
        return feedback.stepper_steps - feedback.encoder_ticks * rig.vehicle.steering.stepper.steps_per_tick

    before = lost_steps()
    assert rig.stack.modes.engage(rig.car.time_s).success
    rig.drive(2.5, lambda _: DriveCommand(0, 0.3))
    assert rig.car.body.state.steering_rad > 0.29
    assert lost_steps() == pytest.approx(before, abs=4)


@pytest.mark.parametrize("procedure", [find_limits, find_base_speed])
def test_a_jammed_rack_is_refused(procedure):
    rig = rig_of()
    rig.car.faults.add("rack_jam")
    answer = rig.calibrate(procedure)
    assert not answer.success
    assert "jam" in answer.message
    assert rig.stack.steering.calibration == starting_steering_calibration(rig.vehicle)


def test_a_jam_just_short_of_the_second_stop_is_not_taken_for_it():
    def jamming(controller):
        steps = find_limits(controller)
        while rig.car.rack.travel_m > -0.036:
            yield next(steps)
        rig.car.faults.add("rack_jam")
        return (yield from steps)

    rig = rig_of()
    assert "does not come back to the centre" in rig.calibrate(jamming).message


@pytest.mark.parametrize(
    ("steering", "words"),
    [
        ({"stepper": {"reversed": True}}, "`reversed`"),
        ({"potentiometer": {"reversed": True}}, "`reversed`"),
        ({"rack": {"travel_m": 0.046}}, "but the vehicle file has 92"),
    ],
)
def test_a_wrong_vehicle_file_is_refused(steering, words):
    truth = {"steering": {"potentiometer_offset_m": 0, "centre_error_m": 0}}
    rig = rig_of(ecocar(simulation=truth), ecocar(steering=steering, simulation=truth))
    rig.stack.steering.use(None)
    answer = rig.calibrate(find_limits)
    assert not answer.success
    assert words in answer.message
    assert rig.stack.steering.calibration is None


def test_a_potentiometer_that_leaves_its_range_is_refused():
    rig = rig_of(ecocar(simulation={"steering": {"potentiometer_offset_m": 0.015}}))
    answer = rig.calibrate(find_limits)
    assert not answer.success
    assert "out of range" in answer.message
