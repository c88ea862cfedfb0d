import pytest

from tierod.records.status import Health, Level
from tierod.safety.roll_call import IMU_OPTIONAL, RollCall

NODES = ["bridge", "steering", "brake", "wheel_speed", "imu", "odometry", "motion", "gate"]


def health(source, level=Level.OK):
    return Health(source, level, "", "", 1, 1)


def answer_of(roll_call, source, now):
    return next((each for each in roll_call.everyone(now) if each.source == source), None)


def test_the_needed_nodes_are_awaited_from_the_hardware_up():
    missing = [Health(name, Level.WAITING, "node_missing", f"the {name} node has not started", 0, 0) for name in NODES]
    assert RollCall(0.5).everyone(0.0) == missing
    assert [each.source for each in RollCall(0.5, slip_needed=True).everyone(0.0)] == [*NODES, "slip"]


def test_only_a_vesc_may_do_without_an_imu():
    assert [kind for kind in ("sim", "gazebo", "can", "vesc") if kind in IMU_OPTIONAL] == ["vesc"]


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
