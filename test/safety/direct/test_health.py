import pytest

from tierod.records.status import Condition, Health, Level, VehicleStatus
from tierod.safety.health import HealthReporter, RollCall


class Part:
    def __init__(self):
        self.level, self.resets = Level.OK, 0

    def condition(self, now):
        return Condition(self.level, "code", f"at {now}")

    def reset(self):
        self.resets += 1


def test_health_is_told_at_once_when_it_changes_and_otherwise_once_a_period():
    part = Part()
    reporter = HealthReporter("brake", part)
    assert reporter.report(0.0) == Health("brake", Level.OK, "code", "at 0.0", 0, 0)
    assert reporter.report(0.08) is None
    assert reporter.report(0.09)
    part.level = Level.FAULT
    assert reporter.report(0.1).level == Level.FAULT


def test_only_a_count_that_rises_resets_the_part_which_then_answers_at_once():
    part = Part()
    reporter = HealthReporter("brake", part, instance=7)
    for count in (3, 3, 1):
        reporter.on_status(VehicleStatus(reset_count=count))
        reporter.report(0.0)
    assert part.resets == 0
    reporter.on_status(VehicleStatus(reset_count=2))
    assert part.resets == 1
    assert reporter.report(0.0) == Health("brake", Level.OK, "code", "at 0.0", 7, 2)


NODES = ["bridge", "steering", "brake", "wheel_speed", "imu", "odometry", "motion", "gate"]


def health(source, level=Level.OK):
    return Health(source, level, "", "", 1, 1)


def answer_of(roll_call, source, now):
    return next((each for each in roll_call.everyone(now) if each.source == source), None)


def test_the_needed_nodes_are_awaited_from_the_hardware_up():
    missing = [Health(name, Level.WAITING, "node_missing", f"the {name} node has not started", 0, 0) for name in NODES]
    assert RollCall(0.5).everyone(0.0) == missing
    assert [each.source for each in RollCall(0.5, slip_needed=True).everyone(0.0)] == [*NODES, "slip"]


def test_a_report_gives_back_the_one_before():
    roll_call = RollCall(0.5)
    assert roll_call.on_health(health("gate"), 0.0) is None
    assert roll_call.on_health(health("gate", Level.FAULT), 0.0) == health("gate")


@pytest.mark.parametrize(
    ("source", "said", "slip_needed", "level", "excused"),
    [
        ("gate", Level.OK, False, Level.WAITING, False),
        ("slip", Level.OK, True, Level.WAITING, False),
        ("slip", Level.OK, False, Level.WARNING, False),
        ("follower", Level.DRIVING, False, Level.WAITING, True),
        ("follower", Level.OK, False, None, True),
    ],
)
def test_a_silent_node_is_missed_as_much_as_the_car_needs_it(source, said, slip_needed, level, excused):
    roll_call = RollCall(0.5, slip_needed)
    roll_call.on_health(health(source, said), 0.0)
    roll_call.excuse_the_silent(0.49)
    assert answer_of(roll_call, source, 0.49) == health(source, said)
    lost = level and Health(source, level, "node_lost", f"the {source} node has gone silent", 0, 0)
    assert answer_of(roll_call, source, 0.5) == lost
    roll_call.excuse_the_silent(0.5)
    assert answer_of(roll_call, source, 0.5) == (None if excused else lost)
