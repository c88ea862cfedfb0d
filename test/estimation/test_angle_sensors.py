import math

import pytest

from support.lockstep import ecocar
from tierod.estimation.angle_sensors import AngleSensors
from tierod.estimation.rack_position import MotorThen
from tierod.records.status import HEALTHY, Level

STEERING = ecocar(steering={"potentiometer": {"sensors": 2}}).steering
COUNT_M = STEERING.potentiometer.travel_per_count_m


def after(*readings):
    sensors = AngleSensors(STEERING.potentiometer.scale(), [500, 520])
    return [sensors.read(counts) for counts in readings][-1], sensors.condition


def test_two_good_sensors_are_averaged():
    assert after([600, 630]) == (pytest.approx(105 * COUNT_M), HEALTHY)


@pytest.mark.parametrize("bad", [0, 1023, -5, 5000, math.nan, math.inf])
def test_a_sensor_out_of_range_is_left_out_for_good_with_a_warning(bad):
    travel_m, condition = after(*[[bad, 630]] * 3, [600, 630])
    assert travel_m == pytest.approx(110 * COUNT_M)
    assert (condition.level, condition.code) == (Level.WARNING, "pot_fallback")


@pytest.mark.parametrize(("counts", "code"), [([0, 1023], "pot_open"), ([600, 650], "pot_disagree")])
def test_two_bad_or_disagreeing_sensors_are_a_fault_but_a_glitch_is_not(counts, code):
    travel_m, condition = after(*[counts] * 3)
    assert (travel_m, condition.level, condition.code) == (None, Level.FAULT, code)
    assert after(counts, counts, [500, 520]) == (0, HEALTHY)


def test_the_motors_past_is_interpolated_over_lost_messages_and_doubted():
    then = MotorThen(STEERING)
    assert [then.update(step, step / 100) for step in (0, 1, 2, 3)] == pytest.approx([0, 0, 0, 1])
    assert then.doubt_m == pytest.approx(0)
    assert then.update(10, 0.1) == pytest.approx(8)
    assert then.doubt_m == pytest.approx(0.0015, rel=0.01)
