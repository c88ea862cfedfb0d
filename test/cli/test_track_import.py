import math

import numpy as np
import pytest
import typer
from shapely.geometry import LineString
from typer.testing import CliRunner

from tierod.cli import check, track
from tierod.errors import InputError
from tierod.sim.gazebo.world_file import world_sdf
from tierod.sim.tracks import load_track, read_track
from tierod.sim.tracks.gps_files import to_local_metres
from tierod.sim.world.loading import load_world
from tierod.vehicle.loading import load_vehicle

app = typer.Typer()
app.command()(check.check)
app.add_typer(track.app, name="track")

TRUTH = load_track("random:3,size=200", min_radius_m=12, road_width_m=6.5).centre
METRES_PER_DEGREE = (111412.3, 55800.0)  # of latitude and longitude at 60° north, from the published tables


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).output


def as_fixes(points):
    return np.array(points)[:, ::-1] / METRES_PER_DEGREE + (60, 10)


def record(laps, seed=0):
    """At 5 m/s and 2 Hz, with a stop at the start, one on the way, and a stray fix."""
    stations = np.sort([*np.arange(0, laps * TRUTH.length_m, 2.5), *[0] * 100, *[150] * 200])
    points = np.array([TRUTH.point_at(s) for s in stations]) + np.random.default_rng(seed).normal(
        0, 0.7, (len(stations), 2)
    )
    points[0] = 0
    points[130] += 60
    return as_fixes(points)


def write_gpx(path, fixes, kind="trk"):
    points = "\n".join(f'<{kind}pt lat="{lat}" lon="{lon}"><ele>3</ele></{kind}pt>' for lat, lon in fixes)
    body = f"<trkseg>{points}</trkseg>" if kind == "trk" else points
    path.write_text(
        f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="2"/><{kind}>{body}</{kind}></gpx>'
    )
    return path


def imported(path, *options):
    run("track", "import", path, "--out", "out.csv", "--force", *options)
    return read_track("out.csv", road_width_m=1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("laps", [0.985, 1.0, 1.02, 1.3, 3.4])
def test_a_noisy_recording_becomes_one_smooth_lap(tmp_path, laps, seed):
    lap = imported(write_gpx(tmp_path / "lap.gpx", record(laps, seed)))
    assert lap.centre.closed
    assert lap.centre.length_m == pytest.approx(TRUTH.length_m, rel=0.01)
    assert LineString(lap.centre.points).hausdorff_distance(LineString(TRUTH.points)) < 2
    assert lap.tightest_bend()[0] > 8
    assert "origin: latitude 60.00000000 longitude 10.00000000" in (tmp_path / "out.csv").read_text()


def test_a_loop_is_detected_unless_the_user_says(tmp_path):
    part, laps = write_gpx(tmp_path / "part.gpx", record(0.8)), write_gpx(tmp_path / "laps.gpx", record(1.2))
    assert [imported(*case).centre.closed for case in ([part], [part, "--loop"], [laps, "--open"])] == [
        False,
        True,
        False,
    ]


def test_a_crossing_does_not_end_the_lap(tmp_path):
    t = np.arange(0, 2.2 * math.tau, 0.02)
    lap = imported(write_gpx(tmp_path / "eight.gpx", as_fixes(np.transpose([100 * np.sin(t), 50 * np.sin(2 * t)]))))
    assert lap.centre.length_m == pytest.approx(609.7, rel=0.01)


def test_a_route_of_a_few_corners_keeps_its_straights_and_warns_of_the_corners(tmp_path):
    route = write_gpx(tmp_path / "block.gpx", as_fixes([(0, 0), (200, 0), (200, 100), (0, 100), (0, 0)]), "rte")
    assert imported(route).centre.length_m == pytest.approx(600, rel=0.02)
    assert "turns no tighter than" in run("track", "import", route, "--smoothing", 1)


def test_a_table_of_latitude_and_longitude_skips_rows_without_a_fix(tmp_path):
    (tmp_path / "log.csv").write_text(
        "Time;Longitude;Latitude\n0;0;0\n1;10,0;60,0\n2;;\n3;10,001;60,0\n4;10,002;60,0\n"
    )
    road = imported("log.csv", "--width", 4)
    assert road.centre.points[-1] == pytest.approx((111.6, 0), abs=0.05)
    assert road.widths_at(5) == (2, 2)
    assert "open, 111.6 m long" in run("check", "log.csv")
    assert "a valid GPX track\n  closed" in run("check", write_gpx(tmp_path / "lap.xml", record(1.1)))


def test_the_projection_crosses_the_date_line():
    assert to_local_metres(np.array([(60, 179.9995), (60.001, -179.9995)]), "")[1] == pytest.approx(
        (55.8, 111.41), abs=0.01
    )


def test_a_centre_line_is_kept_as_it_is_and_never_overwritten(tmp_path):
    (tmp_path / "in.csv").write_text("0,0,1,2\n30,0,1,3\n60,9,1,2\n")
    assert imported("in.csv").edges() == read_track("in.csv", road_width_m=1).edges()
    assert "the road narrows to 1 m" in run("track", "import", "in.csv", "--width", 1)
    with pytest.raises(InputError, match="would be overwritten"):
        run("track", "import", "in.csv", "--out", "in.csv", "--force")


def test_the_written_world_is_that_of_the_printed_spec_and_replaces_nothing(tmp_path):
    spec = run("track", "generate", "--seed", 2, "--gaps", 5, "--gap-width", 3).split()[-1]
    assert (tmp_path / "track_2.world").read_text() == world_sdf(load_world(spec, load_vehicle("ecocar")))
    (tmp_path / "track_2.csv").unlink()
    with pytest.raises(InputError, match="world: exists already"):
        run("track", "generate", "--seed", 2)
    assert not (tmp_path / "track_2.csv").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "DOCTYPE"),
        ("<gpx><trk>\n<trkpt", "line 2: the XML is damaged"),
        ("<kml/>", "Export the track as GPX"),
        ("<gpx/>", "fewer than two positions"),
        ('<gpx><rte><rtept lat="nan" lon="1"/></rte></gpx>', "lat is 'nan'"),
        ("lat,lon\n5540.1,1230.2\n5540.2,1230.2\n", "line 2: .* decimal degrees"),
        ("lat,lon\n55,12\n55,12.00001\n", "stands still"),
        ("lat,lon\n55,12\n-55,12\n", "over 100 km"),
        ("lat,height\n55,12\n55.1,12\n", "no column longitude"),
    ],
)
def test_a_bad_file_is_explained_and_nothing_is_written(tmp_path, text, message):
    (tmp_path / "in.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        run("track", "import", "in.txt")
    assert len(list(tmp_path.iterdir())) == 1
