"""The modes node: `vehicle/status`, `/diagnostics`, and the services that change the mode."""

from collections.abc import Callable
from typing import TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from tierod.nodes.core.node import VehicleNode
from tierod.nodes.core.process import run_node
from tierod.nodes.core.services import Waiter, serve
from tierod.nodes.messages.diagnostics import diagnostics_message
from tierod.records.hardware import SIMULATORS, HardwareStatus
from tierod.records.reports import WheelSpeed
from tierod.records.status import STATUS_PERIOD_S, Answer, Health, Mode, VehicleStatus
from tierod.safety.modes import READY, RECHECK_S, Modes
from tierod.signals.timing import Watchdog

# All the nodes share one topic, so its queue must hold a few reports from each. Were it reliable, one lost report
# would hold back that node's later ones until it had been sent again, and the node would seem dead.
EVERYONES = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
DIAGNOSTICS_PERIOD_S = 1.0
RESET_WAIT_S = 1.0
R = TypeVar("R")


class ModesNode(VehicleNode):
    def __init__(self) -> None:
        super().__init__("modes")
        self._modes = Modes(self.vehicle)
        self._waiter = Waiter(self)
        self._last = VehicleStatus()
        self._diagnosed_lately = Watchdog(DIAGNOSTICS_PERIOD_S)
        self._send_status = self.sender(VehicleStatus, "vehicle/status")
        self._diagnostics = self.advertise(DiagnosticArray, "/diagnostics")
        self.listen(Health, "health", self._publishing_news(self._modes.on_health), EVERYONES)
        self.listen(HardwareStatus, "hardware/status", self._publishing_news(self._modes.on_hardware))
        self.listen(WheelSpeed, "wheel/speed", self._publishing_news(self._modes.on_wheel_speed), along="health")
        self.subscribe_surely(Bool, "estop", self._on_estop)
        self._serve("engage", lambda: self._modes.engage(self.now()))
        self._serve("engage_steering", lambda: self._modes.engage(self.now(), Mode.STEERING_ONLY))
        self._serve("engage_speed", lambda: self._modes.engage(self.now(), Mode.SPEED_ONLY))
        self._serve("pause", self._modes.pause)
        self._serve("disengage", self._modes.disengage)
        serve(self, "reset_faults", self._reset_faults)
        self.every(STATUS_PERIOD_S, self._publish)

    def _serve(self, name: str, change: Callable[[], Answer]) -> None:
        async def answer() -> Answer:
            result = change()
            self._publish()
            return result

        serve(self, name, answer)

    async def _reset_faults(self) -> Answer:
        before = self._modes.fault_codes()
        answer = self._modes.reset_faults()
        if not answer.success:
            return answer
        self._publish()
        # Answer once the nodes have cleared their own faults, so that an `engage` may follow at once.
        await self._waiter.until(lambda: self._modes.reset_acknowledged(self.now()), RESET_WAIT_S)
        await self._waiter.until(lambda: not before, RECHECK_S)
        return self._modes.reset_outcome(before, self.now())

    def _publishing_news(self, hear: Callable[[R, float], bool]) -> Callable[[R, float], None]:
        return lambda record, now: self._publish() if hear(record, now) else None

    def _on_estop(self, message: Bool) -> None:
        self._modes.on_heartbeat(self.now())
        self._modes.on_estop(message.data)
        if message.data and self._last.mode != Mode.EMERGENCY_STOP:
            self._publish()

    def _publish(self) -> None:
        now = self.now()
        status = self._modes.status(now)
        self._send_status(status)
        # Until the car is heard there is no status to act on, but people still need to know why.
        status = status or VehicleStatus(reason="the hardware has not been heard yet")
        news = (status.mode, status.faults) != (self._last.mode, self._last.faults)
        if news:
            self.get_logger().info(status.reason if status.faults else f"mode: {status.mode}")
        elif self.hardware not in SIMULATORS and READY in status.reason and READY not in self._last.reason:
            self.get_logger().info(status.reason)  # a real car would otherwise start without a word
        if news or not self._diagnosed_lately.fresh(now):
            self._diagnosed_lately.feed(now)
            everyone = self._modes.everyone(now)
            self._diagnostics.publish(diagnostics_message(self.frame("tierod"), self.vehicle.name, status, everyone))
        self._last = status
        self._waiter.check()


def main() -> None:
    run_node(ModesNode)


if __name__ == "__main__":
    main()
