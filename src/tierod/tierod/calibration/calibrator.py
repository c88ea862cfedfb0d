"""Runs one part's calibrations: it asks the modes node for the car, steps the procedure, and keeps the result."""

import math
from collections.abc import Callable
from typing import Generic, Protocol

from tierod.calibration.procedure import CalibrationError, Steps
from tierod.calibration.store import C, CalibrationStore
from tierod.errors import InputError
from tierod.records.status import HEALTHY, STILL_STARTING, Answer, Condition, Level, VehicleStatus
from tierod.safety.health import Part
from tierod.signals.timing import Watchdog

PATIENCE_S = 1.0
WRONG_KIND_OF_CAR = Condition(Level.FAULT, "wrong_hardware", "a node's hardware parameter does not match the car")


class Calibrated(Part, Protocol[C]):
    """A part that can take a new calibration."""

    calibration: C | None

    def use(self, calibration: C | None) -> None: ...


class Calibrator(Generic[C]):
    """It stands in for its part in reports of health."""

    def __init__(self, name: str, part: Calibrated[C]) -> None:
        """Until it is given a store to `load`, a result lasts only as long as the part."""
        self._name, self._part, self._max_age_s = name, part, math.inf
        self._store: CalibrationStore[C] | None = None
        self._status = VehicleStatus()
        self._status_heard = Watchdog(PATIENCE_S)
        self._progressing = Watchdog(PATIENCE_S)
        self._steps: Steps[tuple[C, str]] | None = None
        self._granted = False
        self._doing = ""
        self._unloadable = ""
        self._on_loan: C | None = None
        self.answers: list[Answer] = []
        """Each calibration has a new list, and its one answer appears there when it ends."""

    @property
    def has_the_car(self) -> bool:
        return self._status.calibrating == self._name

    def load(
        self, store: CalibrationStore[C], misfit: Callable[[C], str] = lambda _: "", max_age_s: float = math.inf
    ) -> None:
        """A file that cannot be used leaves the part uncalibrated, rather than on values that nobody chose."""
        self._store, self._max_age_s = store, max_age_s
        try:
            if calibration := store.load(misfit):
                self._part.use(calibration)
        except InputError as error:
            self._part.use(None)
            self._unloadable = f"{error} Calibrate the {self._name} again"

    def rehearse(self) -> None:
        """Call it before `load`. A failure then takes away the simulated car's first values, which no real car has."""
        self._on_loan = self._part.calibration

    def start(self, steps: Steps[tuple[C, str]], now: float) -> Answer | None:
        """A refusal, or None if the calibration has begun."""
        if refusal := self._refusal(now):
            return Answer(False, f"not calibrated: {refusal}")
        self._steps, self._granted, self._doing, self.answers = steps, False, "asking for the car", []
        self._progressing.feed(now)
        return None

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._status = status
        self._status_heard.feed(now)
        if self._steps is None:
            return
        if status.calibrating == self._name:
            self._granted = True
            if not status.standing:
                self._abort("the car moved. Calibrate on level ground")
        elif self._granted:
            self._abort(status.faults[0] if status.faults else f"the mode changed to {status.mode}")

    def step(self, now: float) -> None:
        """To be called after the part has taken each sample."""
        if self._steps is None or not self._granted:
            return
        self._progressing.feed(now)
        try:
            self._doing = next(self._steps)
        except StopIteration as end:
            self._keep(*end.value)
        except CalibrationError as error:
            self._end(False, f"not calibrated: {error}")

    def condition(self, now: float) -> Condition:
        own = self._part.condition(now)
        if self._store and self._status_heard.heard and self._status.simulated != self._store.simulated:
            own = WRONG_KIND_OF_CAR
        if self._steps is not None:
            if own.level == Level.FAULT or own.code in ("input_lost", "no_imu"):
                self._abort(own.detail)
            elif not (self._progressing.fresh(now) and self._status_heard.fresh(now)):
                self._abort(f"the modes node does not grant it ({self._status.reason})")
            else:
                return Condition(Level.CALIBRATING, "calibrating", f"{self._name}: {self._doing}")
        if self._unloadable and (own is HEALTHY or own.code == "uncalibrated"):
            return Condition(Level.WAITING, "uncalibrated", self._unloadable)
        if own is HEALTHY and self._store and self._store.age_s() > self._max_age_s:
            detail = f"the {self._name} was calibrated {self._store.age_s() / 3600:.0f} hours ago. Calibrate it again"
            return Condition(Level.WARNING, "old_calibration", detail)
        return own

    def reset(self) -> None:
        # A part that is being calibrated has no fault, and a reset would pull it from under the procedure.
        if self._steps is None:
            self._part.reset()

    def _refusal(self, now: float) -> str:
        status, own = self._status, self._part.condition(now)
        if self._steps is not None or status.calibrating not in ("", self._name):
            return f"the {status.calibrating or self._name} is being calibrated already"
        if status.starting or not self._status_heard.heard:
            return f"{STILL_STARTING} ({status.reason or 'the modes node is not heard yet'}). Try again"
        if not self._status_heard.fresh(now):
            return "the modes node is not heard"
        if not status.standing:
            return "the car is moving. Stop it first"
        if own.level == Level.FAULT or own.code in ("input_lost", "no_imu"):
            return own.detail
        return status.reason if status.faults and not status.speed_enabled else ""

    def _keep(self, calibration: C, found: str) -> None:
        try:
            if self._store:
                self._store.save(calibration)
                found += f". Saved as {self._store.path}"
        except InputError as error:
            self._end(False, f"{found}, but it could not be saved: {error}")
            return
        self._part.use(calibration)
        self._unloadable = ""
        self._end(True, f"{found}. Call engage to drive")

    def _abort(self, why: str) -> None:
        self._end(False, f"aborted, and nothing was changed: {why}")

    def _end(self, success: bool, message: str) -> None:
        assert self._steps is not None
        self._steps.close()
        self._steps = None
        # Not granted, the car may still be engaged, and then needs its values.
        if not success and self._granted and self._on_loan is not None and self._part.calibration is self._on_loan:
            self._part.use(None)
            message = f"{message.removesuffix('.')}. Like a real car, this one now needs the {self._name} calibrated"
        self.answers.append(Answer(success, message))
