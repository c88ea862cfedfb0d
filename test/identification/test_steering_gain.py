"""A gain that is put into a vehicle file leaves the simulated car as it was."""

from random import Random

import pytest

from tierod.identification.steering import scaled_steering
from tierod.records.hardware import SteeringOutput
from tierod.sim.plant.servo import Servo
from tierod.sim.plant.torque_rack import TorqueRack
from tierod.vehicle.editing import write_changed
from tierod.vehicle.loading import load_vehicle


@pytest.mark.parametrize(
    ("name", "plant"),
    [("f1tenth", lambda car: Servo(car, ())), ("zamboni", lambda car: TorqueRack(car, car.steering, Random(0), ()))],
)
def test_the_simulated_steering_moves_and_reads_as_before(name, plant, tmp_path):
    def response(car):
        steering, seen = plant(car), []
        for step in range(100):
            seen += steering.step(SteeringOutput(True, 0.8), 2.0, 0.0)
            seen += steering.sense(step / 100, step / 100).potentiometer_counts
        return seen

    car = load_vehicle(name)
    write_changed(name, scaled_steering(car, 0.9), tmp_path / "car.yaml")
    scaled = load_vehicle(tmp_path / "car.yaml")
    assert (scaled.steering, scaled.servo_map) != (car.steering, car.servo_map)
    assert response(scaled) == pytest.approx(response(car), abs=1e-5)
