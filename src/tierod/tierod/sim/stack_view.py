"""What the stack says during a run, and how that is set beside the plant's true state in the trace."""

import math
from dataclasses import dataclass, field

from tierod.logs.trace import TraceRow
from tierod.records.status import VehicleStatus
from tierod.signals.path import PathPosition
from tierod.sim.plant.car import SimulatedCar


@dataclass(slots=True)
class StackView:
    """The latest of what the stack has said."""

    status: VehicleStatus = field(default_factory=VehicleStatus)
    speed_command_mps: float = 0.0
    steering_command_rad: float = 0.0
    brake_command_bar: float = 0.0
    measured_speed_mps: float = 0.0


def trace_row(
    time_s: float, car: SimulatedCar, view: StackView, position: PathPosition | None, sideslip_rad: float
) -> TraceRow:
    state = car.body.state
    return TraceRow(
        time_s,
        state.x_m,
        state.y_m,
        state.yaw_rad,
        state.speed_mps,
        view.speed_command_mps,
        state.steering_rad,
        view.steering_command_rad,
        sideslip_rad,
        view.status.mode,
        position.offset_m if position else math.nan,
        position.progress_m if position else math.nan,
        state.yaw_rate_radps,
        state.lateral_acceleration_mps2,
        car.throttle,
        car.brake.pressure_bar,
        view.brake_command_bar,
        view.measured_speed_mps,
    )
