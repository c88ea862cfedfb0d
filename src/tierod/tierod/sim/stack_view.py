"""What the stack says during a run, and how that is set beside the plant's true state in the trace."""

import math
from collections.abc import Callable

from tierod.logs.trace import TraceRow
from tierod.records.commands import BrakeCommand, MotionCommand, SteeringCommand
from tierod.records.hardware import ImuSample, ThrottleOutput
from tierod.records.reports import BrakeReport, Odometry, Pose, Slip, SteeringReport, WheelSpeed
from tierod.records.status import VehicleStatus
from tierod.signals.path import PathPosition
from tierod.sim.plant.car import SimulatedCar
from tierod.wiring import topics
from tierod.wiring.part import Handler
from tierod.wiring.topics import Topic

TRACED = {
    topics.STATUS: "status",
    topics.GATE_COMMAND: "command",
    topics.STEERING_COMMAND: "steering_command",
    topics.BRAKE_COMMAND: "brake_command",
    topics.ODOM: "odom",
}
LOGGED = {
    topics.STEERING_REPORT: "steering",
    topics.BRAKE_REPORT: "brake",
    topics.WHEEL_SPEED: "wheel",
    topics.THROTTLE_OUTPUT: "throttle",
    topics.IMU: "imu",
    topics.SLIP: "slip",
}


class StackView:
    """The latest of what the stack has said."""

    def __init__(self) -> None:
        self.status, self.odom = VehicleStatus(), Odometry(Pose())
        self.command, self.steering_command, self.brake_command = MotionCommand(), SteeringCommand(), BrakeCommand()
        self.steering, self.brake, self.wheel, self.slip = SteeringReport(), BrakeReport(), WheelSpeed(), Slip()
        self.throttle: ThrottleOutput | None = None
        self.imu: ImuSample | None = None

    def watch(self, listen: Callable[[Topic, Handler], None], names: dict[Topic, str] = TRACED | LOGGED) -> None:
        for topic, name in names.items():
            listen(topic, self._keeper(name))

    def _keeper(self, name: str) -> Handler:
        def keep(record: object, now: float) -> None:
            latest[name] = record

        latest = vars(self)
        return keep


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
        view.command.speed_mps,
        state.steering_rad,
        view.steering_command.angle_rad,
        sideslip_rad,
        view.status.mode,
        position.offset_m if position else math.nan,
        position.progress_m if position else math.nan,
        state.yaw_rate_radps,
        state.lateral_acceleration_mps2,
        car.throttle,
        car.brake.pressure_bar,
        view.brake_command.pressure_bar,
        view.odom.speed_mps,
    )
