"""A node that runs one line of the wiring table, with the services that calibrate its part."""

import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from std_msgs.msg import String

from tierod.calibration.procedure import Steps
from tierod.calibration.store import PARTS as CALIBRATIONS
from tierod.calibration.store import CalibrationStore, default_folder
from tierod.control.navigation import load_navigator
from tierod.hardware.driver import find_driver
from tierod.nodes.core.journal import JournalPublisher
from tierod.nodes.core.node import LATCHED, VehicleNode
from tierod.nodes.core.parameters import declare_option
from tierod.nodes.core.services import Waiter, serve
from tierod.records.hardware import SIMULATORS
from tierod.records.status import STATUS_PERIOD_S, Answer, Level
from tierod.signals.timing import Watchdog
from tierod.wiring import snapshot
from tierod.wiring.part import Handler, Job, RunningPart
from tierod.wiring.spec import Config, PartSpec, Take
from tierod.wiring.table import PARTS

HANDING_BACK_S = 1.0
PROGRESS_PERIOD_S = 2.0


class PartNode(VehicleNode):
    """Call `make_part`, add what only ROS needs, and then call `connect`."""

    def __init__(self, name: str) -> None:
        self._row = [spec.name for spec in PARTS].index(name)
        super().__init__(name, PARTS[self._row].gains)
        self._journal = None if name in snapshot.NOT_REPLAYED else JournalPublisher(self)

    def make_part(self, navigator: str = "", map_frame: str = "map") -> Any:
        """Gives the part's logic."""
        specs: Sequence[PartSpec] = PARTS
        if self.simulated:
            from tierod.sim.parts import simulated_parts

            specs = simulated_parts(self.vehicle_file)
        imu_optional = self.hardware not in ("", *SIMULATORS) and find_driver(self.hardware).imu_optional
        self._snapshot = snapshot.Snapshot(
            part=self.role,
            vehicle=self.vehicle.model_dump(mode="json", exclude_none=True),
            navigator=navigator,
            map_frame=map_frame,
            imu_optional=imu_optional,
        )
        loaded = load_navigator(navigator, self.vehicle_file) if navigator else None
        config = Config(self.vehicle, loaded, imu_optional, map_frame, self.frame(""), self._ros_time_s, self.warn)
        self.part = RunningPart(specs[self._row], config, self._row)
        if self.part.reporter:
            self.part.reporter.name, self.part.reporter.instance = self.role, random.getrandbits(32)
        return self.part.logic

    def connect(self) -> None:
        self.part.connect(self)
        if self.part.calibrator and self.part.logic.calibration:
            self._snapshot.calibration = self.part.logic.calibration.model_dump(mode="json")
        self.advertise(String, snapshot.TOPIC, LATCHED).publish(String(data=self._snapshot.model_dump_json()))

    def receive(self, take: Take, handler: Handler) -> None:
        self.listen(take.topic, self._journalled(take.topic.name, handler), take.queue, take.along)

    def schedule(self, name: str, job: Job, rank: int, every_s: float = 0.0) -> Handler:
        due, rank = self.shared.scheduler.due, self.shared.scheduler.add(self._journalled(name, job), rank)
        if every_s:
            self.every(every_s, lambda: due.add(rank))
        return lambda record, now: due.add(rank)

    def _journalled(self, name: str, step: Callable[..., object]) -> Callable[..., object]:
        return self._journal.noting(name, step) if self._journal else step

    def _ros_time_s(self) -> float:
        return float(self.get_clock().now().nanoseconds * 1e-9)


def plain_node(name: str) -> PartNode:
    """For a part that needs nothing but its line of the table."""
    node = PartNode(name)
    node.make_part()
    node.connect()
    return node


class CalibrationServices:
    """Loads a part's stored calibration, and runs its procedures when they are called for."""

    def __init__(self, node: PartNode, misfit: Callable[[Any], str] = lambda _: "", max_age_s: float = math.inf):
        assert node.part.calibrator
        self._node, self._calibrator = node, node.part.calibrator
        folder = Path(declare_option(node, "calibration_dir", str(default_folder()))).expanduser()
        store = CalibrationStore(folder, node.vehicle.name, node.simulated, CALIBRATIONS[node.role])
        if node.emulated:
            self._calibrator.rehearse()
        self._calibrator.load(store, misfit, max_age_s)
        self._waiter = Waiter(node)
        self._logged_lately = Watchdog(PROGRESS_PERIOD_S)
        node.every(STATUS_PERIOD_S, self._follow)

    def offer(self, service: str, procedure: Callable[[], Steps[Any]]) -> None:
        async def calibrate() -> Answer:
            if refusal := self._calibrator.start(procedure(), self._node.now()):
                return refusal
            answers = self._calibrator.answers
            await self._waiter.until(lambda: bool(answers), math.inf)
            # Answer once the mode has changed, so that an `engage` or the next calibration may follow at once.
            await self._waiter.until(lambda: not self._calibrator.has_the_car, HANDING_BACK_S)
            self._node.get_logger().info(answers[0].message)
            return answers[0]

        serve(self._node, service, calibrate)

    def _follow(self) -> None:
        self._waiter.check()
        now = self._node.now()
        condition = self._calibrator.condition(now)
        # The logger's own throttle takes over a millisecond a call.
        if condition.level == Level.CALIBRATING and not self._logged_lately.fresh(now):
            self._logged_lately.feed(now)
            self._node.get_logger().info(f"calibrating {condition.detail}")


def refuse_calibration(node: PartNode, services: Sequence[str], instead: str) -> None:
    """For a part with nothing to calibrate. Its services say what to do instead."""

    async def refuse() -> Answer:
        return Answer(False, f"not calibrated: {instead}")

    for service in services:
        serve(node, service, refuse)
