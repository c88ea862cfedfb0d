import math

import numpy as np
import pytest

from tierod.errors import InputError
from tierod.signals.path import PathTracker
from tierod.sim.tracks import load_track, read_track, write_track

VERSION_1 = """# tierod track version 1
# closed: false
# x_m,y_m,w_tr_right_m,w_tr_left_m
5.0,1.0,1.0,2.0
15.0,1.0,3.0,2.0
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "park.csv").write_text(text)
        return read_track(tmp_path / "park.csv", road_width_m=5.0)

    return read


def arc(turns, count=41):
    return "".join(f"{20 * math.cos(a)},{20 * math.sin(a)}\n" for a in np.linspace(0, turns * math.tau, count))


def test_version_1_opens_with_its_widths_on_the_right_sides(read):
    track = read(VERSION_1)
    left, right = track.edges()
    assert (track.name, track.start_pose, track.widths_at(5)) == ("park", (5, 1, 0), (2, 2))
    assert (left[0], right[0], right[-1]) == ((5, 3), (5, 0), (15, -2))


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        (arc(1), True),
        (arc(0.975), True),
        (arc(0.8), False),
        ("# closed: false\n" + arc(0.975), False),
        ("# closed: true\n" + arc(0.8), True),
        ("0,0\n50,0\n50,50\n0,50\n", True),
        ("0,0\n10,0\n20,0\n30,0\n", False),
        ("0,0\n10,0\n20,0\n25,2\n27,5\n25,8\n20,10\n10,10\n0,10\n", False),
    ],
)
def test_closed_or_open_is_detected_unless_stated(read, text, closed):
    assert read(text).centre.closed == closed


def test_few_points_give_a_smooth_line_with_the_default_width(read):
    track = read("Y;X\n" + arc(1, count=17).replace(",", ";").replace(".", ","))
    assert [track.centre.curvature_at(s) for s in range(130)] == pytest.approx([-0.05] * 130, rel=0.03)
    assert track.widths_at(-3) == (2.5, 2.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION_1.replace("version 1", "version 2"), "Upgrade tierod"),
        (VERSION_1.replace("3.0", "-3.0"), "line 5: a width"),
        (VERSION_1.replace("15.0", "1e300"), "line 5: a value is beyond"),
        (VERSION_1.replace("left", "lfet"), "no column w_tr_left_m"),
        (VERSION_1.replace("false", "true"), "at least three"),
        ("1,1\n1,1\n", "only one point"),
        ("1,1,1\n2,2,2\n", "2 or 4"),
        ("lat,lon\n1,1\n2,2\n", "tierod track import"),
        ("a,b\n1,1\n2,2\n", "no column x_m"),
    ],
)
def test_a_bad_file_is_explained(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_written_track_reads_back_exactly(tmp_path):
    track = load_track("random:4", min_radius_m=8, road_width_m=6.5)
    write_track(tmp_path / "t.csv", track)
    assert read_track(tmp_path / "t.csv", road_width_m=1).edges() == track.edges()


def test_real_circuits_are_closed_and_pass_through_their_own_points(data_dir):
    paths = sorted(data_dir.glob("tracks/*/*.csv"))
    assert paths
    for path in paths:
        track = read_track(path, road_width_m=1)
        tracker = PathTracker(track.centre)
        assert track.centre.closed
        for x, y, right_m, left_m in np.loadtxt(path, delimiter=","):
            position = tracker.locate(x, y, track.start_pose[2])
            assert (position.offset_m, *track.widths_at(position.station_m)) == pytest.approx(
                (0, right_m, left_m), abs=1e-6
            )


def test_two_laps_of_suzuka_are_counted_through_its_crossing(data_dir):
    centre = read_track(data_dir / "tracks" / "full_size" / "Suzuka.csv", road_width_m=1).centre
    tracker = PathTracker(centre)
    for station_m in np.arange(0, 2 * centre.length_m, 0.9):
        (x, y), heading = centre.point_at(station_m), centre.heading_at(station_m)
        position = tracker.locate(x + 3 * math.sin(heading), y - 3 * math.cos(heading), heading)
        assert abs(position.progress_m - station_m) < 0.1
        assert abs(position.offset_m + 3) < 0.01
