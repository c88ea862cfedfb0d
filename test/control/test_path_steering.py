import math

import numpy as np
import pytest

from support.lockstep import DrivenCar
from tierod.control.following.speed_profile import SpeedProfile
from tierod.signals.path import Path
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario
from tierod.vehicle.loading import load_vehicle

either_follower = pytest.mark.parametrize("follower", ["pure_pursuit", "stanley"])


@either_follower
@pytest.mark.parametrize(
    ("vehicle", "track", "speed_mps", "duration_s", "bound_m"),
    [("f1tenth", "random:1", 5, None, 0.2), ("suv", "random:2", 13, None, 0.3), ("zamboni", "rink", 4, 25, 0.15)],
)
def test_each_vehicle_keeps_to_its_path(follower, vehicle, track, speed_mps, duration_s, bound_m):
    summary = simulate(Scenario(vehicle, track, follower=follower, speed=speed_mps, duration=duration_s))
    assert summary.completed, summary.outcome
    assert summary.max_cross_track_m < bound_m
    assert summary.max_speed_mps > 0.85 * speed_mps


@either_follower
def test_a_loop_is_driven_tail_first(follower):
    summary = simulate(Scenario("f1tenth", "random:2", follower=follower, speed=-2))
    assert summary.completed, summary.outcome
    assert summary.max_cross_track_m < 0.2


@either_follower
@pytest.mark.parametrize("sign", [1, -1])
def test_from_beside_an_open_path_the_car_joins_it_and_stops_at_its_end(follower, sign):
    vehicle = load_vehicle("suv")
    vehicle.following.speed_mps = 3.0 * sign
    driver = DrivenCar(vehicle, follower=follower)
    driver.stack.follower.on_path(Path([(0, 0.8), (25 * sign, 0.8)], closed=False), on_map=True)
    driver.run(15)
    assert driver.truth.at_rest
    assert driver.truth.x_m == pytest.approx(25 * sign, abs=0.4)
    assert driver.truth.y_m == pytest.approx(0.8, abs=0.1)


def test_the_speed_profile_slows_for_a_bend_by_the_friction_and_in_good_time():
    vehicle = load_vehicle("suv")
    bend = [(200 + 20 * math.sin(angle), 20 - 20 * math.cos(angle)) for angle in np.linspace(0, math.pi, 120)]
    profile = SpeedProfile(Path([*((x, 0) for x in range(200)), *bend], closed=False), vehicle)
    in_bend_mps = math.sqrt(0.33 * 0.9 * 9.81 * 20)
    assert profile.slowest(230, 230) == pytest.approx(in_bend_mps, rel=0.02)
    assert profile.slowest(180, 180) <= math.sqrt(in_bend_mps**2 + 2 * 1.5 * 22)
    assert profile.slowest(100, 100) > 13
