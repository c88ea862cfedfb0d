import copy
import pickle

import pytest
from pydantic import ValidationError

from tierod.files.models import plain
from tierod.vehicle.loading import load_vehicle


def test_a_twin_has_the_keys_properties_and_methods_of_its_section():
    car = load_vehicle("ecocar")
    twin = plain(car)
    assert twin.stepper_steering.control.lead_s == car.steering.control.lead_s
    assert twin.chassis.wheelbase_m == car.chassis.wheelbase_m
    assert twin.steering.potentiometer.scale() == car.steering.potentiometer.scale()
    assert plain(twin) is twin
    assert plain(car.following) is twin.following


def test_a_gain_set_later_reaches_the_twin_unless_it_is_refused():
    car = load_vehicle("ecocar")
    twin = plain(car)
    car.following.delay_s = 0.125
    with pytest.raises(ValidationError):
        car.following.delay_s = -1
    assert twin.following.delay_s == 0.125


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda car: pickle.loads(pickle.dumps(car))])
def test_a_copy_is_equal_and_has_a_twin_of_its_own(copied):
    car = load_vehicle("ecocar")
    twin, other = plain(car), copied(car)
    assert other == car == load_vehicle("ecocar")
    other.following.delay_s = 0.125
    assert (plain(other).following.delay_s, twin.following.delay_s) == (0.125, car.following.delay_s)
