"""The autopilot node: the button, `autopilot/start` and `autopilot/stop`."""

import json
import sys
from itertools import pairwise
from pathlib import Path

from std_msgs.msg import String
from std_srvs.srv import Trigger

from tierod.autopilot.launcher import Launcher, LauncherSettings
from tierod.autopilot.machine import Autopilot, Phase
from tierod.autopilot.ports import Job
from tierod.errors import InputError
from tierod.logs.recordings.options import split_patterns
from tierod.nodes.core.node import LATCHED, SupervisedNode
from tierod.nodes.core.parameters import declare_option, declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.core.services import Waiter, serve
from tierod.records.hardware import HardwareStatus
from tierod.records.status import Answer, VehicleStatus
from tierod.resources import data_folder
from tierod.wiring import topics
from tierod.wiring.spec import Queue

SHORTEST_COUNTDOWN_S, LONGEST_COUNTDOWN_S = 2.0, 120.0
SERVICE_WAIT_S = 30.0
CAR_PARAMETERS = ("vehicle", "hardware", "emulate", "vesc_config")


class AutopilotNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("autopilot")
        countdown_s = declare_setting(self, "autopilot_countdown_s", 5.0, "From the announcement until it engages.")
        if not SHORTEST_COUNTDOWN_S <= countdown_s <= LONGEST_COUNTDOWN_S:
            bounds = f"{SHORTEST_COUNTDOWN_S:g} to {LONGEST_COUNTDOWN_S:g}"
            raise InputError(f"parameter autopilot_countdown_s is {countdown_s:g}. Give {bounds} seconds.")
        self._launcher = Launcher(self._launcher_settings())
        self._autopilot = Autopilot(self._launcher, self, countdown_s)
        self._waiter = Waiter(self)
        self._engage = self.create_client(Trigger, "engage")
        self._pause = self.create_client(Trigger, "pause")
        self._speech = self.advertise(String, "speak/urgent")
        self._phases = self.advertise(String, "autopilot/state", LATCHED)
        self._published_phase = ""
        self.listen(topics.HARDWARE_STATUS, self._on_hardware, Queue.NEWEST)
        serve(self, "autopilot/start", self._start)
        serve(self, "autopilot/stop", self._stop)
        self.supervise(self._autopilot)

    def engage(self) -> Job[Answer]:
        reply: Job[Answer] = self._engage.call_async(Trigger.Request())
        return reply

    def pause(self) -> None:
        self._pause.call_async(Trigger.Request())

    def tell(self, spoken: str, written: str) -> None:
        if spoken:
            self._speech.publish(String(data=spoken))
        self.get_logger().info(written)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        self._autopilot.on_status(status, now)

    def report_health(self) -> None:
        self._autopilot.step(self.now())
        super().report_health()
        if self._autopilot.phase != self._published_phase:
            self._published_phase = self._autopilot.phase
            self._phases.publish(String(data=self._published_phase))
        self._waiter.check()

    def destroy_node(self) -> None:
        self._autopilot.stop(self.now())
        self._launcher.close()
        super().destroy_node()

    def _on_hardware(self, status: HardwareStatus, now: float) -> None:
        self._autopilot.on_button(status.button_presses, now)

    async def _start(self) -> Answer:
        if refusal := self._autopilot.start(self.now()):
            return refusal
        await self._waiter.until(lambda: self._autopilot.started is not None, SERVICE_WAIT_S)
        return self._autopilot.started or Answer(False, f"the autopilot is still {self._autopilot.phase}")

    async def _stop(self) -> Answer:
        self._autopilot.stop(self.now())
        await self._waiter.until(lambda: self._autopilot.phase == Phase.IDLE, SERVICE_WAIT_S)
        if self._autopilot.phase != Phase.IDLE:
            return Answer(False, f"the autopilot is still {self._autopilot.phase}")
        return self._autopilot.stopped

    def _launcher_settings(self) -> LauncherSettings:
        conf = declare_option(self, "autopilot_conf")
        allowed = declare_option(self, "autopilot_allow")
        kept = declare_option(self, "autopilot_keep")
        log_dir = declare_option(self, "log_dir", str(data_folder() / "logs"))
        return LauncherSettings(
            log_dir=Path(log_dir).expanduser().absolute(),
            conf=Path(conf).expanduser().absolute() if conf else None,
            allowed=split_patterns(allowed),
            kept=split_patterns(kept),
            namespace=self.get_namespace(),
            car_arguments=self._car_arguments(),
        )

    def _car_arguments(self) -> list[str]:
        """The recorder and the follower get our own parameter files too, which are the team's and not the drive's."""
        words = [word for pair in pairwise(sys.argv) if pair[0] == "--params-file" for word in pair]
        for name in CAR_PARAMETERS:
            words += ["-p", f"{name}:={json.dumps(self.get_parameter(name).value, ensure_ascii=False)}"]
        return words


def main() -> None:
    run_node(AutopilotNode)


if __name__ == "__main__":
    main()
