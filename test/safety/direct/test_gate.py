import math

import pytest

from support.lockstep import ecocar
from tierod.records.commands import DriveCommand, ProfileStep
from tierod.records.reports import Slip, WheelSpeed
from tierod.records.status import HEALTHY, Level, Mode, VehicleStatus
from tierod.safety.gate import Gate

CLOCK = (500.0,)
CAR = ecocar()
DRIVING = VehicleStatus(mode=Mode.AUTONOMOUS, steering_enabled=True, speed_enabled=True)
STEERING = VehicleStatus(mode=Mode.STEERING_ONLY, steering_enabled=True)
PAUSED = VehicleStatus(mode=Mode.PAUSE, steering_enabled=True, stop=True)
EMERGENCY = VehicleStatus(mode=Mode.EMERGENCY_STOP, stop=True)
CALIBRATING = VehicleStatus(mode=Mode.CALIBRATING, steering_enabled=True, stop=True, calibrating="steering")
MANUAL = VehicleStatus()
TURN = DriveCommand(2, 0.1)
STEPS = [ProfileStep(1.0, speed_mps=1), ProfileStep(1.0, speed_mps=2)]
WAITING = (Level.OK, "no_command", "waiting for a command on teleop, drive, motion_profile, cmd_vel")


def gate_in(status=DRIVING, command=None, vehicle=CAR):
    gate = Gate(vehicle)
    gate.on_status(status, 0.0)
    if command:
        assert gate.on_command("drive", command, 0.0, CLOCK)
    return gate


def output(gate, now, status=DRIVING):
    gate.on_status(status, now)
    return gate.output(now)


def test_the_first_fresh_source_is_obeyed():
    gate = gate_in()
    for speed_mps, source in enumerate(("cmd_vel", "drive", "teleop"), start=1):
        assert gate.on_command(source, DriveCommand(speed_mps), 0.0, CLOCK)
        assert (gate.output(0.0).source, gate.output(0.0).speed_mps) == (source, speed_mps)
    assert not gate.on_command("drive", TURN, 0.0, CLOCK)
    assert gate.condition(0.0) == HEALTHY


def test_silence_brakes_a_tick_before_the_timeout_and_keeps_the_arc():
    gate = gate_in(command=TURN)
    assert not gate.output(0.179).stop
    late = gate.output(0.181)
    assert (late.stop, late.speed_enabled, late.speed_mps, late.source) == (True, False, 0, "")
    assert (late.steering_enabled, late.steering_rad) == (True, 0.1)
    assert gate.condition(0.181) == (Level.STOP, "command_timeout", "no command on drive for 0.2 s")


@pytest.mark.parametrize(
    ("status", "command", "stop", "code"),
    [
        (DRIVING, None, True, "no_command"),
        (DRIVING, DriveCommand(0), True, "no_command"),
        (STEERING, None, False, "no_command"),
        (STEERING, DriveCommand(0), True, "command_timeout"),
        (PAUSED, TURN, True, "no_command"),
        (MANUAL, TURN, False, "no_command"),
    ],
)
def test_silence_is_a_fault_only_if_it_stops_something(status, command, stop, code):
    gate = gate_in(status, command)
    gate.output(0.0)
    assert (gate.output(0.3).stop, gate.condition(0.3).code) == (stop, code)


@pytest.mark.parametrize(
    ("status", "estop", "stop", "deceleration_mps2"),
    [
        (STEERING, False, False, 0.5),
        (PAUSED, False, True, 3),
        (EMERGENCY, False, True, 4.2),
        (DRIVING, True, True, 4.2),
    ],
)
def test_a_stop_brakes_at_the_vehicles_limit_however_gentle_the_command(status, estop, stop, deceleration_mps2):
    gate = gate_in(status, DriveCommand(2, acceleration_mps2=0.5))
    gate.on_estop(estop)
    result = gate.output(0.0)
    assert (result.stop, result.deceleration_mps2) == (stop, deceleration_mps2)
    assert (result.speed_enabled, result.speed_mps, result.steering_enabled) == (False, 0, status.steering_enabled)


@pytest.mark.parametrize(("status", "stop"), [(DRIVING, True), (MANUAL, False)])
def test_losing_the_modes_node_stops_the_car_unless_a_driver_has_it(status, stop):
    gate = gate_in(status)
    gate.on_command("drive", TURN, 0.5, CLOCK)
    assert gate.output(0.5).stop == stop
    assert gate.condition(0.5) == (Level.WAITING, "input_lost", "vehicle/status has gone silent")


def test_a_new_gate_is_silent_until_it_knows_the_mode():
    gate = Gate(CAR)
    gate.on_profile(STEPS, 0.0, 0.0, CLOCK)
    assert gate.output(0.0) is None


def test_before_the_first_command_only_a_steering_calibration_turns_the_wheels():
    assert not gate_in().output(0.0).steering_enabled
    assert gate_in(CALIBRATING).output(0.0).steering_enabled


@pytest.mark.parametrize("status", [MANUAL, CALIBRATING])
def test_an_old_command_is_forgotten_once_someone_else_has_turned_the_wheels(status):
    gate = gate_in(command=TURN)
    gate.output(0.0)
    gate.on_status(status, 0.1)
    assert output(gate, 0.2).steering_rad == 0.1
    gate.on_status(status, 0.3)
    result = output(gate, 0.4)
    assert (result.steering_enabled, result.steering_rad) == (False, 0)
    assert gate.condition(0.4) == WAITING


def test_an_estop_that_the_modes_node_has_missed_blocks_engaging_until_it_is_released():
    gate = gate_in()
    gate.on_estop(True)
    assert gate.condition(0.0) == WAITING
    gate.on_status(EMERGENCY, 0.0)
    assert gate.condition(0.0) == WAITING
    gate.on_status(PAUSED, 0.0)
    gate.on_estop(True)
    assert gate.condition(0.0) == (Level.WAITING, "estop", "estop is still true. Publish false on it")
    gate.on_estop(False)
    assert gate.condition(0.0) == WAITING


@pytest.mark.parametrize("field", DriveCommand.__slots__)
def test_a_value_that_is_not_finite_is_refused_by_name(field):
    gate = gate_in()
    assert not gate.on_command("drive", DriveCommand(**{field: math.nan}), 0.0, CLOCK)
    assert gate.output(0.0).source == ""
    assert gate.condition(0.0).detail == f"{WAITING[2]}; drive refused (1 so far): {field} is nan"


@pytest.mark.parametrize(
    ("stamp_s", "complaint"),
    [(499.5, ""), (500.5, ""), (20.1, ""), (499.4, "0.600 s in the past"), (500.6, "0.600 s in the future")],
)
def test_a_stamp_must_be_near_one_of_the_clocks(stamp_s, complaint):
    gate = gate_in()
    assert gate.on_command("drive", DriveCommand(1, stamp_s=stamp_s), 0.0, (20.0, 500.0)) == (not complaint)
    assert complaint in gate.condition(0.0).detail


def test_refusals_are_counted_and_told_beside_other_news_until_reset():
    gate, bad = gate_in(command=TURN), DriveCommand(math.inf)
    gate.output(0.0)
    gate.on_command("teleop", bad, 0.0, CLOCK)
    gate.on_command("teleop", bad, 0.0, CLOCK)
    refusal = "teleop refused (2 so far): speed_mps is inf"
    assert gate.condition(0.0) == (Level.WARNING, "command_refused", refusal)
    assert gate.condition(0.3).detail == f"no command on drive for 0.2 s; {refusal}"
    gate.on_command("drive", DriveCommand(0), 0.3, CLOCK)
    gate.output(0.3)
    assert gate.condition(0.3).detail == f"{refusal}; drive asks for a speed of zero"
    gate.reset()
    assert gate.condition(0.3) == (Level.OK, "zero_speed", "drive asks for a speed of zero")


def test_a_command_that_is_not_yet_obeyed_raises_no_complaint():
    assert gate_in(command=TURN).condition(0.0).level == Level.OK


@pytest.mark.parametrize(
    ("speed_mps", "reverse_mps", "condition"),
    [
        (-0.5, 0, (Level.OK, "no_reverse", "drive asks for reverse, and the car has none")),
        (0.5, 0, HEALTHY),
        (-0.5, 2, HEALTHY),
    ],
)
def test_a_car_with_no_reverse_says_why_it_stands(speed_mps, reverse_mps, condition):
    gate = gate_in(command=DriveCommand(speed_mps), vehicle=ecocar(limits={"max_reverse_speed_mps": reverse_mps}))
    gate.output(0.0)
    assert gate.condition(0.0) == condition


def test_the_steering_is_cut_by_the_last_finite_wheel_speed():
    gate = gate_in(
        command=DriveCommand(5, curvature_per_m=1), vehicle=ecocar(limits={"max_lateral_acceleration_mps2": 2})
    )
    gate.on_wheel_speed(WheelSpeed(speed_mps=4.0), 0.0)
    gate.on_wheel_speed(WheelSpeed(speed_mps=math.nan), 0.0)
    assert gate.output(0.0).curvature_per_m == 2 / 4**2


def test_wheelspin_holds_the_throttle_back_only_while_the_slip_node_is_heard():
    gate = gate_in()
    gate.on_slip(Slip(wheelspin=True), 0.0)
    assert gate.output(0.29).throttle_share < 0.9
    assert gate.output(0.3).throttle_share == 1


@pytest.mark.parametrize(("stamp_s", "second_step_s"), [(0.0, 1.0), (499.75, 0.75), (500.25, 1.0)])
def test_a_profile_runs_from_its_stamp_but_not_from_the_future_and_ends_in_a_stop(stamp_s, second_step_s):
    gate = gate_in()
    gate.on_profile(STEPS, stamp_s, 0.0, CLOCK)
    speeds = [output(gate, second_step_s + offset_s).speed_mps for offset_s in (-0.01, 0, 0.99, 1)]
    assert speeds == [1, 2, 2, 0]
    assert gate.condition(second_step_s + 1) == (Level.STOP, "command_timeout", "the motion_profile has ended")


@pytest.mark.parametrize(
    ("steps", "stamp_s", "flaw"), [([ProfileStep(31)], 0.0, "it lasts 31 s"), (STEPS, 400.0, "its stamp is 100.000 s")]
)
def test_a_refused_profile_ends_the_one_that_runs(steps, stamp_s, flaw):
    gate = gate_in()
    gate.on_profile(STEPS, 0.0, 0.0, CLOCK)
    gate.output(0.0)
    gate.on_profile(steps, stamp_s, 0.02, CLOCK)
    assert gate.output(0.02).stop
    assert f"motion_profile refused (1 so far): {flaw}" in gate.condition(0.02).detail


@pytest.mark.parametrize(
    ("source", "status", "goes_on"),
    [
        ("teleop", DRIVING, False),
        ("drive", DRIVING, False),
        ("cmd_vel", DRIVING, True),
        ("", PAUSED, False),
        ("", MANUAL, False),
    ],
)
def test_a_profile_does_not_carry_on_after_the_car_was_taken_from_it(source, status, goes_on):
    gate = gate_in()
    gate.on_profile(STEPS, 0.0, 0.0, CLOCK)
    if source:
        gate.on_command(source, TURN, 0.0, CLOCK)
    output(gate, 0.0, status)
    assert output(gate, 0.5).source == ("motion_profile" if goes_on else "")
