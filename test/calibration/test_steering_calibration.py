import math
from dataclasses import replace

import pytest

from support.lockstep import ecocar
from tierod.bench.varied_driving import Rig
from tierod.calibration.steering import find_base_speed, find_limits
from tierod.records.commands import DriveCommand
from tierod.records.hardware import SteeringOutput
from tierod.records.status import Mode
from tierod.safety.steering_monitor import SteeringMonitor
from tierod.sim.parts import starting_steering_calibration
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar


def rig_of(vehicle=None, described=None):
    """In manual mode. `described` is what the vehicle file says, if that is not the truth."""
    vehicle = vehicle or ecocar()
    rig = Rig(described or vehicle, SimulatedCar(vehicle, BicycleBody(vehicle, (0, 0, 0)), seed=0))
    rig.stack.modes.disengage()
    rig.drive(0.5)
    return rig


def test_an_uncalibrated_car_engages_only_once_its_limits_are_found():
    rig = rig_of()
    rig.stack.parts["steering"].use(None)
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
    assert rig.stack.parts["steering"].calibration.centres_counts == pytest.approx([563.2, 460.8], abs=1)


@pytest.mark.parametrize("skip_rate_radps", [0.2, 0.35, 1.0])
def test_the_base_speed_is_near_the_fastest_and_skips_no_step(skip_rate_radps):
    rig = rig_of(ecocar(simulation={"steering": {"skip_rate_radps": skip_rate_radps}}))
    assert rig.calibrate(find_base_speed).success
    assert 0.75 < rig.stack.view.steering.available_rate_radps / skip_rate_radps <= 0.9

    def lost_steps():
        feedback = rig.stack.parts["steering"].servo.feedback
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
    assert rig.stack.parts["steering"].calibration == starting_steering_calibration(rig.vehicle)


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
    rig.stack.parts["steering"].use(None)
    answer = rig.calibrate(find_limits)
    assert not answer.success
    assert words in answer.message
    assert rig.stack.parts["steering"].calibration is None


def test_a_potentiometer_that_leaves_its_range_is_refused():
    rig = rig_of(ecocar(simulation={"steering": {"potentiometer_offset_m": 0.015}}))
    answer = rig.calibrate(find_limits)
    assert not answer.success
    assert "out of range" in answer.message


def grinding_m(rig):
    """Gives a list whose one value is the furthest that the motor has turned on while the rack stood at a stop."""
    steering, step, worst, free_steps = rig.vehicle.steering, rig.car.step, [0.0], [0]

    def watched_step():
        sensors = step()
        if abs(rig.car.rack.travel_m) < steering.rack.travel_m:
            free_steps[0] = sensors.steering.stepper_steps
        turned_m = (sensors.steering.stepper_steps - free_steps[0]) * steering.stepper.travel_per_step_m
        worst[0] = max(worst[0], abs(turned_m))
        return sensors

    rig.car.step = watched_step
    return worst


def test_the_limits_are_found_when_the_command_to_steer_arrives_after_the_mode():
    rig = rig_of()
    worst_m, on_command, due_s = grinding_m(rig), rig.steering.on_command, rig.car.time_s + 0.3
    rig.steering.on_command = lambda it, now: on_command(replace(it, enabled=it.enabled and now > due_s), now)
    assert rig.calibrate(find_limits).success
    assert 0 < worst_m[0] < 0.002


def test_a_search_with_a_deaf_detector_does_not_grind_on_a_stop(monkeypatch):
    monkeypatch.setattr(SteeringMonitor, "update", lambda *_: None)
    rig = rig_of()
    worst_m = grinding_m(rig)
    assert rig.calibrate(find_limits).success
    assert 0.002 < worst_m[0] < 0.006
    assert rig.steering.calibration.travel_m == pytest.approx(rig.vehicle.steering.rack.travel_m, abs=0.0005)


def test_a_search_ends_when_its_node_has_missed_the_feedback_for_a_while():
    def stalling(controller):
        steps = find_limits(controller)
        for _ in range(100):
            yield next(steps)
        controller.on_feedback(controller.servo.feedback, rig.car.time_s + 1)
        return (yield from steps)

    rig = rig_of()
    worst_m = grinding_m(rig)
    assert "was interrupted" in rig.calibrate(stalling).message
    assert worst_m == [0]


def test_a_motor_that_does_not_turn_is_given_up_soon():
    rig = rig_of()
    write, start_s = rig.car.write, rig.car.time_s
    rig.car.write = lambda actuation: write(replace(actuation, steering=SteeringOutput()))
    assert "does not turn" in rig.calibrate(find_limits).message
    assert rig.car.time_s - start_s < 3


def test_a_rehearsal_cannot_be_engaged_after_a_failure_until_it_has_a_result_of_its_own():
    rig = rig_of()
    rig.stack.calibrators["steering"].rehearse()
    for jammed, engages in ((True, False), (False, True), (True, True)):
        rig.car.faults.clear()
        if jammed:
            rig.car.faults.add("rack_jam")
        assert rig.calibrate(find_limits).success != jammed
        answer = rig.stack.modes.engage(rig.car.time_s)
        assert answer.success == engages
        assert engages or "call steering/calibrate_limits" in answer.message
