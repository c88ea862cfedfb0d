import math
import random
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import unary_union
from shapely.prepared import prep

from tierod.errors import InputError
from tierod.sim.gazebo.world_file import world_sdf
from tierod.sim.world.collisions import Collisions
from tierod.sim.world.loading import load_world
from tierod.sim.world.world import Box, World
from tierod.vehicle.loading import load_vehicle

CAR = load_vehicle("ecocar")


def fence(world):
    return unary_union([Polygon(box.corners()).buffer(0.15) for box in world.boxes])


def write_line(path, points, closed=True):
    path.write_text(f"# closed: {closed}\nx,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    return str(path)


def test_a_loop_has_two_unbroken_rows_of_barriers_at_its_edges():
    world = load_world("random:3", CAR)
    assert [len(row.interiors) for row in fence(world).geoms] == [1, 1]
    centre = LineString([*world.track.centre.points, world.track.centre.points[0]])
    assert all(3.24 < centre.distance(Polygon(box.corners())) < 3.45 for box in world.boxes)
    assert world.boxes[0][3:6] == pytest.approx((1.5, 0.4, 0.6))


@pytest.mark.parametrize(
    ("shape", "rings"),
    [
        (lambda t: (40 * np.sin(t), 20 * np.sin(2 * t)), 3),  # crosses itself
        (lambda t: (40 * np.cos(t), 8 * np.sin(t)), 2),  # its ends are sharper than the road is wide
        (lambda t: (40 * np.cos(t), np.sin(t) * (2 + 30 * np.cos(t) ** 2)), 3),  # overlaps itself at the waist
    ],
)
def test_loops_and_crossings_leave_the_road_clear_and_the_fence_closed(tmp_path, shape, rings):
    points = np.transpose(shape(np.linspace(0, math.tau, 200, endpoint=False)))
    world = load_world(write_line(tmp_path / "t.csv", points), CAR)
    road = prep(LineString([*world.track.centre.points, world.track.centre.points[0]]).buffer(3.2))
    assert not any(road.intersects(Polygon(box.corners())) for box in world.boxes)
    assert [len(row.interiors) for row in fence(world).buffer(0.2).geoms] == [1] * rings


def test_a_real_circuit_that_crosses_itself_can_be_driven(data_dir):
    world = load_world(str(data_dir / "tracks/full_size/Suzuka.csv"), CAR)
    centre, collisions = world.track.centre, Collisions(world, CAR.body)
    assert not any(collisions.hit(*centre.point_at(s), centre.heading_at(s)) for s in range(int(centre.length_m)))
    assert sum(box.length_m for box in world.boxes) == pytest.approx(2 * centre.length_m, rel=0.02)


def gap_widths(world):
    rows = [[box for box in world.boxes if box.y_m * side > 0] for side in (1, -1)]
    spaces = [b.x_m - a.x_m - (a.length_m + b.length_m) / 2 for row in rows for a, b in pairwise(row)]
    return [space for space in spaces if space > 0.4]


def test_gaps_have_the_number_and_widths_asked_for():
    assert gap_widths(load_world("straight,gaps=7,gap_width=3,gap_std=0", CAR)) == pytest.approx([3] * 7, abs=0.3)
    widths = gap_widths(load_world("straight:gaps=30,gap_width=2,gap_std=0.5", CAR))
    assert (len(widths), np.mean(widths), np.std(widths)) == pytest.approx((30, 2, 0.5), abs=0.2)


def test_challenge1_is_a_random_track_with_ten_seeded_gaps():
    world = load_world("challenge1:4", CAR)
    assert world.boxes == load_world("random:4,gaps=10", CAR).boxes
    assert len(fence(world).geoms) == 10
    assert load_world("challenge1:4,gaps=0", CAR).boxes == load_world("random:4", CAR).boxes
    assert load_world("straight:1,gaps=3", CAR).boxes != load_world("straight:2,gaps=3", CAR).boxes


def test_options_follow_a_file_name_even_one_with_commas(tmp_path):
    name = write_line(tmp_path / "a,b=1.csv", [(0, 0), (90, 0)], closed=False)
    assert gap_widths(load_world(name, CAR)) == []
    assert len(gap_widths(load_world(f"{name},gaps=4, seed=2", CAR))) == 4
    assert load_world(f"{name},barriers=false", CAR).boxes == ()


def test_barriers_run_on_past_the_ends_and_scale_with_the_car():
    small = CAR.model_copy(deep=True)
    small.body.width_m, small.sensors.scan.position_m = 0.25, [0.3, 0.0, 0.15]
    boxes = load_world("straight", small).boxes
    assert boxes[0][3:6] == pytest.approx((0.3, 0.08, 0.18))
    assert min(box.x_m for box in boxes) < -30
    assert max(box.x_m for box in boxes) > 230


def test_challenge2_blocks_every_straight_line_but_not_a_gentle_slalom():
    collisions = Collisions(load_world("challenge2", CAR), CAR.body)
    xs, wave = np.arange(0, 100, 0.25), math.pi / 25
    assert all(any(collisions.hit(x, y, 0) for x in xs) for y in np.arange(-3, 3, 0.1))
    assert not any(
        collisions.hit(x, -1.7 * math.cos(2 * math.pi * x / 50), math.atan(1.7 * wave * math.sin(wave * x))) for x in xs
    )


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("random:1,gaps=500", "Lower gaps or gap_width"),
        ("straight,gaps=-1", "below 0"),
        ("straight,gap_widht=1", "Did you mean gap_width"),
        ("challenge2,size=3", "size"),
        ("empty,gaps=2", "no options"),
        ("lap.gpx", "tierod track import"),
    ],
)
def test_a_bad_spec_is_explained(spec, message):
    with pytest.raises(InputError, match=message):
        load_world(spec, CAR)


def test_collisions_agree_with_polygon_intersection():
    rng, body = random.Random(1), CAR.body
    boxes = [Box(*(rng.uniform(-20, 20) for _ in range(3)), rng.uniform(0.2, 9), 0.5, 1, "box") for _ in range(30)]
    collisions, solid = Collisions(World(None, tuple(boxes)), body), unary_union([Polygon(b.corners()) for b in boxes])
    ahead_m, hits = body.length_m / 2 - body.rear_overhang_m, 0
    for _ in range(1500):
        x, y, yaw = (rng.uniform(-22, 22) for _ in range(3))
        car = Box(x + ahead_m * math.cos(yaw), y + ahead_m * math.sin(yaw), yaw, body.length_m, body.width_m, 1, "box")
        hit = collisions.hit(x, y, yaw)
        assert (hit is not None) == solid.intersects(Polygon(car.corners()))
        hits += hit is not None
    assert 200 < hits < 1300


def test_the_gazebo_world_has_every_box_the_road_and_no_text_of_the_user(tmp_path):
    path = tmp_path / "<a&b>.csv"
    path.write_text("x,y,right_width,left_width\n5000,0,1,2\n5050,0,1,6\n")
    world = load_world(str(path), CAR)
    text = world_sdf(world, "<physics type='ode'/>")
    root = ElementTree.fromstring(text)
    assert "a&b" not in text
    assert "<uri>" not in text
    assert len(root.findall("world/physics")) == len(root.findall(".//link")) == 1
    poses = [[float(value) for value in pose.text.split()] for pose in root.findall(".//collision/pose")]
    assert poses[0][:3] == [5025, 0, 0]
    assert np.allclose(poses[1:], [(b.x_m, b.y_m, b.height_m / 2, 0, 0, b.yaw_rad) for b in world.boxes], atol=1e-4)
    road = unary_union(
        [
            Polygon(np.loadtxt([p.text for p in visual.iter("point")]) + np.loadtxt([visual.findtext("pose")])[:2])
            for visual in root.findall(".//polyline/../..")
        ]
    )
    assert [road.contains(Point(5025, y)) for y in (-1.1, -0.9, 3.9, 4.1)] == [False, True, True, False]


@pytest.mark.parametrize("name", ["model", "challenge2"])
def test_the_stored_worlds_are_current(name, pytestconfig):
    stored = (pytestconfig.rootpath / "worlds" / f"{name}.world").read_text()
    is_current = stored == world_sdf(load_world(name, CAR))
    assert is_current, "write it again with the command in docs/tracks.md"


def test_a_large_gazebo_world_has_fewer_boxes_of_the_same_shape_and_draws_them_all():
    world = load_world("challenge1:1,size=400", CAR)
    root = ElementTree.fromstring(world_sdf(world))
    merged = []
    for collision in root.findall(".//collision")[1:]:
        x, y, _, _, _, yaw = map(float, collision.findtext("pose").split())
        merged.append(Box(x, y, yaw, *map(float, collision.findtext(".//size").split()), "barrier"))
    assert len(merged) < len(world.boxes) / 2
    assert len(fence(World(None, merged)).geoms) == len(fence(world).geoms) == 10
    solid = prep(unary_union([Polygon(box.corners()).buffer(0.025) for box in merged]))
    assert sum(solid.contains(Polygon(box.corners())) for box in world.boxes) > 0.99 * len(world.boxes)
    drawn = [visual for visual in root.iter("visual") if visual.get("name").startswith("boxes")]
    assert sum(len(visual.findall(".//polyline")) for visual in drawn) == pytest.approx(len(world.boxes), abs=5)
