import pytest

from tierod.errors import InputError
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes
from tierod.vehicle.loading import built_in_vehicles, load_vehicle
from tierod.vehicle.overrides import with_values


@pytest.mark.parametrize("name", built_in_vehicles())
def test_only_the_values_given_change(name):
    vehicle = load_vehicle(name)
    changed = with_values(vehicle, ["following.delay_s = 5e-02", "imu={position_m: [1, 0, 0.5]}"])
    expected = vehicle.model_dump()
    assert expected["following"]["delay_s"] != 0.05
    expected["following"]["delay_s"], expected["imu"]["position_m"] = 0.05, [1, 0, 0.5]
    assert changed.model_dump() == expected


@pytest.mark.parametrize(
    ("assignments", "complaint"),
    [
        (["chassis.mass=180"], "Did you mean mass_kg"),
        (["chassis.mass_kg=heavy"], "must be a number"),
        (["chassis.mass_kg=[1"], "not valid YAML"),
        (["chassis.mass_kg=180", "chassis.mass_kg=190"], "set twice"),
        (["chassis.mass_kg"], "KEY=VALUE"),
        (["chassis.=1"], "KEY=VALUE"),
    ],
)
def test_a_bad_assignment_is_refused(assignments, complaint):
    with pytest.raises(InputError, match=complaint):
        with_values(load_vehicle("ecocar"), assignments)


def test_the_values_reach_every_node_as_parameters():
    nodes = plan_nodes(StackOptions(set=("chassis.mass_kg=180", "imu.position_m=[1, 0, 0.5]")))
    assert {(node.parameters["chassis.mass_kg"], str(node.parameters["imu.position_m"])) for node in nodes} == {
        (180, "[1.0, 0.0, 0.5]")
    }
