import math
from types import SimpleNamespace

import pytest

from support.lockstep import changed, ecocar
from tierod.records.commands import MotionCommand
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.grip import Grip
from tierod.safety.motion.wheel_check import WheelCheck

DT_S = 0.02
SMOOTH, TICKING = changed("suv"), ecocar()
FELT = ("forward_mps2", "lateral_mps2", "acceleration_mps2", "slope_mps2", "doubt_mps2", "peak_mps2", "wander_mps")
SIGNED = ("forward_mps2", "acceleration_mps2", "slope_mps2", "force_mps2")
PUSHED, SLOWED = {"acceleration_mps2": 0.45}, {"forward_mps2": -0.65}


class Car(SimpleNamespace):
    """Stands in for the IMU and the pedals too. What a test sets stays set, and is along the gear."""

    def __init__(self, gear, speed=4.0, vehicle=SMOOTH, slippery=False, **state):
        super().__init__(**dict.fromkeys((*FELT, "force_mps2", "drive_mps2", "braking_mps2", "throttle"), 0.0))
        self.gear, self.wheel, self.gained, self.stamp_s, self.flicker = gear, speed, 7.0, 0.0, 2e-5
        self.skidding = self.stop = self.frozen = self.doubted = False
        self.stood_s = self.taught_mps = self.skid_mps = 0.0
        self.grip = Grip()
        self.check = WheelCheck(vehicle, self, self, self.grip)
        if slippery:
            self.run(2)
            self.grip.lose()
            self.grip.advance(2)
        self.run(2 * DT_S, **state)

    def gained_mps(self, stamp_s):
        assert stamp_s == self.stamp_s
        return self.gear * self.gained

    def stand(self, dt_s):
        self.stood_s += dt_s

    def learn_slope(self, missed_mps, dt_s):
        assert dt_s == DT_S
        self.taught_mps += self.gear * missed_mps

    def doubt_slope(self):
        self.doubted = True

    def run(self, seconds, car_gains=0.0, wheel_gains=0.0, **changes):
        """The gains are in m/s²."""
        vars(self).update({name: value * self.gear if name in SIGNED else value for name, value in changes.items()})
        asked = Asked(MotionCommand(speed_enabled=True, stop=self.stop), self.gear, 1.0, self.throttle)
        for _ in range(round(seconds / DT_S)):
            self.stamp_s, self.flicker = self.stamp_s + DT_S, self.flicker if self.frozen else -self.flicker
            self.gained, self.wheel = self.gained + car_gains * DT_S, self.wheel + wheel_gains * DT_S
            self.grip.advance(DT_S)
            wheel_mps = self.gear * self.wheel
            self.check.update(self.stamp_s, wheel_mps, wheel_mps + self.flicker, asked, DT_S)
            if self.check.fault:
                break
        return self.check

    def steps_until(self, attribute, **changes):
        return next((step for step in range(1, 100) if getattr(self.run(DT_S, **changes), attribute)), None)

    def outcome(self, seconds=0.8, **changes):
        check = self.run(seconds, **changes)
        return check.fault.code if check.fault else "slip" if self.grip.lost else "lock" if check.locking else "nothing"


@pytest.fixture(params=[1, -1])
def gear(request):
    return request.param


def near(value, by=0.005):
    return pytest.approx(value, abs=by)


def test_a_new_check_knows_the_length_of_a_tick_and_no_speed():
    checks = [WheelCheck(vehicle, None, None, None) for vehicle in (TICKING, SMOOTH)]
    assert [check.tick_m for check in checks] == near([0.0293, 0], 1e-4)
    assert (checks[0].prompt_mps, checks[0].speed_mps, checks[0].suspect, checks[0].locking) == (0, 0, False, False)


def test_the_accelerometer_makes_up_for_the_lag_of_the_wheels_filter(gear):
    car = Car(gear, vehicle=TICKING)
    for step in range(1, 76):
        check = car.run(DT_S, car_gains=1, wheel_gains=1 - math.exp(-step * DT_S / 0.2))
    assert (gear * check.prompt_mps, gear * check.speed_mps, gear * check.sure_mps) == near((5.5, 5.5, 5.31))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("state", "drift_mps2"),
    [({}, 0.08), ({"acceleration_mps2": -0.25}, 0.1), ({"doubt_mps2": 0.2}, 0.28)],
)
def test_the_speed_follows_the_wheel_only_as_fast_as_the_accelerometer_may_be_wrong(gear, side, state, drift_mps2):
    car = Car(gear, 20, **state)
    check = car.run(0.5, wheel=20 + side)
    assert (gear * check.speed_mps - 20, car.taught_mps) == near([side * drift_mps2 * 0.5] * 2)
    assert gear * check.sure_mps == near(min(20 + side, gear * check.speed_mps), 0.03)


@pytest.mark.parametrize(("side", "drift_mps2"), [(1, 0.48), (-1, 0.88)])
def test_in_a_bend_the_accelerometer_may_gain_more_than_it_may_lose(gear, side, drift_mps2):
    check = Car(gear, 20, lateral_mps2=-1.4).run(0.5, wheel=20 + side)
    assert gear * check.speed_mps - 20 == near(side * drift_mps2 * 0.5)


def test_after_a_slide_the_two_may_part_twice_as_fast(gear):
    assert gear * Car(gear, 20, slippery=True).run(0.5, wheel=20.3).speed_mps == near(20.08)


def test_setting_off_too_slowly_for_the_wheel_is_not_taken_for_standing(gear):
    car = Car(gear, 0, throttle=0.01)
    car.run(0.48, throttle=0, stop=True)
    assert car.stood_s == 0
    car.run(0.06)
    assert car.stood_s > 0


def test_cornering_excuses_no_drift_of_a_wheel_that_reads_zero(gear):
    assert gear * Car(gear, 0.1, lateral_mps2=3).run(0.2, wheel=0).speed_mps == near(0.084)


@pytest.mark.parametrize(
    ("state", "gap_mps"),
    [
        ({}, 0.35),
        ({"speed": 10}, 0.65),
        ({"wander_mps": 0.05}, 0.4),
        ({"wander_mps": 0.1}, 0.59),
        ({"peak_mps2": 5}, 0.61),
        ({"vehicle": TICKING}, 0.35),
        ({"vehicle": TICKING, "peak_mps2": 2, "speed": 0.6}, 0.551),
        ({"vehicle": TICKING, "speed": 0.02}, 0.204),
    ],
)
def test_the_gap_that_raises_a_suspicion_grows_with_speed_noise_force_and_coarse_ticks(gear, state, gap_mps):
    car = Car(gear, **state)
    assert car.steps_until("suspect", car_gains=0.5)
    assert gear * (car.check.speed_mps - car.check.prompt_mps) == near(gap_mps + 0.004)


@pytest.mark.parametrize(("vehicle", "steps"), [(SMOOTH, 9), (TICKING, 17)])
def test_a_suspicion_becomes_a_fault_if_it_outlasts_the_wheels_lag(gear, vehicle, steps):
    car = Car(gear, vehicle=vehicle)
    assert car.steps_until("suspect", wheel=0) == 1
    assert car.steps_until("fault") in (steps - 1, steps)
    assert gear * car.check.speed_mps == near(4)


@pytest.mark.parametrize(("wheel", "suspect"), [(3.9, False), (3.75, True)])
def test_a_suspicion_ends_only_once_the_gap_has_halved(gear, wheel, suspect):
    car = Car(gear, vehicle=TICKING)
    assert car.run(0.04, wheel=2.9).suspect
    assert car.run(0.24, wheel=wheel).suspect == suspect


def test_forgetting_takes_the_wheels_word(gear):
    car = Car(gear)
    car.run(0.1, wheel=2)
    car.check.forget()
    assert not car.check.suspect
    assert (car.outcome(), gear * car.check.speed_mps) == ("nothing", near(2))


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"wheel": 0, "frozen": True}, "encoder_dead"),
        ({"wheel": 0.9}, "encoder_dead"),
        ({"wheel": -0.9}, "wheel_reversed"),
        ({"wheel": 1.1}, "wheel_scale"),
        ({"wheel": 8}, "wheel_scale"),
        ({"wheel": 2, "frozen": True}, "wheel_frozen"),
        ({"car_gains": 4, "acceleration_mps2": 0.3}, "accelerometer"),
        ({"car_gains": 12, "acceleration_mps2": 0.3, "frozen": True}, "accelerometer"),
    ],
)
def test_the_fault_is_named_by_what_the_wheel_reads(gear, change, code):
    car = Car(gear)
    car.run(2)
    assert car.outcome(**change) == code


def test_a_wheel_that_reads_zero_is_dead_even_if_the_pedals_side_with_it(gear):
    assert Car(gear, 0).outcome(car_gains=4, acceleration_mps2=0.3) == "encoder_dead"


@pytest.mark.parametrize(
    ("promised_mps2", "code"),
    [
        (-0.75, "wheel_or_accelerometer"),
        (-0.79, "accelerometer"),
        (-0.35, "wheel_or_accelerometer"),
        (-0.31, "wheel_scale"),
    ],
)
def test_the_pedals_outvote_the_sensor_that_is_clearly_further_from_them(gear, promised_mps2, code):
    car = Car(gear, 10, slope_mps2=-0.3, force_mps2=promised_mps2 - 0.3)
    car.run(2, car_gains=-1, wheel_gains=-1)
    assert car.outcome(2, wheel_gains=-1) == code


@pytest.mark.parametrize(
    ("wheel", "speed", "slippery", "suspect"),
    [(-0.06, 0.14, False, True), (-0.04, 0.14, False, False), (-0.06, 0.11, False, False), (-0.06, 0.14, True, False)],
)
def test_a_wheel_against_the_gear_of_a_car_that_sets_off_is_suspected_at_once(gear, wheel, speed, slippery, suspect):
    check = Car(gear, speed, slippery=slippery).run(DT_S, wheel=wheel)
    assert (check.suspect, check.sure_mps) == (suspect, 0)


def test_noise_against_the_gear_of_a_car_that_is_told_to_stand_is_no_suspicion(gear):
    assert not Car(gear, 0.14, stop=True).run(DT_S, wheel=-0.06).suspect


@pytest.mark.parametrize("vehicle", [SMOOTH, TICKING])
def test_that_wheel_is_named_reversed_even_if_the_brake_stops_it_first(gear, vehicle):
    car = Car(gear, 0.14, vehicle)
    car.run(DT_S, wheel=-0.06)
    assert car.outcome(wheel=0, stop=True) == "wheel_reversed"


@pytest.mark.parametrize(
    ("vehicle", "stop", "late"), [(TICKING, True, True), (TICKING, False, False), (SMOOTH, True, False)]
)
def test_a_false_tick_at_rest_is_given_time_to_pass(gear, vehicle, stop, late):
    car = Car(gear, 0, vehicle, stop=stop)
    assert (car.outcome(0.7, wheel=1) == "nothing") == late
    assert car.outcome(0.2) == "wheel_scale"


@pytest.mark.parametrize(("speed", "stop", "stands"), [(0, True, True), (0, False, False), (0.01, True, False)])
def test_the_slope_is_learned_while_the_car_is_held_with_its_wheel_still(gear, speed, stop, stands):
    car = Car(gear, speed, stop=stop)
    assert (car.outcome(2, car_gains=0.3) == "nothing", car.stood_s) == (stands, near(2.04 * stands))


def test_a_wheel_that_stops_under_a_moving_or_sliding_car_teaches_no_slope(gear):
    moving, sliding = Car(gear, 0.2), Car(gear, 0)
    sliding.grip.lose()
    for car in (moving, sliding):
        car.run(DT_S, wheel=0, stop=True)
        assert car.stood_s == 0


def test_the_sure_speed_allows_for_sensors_that_trail_a_hard_stop(gear):
    car = Car(gear, 1)
    assert gear * car.run(DT_S, acceleration_mps2=-5).sure_mps == near(0.6)
    assert gear * car.run(0.5, acceleration_mps2=0).sure_mps == near(1 - 0.4 / math.e)


@pytest.mark.parametrize(
    ("state", "slips"),
    [
        (PUSHED, True),
        ({"slope_mps2": 0.45}, True),
        ({"acceleration_mps2": 0.4}, False),
        ({"forward_mps2": 0.1, "drive_mps2": 0.65}, True),
        ({"forward_mps2": 0.1, "drive_mps2": 0.6}, False),
        ({"drive_mps2": 3}, False),
        (SLOWED, False),
    ],
)
def test_a_wheel_that_runs_ahead_is_spinning_only_under_a_driving_force(gear, state, slips):
    car = Car(gear, **state)
    assert (car.outcome(wheel=6) == "slip", car.doubted, car.check.suspect) == (slips, slips, not slips)


@pytest.mark.parametrize(
    ("state", "locks"),
    [
        (SLOWED, True),
        ({"forward_mps2": -0.6}, False),
        ({"acceleration_mps2": -0.45}, True),
        ({"acceleration_mps2": -0.4}, False),
        (PUSHED, False),
    ],
)
def test_a_wheel_that_falls_behind_is_locking_only_under_a_braking_force(gear, state, locks):
    car = Car(gear, **state)
    assert car.outcome(wheel=0) == ("lock" if locks else "encoder_dead")
    assert gear * car.check.speed_mps == near(4)


@pytest.mark.parametrize(("force", "wheel", "excuse"), [(PUSHED, 8, "slip"), (SLOWED, 0, "lock")])
@pytest.mark.parametrize(("later_s", "excused"), [(0.44, True), (0.52, False)])
def test_a_force_excuses_the_wheel_for_half_a_second(gear, force, wheel, excuse, later_s, excused):
    car = Car(gear, **force)
    car.run(later_s, **dict.fromkeys(force, 0))
    assert (car.outcome(DT_S, wheel=wheel) == excuse) == excused


def test_forces_count_along_the_motion_of_a_car_that_rolls_against_its_gear(gear):
    assert Car(gear, -0.6, forward_mps2=0.65).outcome(wheel=0) == "lock"


@pytest.mark.parametrize(
    ("state", "wheel", "outcome"),
    [
        (PUSHED, 4.3, "nothing"),
        (PUSHED, 4.36, "slip"),
        (SLOWED, 3.83, "nothing"),
        (SLOWED, 3.78, "lock"),
        ({"slippery": True}, 4.38, "nothing"),
        ({"slippery": True}, 4.43, "slip"),
        ({"slippery": True}, 3.61, "slip"),
        ({"slippery": True, "forward_mps2": 0.1, "drive_mps2": 1}, 3.61, "nothing"),
        ({"slippery": True, "skidding": True}, 4, "slip"),
        ({"slippery": True, "acceleration_mps2": 1.2}, 4, "nothing"),
        ({"slippery": True, "acceleration_mps2": 1.25}, 4, "slip"),
    ],
)
def test_a_slip_is_seen_before_its_gap_could_be_a_fault_and_most_readily_on_a_slippery_road(
    gear, state, wheel, outcome
):
    car = Car(gear, **state)
    assert car.outcome(0.4, wheel_gains=(wheel - 4) / 0.4 * 1.25) == outcome


def test_a_lock_counts_as_a_slip_once_the_wheel_turns_again(gear):
    car = Car(gear, **SLOWED)
    assert car.outcome(0.1, wheel=2) == "lock"
    assert car.outcome(0.4, wheel=3.75) == "lock"
    assert car.outcome(0.4, wheel=3.9) == "slip"
    assert gear * car.check.speed_mps == near(3.9)


def test_the_brake_that_a_suspicion_applies_does_not_excuse_the_wheel(gear):
    car = Car(gear)
    car.run(DT_S, wheel=0)
    assert car.outcome(**SLOWED) == "encoder_dead"


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        ({"skid_mps": 0.99}, "encoder_dead"),
        ({"skid_mps": 1}, "slip"),
        ({"throttle": 0}, "slip"),
        ({"forward_mps2": 0.4}, "slip"),
        ({"wheel": 0.2}, "slip"),
    ],
)
def test_even_on_ice_no_wheel_stands_still_while_it_drives_the_car(gear, case, outcome):
    assert Car(gear, slippery=True).outcome(**{"wheel": 0, "throttle": 0.1, "forward_mps2": 0.45} | case) == outcome


@pytest.mark.parametrize(
    ("lively_s", "state", "steps"),
    [
        (0.6, {}, 25),
        (0.4, {}, None),
        (0.6, PUSHED, None),
        (0.6, {"speed": 0.02}, None),
        (0.6, {"speed": 0.03}, 25),
        (0.6, {"speed": 0.135, "vehicle": TICKING}, 39),
    ],
)
def test_a_lively_wheel_that_starts_to_repeat_itself_is_suspected_unless_it_is_too_slow_to_tell(
    gear, lively_s, state, steps
):
    car = Car(gear, **state)
    car.run(lively_s)
    assert car.steps_until("suspect", frozen=True) == steps


@pytest.mark.parametrize(("lively_s", "suspect"), [(5.3, False), (5.7, True)])
def test_a_wheel_that_repeated_itself_and_moved_on_is_taken_to_be_coarse_for_some_seconds(gear, lively_s, suspect):
    car = Car(gear)
    car.run(0.4, frozen=True)
    car.run(lively_s, frozen=False)
    assert car.run(0.6, frozen=True).suspect == suspect


@pytest.mark.parametrize(("wander_mps", "noise_mps"), [(0, 0), (0.09, 0.2)])
def test_a_wheel_that_repeats_itself_while_the_speed_changes_is_suspected_soon_and_then_named(
    gear, wander_mps, noise_mps
):
    car = Car(gear, 20, wander_mps=wander_mps)
    car.run(0.4, frozen=True)
    car.steps_until("suspect", car_gains=0.3)
    assert gear * car.check.speed_mps - 20 == near(0.135 + noise_mps, 0.01)
    car.steps_until("fault", car_gains=0.3)
    assert (car.check.fault.code, gear * car.check.speed_mps - 20) == ("wheel_frozen", near(0.435 + noise_mps, 0.01))
    assert car.taught_mps == near(0)


@pytest.mark.parametrize(
    ("stop", "braking_mps2", "frozen"), [(True, 0.55, True), (True, 0.5, False), (False, 3, False)]
)
def test_a_wheel_that_repeats_itself_under_the_brake_is_frozen(gear, stop, braking_mps2, frozen):
    car = Car(gear)
    car.run(0.4, frozen=True)
    assert car.outcome(0.12, stop=stop, braking_mps2=braking_mps2) == "nothing"
    assert car.outcome(0.04) == ("wheel_frozen" if frozen else "nothing")


def test_a_slide_does_not_shorten_the_time_that_the_brake_is_given(gear):
    car = Car(gear, stop=True, braking_mps2=3)
    car.grip.lose()
    assert car.run(0.4, frozen=True).fault is None
    assert car.run(0.1).fault.code == "wheel_frozen"


def test_a_repeating_wheel_is_allowed_little_drift_and_is_let_off_as_soon_as_it_moves_again(gear):
    car = Car(gear)
    assert car.run(4.6, frozen=True, car_gains=0.06).suspect
    assert car.run(0.8, car_gains=0.06).fault is None
    assert not car.run(DT_S, frozen=False).suspect


def test_a_wheel_that_jumps_and_then_repeats_itself_is_named_without_more_waiting(gear):
    assert Car(gear).outcome(0.24, wheel=1.5, frozen=True) == "wheel_frozen"


def test_a_wheel_may_spin_as_it_sets_off_a_car_that_creeps_backwards(gear):
    assert Car(gear, -0.05, **PUSHED).outcome(DT_S, wheel=1) == "slip"


def test_while_the_grip_is_lost_the_wheels_word_is_taken(gear):
    car = Car(gear)
    car.run(2)
    car.grip.lose()
    assert gear * car.run(0.4, wheel_gains=0.5).speed_mps == near(4.2)


def test_the_vote_is_taken_before_the_brake_that_a_suspicion_applies(gear):
    car = Car(gear, acceleration_mps2=0.3, force_mps2=0.3)
    car.run(2)
    assert car.steps_until("suspect", wheel_gains=-0.5)
    assert car.outcome(wheel_gains=-0.5, force_mps2=-0.5) == "wheel_scale"


@pytest.mark.parametrize("speed", [0, 0.5])
def test_a_steady_speed_is_sure_however_low(gear, speed):
    assert gear * Car(gear, speed).check.sure_mps == near(speed)


def test_a_slow_car_in_a_bend_may_gain_and_lose_as_a_fast_one(gear):
    check = Car(gear, 0.9, lateral_mps2=-1.4).run(0.1, wheel=0.7)
    assert gear * check.speed_mps == near(0.9 - 0.088)
