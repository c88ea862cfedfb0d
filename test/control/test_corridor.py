import numpy as np
import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.control.following.corridor import Corridor
from tierod.control.navigation import Observation, load_navigator
from tierod.errors import InputError
from tierod.records.perception import Scan
from tierod.records.reports import Pose
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario

ANGLES_RAD = np.linspace(-2.3, 2.3, 361)


def command_for(ranges_m):
    scan = Scan(0.0, ANGLES_RAD, np.broadcast_to(ranges_m, ANGLES_RAD.shape))
    return Corridor(ecocar()).step(Observation(Pose(), 0.0, 0.0, target_speed_mps=5.0, scan=scan))


@pytest.mark.parametrize("track", ["challenge1:2", "challenge2"])
def test_it_finishes_a_challenge_without_touching_anything(track):
    summary = simulate(Scenario(track=track, follower="corridor"))
    assert summary.completed, summary.outcome


def test_a_follower_that_is_blind_to_the_boxes_fails_on_the_first():
    summary = simulate(Scenario(track="challenge2"))
    assert not summary.completed
    assert (summary.events[-1].kind, summary.outcome[:9]) == ("collision", "Hit a box")


@pytest.mark.parametrize("nothing", [np.inf, np.nan])
def test_with_nothing_in_sight_it_drives_straight_on(nothing):
    command = command_for(nothing)
    assert (command.speed_mps, command.curvature_per_m) == (5.0, 0.0)


@pytest.mark.parametrize("range_m", [0.5, -np.inf])
def test_walled_in_it_stands_still(range_m):
    assert command_for(range_m).speed_mps == 0


def test_the_car_stops_when_the_scans_do():
    driver = DrivenCar(follower="corridor")
    for _ in range(20):
        driver.stack.follower.on_scan(Scan(0.0, ANGLES_RAD, np.full(361, np.inf)), driver.car.time_s)
        driver.run(0.1)
    assert driver.truth.speed_mps > 1
    driver.run(2.5)
    assert driver.truth.at_rest


def test_a_car_without_a_planar_lidar_is_refused():
    with pytest.raises(InputError, match=r"sensors\.scan"):
        load_navigator("corridor", ecocar(sensors={"scan": None}))
