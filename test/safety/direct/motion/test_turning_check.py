import math
from types import SimpleNamespace

import pytest

from support.lockstep import ecocar
from tierod.records.commands import MotionCommand
from tierod.safety.motion import findings, turning_check
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.grip import Grip

DT_S, WHEELBASE_M = 0.02, 1.52
CAR = ecocar(tyres={"understeer_s2_per_m2": 0.0})
DRIVEN = MotionCommand(speed_enabled=True, steering_enabled=True)
STEERED = MotionCommand(steering_enabled=True)
USUAL = {
    **dict.fromkeys(("steered", "yaw", "lateral", "forward", "sliding", "unturned_share", "slip", "braking"), 0.0),
    "speed": 4.0,
    "rolls": True,
    "skidding": False,
    "dead": False,
    "command": DRIVEN,
    "gear": 1,
}


class Band:
    """A tenth of a radian a second to either side of the steering."""

    def __init__(self, vehicle):
        assert vehicle is CAR

    def update(self, speed_mps, steering_rad, inertial, sliding, dt_s):
        steered_radps = speed_mps * math.tan(steering_rad) / WHEELBASE_M
        self.low_radps, self.high_radps = steered_radps - 0.1, steered_radps + 0.1
        inertial.band_was_told = (sliding, dt_s)


class Car:
    """What a test sets stays set. The car seems to slide by `unturned_share` of what it fails to turn."""

    def __init__(self, side):
        self.side, self.inertial, self.grip = side, SimpleNamespace(yaw_repeats_s=0.0), Grip()
        self.check = turning_check.TurningCheck(CAR, self.inertial, self.grip)
        self.now, self.unturned_mps = SimpleNamespace(**USUAL), 0.0

    def run(self, seconds, **changes):
        now, inertial, side = self.now, self.inertial, self.side
        vars(now).update(changes)
        inertial.yaw_radps, inertial.lateral_mps2, inertial.slip_mps = (
            side * now.yaw,
            side * now.lateral,
            side * now.slip,
        )
        inertial.forward_mps2, inertial.total_mps2 = now.forward, math.hypot(now.forward, now.lateral)
        inertial.skidding, inertial.yaw_repeats_s = now.skidding, 0.21 if now.dead else 0.2
        steering_rad = math.atan(side * now.steered * WHEELBASE_M / now.speed)
        asked = Asked(now.command, now.gear, braking_mps2=now.braking)
        for _ in range(round(seconds / DT_S)):
            self.grip.advance(DT_S)
            self.unturned_mps += (now.speed * (now.steered - now.yaw) - self.unturned_mps) * DT_S
            inertial.sliding_mps = side * (now.sliding + now.unturned_share * self.unturned_mps)
            self.check.update(now.speed, now.rolls, steering_rad, asked, DT_S)
        return self.check

    def suspect(self, **changes):
        """Runs until the trial starts, and gives the number of steps."""
        vars(self.now).update({"steered": 0.5} | changes)
        return next(step for step in range(1, 99) if self.run(DT_S).braking_mps2 or self.check.trying)

    def outcome(self, **changes):
        check = self.run(0.84, **changes)
        return "fault" if check.fault else "slide" if self.grip.lost else "nothing"


@pytest.fixture(params=[1, -1])
def car(request, monkeypatch):
    monkeypatch.setattr(turning_check, "YawBand", Band)
    car = Car(request.param)
    car.run(DT_S, rolls=False)
    car.now.rolls = True
    return car


def test_a_car_that_is_first_seen_rolling_may_be_in_a_slide(car):
    rolling = Car(1)
    rolling.run(DT_S)
    assert (rolling.grip.lost, rolling.inertial.band_was_told) == (True, (False, DT_S))
    rolling.run(DT_S)
    assert rolling.inertial.band_was_told == (True, DT_S)
    check = car.run(1, steered=0.5, yaw=0.41, lateral=7)
    assert (car.grip.slippery, check.fault, check.braking_mps2, check.trying) == (False, None, 0, False)


@pytest.mark.parametrize(("speed", "steps"), [(4, 16), (-10, 21)])
def test_a_suspicion_takes_about_a_degree_of_heading_and_more_at_speed(car, speed, steps):
    assert car.suspect(speed=speed, steered=0.155) == steps


@pytest.mark.parametrize("excuse", [{"rolls": False}, {"command": MotionCommand(speed_enabled=True)}])
def test_turning_is_not_judged_at_rest_or_while_a_driver_steers(car, excuse):
    assert car.outcome(steered=0.5, **excuse) == "nothing"
    assert car.suspect(rolls=True, command=DRIVEN) == 3


@pytest.mark.parametrize(("lateral", "lost"), [(5.2, False), (5.4, True)])
def test_near_the_limit_of_its_tyres_a_car_that_does_not_turn_is_sliding(car, lateral, lost):
    car.run(DT_S, steered=0.5, lateral=lateral)
    assert car.grip.lost == lost


@pytest.mark.parametrize(("later_s", "lost"), [(0.16, True), (0.22, False)])
def test_a_high_load_excuses_the_next_moments_too(car, later_s, lost):
    car.run(DT_S, lateral=8)
    car.run(later_s, lateral=0)
    car.run(DT_S, steered=0.5)
    assert car.grip.lost == lost


@pytest.mark.parametrize(("lateral", "lost"), [(0.44, False), (0.46, True)])
def test_on_a_slippery_road_a_small_load_is_the_next_slide_and_nothing_is_suspected(car, lateral, lost):
    car.grip.lose()
    check = car.run(2, steered=0.5, lateral=lateral)
    assert (car.grip.lost, check.braking_mps2, check.fault) == (lost, 0, None)


@pytest.mark.parametrize(
    ("case", "lost"),
    [
        ({}, True),
        ({"sliding": -0.04}, False),
        ({"skidding": False}, False),
        ({"yaw": 0.2}, False),
        ({"dead": True}, False),
    ],
)
def test_a_tail_that_steps_out_is_a_slide_even_though_the_car_turns_as_steered(car, case, lost):
    car.run(DT_S, **{"skidding": True, "sliding": -0.05, "lateral": 2} | case)
    assert car.grip.lost == lost


@pytest.mark.parametrize("speed", [4, -4])
@pytest.mark.parametrize(
    ("steered", "fault"), [(0.27, None), (0.13, None), (0.28, findings.GYRO_DEAD), (0.12, findings.GYRO_DEAD)]
)
def test_a_gyroscope_that_repeats_itself_is_dead_if_the_steering_moves_by_more_than_its_play(
    car, speed, steered, fault
):
    car.run(0.1, speed=speed, steered=0.2, yaw=0.2)
    check = car.run(1, dead=True, steered=steered)
    assert (check.fault, check.gyro_trusted) == (fault, not fault)


def test_a_dead_gyroscope_is_found_even_on_ice(car):
    car.grip.lose()
    car.run(2, steered=0.5, yaw=0.5, lateral=2)
    assert car.run(0.1, dead=True, yaw=0).fault == findings.GYRO_DEAD
    assert not car.grip.lost


def test_a_gyroscope_that_turns_out_to_be_dead_ends_the_trial(car):
    car.suspect(lateral=2)
    assert car.run(DT_S, dead=True).fault == findings.GYRO_DEAD


@pytest.mark.parametrize(
    ("command", "lateral", "braking_mps2"),
    [(DRIVEN, 1, 3), (DRIVEN, 1.5, 3.6), (MotionCommand(stop=True, steering_enabled=True), 3, 4.2), (STEERED, 1, 0)],
)
def test_the_trial_brakes_clearly_harder_than_the_tyres_are_loaded_unless_a_driver_has_the_pedals(
    car, command, lateral, braking_mps2
):
    car.suspect(command=command, lateral=lateral)
    assert (car.check.braking_mps2, car.check.trying) == (pytest.approx(braking_mps2), True)
    car.grip.lose()
    car.run(DT_S)
    assert car.inertial.band_was_told == (False, DT_S)


def test_with_a_driver_on_the_pedals_no_force_proves_grip(car):
    car.suspect(command=STEERED, lateral=1)
    assert car.outcome(lateral=4) == "slide"


def test_a_trial_that_shows_no_grip_ends_in_time_and_the_car_drives_on(car):
    car.suspect(lateral=2)
    assert car.run(0.78).braking_mps2
    check = car.run(DT_S)
    assert (check.braking_mps2, check.trying, check.fault, car.grip.lost) == (0, False, None, True)


@pytest.mark.parametrize(("lateral", "lost"), [(1.883, False), (1.892, True)])
def test_the_grip_that_a_trial_found_is_remembered_for_about_a_minute(car, lateral, lost):
    car.suspect(lateral=2)
    car.run(0.8)
    car.run(11, steered=0, lateral=0)
    car.run(DT_S, steered=0.5, lateral=lateral)
    assert car.grip.lost == lost


@pytest.mark.parametrize(
    ("before", "during", "outcome"),
    [
        ({"lateral": 0.59}, {}, "fault"),
        ({"lateral": 0.6}, {}, "slide"),
        ({"lateral": 2}, {"lateral": 2.95}, "slide"),
        ({"lateral": 2}, {"lateral": 3.05}, "fault"),
        ({"lateral": 2}, {"lateral": 0.75}, "slide"),
        ({"lateral": 2}, {"lateral": 0.65}, "fault"),
        ({"lateral": 2}, {"lateral": 0.65, "speed": 0.4}, "fault"),
        ({"lateral": 2}, {"lateral": 0.65, "speed": 0.39}, "slide"),
        ({"lateral": 2}, {"lateral": 0.65, "rolls": False}, "slide"),
        ({"lateral": 2}, {"lateral": 0.65, "yaw": 0.5}, "slide"),
        ({"lateral": 2}, {"lateral": 3.05, "yaw": 0.5}, "nothing"),
        ({"lateral": 2}, {"lateral": 3.05, "yaw": 0.5, "speed": 0.39}, "fault"),
        ({"forward": 1.5}, {"forward": -4.3}, "slide"),
        ({"forward": 1.5}, {"forward": -4.4}, "fault"),
        ({"forward": -1.5}, {"forward": -2.4}, "fault"),
        ({"forward": -1.5, "gear": -1, "speed": -4}, {"forward": 4.3}, "slide"),
    ],
)
def test_tyres_grip_if_their_force_is_tiny_or_can_rise_or_fall_by_much(car, before, during, outcome):
    car.suspect(**before)
    assert car.outcome(**during) == outcome


OVERSTEER = {"steered": 0.2, "yaw": 0.5, "lateral": 2, "sliding": -0.3, "slip": -0.1}
BACKWARDS = {"speed": -4, "steered": -0.2, "yaw": -0.5, "lateral": 2}


@pytest.mark.parametrize(
    ("before", "lateral", "outcome"),
    [
        (OVERSTEER, 4.05, "slide"),
        (OVERSTEER, 4.15, "fault"),
        (OVERSTEER, 0.1, "slide"),
        (OVERSTEER | {"sliding": -0.24}, 3.05, "fault"),
        (OVERSTEER | {"yaw": -0.5, "sliding": 0.3}, 3.05, "fault"),
        (OVERSTEER | {"sliding": 0, "speed": 0.9}, 3.05, "fault"),
        (OVERSTEER | {"yaw": 0}, 3.05, "fault"),
        (BACKWARDS, 3.05, "slide"),
        (BACKWARDS | {"yaw": -0.05}, 3.05, "fault"),
        (BACKWARDS | {"lateral": 1}, 1.7, "fault"),
        (BACKWARDS | {"lateral": 1.1}, 1.9, "slide"),
    ],
)
def test_once_the_tail_has_stepped_out_it_takes_much_more_force_to_prove_grip(car, before, lateral, outcome):
    car.suspect(**before)
    car.run(DT_S, lateral=min(lateral, before["lateral"]))
    assert car.outcome(lateral=lateral, sliding=0) == outcome


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        ({}, "fault"),
        ({"lateral": 0.6}, "slide"),
        ({"braking": 0.7}, "slide"),
        ({"yaw": 0}, "slide"),
        ({"steered": 0.075, "yaw": -0.075}, "slide"),
    ],
)
def test_no_slide_turns_a_car_against_its_steering_without_a_side_force(car, case, outcome):
    car.suspect(**{"forward": -1, "lateral": 0.55, "yaw": -0.5, "braking": 0.6} | case)
    assert car.run(0.38).fault is None
    assert bool(car.run(0.04).fault) == (outcome == "fault")
    assert car.outcome() == outcome


@pytest.mark.parametrize(
    ("case", "code", "gyro_named"),
    [
        ({"unturned_share": 0.35}, "steering_link", False),
        ({"unturned_share": 0.45}, "steering_link", True),
        ({"unturned_share": 0.55}, "steering_link", True),
        ({"unturned_share": 0.65}, "gyro_wrong", True),
        ({"unturned_share": 1.35}, "gyro_wrong", True),
        ({"speed": 0.8}, "steering_link", True),
        ({"speed": 0.8, "unturned_share": 1}, "steering_link", True),
        ({"speed": 1.6}, "steering_link", False),
        ({"yaw": -0.28, "unturned_share": 1}, "gyro_wrong", True),
        ({"yaw": -0.32, "unturned_share": 1}, "imu_axes", False),
        ({"yaw": -0.68, "unturned_share": 1}, "imu_axes", False),
        ({"yaw": -0.72, "unturned_share": 1}, "gyro_wrong", True),
        ({"yaw": -0.09}, "steering_link", False),
        ({"yaw": -0.11}, "steering_reversed", False),
        ({"yaw": -0.5, "speed": 0.6}, "steering_reversed", True),
        ({"yaw": -0.5, "unturned_share": 0.5}, "steering_reversed", True),
        ({"yaw": 0.68, "unturned_share": -0.5}, "steering_link", True),
        ({"yaw": 0.72, "unturned_share": -0.5}, "wheel_or_steering", False),
        ({"yaw": 0.72, "unturned_share": -0.3}, "steering_link", False),
        ({"yaw": 0.72, "unturned_share": 0.5}, "steering_link", True),
    ],
)
def test_the_accelerometer_decides_between_the_steering_and_the_gyroscope_or_both_are_named(
    car, case, code, gyro_named
):
    car.suspect(**case)
    assert not car.check.trying
    assert car.run(0.18).fault is None
    fault = car.run(DT_S).fault
    assert (fault.code, "gyroscope" in fault.detail) == (code, gyro_named)
    assert car.check.gyro_trusted == (code not in ("gyro_wrong", "imu_axes"))
    assert car.run(1, dead=True).fault == fault


@pytest.mark.parametrize("speed", [4, -0.9])
@pytest.mark.parametrize(("yaw_before", "code"), [(-0.3, "steering_link"), (-0.15, "steering_reversed")])
def test_a_car_that_stays_on_its_arc_has_a_broken_link_even_if_that_is_against_the_steering(
    car, speed, yaw_before, code
):
    car.run(4, speed=speed, steered=yaw_before, yaw=yaw_before)
    car.suspect(yaw=-0.5)
    assert car.run(0.2).fault.code == code


def test_an_arc_is_the_same_arc_at_another_speed(car):
    car.run(4, steered=-0.3, yaw=-0.3)
    car.suspect(speed=8, yaw=-0.6)
    assert car.run(0.2).fault.code == "steering_link"


def test_a_restart_forgets_the_fault_and_its_evidence(car):
    car.suspect()
    assert car.run(1).fault
    car.check.restart()
    assert (car.check.fault, car.check.braking_mps2) == (None, 0)
    assert car.suspect() == 3


@pytest.mark.parametrize(
    ("before_mps2", "steered", "rise_mps2", "outcome"),
    [(1.0, 0.12, 1.6, "slide"), (1.0, 0.12, 1.7, "fault"), (2.0, 0.12, 1.95, "fault"), (1.0, 0.0, 1.6, "fault")],
)
def test_on_ice_a_trial_must_beat_the_load_that_sent_the_car_astray(car, before_mps2, steered, rise_mps2, outcome):
    car.run(DT_S, steered=steered, forward=-before_mps2, lateral=0.0)
    car.run(1.0, steered=0.102 if steered else 0.0, forward=0.0)
    car.suspect()
    assert car.outcome(forward=-rise_mps2) == outcome
