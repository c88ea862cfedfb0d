"""Makes the parts, and fits those to the wiring table whose topics are not simply their methods."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from tierod.control.brake.controllers import BrakeController, PedalBrakeController
from tierod.control.following.follower import Follower
from tierod.control.navigation import inputs_of
from tierod.control.steering.angle import AngleSteering, ServoController
from tierod.control.steering.stepper import SteeringController
from tierod.control.steering.torque import TorqueController
from tierod.estimation.imu import ImuCorrector
from tierod.estimation.odometry import DeadReckoning
from tierod.estimation.slip.part import SlipEstimator
from tierod.records.commands import DriveCommand, DriveCurvature, MotionCommand, OtherCommand, Profile, SteeringCommand
from tierod.records.hardware import SteeringFeedback, SteeringOutput
from tierod.records.reports import Framed, Odometry, SteeringReport
from tierod.records.status import VehicleStatus
from tierod.safety.gate import TICK_S, Gate
from tierod.signals.path import path_through
from tierod.signals.timing import Watchdog
from tierod.vehicle.models.bicycle import SteadyCornering
from tierod.wiring.spec import Config

# A navigator that floods the gate must not flood the nodes below it.
SHORTEST_GAP_S = 0.005
FLOAT32_ERROR_RAD = 1e-7


def make_steering(config: Config) -> SteeringController | AngleSteering:
    vehicle = config.vehicle
    if vehicle.steering.type == "torque":
        return TorqueController(vehicle, vehicle.steering)
    return SteeringController(vehicle, None) if vehicle.steering.type == "stepper" else ServoController(vehicle)


def make_brake(config: Config) -> BrakeController | PedalBrakeController:
    vehicle = config.vehicle
    return PedalBrakeController(vehicle) if vehicle.brake.type == "pedal" else BrakeController(vehicle, None)


def make_imu(config: Config) -> ImuCorrector:
    return ImuCorrector(config.vehicle, optional=config.imu_optional)


def make_slip(config: Config) -> SlipEstimator:
    return SlipEstimator(config.vehicle, config.imu_optional)


def make_odometry(config: Config) -> DeadReckoning:
    return DeadReckoning(config.vehicle, config.imu_optional)


def make_follower(config: Config) -> Follower:
    assert config.navigator is not None
    return Follower(config.vehicle, config.navigator)


def has_several_wheels(config: Config) -> bool:
    return config.vehicle.wheel_encoder.sensors > 1


def limits_cornering(config: Config) -> bool:
    return bool(config.vehicle.limits.max_lateral_acceleration_mps2 or config.vehicle.limits.max_lateral_jerk_mps3)


def navigates_by(name: str) -> Callable[[Config], bool]:
    return lambda config: config.navigator is not None and name in inputs_of(config.navigator)


class SteeringAdapter:
    """Reports every second reading, and between commands sends only an output that has changed."""

    def __init__(self, controller: SteeringController | AngleSteering, config: Config) -> None:
        self._controller = controller
        self._sent: SteeringOutput | None = None
        self._report_due = True

    def on_command(self, command: SteeringCommand, now: float) -> None:
        self._controller.on_command(command, now)
        self._sent = None

    def on_feedback(self, feedback: SteeringFeedback, now: float) -> SteeringReport | None:
        self._controller.on_feedback(feedback, now)
        self._report_due = not self._report_due
        return self._controller.report(now) if self._report_due else None

    def output(self, now: float) -> SteeringOutput | None:
        before, self._sent = self._sent, self._controller.output(now)
        return None if before is not None and self._sent == before else self._sent


class GateAdapter:
    """Passes a command on as it arrives, and repeats the one in force while none does."""

    def __init__(self, gate: Gate, config: Config) -> None:
        self._gate, self._clock = gate, config.clock
        self._just_sent = Watchdog(SHORTEST_GAP_S)
        self._sent_lately = Watchdog(1.75 * TICK_S)
        self._curvatures: deque[DriveCurvature] = deque(maxlen=4)
        self._car_clock_ahead_s, self._arrived = 0.0, False
        self._other = OtherCommand()
        self._longest_profile_s = config.vehicle.safety.longest_profile_s

    def on_teleop(self, command: DriveCommand, now: float) -> None:
        self.on_command("teleop", command, now)

    def on_cmd_vel(self, command: DriveCommand, now: float) -> None:
        self._other = OtherCommand(command.speed_mps != 0.0)
        self.on_command("cmd_vel", command, now)

    def on_curvature(self, curvature: DriveCurvature, now: float) -> None:
        self._curvatures.append(curvature)

    def on_drive(self, command: DriveCommand, now: float) -> None:
        """A message on `drive` has no curvature. If its angle is still the follower's, it gets that one back."""
        while self._curvatures:
            meant = self._curvatures.popleft()
            if abs(meant.steering_rad - command.steering_rad) < FLOAT32_ERROR_RAD:
                if command.curvature_per_m is None:
                    command = replace(
                        command, curvature_per_m=meant.curvature_per_m, curvature_rate_per_ms=meant.rate_per_ms
                    )
                break
        self.on_command("drive", command, now)

    def on_command(self, source: str, command: DriveCommand, now: float) -> None:
        if self._gate.on_command(source, command, now, self._clocks_s(now)) and not self._just_sent.fresh(now):
            self._arrived = True

    def on_profile(self, profile: Profile, now: float) -> None:
        lasts_s = sum(step.duration_s for step in profile.steps)
        self._other = OtherCommand(True, lasts_s if 0.0 < lasts_s <= self._longest_profile_s else 0.0)
        self._gate.on_profile(profile.steps, profile.stamp_s, now, self._clocks_s(now))

    def on_estop(self, pressed: bool, now: float) -> None:
        self._gate.on_estop(pressed)
        self._arrived = self._arrived or pressed

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._gate.on_status(status, now)
        self._car_clock_ahead_s = status.stamp_s - now

    def forward(self, now: float) -> MotionCommand | None:
        if not self._arrived:
            return None
        self._arrived = False
        self._just_sent.feed(now)
        self._sent_lately.feed(now)
        return self._gate.output(now)

    def repeat(self, now: float) -> MotionCommand | None:
        return None if self._sent_lately.fresh(now) else self._gate.output(now)

    def other_command(self, now: float) -> OtherCommand:
        return self._other

    def _clocks_s(self, now: float) -> tuple[float, float]:
        """A sender may follow this node's clock, or the car's own, which in a simulation is /clock."""
        car_s = now + self._car_clock_ahead_s
        return self._clock() if self._clock else car_s, car_s


class FollowerAdapter:
    """Checks the frames of what the follower is given, and puts its commands into the terms of `drive`."""

    def __init__(self, follower: Follower, config: Config) -> None:
        self._follower, self._config = follower, config
        self._cornering = SteadyCornering(config.vehicle.chassis, config.vehicle.tyres)

    def on_odometry(self, odometry: Odometry, now: float) -> tuple[DriveCurvature | None, DriveCommand | None]:
        command = self._follower.on_odometry(odometry, now)
        if command is None or command.curvature_per_m is None:
            return None, command
        command.steering_rad = self._cornering.steering_angle(command.curvature_per_m, odometry.speed_mps)
        return DriveCurvature(command.steering_rad, command.curvature_per_m, command.curvature_rate_per_ms), command

    def on_other_drive(self, command: DriveCommand, now: float) -> None:
        self._follower.yield_to(True, now)

    def on_other_command(self, other: OtherCommand, now: float) -> None:
        self._follower.yield_to(other.moving, now + other.lasts_s)

    def on_path(self, points: Framed, now: float) -> None:
        map_frame, odom = self._config.map_frame, f"{self._config.frame_prefix}odom"
        try:
            path = path_through(points.value)
            if path and points.frame not in (map_frame, odom, "odom"):
                raise ValueError(f"its frame is {points.frame!r}, but must be {map_frame!r} or {odom!r}")
        except ValueError as error:
            self._follower.refuse_path(f"path refused: {error}")
            self._config.warn(f"path refused: {error}")
        else:
            self._follower.on_path(path, on_map=points.frame == map_frame)

    def on_fix(self, fix: Framed, now: float) -> bool:
        if fix.frame != self._config.map_frame:
            self._config.warn(f"pose ignored: its frame is {fix.frame!r}, not {self._config.map_frame!r}")
            return False
        self._follower.on_fix(fix.value, now)
        return True

    def on_leader(self, leader: Framed, now: float) -> None:
        base = f"{self._config.frame_prefix}base_link"
        if leader.frame in (base, "base_link"):
            self._follower.on_leader(leader.value, now)
        else:
            self._config.warn(f"leader/pose ignored: its frame is {leader.frame!r}, not {base!r}")
