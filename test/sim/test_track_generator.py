import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LinearRing, Polygon

from tierod.errors import InputError
from tierod.sim.tracks import TrackOptions, generate_track, load_track

ECOCAR = {"min_radius_m": 8.0, "road_width_m": 6.5}


def curvatures(track, step_m):
    return np.array([track.centre.curvature_at(s) for s in np.arange(0, track.centre.length_m + step_m, step_m)])


@settings(max_examples=60)
@given(
    seed=st.integers(0, 2**64),
    vehicle=st.sampled_from([(8.0, 6.5), (1.5, 2.2), (12.0, 7.0), (8.0, 1.0), (2.0, 8.0)]),
    size_radii=st.floats(6, 40),
    diff=st.floats(0.01, 100),
    points=st.integers(3, 200),
    maxdisp_sizes=st.floats(0, 0.5),
    mindist_sizes=st.floats(0, 0.5),
)
def test_every_track_is_drivable_and_clear_of_itself(
    seed, vehicle, size_radii, diff, points, maxdisp_sizes, mindist_sizes
):
    radius_m, width_m = vehicle
    size = size_radii * max(vehicle)
    lengths = {"size": size, "maxdisp": maxdisp_sizes * size, "mindist": mindist_sizes * size}
    options = TrackOptions(seed=seed, diff=diff, points=points, **lengths)
    track = generate_track(options, min_radius_m=radius_m, road_width_m=width_m)
    step_m = radius_m / 20
    curvature = curvatures(track, step_m)
    assert np.abs(curvature).max() <= 1 / radius_m
    assert np.abs(np.diff(curvature)).max() / step_m <= 1 / radius_m**2
    assert track.start_pose == pytest.approx((0, 0, 0), abs=1e-4)
    inner, outer = map(LinearRing, track.edges())
    assert Polygon(outer, [inner]).is_valid
    assert inner.distance(outer) == pytest.approx(width_m, rel=0.01)


def test_default_tracks_differ_start_gently_and_mostly_have_a_real_right_bend():
    tracks = [load_track(f"random:{seed}", **ECOCAR) for seed in range(20)]
    assert len({round(track.centre.length_m, 2) for track in tracks}) == 20
    assert all(abs(track.centre.curvature_at(0)) < 1 / 25 for track in tracks)
    assert sum(curvatures(track, 1).min() < -1 / 25 for track in tracks) >= 18


def test_a_seed_gives_the_same_track_every_time():
    tracks = [load_track(spec, **ECOCAR) for spec in ("random", "random:0", "Random: seed=0, size=100")]
    assert tracks[0].centre.points == tracks[1].centre.points == tracks[2].centre.points


@pytest.mark.parametrize("option", ["size=150", "diff=3", "points=30", "maxdisp=5", "mindist=40", "roadwidth=4"])
def test_every_option_changes_the_road(option):
    assert load_track(f"random:1,{option}", **ECOCAR).edges() != load_track("random:1", **ECOCAR).edges()


def test_the_default_size_follows_the_vehicle():
    small = load_track("random:1", min_radius_m=2.0, road_width_m=6.5 / 4)
    assert small.centre.length_m == pytest.approx(load_track("random:1", **ECOCAR).centre.length_m / 4, rel=1e-3)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("random:abc", "seed is 'abc', but must be a whole number"),
        ("random:1,size=20", "Choose a size from 40 to 2000"),
        ("random:1,size=100,roadwidth=40", "Choose a size from 150"),
        ("random:1,size=nan", "finite"),
        ("random:1,points=2", "below 3"),
        ("random:1,mindist=80", "Lower it to 50"),
        ("random:1,sise=80", "Did you mean size"),
        ("random:1,seed=2", "twice"),
        ("random:1,80", "NAME=VALUE"),
        ("stright", "Use random:SEED, straight"),
        ("missing.csv", "no such file"),
    ],
)
def test_an_impossible_request_is_explained(spec, message):
    with pytest.raises(InputError, match=message):
        load_track(spec, **ECOCAR)


def test_straight_is_open_and_empty_is_no_track():
    track = load_track("straight", **ECOCAR)
    assert (track.centre.closed, track.centre.length_m, track.widths_at(50)) == (False, 200, (3.25, 3.25))
    assert load_track("empty", **ECOCAR) is None
