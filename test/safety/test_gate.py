import math

import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode, VehicleStatus
from tierod.safety.gate import Gate

CLOCK = (500.0,)


@pytest.fixture
def gate():
    gate = Gate(ecocar())
    gate.on_status(VehicleStatus(mode=Mode.AUTONOMOUS, steering_enabled=True, speed_enabled=True), 0.0)
    return gate


def test_teleop_wins_over_drive_until_it_falls_silent(gate):
    gate.on_command("teleop", DriveCommand(1), 0.0, CLOCK)
    assert not gate.on_command("drive", DriveCommand(5), 0.1, CLOCK)
    assert [gate.output(now).speed_mps for now in (0.1, 0.2, 0.3)] == [1, 5, 0]


@pytest.mark.parametrize(("asked", "passed"), [((99, 2), (10, 0.3)), ((-99, -2), (-2, -0.3))])
def test_commands_are_cut_to_the_limits_and_zero_means_the_limit(gate, asked, passed):
    gate.on_command("drive", DriveCommand(*asked), 0.0, CLOCK)
    output = gate.output(0.0)
    assert (output.speed_mps, output.steering_rad) == passed
    assert (output.acceleration_mps2, output.deceleration_mps2, output.steering_rate_radps) == (1, 3, 2.2)


@pytest.mark.parametrize("value", [math.nan, -math.inf])
@pytest.mark.parametrize("field", DriveCommand.__slots__)
def test_a_non_finite_value_is_refused_counted_and_forgotten(gate, field, value):
    assert not gate.on_command("drive", DriveCommand(**{field: value}), 0.0, CLOCK)
    assert gate.output(0.0).stop
    assert f"(1 so far): {field} is {value}" in gate.condition(0.0).detail
    gate.on_command("drive", DriveCommand(2), 0.0, CLOCK)
    assert gate.output(0.0).speed_mps == 2


@pytest.mark.parametrize(
    ("stamp_s", "complaint"), [(0, ""), (499.9, ""), (440, "60.000 s in the past"), (502, "2.000 s in the future")]
)
def test_a_stamp_must_be_zero_or_near_now(gate, stamp_s, complaint):
    assert gate.on_command("drive", DriveCommand(1, stamp_s=stamp_s), 0.0, CLOCK) == (not complaint)
    assert complaint in gate.condition(0.0).detail


def test_the_gate_says_nothing_before_the_mode_is_known_and_stops_when_it_is_lost(gate):
    assert Gate(ecocar()).output(0.0) is None
    gate.on_command("drive", DriveCommand(1), 0.6, CLOCK)
    assert gate.output(0.6).stop


def test_silence_brakes_within_the_timeout_says_why_and_ends_with_the_next_command():
    driver = DrivenCar()
    driver.drive(4, 3, 0.1)
    run = driver.run(2.5)
    assert run.seconds_until(run.brake_command_bar > 0) <= 0.2
    assert driver.truth.at_rest
    assert run.steering_rad == pytest.approx(0.1, abs=0.004)
    assert driver.status.faults == ["command_timeout: no command on drive for 0.2 s"]
    assert driver.drive(2, 1).speed_mps[-1] > 0.8
    assert driver.status.faults == []


def test_releasing_an_emergency_stop_that_a_restarted_modes_node_has_missed_does_not_start_the_car():
    driver = DrivenCar()
    driver.stack.estop(True)
    driver.drive(0.2, 2)
    driver.restart("modes")
    modes = driver.stack.modes
    driver.drive(0.3, 2)
    assert modes.reset_faults().success
    driver.drive(0.3, 2)
    assert "estop is still true" in driver.engage().message
    driver.stack.estop(False)
    assert not driver.drive(0.5, 2).throttle.any()
    assert driver.engage().success
