import math

import numpy as np
import pytest

from tierod.signals.angles import wrap_angle
from tierod.signals.path import Path, PathTracker


def circle(radius_m=10.0, count=200):
    return [(radius_m * math.cos(a), radius_m * math.sin(a)) for a in np.linspace(0, math.tau, count, endpoint=False)]


def figure_of_eight():
    return Path([(40 * math.sin(a), 20 * math.sin(2 * a)) for a in np.linspace(0, math.tau, 600)], closed=True)


@pytest.mark.parametrize(("angle", "wrapped"), [(0.5, 0.5), (math.tau + 0.5, 0.5), (-4.0, math.tau - 4.0)])
def test_angles_wrap_to_half_a_turn_either_way(angle, wrapped):
    assert wrap_angle(angle) == pytest.approx(wrapped)


def test_repeated_points_are_dropped():
    path = Path([(0, 0), (0, 0), (3, 0), (3, 4), (0, 0)], closed=True)
    assert path.points == ((0, 0), (3, 0), (3, 4))
    assert path.length_m == 12


@pytest.mark.parametrize(
    ("points", "cause"),
    [([], "two different"), ([(1, 1), (1, 1)], "two different"), ([(0, 0), (math.nan, 1)], "point 2 .* not finite")],
)
def test_unusable_points_are_refused(points, cause):
    with pytest.raises(ValueError, match=cause):
        Path(points, closed=False)


@pytest.mark.parametrize("station_m", [-7.0, 0.0, 15.71, 31.4, 62.8, 200.0])
def test_a_circle_has_its_shape_at_every_station(station_m):
    path = Path(circle(), closed=True)
    angle = math.tau * station_m / path.length_m
    assert path.point_at(station_m) == pytest.approx((10 * math.cos(angle), 10 * math.sin(angle)), abs=2e-3)
    assert wrap_angle(path.heading_at(station_m) - angle - math.pi / 2) == pytest.approx(0, abs=1e-9)
    assert path.curvature_at(station_m) == pytest.approx(0.1, rel=1e-3)


def test_an_open_path_goes_straight_on_past_its_ends():
    path = Path([(0, 0), (10, 0), (10, 10)], closed=False)
    assert path.point_at(-2) == (-2, 0)
    assert path.point_at(23) == (10, 13)
    assert (path.heading_at(23), path.curvature_at(23)) == pytest.approx((math.pi / 2, 0))
    assert PathTracker(path).locate(9, 13, math.pi / 2)[:2] == pytest.approx((23, 1))


@pytest.mark.parametrize("direction", [1, -1])
def test_progress_counts_laps_through_a_crossing_forwards_and_in_reverse(direction):
    path = figure_of_eight()
    tracker = PathTracker(path)
    for travelled_m in direction * np.arange(0, 2.5 * path.length_m, 0.3):
        (x, y), heading = path.point_at(travelled_m), path.heading_at(travelled_m)
        position = tracker.locate(x - 0.8 * math.sin(heading), y + 0.8 * math.cos(heading), heading)
        assert position.progress_m == pytest.approx(travelled_m, abs=0.1)
        assert position.offset_m == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("yaw_rad", [math.pi / 4, 3 * math.pi / 4])
def test_the_first_search_takes_the_branch_that_agrees_with_the_heading(yaw_rad):
    assert PathTracker(figure_of_eight()).locate(0.1, 0.2, yaw_rad).heading_rad == pytest.approx(yaw_rad, abs=0.01)


def test_a_nearer_branch_does_not_capture_the_tracker():
    tracker = PathTracker(Path([(x, 0) for x in range(50)] + [(49 - x, 1) for x in range(50)], closed=False))
    tracker.locate(5, 0, 0)
    assert tracker.locate(6, 0.9, 0)[:2] == pytest.approx((6, 0.9))


def test_a_car_where_the_ends_of_an_open_path_meet_is_at_the_start():
    assert PathTracker(Path(circle(), closed=False)).locate(10, -0.6, math.pi / 2).station_m < 0


def test_a_backward_step_in_a_recorded_path_does_not_trap_the_tracker():
    tracker = PathTracker(Path([(0, 0), (5, 0), (4.9, 0.01), (4.8, 0), (10, 0)], closed=False))
    positions = [tracker.locate(x, 0, 0) for x in np.arange(0, 9.01, 0.1)]
    assert positions[-1].station_m == pytest.approx(9.4, abs=0.01)


def test_a_non_finite_pose_is_refused_and_leaves_the_tracker_working():
    tracker = PathTracker(Path([(0, 0), (10, 0)], closed=False))
    tracker.locate(1, 0, 0)
    with pytest.raises(ValueError, match="not finite"):
        tracker.locate(math.nan, 0, 0)
    assert tracker.locate(3, -1, 0) == (3, -1, 0, 2)
