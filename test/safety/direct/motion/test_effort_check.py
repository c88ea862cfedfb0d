from types import SimpleNamespace

import pytest

from tierod.records.commands import MotionCommand
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.effort_check import EffortCheck

DT_S = 0.02


class Car:
    """Full throttle gives it 2 m/s² from rest. Speeds, forces and the climb are along the gear."""

    def __init__(self, gear):
        self.gear, self.inertial = gear, SimpleNamespace(turning_mps2=0.0, lateral_mps2=0.0, doubt_mps2=0.0)
        self.promise = SimpleNamespace(answer_s=0.5, pull_mps2=lambda throttle, speed_mps: 2 * throttle - speed_mps)
        self.check = EffortCheck(self.inertial, self.promise)

    def code_after(self, seconds, force=0.0, speed=3.0, target=2.0, climb=0.0, throttle=0.0, stop=False, **promised):
        self.inertial.forward_mps2, self.inertial.slope_mps2 = self.gear * force, self.gear * climb
        for name in ("drive", "braking", "resistance"):
            setattr(self.promise, f"{name}_mps2", promised.get(name, 0.0))
        asked = Asked(MotionCommand(speed_enabled=True, stop=stop), self.gear, target, throttle)
        for _ in range(round(seconds / DT_S)):
            self.check.update(self.gear * speed, self.gear * speed, asked, DT_S)
        return self.check.fault and self.check.fault.code


@pytest.fixture(params=[1, -1])
def car(request):
    return Car(request.param)


@pytest.mark.parametrize(
    ("case", "most_mps2", "code"),
    [
        ({}, 0.15, "stuck_throttle"),
        ({"drive": 0.5}, 0.95, "stuck_throttle"),
        ({"drive": -0.5}, -0.15, "stuck_throttle"),
        ({"resistance": 0.5}, -0.15, "stuck_throttle"),
        ({"climb": 0.3}, 0.45, "stuck_throttle"),
        ({"climb": 1}, 0.65, "stuck_throttle"),
        ({"climb": -1}, 0.15, "stuck_throttle"),
        ({"braking": 1}, -0.35, "dead_brake"),
        ({"braking": 4}, -0.55, "dead_brake"),
    ],
)
def test_a_car_that_is_too_fast_may_feel_only_what_a_rough_file_a_bias_or_ice_explain(car, case, most_mps2, code):
    assert car.code_after(4, most_mps2 - 0.01, **case) is None
    assert car.code_after(3, most_mps2 + 0.05, **case) == code


def test_the_inward_pull_of_a_tight_turn_is_no_push_in_reverse_and_no_excuse_forwards(car):
    car.inertial.turning_mps2, car.inertial.lateral_mps2 = 0.5, -2
    most_mps2 = 0.95 if car.gear < 0 else 0.15
    assert car.code_after(4, most_mps2 - 0.01) is None
    assert car.code_after(3, most_mps2 + 0.05) == "stuck_throttle"


@pytest.mark.parametrize(("doubt_mps2", "code"), [(0.2, "too_steep"), (0.29, "too_steep"), (0.31, None)])
def test_a_slope_that_is_in_doubt_holds_no_car(car, doubt_mps2, code):
    car.inertial.doubt_mps2 = doubt_mps2
    assert car.code_after(0.1, speed=0, climb=1.8) == code


def test_the_drive_does_not_excuse_a_push_against_the_gear(car):
    assert car.code_after(1, -0.5, speed=-3, drive=1) == "stuck_throttle"


@pytest.mark.parametrize(
    ("target", "speed", "code"),
    [(2, 2.2, None), (2, 2.25, "stuck_throttle"), (0, 0.15, None), (0, 0.17, "stuck_throttle")],
)
def test_a_push_is_no_fault_until_it_makes_the_car_too_fast(car, target, speed, code):
    assert car.code_after(1, 3, speed, target) == code


def test_a_short_push_is_forgiven_once_the_speed_is_right_again(car):
    for _ in range(3):
        assert car.code_after(0.08, 1.15) is None
        assert car.code_after(0.6, 1.15, speed=2) is None
    assert car.code_after(0.12, 1.15) == "stuck_throttle"


@pytest.mark.parametrize(("waited_s", "code"), [(2, "stuck_throttle"), (3.5, "dead_brake")])
def test_a_push_shortly_before_the_brake_failed_to_slow_the_car_names_the_throttle(car, waited_s, code):
    car.code_after(0.2, 0.4, speed=2)
    car.code_after(waited_s, speed=2)
    assert car.code_after(0.3, braking=3) == code


def test_a_brake_that_is_dead_from_the_start_is_not_taken_for_the_throttle(car):
    assert car.code_after(0.3, braking=3) == "dead_brake"


def test_a_fault_stays_until_a_restart_which_forgets_the_evidence(car):
    car.code_after(1, 3)
    assert car.code_after(1, speed=2) == "stuck_throttle"
    car.check.restart()
    assert car.code_after(0.1, 0.2) is None


@pytest.mark.parametrize(
    ("case", "code"),
    [({}, "too_steep"), ({"climb": 1.7}, None), ({"speed": 0.15}, None), ({"target": 0}, None), ({"stop": True}, None)],
)
def test_a_car_is_not_let_go_on_a_hill_that_its_file_says_it_cannot_climb(car, case, code):
    assert car.code_after(DT_S, **{"speed": 0, "climb": 1.75} | case) == code


STALLING = {"force": 0.1, "climb": 0.3, "speed": 0.5, "throttle": 1}


@pytest.mark.parametrize(
    ("case", "code"),
    [
        ({}, "too_steep"),
        ({"throttle": 0.95}, None),
        ({"speed": 0.55}, None),
        ({"climb": 0.29}, None),
        ({"force": 0.3}, None),
    ],
)
def test_a_slow_car_that_loses_speed_uphill_at_full_throttle_has_stalled(car, case, code):
    assert car.code_after(1.04, **STALLING | case) is None
    assert car.code_after(0.12, **STALLING | case) == code


def test_only_speed_lost_in_one_stretch_of_full_throttle_counts(car):
    car.code_after(2, **STALLING | {"force": 1})
    assert car.code_after(0.5, **STALLING) is None
    car.code_after(DT_S, speed=1)
    assert car.code_after(1, **STALLING) is None
    car.check.restart()
    assert car.code_after(0.5, **STALLING) is None
    assert car.code_after(0.2, **STALLING) == "too_steep"


@pytest.mark.parametrize(("climb", "code"), [(0.66, None), (0.7, "too_steep")])
def test_after_a_stall_the_car_is_not_let_go_on_a_hill_nearly_as_steep(car, climb, code):
    assert car.code_after(2, **STALLING | {"climb": 0.8}) == "too_steep"
    car.check.restart()
    assert car.code_after(DT_S, speed=0, climb=climb) == code
