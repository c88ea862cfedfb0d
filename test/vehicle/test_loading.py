import pytest

from tierod.errors import InputError
from tierod.vehicle.loading import find_vehicle, load_description, load_vehicle


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("max_angle_rad: 0.30", "max_angle_rad: 25", ["steering.max_angle_rad", "degrees", "0.436"]),
        ("max_angle_rad: 0.30", "max_angle_rad: 0.5", ["steering", "stops allow"]),
        ("[0, 0.17, 0.35, 1.571, 3.141]", "[0, 10, 20, 90, 180]", ["drag_angles_rad", "degrees"]),
        ("[0, 0.17, 0.35, 1.571, 3.141]", "[0, 0.35, 0.17, 1.571, 3.141]", ["drag_angles_rad", "must rise"]),
        ("mass_kg: 196", "mas_kg: 196", ["mas_kg", "mass_kg"]),
        ("mass_kg: 196", "mass_kg: .nan", ["chassis.mass_kg"]),
        ("format: 1", "format: 2", ["has format 2", "Upgrade"]),
        ("tie_rod_m: 0.150", "tie_rod_m: 0.015", ["steering.rack", "cannot reach"]),
        ("travel_m: 0.040", "travel_m: 0.2", ["steering.rack", "cannot reach"]),
        ("has_reverse: true", "has_reverse: false", ["max_reverse_speed_mps must be 0"]),
        ("torque_nm: 50", "", ["either torque_nm or curve"]),
        ("max_speed_mps: 10", "max_speed_mps: 36", ["max_plausible_speed_mps"]),
    ],
)
def test_a_mistake_is_refused_with_file_place_and_cause(tmp_path, right, wrong, words):
    file = tmp_path / "car.yaml"
    file.write_text(find_vehicle("ecocar").read_text().replace(right, wrong))
    with pytest.raises(InputError) as refusal:
        load_vehicle(file)
    assert [word for word in ["car.yaml", *words] if word not in str(refusal.value)] == []


def test_an_exponent_with_no_point_is_a_number(tmp_path):
    file = tmp_path / "car.yaml"
    file.write_text(find_vehicle("ecocar").read_text().replace("dead_band_m: 0.0005", "dead_band_m: 5e-06"))
    assert load_vehicle(file).brake.dead_band_m == 5e-06


def test_a_chassis_alone_is_enough_for_logs_but_not_for_driving(tmp_path):
    file = tmp_path / "car.yaml"
    file.write_text("name: kart\nchassis: {mass_kg: 100, cg_to_front_m: 0.5, cg_to_rear_m: 0.75}\n")
    assert load_description(file).chassis.wheelbase_m == 1.25
    with pytest.raises(InputError, match="body"):
        load_vehicle(file)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"ecocra.*ecocar"):
        load_vehicle("ecocra")
