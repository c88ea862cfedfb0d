"""Picks the controllers that suit a vehicle's actuators. Only a simulated car's start calibrated."""

from tierod.control.brake.controllers import BrakeController, PedalBrakeController
from tierod.control.steering.angle import AngleSteering, ServoController
from tierod.control.steering.stepper import SteeringController
from tierod.control.steering.torque import TorqueController
from tierod.sim.workshop import starting_brake_calibration, starting_steering_calibration
from tierod.vehicle.description import Vehicle


def steering_controller(vehicle: Vehicle, simulated: bool) -> SteeringController | AngleSteering:
    if vehicle.steering.type == "stepper":
        return SteeringController(vehicle, starting_steering_calibration(vehicle) if simulated else None)
    return (
        TorqueController(vehicle, vehicle.steering) if vehicle.steering.type == "torque" else ServoController(vehicle)
    )


def brake_controller(vehicle: Vehicle, simulated: bool) -> BrakeController | PedalBrakeController:
    if vehicle.brake.type == "pedal":
        return PedalBrakeController(vehicle)
    return BrakeController(vehicle, starting_brake_calibration(vehicle) if simulated else None)
