import math

import pytest

from tierod.control.joystick import Joystick, JoystickSettings
from tierod.records.commands import DriveCommand
from tierod.records.status import Level

DEADMAN, AUTONOMY, PAUSE, ENGAGE = 4, 5, 8, 9


def joy(pad, now, *held, speed=0.0, steering=0.0):
    return pad.on_joy([0.0, speed, steering, 0.0], [int(index in held) for index in range(12)], now)


@pytest.fixture
def pad():
    return Joystick(JoystickSettings())


def test_the_sticks_drive_only_while_the_dead_man_is_held(pad):
    assert pad.command(0.0) is None
    joy(pad, 0.0, speed=1.0)
    assert pad.command(0.0) is None
    joy(pad, 0.1, DEADMAN, speed=-0.5, steering=3.0)
    assert pad.command(0.1) == DriveCommand(-2.5, 0.34)


def test_releasing_stops_the_car_on_its_arc_before_navigation_has_it_back(pad):
    pad.standing = False
    joy(pad, 0.0, DEADMAN, speed=1.0, steering=1.0)
    for now in (0.05, 2.0):
        joy(pad, now, speed=1.0)
        assert pad.command(now) == DriveCommand(0.0, 0.34)
    pad.standing = True
    assert pad.command(2.1) is None


def test_a_pad_lost_while_driving_holds_the_car_until_it_is_back(pad):
    joy(pad, 0.0, DEADMAN, speed=1.0)
    assert [pad.command(now).speed_mps for now in (0.25, 0.35, 60.0)] == [5, 0, 0]
    assert "silent" in pad.complaint(60.0)
    joy(pad, 61.0)
    assert (pad.command(61.0), pad.complaint(61.0)) == (None, "")


@pytest.mark.parametrize(("axes", "buttons"), [([0, math.nan, 0], [1] * 12), ([0, 1], [1] * 12), ([0, 1, 0], [])])
def test_a_bad_message_stops_the_car_and_a_good_one_works_again(pad, axes, buttons):
    joy(pad, 0.0, DEADMAN, speed=1.0)
    assert pad.on_joy(axes, buttons, 0.05) == ("pause" if buttons else "")
    assert pad.command(0.05) == DriveCommand()
    assert pad.complaint(0.05)
    joy(pad, 0.1, DEADMAN, speed=1.0)
    assert pad.command(0.1).speed_mps == 5


def test_with_a_second_dead_man_navigation_drives_only_while_it_is_held():
    pad = Joystick(JoystickSettings(autonomy_button=AUTONOMY))
    assert pad.command(0.0) == DriveCommand()
    joy(pad, 1.0, AUTONOMY)
    assert (pad.command(1.0), pad.command(1.4)) == (None, DriveCommand())
    joy(pad, 2.0, AUTONOMY, DEADMAN, speed=0.2)
    assert pad.command(2.0).speed_mps == 1
    joy(pad, 2.1)
    assert pad.command(9.0) == DriveCommand()


def test_engaging_takes_a_fresh_press_with_the_dead_man_held_and_the_stick_centred(pad):
    assert joy(pad, 0.0, DEADMAN, ENGAGE) == ""
    for held, speed, service in [
        ((ENGAGE,), 0.0, ""),
        ((DEADMAN, ENGAGE), 0.5, ""),
        ((DEADMAN, ENGAGE), 0.0, "engage"),
        ((DEADMAN, ENGAGE, PAUSE), 0.0, "pause"),
    ]:
        joy(pad, 0.1)
        assert [joy(pad, 0.1, *held, speed=speed) for _ in range(2)] == [service, ""]


def test_a_pause_counts_once_even_from_a_pad_that_speaks_only_when_something_changes(pad):
    joy(pad, 0.0)
    assert [joy(pad, now, PAUSE) for now in (5.0, 10.0)] == ["pause", ""]


def test_one_button_cannot_have_two_jobs():
    with pytest.raises(ValueError, match="same button"):
        JoystickSettings(autonomy_button=DEADMAN)


def test_the_car_depends_on_the_node_while_it_drives_or_holds_navigation_back(pad):
    assert pad.condition(0.0).level == Level.OK
    joy(pad, 0.0, DEADMAN, speed=1.0)
    assert pad.condition(0.0).level == Level.DRIVING
    assert Joystick(JoystickSettings(autonomy_button=AUTONOMY)).condition(0.0).level == Level.DRIVING
