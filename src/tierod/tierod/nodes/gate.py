"""The gate node."""

from ackermann_msgs.msg import AckermannDriveStamped
from geometry_msgs.msg import Twist, TwistStamped
from std_msgs.msg import Bool, String
from tierod_msgs.msg import MotionProfile

from tierod.nodes.core.node import LATCHED, NEWEST, RELIABLE, SupervisedNode
from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import read_drive
from tierod.nodes.messages.twins import stamp_seconds
from tierod.records.commands import DriveCommand, MotionCommand, ProfileStep
from tierod.records.reports import Slip, WheelSpeed
from tierod.records.status import VehicleStatus
from tierod.safety.gate import TICK_S, Gate
from tierod.signals.timing import Watchdog
from tierod.sim.faults import damage

# A navigator that floods the gate must not flood the nodes below it.
SHORTEST_GAP_S = 0.005


class GateNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("gate")
        self._gate = Gate(self.vehicle)
        self._send = self.sender(MotionCommand, "gate/command")
        self._just_sent = Watchdog(SHORTEST_GAP_S)
        self._forwarded_lately = Watchdog(1.75 * TICK_S)
        self._car_clock_ahead_s = 0.0
        self.subscribe(AckermannDriveStamped, "teleop", lambda message: self._on_command("teleop", read_drive(message)))
        self.subscribe(AckermannDriveStamped, "drive", lambda message: self._on_command("drive", read_drive(message)))
        if declare_setting(self, "stamped_cmd_vel", False, "cmd_vel is a TwistStamped rather than a Twist."):
            self.subscribe(TwistStamped, "cmd_vel", lambda it: self._on_twist(it.twist, stamp_seconds(it.header.stamp)))
        else:
            self.subscribe(Twist, "cmd_vel", lambda twist: self._on_twist(twist, 0.0))
        # A profile is sent only once, so it must not be lost. But not latched: an old one would move a restarted car.
        self.subscribe(MotionProfile, "motion_profile", self._on_profile, RELIABLE)
        self.subscribe(MotionProfile, "motion_profile", self._on_profile)
        if self.vehicle.limits.max_lateral_acceleration_mps2 or self.vehicle.limits.max_lateral_jerk_mps3:
            self.listen(WheelSpeed, "wheel/speed", self._gate.on_wheel_speed, NEWEST)
        if self.vehicle.drive.type == "pedal":
            self.listen(Slip, "slip", self._gate.on_slip)
        self.subscribe_surely(Bool, "estop", self._on_estop)
        self._injected: list[str] = []
        if self.simulated:
            self.subscribe(String, "sim/faults", lambda names: setattr(self, "_injected", names.data.split()), LATCHED)
        self.every(TICK_S, self._tick)
        self.supervise(self._gate)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        self._gate.on_status(status, now)
        self._car_clock_ahead_s = status.stamp_s - now

    def _on_twist(self, twist: Twist, stamp_s: float) -> None:
        self._on_command("cmd_vel", DriveCommand.from_twist(twist.linear.x, twist.angular.z, stamp_s))

    def _on_command(self, source: str, sent: DriveCommand) -> None:
        now, command = self.now(), damage(sent, self._injected)
        if command is None:
            return
        if self._gate.on_command(source, command, now, self._clocks_s(now)) and not self._just_sent.fresh(now):
            self._just_sent.feed(now)
            self._forwarded_lately.feed(now)
            self._send(self._gate.output(now))

    def _on_profile(self, message: MotionProfile) -> None:
        if damage(DriveCommand(), self._injected) == DriveCommand():
            steps = [ProfileStep(*(getattr(step, name) for name in ProfileStep._fields)) for step in message.steps]
            self._gate.on_profile(steps, stamp_seconds(message.header.stamp), self.now(), self._clocks_s(self.now()))

    def _clocks_s(self, now: float) -> tuple[float, float]:
        """A sender may follow this node's clock, or the car's own, which in a simulation is /clock."""
        return self.get_clock().now().nanoseconds * 1e-9, now + self._car_clock_ahead_s

    def _on_estop(self, message: Bool) -> None:
        self._gate.on_estop(message.data)
        self._send(self._gate.output(self.now()))

    def _tick(self) -> None:
        now = self.now()
        if not self._forwarded_lately.fresh(now):
            self._send(self._gate.output(now))
        self.report_health()


def main() -> None:
    run_node(GateNode, urgent=True)


if __name__ == "__main__":
    main()
