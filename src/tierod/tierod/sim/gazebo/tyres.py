"""Tells Gazebo's contacts how much to slip, so that they act as brush tyres."""

import math
from collections.abc import Sequence

from tierod.sim.gazebo.protocol import WheelCommand, WheelState
from tierod.sim.plant.bicycle import CREEP_MPS
from tierod.sim.plant.body import drive_shares, true_mass_kg
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.forces import brush_force
from tierod.vehicle.simulation import VehicleFile

# Assumed, as the vehicle file has neither: force per unit of wheel slip, over load; and how far a tyre sinks.
SLIP_STIFFNESS_PER_LOAD = 25.0
SINK_PER_RADIUS = 0.002
LEAST_LOAD_SHARE = 0.01


class Tyres:
    """A contact slips in proportion to its force. Each step, that proportion is set to the brush model's secant."""

    def __init__(self, vehicle: VehicleFile) -> None:
        truth, tyres, corner_kg = vehicle.simulation, vehicle.tyres, true_mass_kg(vehicle) / 4
        self._radius_m = vehicle.wheels.radius_m
        self._drive_shares = drive_shares(vehicle)
        self._least_load_n = LEAST_LOAD_SHARE * corner_kg * GRAVITY_MPS2
        self._axle_stiffness = [
            stiffness * truth.tyre_stiffness_factor
            for stiffness in (tyres.front_stiffness_n_per_rad, tyres.rear_stiffness_n_per_rad)
        ]
        self.friction = tyres.friction * truth.friction_factor
        self.spring_n_per_m = corner_kg * GRAVITY_MPS2 / (SINK_PER_RADIUS * self._radius_m)
        self.damper_ns_per_m = 2 * math.sqrt(self.spring_n_per_m * corner_kg)

    def commands(self, wheels: Sequence[WheelState], drive_nm: float, friction_nm: float) -> list[WheelCommand]:
        """The axles share `friction_nm` by their loads, as in the built-in model."""
        loads_n = [max(self.spring_n_per_m * (self._radius_m - wheel.height_m), self._least_load_n) for wheel in wheels]
        commands = []
        for index, (wheel, load_n) in enumerate(zip(wheels, loads_n, strict=True)):
            axle_load_n = load_n + loads_n[index ^ 1]
            along, across = self._compliance(wheel, load_n, self._axle_stiffness[index // 2] * load_n / axle_load_n)
            friction_share = axle_load_n / 2 / sum(loads_n)
            commands.append(
                WheelCommand(drive_nm * self._drive_shares[index], friction_nm * friction_share, along, across)
            )
        return commands

    def _compliance(self, wheel: WheelState, load_n: float, cornering_n_per_rad: float) -> tuple[float, float]:
        """Sliding speed per newton, along the wheel and across it. Both draw on the same grip."""
        rolling_mps = max(abs(wheel.along_mps), CREEP_MPS)
        along, across = rolling_mps / (SLIP_STIFFNESS_PER_LOAD * load_n), rolling_mps / cornering_n_per_rad
        linear_n = math.hypot((wheel.rate_radps * self._radius_m - wheel.along_mps) / along, wheel.across_mps / across)
        softening = linear_n / brush_force(linear_n, 1.0, self.friction * load_n) if linear_n else 1.0
        return along * softening, across * softening
