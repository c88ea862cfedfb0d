import math
import sys

import numpy as np
import pytest
from scipy.spatial import cKDTree

from support.lockstep import DrivenCar, ecocar
from tierod.control.navigation import load_navigator
from tierod.errors import InputError
from tierod.records.status import Mode
from tierod.signals.path import Path
from tierod.sim.scenario import RunSetup, Scenario

NAVIGATOR = """
import math, sys
from tierod.records.commands import DriveCommand

class Mine:
    def __init__(self, vehicle):
        self.command, self.calls = DriveCommand(1, 0.1), 0

    def step(self, observation):
        self.calls += 1
        if self.calls > 150:
            {later}
        return self.command
"""


@pytest.fixture
def own_navigator(tmp_path, monkeypatch):
    def start(later):
        (tmp_path / "team_code.py").write_text(NAVIGATOR.format(later=later))
        return DrivenCar(follower="team_code:Mine")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield start
    sys.modules.pop("team_code", None)


def following(points, on_map=True):
    driver = DrivenCar()
    driver.stack.follower.on_path(Path(points, closed=False), on_map)
    return driver


@pytest.mark.parametrize(("length_m", "on_map"), [(1, True), (40, True), (10, False)])
def test_the_car_stops_at_the_end_of_an_open_path(length_m, on_map):
    driver = following([(0, 0), (length_m, 0)], on_map)
    driver.run(6 + length_m / 3)
    assert driver.truth.at_rest
    assert driver.truth.x_m == pytest.approx(length_m, abs=0.3)
    assert driver.status.faults == []


def test_the_car_stops_while_fixes_are_lost_and_goes_on_when_they_return():
    driver = following([(0, 0), (200, 0)])
    driver.run(3)
    driver.tamper(lambda _: setattr(driver.car, "fix", None))
    driver.run(4)
    assert driver.truth.at_rest
    assert driver.status.warnings[0].startswith("no_pose")
    driver.tamper(None)
    assert driver.run(2).speed_mps[-1] > 1
    assert driver.status.warnings == []


def test_a_distant_path_is_not_driven_to():
    driver = following([(0, 20), (50, 20)])
    assert not driver.run(1).speed_mps.any()
    assert driver.status.warnings[0].startswith("off_path")


def test_the_car_keeps_to_its_branch_at_suzukas_crossing(data_dir):
    centre = RunSetup(Scenario(track=str(data_dir / "tracks/full_size/Suzuka.csv"))).path
    tree = cKDTree([centre.point_at(station_m) for station_m in range(int(centre.length_m))])
    crossing = next(pair for pair in sorted(tree.query_pairs(0.9)) if 100 < pair[1] - pair[0] < centre.length_m - 100)
    for station_m in crossing:
        driver = DrivenCar(start=(*centre.point_at(station_m - 20), centre.heading_at(station_m - 20)))
        driver.stack.follower.on_path(centre, on_map=True)
        run = driver.run(12)
        expected = centre.point_at(station_m - 20 + np.sum(run.speed_mps) * 0.01)
        assert math.dist((driver.truth.x_m, driver.truth.y_m), expected) < 0.25
        assert math.dist(expected, centre.point_at(station_m)) > 15


def test_a_teams_own_class_drives_the_car(own_navigator):
    run = own_navigator("pass").run(4)
    assert run.speed_mps[-1] == pytest.approx(1, abs=0.2)
    assert run.steering_rad[-1] == pytest.approx(0.1, abs=0.004)


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (team_code.py, line 12)"),
        ("sys.exit(3)", "SystemExit"),
        ("return 1.0, 0.0", "returned a tuple"),
        ("return DriveCommand(None)", "speed_mps is None"),
        ("self.command.steering_rad = math.nan", "steering_rad is nan"),
    ],
)
def test_a_navigator_that_goes_wrong_stops_the_car_on_its_arc_and_is_named(own_navigator, later, words):
    driver = own_navigator(later)
    driver.run(5)
    assert driver.truth.at_rest
    assert driver.truth.steering_rad == pytest.approx(0.1, abs=0.004)
    assert words in driver.status.faults[0]
    assert driver.status.mode == (Mode.AUTONOMOUS if "nan" in later else Mode.SOFTWARE_PAUSE)


@pytest.mark.parametrize("name", ["pure_persuit", "no_such_module:Class", "math:Class", "builtins:str"])
def test_a_follower_that_cannot_be_used_is_refused_by_name(name, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with pytest.raises(InputError, match=name):
        load_navigator(name, ecocar())
