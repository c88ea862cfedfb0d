import math

import pytest

from support.lockstep import ecocar
from tierod.records.hardware import ImuSample
from tierod.safety.motion.inertial import InertialMotion

DT_S, G = 0.02, 9.81
STIFF = {"front_stiffness_n_per_rad": 1e6, "rear_stiffness_n_per_rad": 1e6}
CENTRED = ecocar(imu={"position_m": [0, 0, 0.3]}, tyres=STIFF)
OFF_CENTRE = ecocar(imu={"position_m": [0.8, -0.4, 0.3]}, tyres=STIFF)
SOFT = ecocar(imu={"position_m": [0, 0, 0.3]})
LEFT_AFTER_ITS_TIME = math.exp(-1)
either_side = pytest.mark.parametrize("side", [1, -1])


class Imu:
    def __init__(self, vehicle=CENTRED, settling_s=0.52, **first):
        self.inertial, self.stamp_s, self.flicker = InertialMotion(vehicle), 100.0, 1e-5
        self.feel(settling_s, **first)

    def feel(self, seconds, forward=0.0, lateral=0.0, roll=0.0, pitch=0.0, yaw=0.0, speed=0.0, noise=0.0):
        """The pitch rate flickers, as a live one does."""
        for _ in range(round(seconds / DT_S)):
            self.stamp_s, self.flicker = self.stamp_s + DT_S, -self.flicker
            acceleration = (forward + math.copysign(noise, self.flicker), lateral, G)
            self.inertial.on_imu(ImuSample(self.stamp_s, acceleration, (roll, pitch + self.flicker, yaw)), speed)
        return self.inertial

    def gained(self, ahead_s=0.0):
        return self.inertial.gained_mps(self.stamp_s + ahead_s)


def near(value, by=0.01):
    return pytest.approx(value, abs=by)


def test_before_any_sample_nothing_is_felt():
    inertial = InertialMotion(CENTRED)
    assert not any(value for name, value in vars(inertial).items() if name[0] != "_" and name != "doubt_mps2")
    assert (inertial.gained_mps(0), inertial.wander_mps, inertial.settled, inertial.skidding) == (0, 0, False, False)
    assert (inertial.doubt_mps2, inertial.slip_mps, Imu().inertial.slip_mps) == (0.1, 0, 0)


def test_the_first_half_second_gives_the_slope_and_the_bank():
    imu = Imu(settling_s=0.24, forward=1, lateral=1)
    assert not imu.feel(0.24, forward=0.5, lateral=1).settled
    inertial = imu.feel(0.04, forward=0.75, lateral=1)
    assert inertial.settled
    assert imu.feel(1, forward=0.75, lateral=1).total_mps2 == near(1.25)
    assert (inertial.slope_mps2, inertial.acceleration_mps2, inertial.sliding_mps) == near((0.75, 0, 0))


@pytest.mark.parametrize(("speed", "doubt_mps2"), [(0, 0.1), (3, 0.8)])
def test_a_first_slope_that_was_taken_under_way_may_be_all_acceleration(speed, doubt_mps2):
    assert Imu(forward=-0.8, speed=speed).inertial.doubt_mps2 == near(doubt_mps2, 0.02)


def test_a_car_that_starts_in_a_bend_is_not_taken_to_slide():
    assert Imu(lateral=0.6, yaw=0.2, speed=3).inertial.sliding_mps == near(0, 0.02)


def test_speed_is_gained_by_what_is_felt_beyond_the_slope_and_is_carried_a_little_way_to_another_stamp():
    imu = Imu(forward=0.5)
    imu.feel(1.5, forward=2.5)
    assert [imu.gained(ahead_s) for ahead_s in (-9, 0, 0.05, 9)] == near([2.8, 3, 3.1, 3.2])


def test_the_forces_are_smoothed_briefly_the_acceleration_for_longer_and_its_peak_is_remembered():
    imu = Imu(forward=1)
    inertial = imu.feel(0.08, forward=0, lateral=1)
    assert (inertial.forward_mps2, inertial.lateral_mps2) == near((LEFT_AFTER_ITS_TIME, 1 - LEFT_AFTER_ITS_TIME))
    assert imu.feel(0.22).acceleration_mps2 == near(LEFT_AFTER_ITS_TIME - 1)
    assert imu.feel(1).peak_mps2 == near(1)
    assert imu.feel(0.5, forward=1).peak_mps2 == near(LEFT_AFTER_ITS_TIME)


@either_side
def test_an_imu_off_the_axle_takes_turning_neither_for_speed_nor_for_a_slide(side):
    imu, quickening = Imu(OFF_CENTRE), side * 0.8
    for step in range(1, 51):
        yaw = quickening * step * DT_S
        forward, lateral = 0.4 * quickening - 0.8 * yaw**2, 2 * yaw + 0.8 * quickening + 0.4 * yaw**2
        inertial = imu.feel(DT_S, forward, lateral, yaw=yaw, speed=2)
    assert (imu.gained(), inertial.sliding_mps, inertial.yaw_radps) == near((0, 0, quickening))


@either_side
def test_the_slip_of_gripping_tyres_is_neither_a_loss_of_speed_nor_a_skid(side):
    imu, slip_mps = Imu(SOFT), -side * 0.2948
    inertial = imu.feel(1, forward=-side * 0.4 * slip_mps, lateral=side * 3.3, yaw=side * 0.4, speed=10)
    assert (inertial.slip_mps, imu.gained()) == near((slip_mps, 0))
    assert abs(inertial.sliding_mps) > 0.4
    assert inertial.skid_mps == 0


@either_side
def test_turning_without_the_side_force_for_it_is_a_skid_which_is_forgotten_slowly(side):
    imu = Imu()
    assert not imu.feel(0.1, yaw=side * 0.7, speed=5).skidding
    inertial = imu.feel(0.04, yaw=side * 0.7, speed=5)
    assert inertial.skidding
    assert (inertial.sliding_mps, inertial.skid_mps) == near((-side * 0.46, 0.26))
    assert imu.feel(1).sliding_mps == near(-side * 0.135)
    assert imu.feel(2).skid_mps == near(0.26 * LEFT_AFTER_ITS_TIME)


def test_a_lasting_small_side_force_is_put_down_to_the_bank():
    assert Imu().feel(8, lateral=0.15).sliding_mps == near(0)


def test_the_gyroscope_shows_a_hill_and_a_bank_as_they_come():
    imu = Imu()
    for step in range(1, 26):
        inertial = imu.feel(DT_S, G * 0.1 * step * DT_S, G * 0.2 * step * DT_S, roll=0.2, pitch=-0.1)
    assert (inertial.slope_mps2, imu.gained(), inertial.sliding_mps) == near((G * 0.05, 0, 0))


def test_on_a_hill_a_quarter_turn_makes_the_slope_a_bank():
    imu = Imu(forward=1)
    for step in range(1, 101):
        turned_rad = step * math.pi / 200
        inertial = imu.feel(DT_S, math.cos(turned_rad), -math.sin(turned_rad), yaw=math.pi / 4)
    assert (inertial.slope_mps2, inertial.sliding_mps) == near((0, 0), 0.02)


@pytest.mark.parametrize(
    ("first", "doubt_mps2"), [({}, 0.06), ({"forward": 0.12, "lateral": 0.16}, 0.45), ({"forward": 2}, 0.66)]
)
def test_turning_casts_doubt_on_the_slope_as_far_as_that_may_be_a_bias(first, doubt_mps2):
    imu = Imu(**first)
    for step in range(1, 400 if not first else 80):
        cos, sin = math.cos(-2 * step * DT_S), math.sin(-2 * step * DT_S)
        forward, lateral = first.get("forward", 0), first.get("lateral", 0)
        inertial = imu.feel(DT_S, forward * cos + lateral * sin, lateral * cos - forward * sin, yaw=-2)
    assert inertial.doubt_mps2 == near(doubt_mps2, 0.03)


def test_with_no_pitch_rate_the_doubt_grows_with_the_speed():
    imu = Imu()
    assert imu.feel(2, speed=-5).doubt_mps2 == near(0.1 * LEFT_AFTER_ITS_TIME)
    imu.flicker = 0.0
    assert imu.feel(0.48, pitch=0.001, speed=-5).doubt_mps2 < 0.04
    assert imu.feel(2, pitch=0.001, speed=-5).doubt_mps2 == near(0.4)
    assert imu.feel(2, pitch=0.001, speed=-5, yaw=1).doubt_mps2 > 0.43


def test_a_slide_renews_the_doubt():
    inertial = Imu().inertial
    inertial.doubt_slope()
    assert inertial.doubt_mps2 == 0.2


def test_after_a_slide_all_of_the_tilt_is_in_doubt():
    inertial = Imu(forward=0.3, lateral=0.4).inertial
    inertial.doubt_slope()
    assert inertial.doubt_mps2 == near(0.5)


@either_side
def test_a_turn_pulls_an_imu_ahead_of_the_axle_backwards(side):
    assert Imu(OFF_CENTRE).feel(DT_S, yaw=side * 0.5).turning_mps2 == near(0.2)
    inertial = Imu(SOFT).feel(DT_S, yaw=side * 0.5, speed=8)
    assert inertial.turning_mps2 == near(-0.5 * abs(inertial.slip_mps))
    assert inertial.turning_mps2 < -0.05


def test_the_time_for_which_the_yaw_rate_has_repeated_itself_is_kept():
    imu = Imu()
    assert imu.feel(0.32, yaw=1e-5).yaw_repeats_s == near(0.3)
    assert imu.feel(DT_S).yaw_repeats_s == 0


def test_a_standing_car_learns_the_slope_within_seconds():
    inertial = Imu().feel(1, forward=1)
    inertial.stand(1.0)
    assert inertial.slope_mps2 == near(1 - LEFT_AFTER_ITS_TIME)


@either_side
@pytest.mark.parametrize(
    ("acceleration", "doubt_mps2", "missed_mps", "learned_mps2"),
    [(0, 0, 0.01, 0.01), (0, 0, 9, 0.04), (0, 0.2, 9, 0.14), (0.9, 0, 9, 0.004), (9, 0.2, 9, 0.03)],
)
def test_the_wheel_teaches_the_slope_only_slowly_and_least_while_the_speed_changes(
    side, acceleration, doubt_mps2, missed_mps, learned_mps2
):
    inertial = InertialMotion(CENTRED)
    inertial.acceleration_mps2, inertial.doubt_mps2 = acceleration, doubt_mps2
    inertial.learn_slope(side * missed_mps, 0.5)
    assert inertial.slope_mps2 == near(-side * learned_mps2, 0.001)


@pytest.mark.parametrize(("held_s", "counted_s"), [(0.02, 0.02), (0.08, 0.08), (0.2, 0.1)])
def test_noise_moves_the_speed_more_if_each_reading_is_held_for_longer(held_s, counted_s):
    imu = Imu()
    for step in range(round(16 / counted_s)):
        inertial = imu.feel(held_s, forward=1 + 0.25 * (-1) ** step)
    assert inertial.wander_mps == pytest.approx(0.25 * math.sqrt(2 * counted_s), rel=0.02)


def test_noise_that_is_suddenly_much_louder_counts_sooner():
    def growth(jolt):
        imu = Imu(settling_s=16, noise=0.1)
        before_mps = imu.inertial.wander_mps
        return imu.feel(DT_S, noise=jolt - 0.1).wander_mps / before_mps

    assert [growth(jolt) for jolt in (0.68, 0.71)] == near([1.05, 1.32])


def test_a_slide_never_lessens_the_doubt():
    inertial = Imu().inertial
    inertial.doubt_mps2 = 0.7
    inertial.doubt_slope()
    assert inertial.doubt_mps2 == 0.7
