import math
from types import SimpleNamespace

import pytest

from support.lockstep import ecocar
from tierod.safety.motion.yaw_band import YawBand

DT_S, WHEELBASE_M = 0.02, 1.52
CAR = ecocar()
STIFF = ecocar(tyres={"front_stiffness_n_per_rad": 1e6, "rear_stiffness_n_per_rad": 1e6})
either_side = pytest.mark.parametrize("side", [1, -1])


def edges(band, seconds, speed_mps, steered_radps, yaw_radps, side=1, sliding=False, peak_mps2=0.0):
    """Towards the side. The steering is given as the yaw rate of tyres that do not yield."""
    steering_rad = math.atan(side * steered_radps * WHEELBASE_M / speed_mps)
    inertial = SimpleNamespace(yaw_radps=side * yaw_radps, peak_mps2=peak_mps2)
    for _ in range(round(seconds / DT_S)):
        band.update(speed_mps, steering_rad, inertial, sliding, DT_S)
    return sorted((side * band.low_radps, side * band.high_radps))


def widest(vehicle, speed_mps, steered_radps, side=1, **others):
    """Whatever the car has been doing, the band stays between these."""
    return [edges(YawBand(vehicle), 3, speed_mps, steered_radps, yaw, side, True, **others)[yaw > 0] for yaw in (-9, 9)]


def near(*values):
    return pytest.approx(values, abs=0.003)


@pytest.mark.parametrize("speed_mps", [WHEELBASE_M * 2, -WHEELBASE_M * 2])
def test_on_a_straight_an_offset_may_be_larger_than_a_sudden_change(speed_mps):
    assert widest(CAR, speed_mps, 0) == near(-0.07, 0.07)
    assert edges(YawBand(CAR), DT_S, speed_mps, 0, 0) == near(-0.034, 0.034)


@either_side
def test_in_a_bend_the_steerings_gain_may_be_a_third_off_and_the_speed_less_sure_while_it_changes(side):
    assert widest(STIFF, 2 * WHEELBASE_M, 0.5, side) == near(0.35 - 0.078, 0.65 + 0.078)
    assert widest(STIFF, 2 * WHEELBASE_M, 0.5, side, peak_mps2=3) == near(0.35 - 0.103, 0.65 + 0.103)


@pytest.mark.parametrize(
    ("speed_mps", "low_radps", "high_radps"), [(10, 0.22, 2.36), (-10, 0.29, 3.46), (20, -0.21, 3.66)]
)
def test_at_speed_the_band_allows_for_tyres_that_are_much_softer_or_stiffer_than_the_file_says(
    speed_mps, low_radps, high_radps
):
    assert widest(CAR, speed_mps, 1) == pytest.approx([low_radps, high_radps], abs=0.01)


@either_side
@pytest.mark.parametrize(("vehicle", "speed_mps", "play_radps"), [(STIFF, 3.04, 0.092), (CAR, 10, 0.209)])
def test_in_a_steady_bend_the_band_closes_round_what_the_car_has_been_doing(side, vehicle, speed_mps, play_radps):
    assert edges(YawBand(vehicle), 15, speed_mps, 0.5, 0.5, side)[1] == pytest.approx(0.5 + play_radps, abs=0.003)


@either_side
def test_a_change_of_the_steering_must_show_once_the_car_has_had_time_to_answer(side):
    band = YawBand(STIFF)
    assert edges(band, DT_S, 3.04, 0.2, 0, side)[0] < 0
    assert edges(band, 0.4, 3.04, 0.2, 0, side) == near(0.068, 0.234)


@either_side
@pytest.mark.parametrize(("inertia_kgm2", "lag_s"), [(50, 0.258), (226, 0.416)])
def test_a_fast_car_and_a_car_with_much_inertia_may_go_on_turning_for_longer(side, inertia_kgm2, lag_s):
    vehicle = ecocar(chassis={"yaw_inertia_kgm2": inertia_kgm2})
    band = YawBand(vehicle)
    steady_radps, straight_radps = edges(band, 3, 10, 1, 9, side, True)[1], widest(vehicle, 10, 0)[1]
    left = (edges(band, 0.4, 10, 0, 9, side, True)[1] - straight_radps) / (steady_radps - straight_radps)
    assert left == pytest.approx(math.exp(-0.4 / lag_s), abs=0.01)


@pytest.mark.parametrize(("sliding", "taken_up"), [(True, True), (False, False)])
def test_in_a_slide_the_band_soon_takes_up_what_the_car_does(sliding, taken_up):
    assert (edges(YawBand(CAR), 0.3, 3.04, 0, 0.06, sliding=sliding)[1] > 0.06) == taken_up


@either_side
def test_a_car_that_has_slowed_is_not_held_to_the_gain_that_it_had_at_speed(side):
    band = YawBand(CAR)
    edges(band, 10, 10, 2, 0.8, side)
    assert edges(band, 1.5, 3, 0, 0, side) == near(-0.069, 0.046)
