"""A node whose part can be calibrated by a service call."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tierod.calibration.calibrator import Calibrated, Calibrator
from tierod.calibration.procedure import Steps
from tierod.calibration.store import C, CalibrationStore, default_folder
from tierod.nodes.core.node import SupervisedNode
from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.services import Waiter, serve
from tierod.records.status import Answer, Level, VehicleStatus
from tierod.safety.health import Part
from tierod.signals.timing import Watchdog

HANDING_BACK_S = 1.0
PROGRESS_PERIOD_S = 2.0


class CalibratingNode(SupervisedNode):
    calibrator: Calibrator[Any] | None = None

    def supervise_plain(self, part: Part, services: tuple[str, ...], instead: str) -> None:
        """For a part with nothing to calibrate. Its services say what to do instead."""

        async def refuse() -> Answer:
            return Answer(False, f"not calibrated: {instead}")

        for service in services:
            serve(self, service, refuse)
        self.supervise(part)

    def step_calibration(self, now: float) -> None:
        if self.calibrator:
            self.calibrator.step(now)

    def supervise_calibrated(
        self, part: Calibrated[C], kind: type[C], misfit: Callable[[C], str] = lambda _: "", max_age_s: float = math.inf
    ) -> None:
        """Loads the part's stored calibration, if it has one."""
        folder = declare_setting(self, "calibration_dir", str(default_folder()), "Where calibrations are kept.")
        store = CalibrationStore(Path(folder).expanduser(), self.vehicle.name, self.simulated, kind)
        self.calibrator = Calibrator(self.role, part, store, max_age_s)
        if self.emulated:
            self.calibrator.rehearse()
        self.calibrator.load(misfit)
        self._waiter = Waiter(self)
        self._has_the_car = False
        self._logged_lately = Watchdog(PROGRESS_PERIOD_S)
        self.supervise(self.calibrator)

    def offer(self, service: str, procedure: Callable[[], Steps[Any]]) -> None:
        async def calibrate() -> Answer:
            calibrator = self.calibrator
            assert calibrator
            if refusal := calibrator.start(procedure(), self.now()):
                return refusal
            answers = calibrator.answers
            await self._waiter.until(lambda: bool(answers), math.inf)
            # Answer once the mode has changed, so that an `engage` or the next calibration may follow at once.
            await self._waiter.until(lambda: not self._has_the_car, HANDING_BACK_S)
            self.get_logger().info(answers[0].message)
            return answers[0]

        serve(self, service, calibrate)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        if self.calibrator:
            self.calibrator.on_status(status, now)
        self._has_the_car = status.calibrating == self.role

    def report_health(self) -> None:
        super().report_health()
        if self.calibrator is None:
            return
        self._waiter.check()
        condition = self.calibrator.condition(self.now())
        # The logger's own throttle takes over a millisecond a call.
        if condition.level == Level.CALIBRATING and not self._logged_lately.fresh(self.now()):
            self._logged_lately.feed(self.now())
            self.get_logger().info(f"calibrating {condition.detail}")
