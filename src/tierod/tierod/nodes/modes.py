"""The modes node: `vehicle/status`, `/diagnostics`, and the services that change the mode."""

from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray

from tierod.nodes.core.part_node import PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.core.services import Waiter, serve
from tierod.nodes.messages.diagnostics import diagnostics_message
from tierod.records.hardware import SIMULATORS
from tierod.records.status import Answer, Mode, VehicleStatus
from tierod.safety.modes import READY, RECHECK_S, Modes
from tierod.wiring.topics import STATUS

DIAGNOSTICS_PERIOD_S = 1.0
RESET_WAIT_S = 1.0


class ModesNode(PartNode):
    def __init__(self) -> None:
        super().__init__("modes")
        self._modes: Modes = self.make_part()
        self._waiter = Waiter(self)
        # Until the car is heard there is no status to act on, but people still need to know why.
        self._last = VehicleStatus(reason="the hardware has not been heard yet")
        self._diagnostics = self.advertise(DiagnosticArray, "/diagnostics")
        self._serve("engage", lambda: self._modes.engage(self.now()))
        self._serve("engage_steering", lambda: self._modes.engage(self.now(), Mode.STEERING_ONLY))
        self._serve("engage_speed", lambda: self._modes.engage(self.now(), Mode.SPEED_ONLY))
        self._serve("pause", self._modes.pause)
        self._serve("disengage", self._modes.disengage)
        serve(self, "reset_faults", self._reset_faults)
        self.part.watchers[STATUS].append(self._on_status)
        self.every(DIAGNOSTICS_PERIOD_S, self._diagnose)
        self.connect()

    def _serve(self, name: str, change: Callable[[], Answer]) -> None:
        async def answer() -> Answer:
            result = change()
            self._send_status()
            return result

        serve(self, name, answer)

    async def _reset_faults(self) -> Answer:
        before = self._modes.fault_codes()
        answer = self._modes.reset_faults()
        if not answer.success:
            return answer
        self._send_status()
        # Answer once the nodes have cleared their own faults, so that an `engage` may follow at once.
        await self._waiter.until(lambda: self._modes.reset_acknowledged(self.now()), RESET_WAIT_S)
        await self._waiter.until(lambda: not before, RECHECK_S)
        return self._modes.reset_outcome(before, self.now())

    def _send_status(self) -> None:
        self.part.wakers["status"](None, self.now())
        self.settle()

    def _on_status(self, status: VehicleStatus, now: float) -> None:
        last, self._last = self._last, status
        if (status.mode, status.faults) != (last.mode, last.faults):
            self.get_logger().info(status.reason if status.faults else f"mode: {status.mode}")
            self._diagnose()
        elif self.hardware not in SIMULATORS and READY in status.reason and READY not in last.reason:
            self.get_logger().info(status.reason)  # a real car would otherwise start without a word
        self._waiter.check()

    def _diagnose(self) -> None:
        self._waiter.check()  # there is no status while the hardware is not heard
        if self._diagnostics.get_subscription_count():
            everyone = self._modes.everyone(self.now())
            self._diagnostics.publish(
                diagnostics_message(self.frame("tierod"), self.vehicle.name, self._last, everyone)
            )


def main() -> None:
    run_node(ModesNode)


if __name__ == "__main__":
    main()
