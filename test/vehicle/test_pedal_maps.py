import math

import pytest

from tierod.errors import InputError
from tierod.vehicle.models.pedal_maps import PedalMap, read_pedal_map, write_pedal_map
from tierod.vehicle.models.pedal_response import MapResponse


@pytest.mark.parametrize("car", ["kart", "lexus", "pix"])
@pytest.mark.parametrize("kind", ["accel", "brake"])
def test_real_maps_are_inverted_and_written_back_unchanged(data_dir, tmp_path, car, kind):
    found = read_pedal_map(data_dir / "accel_maps" / car / f"{kind}_map.csv", braking=kind == "brake")
    for pedal in (0.05, 0.33, 0.48):
        assert found.pedal(found.acceleration(pedal, 3.3), 3.3) == pytest.approx(pedal)
    write_pedal_map(tmp_path / "map.csv", found)
    assert read_pedal_map(tmp_path / "map.csv", found.braking) == found


@pytest.mark.parametrize(("wanted", "pedal"), [(-9, 0), (1, 1), (1.45, 3.5), (9, 4), (math.nan, 0)])
def test_the_least_pedal_is_chosen_across_flat_and_falling_stretches(wanted, pedal):
    wobbly = PedalMap((0, 1, 2, 3, 4, 5), (0, 10), tuple((cell, cell) for cell in (0, 1, 1, 0.9, 2, 2)))
    assert wobbly.pedal(wanted, 50) == pytest.approx(pedal)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("default,0,5\n0,0,0\n1,-2,-2\n", "is a brake map"),
        ("default,5,0\n0,0,0\n1,2,2\n", "speeds must rise"),
        ("default,0,5\n1,0,0\n0,2,2\n", "line 3: the pedals must rise"),
        ("default,0,5\n0,0,0\n1,2\n", "line 3"),
        ("default,0,5\n0,0,0\n0.5,10,1\n1,2,2\n", "line 4: at 0 m/s"),
    ],
)
def test_a_wrong_map_is_refused(tmp_path, text, message):
    (tmp_path / "map.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_pedal_map(tmp_path / "map.csv", braking=False)


@pytest.mark.parametrize(("wanted_mps2", "pedal"), [(-1, 0.25), (-3, 0.75), (-9, 1), (9, 0.5)])
def test_the_brake_is_pressed_beyond_the_end_of_its_map_and_the_throttle_is_not(tmp_path, wanted_mps2, pedal):
    (tmp_path / "accel.csv").write_text("default,0,5\n0,0,0\n0.5,2,2\n")
    (tmp_path / "brake.csv").write_text("default,0,5\n0,0,0\n0.5,-2,-2\n")
    response = MapResponse(str(tmp_path / ("brake.csv" if wanted_mps2 < 0 else "accel.csv")), braking=wanted_mps2 < 0)
    assert response.pedal(wanted_mps2, 3) == pytest.approx(pedal)
