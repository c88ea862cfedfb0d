"""The autopilot node's logic: from the button to a driving car, and back. It waits for nothing, and does no I/O."""

from collections.abc import Callable, Sequence
from typing import Any

from tierod.autopilot.conf import RECORDER, ConfNode
from tierod.autopilot.ports import Car, Job, Processes
from tierod.errors import TierodError
from tierod.records.status import CALLED_OFF, COUNTING_DOWN, HEALTHY, Answer, Condition, Level, Mode, VehicleStatus
from tierod.signals.timing import Watchdog

LONGEST_GAP_S = 1.0
READ_S = 10.0
ANSWER_S = 2.0
REST_S = 15.0
ASK_AGAIN_S = 0.3
STATUS_S = 1.0
_OBEYING = (Mode.AUTONOMOUS, Mode.STEERING_ONLY, Mode.SPEED_ONLY)


class Button:
    """Turns a count of presses into single presses."""

    def __init__(self) -> None:
        self._count: int | None = None
        self._heard = Watchdog(LONGEST_GAP_S)

    def update(self, count: int, now: float) -> tuple[bool, bool]:
        """Whether it was pressed, and whether that was one press just now, which alone may start a car.

        The first count, and one that has fallen because the device was opened again, are no press.
        """
        rise = 0 if self._count is None else count - self._count
        timely = self._heard.fresh(now)
        self._count = count
        self._heard.feed(now)
        return rise > 0, rise == 1 and timely


class Phase:
    """What the autopilot is doing."""

    IDLE = "idle"
    READING = "reading"
    HOLDING = "holding"
    """An engaged car is paused, or it would obey the new nodes before anyone has been warned."""
    LAUNCHING = "launching"
    COUNTDOWN = "countdown"
    ENGAGING = "engaging"
    RUNNING = "running"
    BRAKING = "braking"
    ENDING = "ending"


_BEFORE_LAUNCH = (Phase.READING, Phase.HOLDING)
_LAUNCHED = (Phase.LAUNCHING, Phase.COUNTDOWN, Phase.ENGAGING, Phase.RUNNING)


class Autopilot:
    """Takes the car from a press of the button to driving, and back."""

    def __init__(self, processes: Processes, car: Car, countdown_s: float) -> None:
        self._processes, self._car, self._countdown_s = processes, car, countdown_s
        self.phase = Phase.IDLE
        self.started: Answer | None = None
        """What has come of the last start. None while its nodes are not yet launched."""
        self.stopped = Answer(True, "")
        self._since = 0.0
        self._job: Job[Any] | None = None
        self._nodes: Sequence[ConfNode] = ()
        self._button = Button()
        self._status = VehicleStatus()
        self._status_heard = Watchdog(STATUS_S)
        self._asked_to_pause = Watchdog(ASK_AGAIN_S)
        self._waiting_mode = ""
        self._fault: Condition | None = None
        self._warning = HEALTHY

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._status = status
        self._status_heard.feed(now)
        if self.phase == Phase.COUNTDOWN:  # so that not even a brief objection is missed
            self._count_down(now)

    def on_button(self, count: int, now: float) -> None:
        pressed, may_start = self._button.update(count, now)
        if self.phase == Phase.IDLE and may_start:
            self.start(now)
        elif pressed:
            self.stop(now)

    def start(self, now: float) -> Answer | None:
        """A refusal, if it comes at once. Otherwise the answer will be in `started`."""
        if self.phase != Phase.IDLE:
            return Answer(False, f"not started: the autopilot is already {self.phase}")
        self.started, self._warning = None, HEALTHY
        if obstacle := self._obstacle(now):
            self._give_up(obstacle, now)
        else:
            self._enter(Phase.READING, now, self._processes.read())
        return self.started

    def stop(self, now: float) -> None:
        """Once the phase is idle again, the answer is in `stopped`."""
        if self.phase == Phase.IDLE:
            self.stopped = Answer(False, "the autopilot is not running. To stop the car, call pause")
        elif self.phase in (*_BEFORE_LAUNCH, *_LAUNCHED):
            self._wind_down("it was stopped", now)
            self._car.tell("Autopilot off", "stopping")

    def step(self, now: float) -> None:
        for name, how in self._processes.exits().items():
            self._on_exit(name, how, now)
        steps: dict[str, Callable[[float], None]] = {
            Phase.READING: self._read,
            Phase.HOLDING: self._hold,
            Phase.LAUNCHING: self._launch,
            Phase.COUNTDOWN: self._count_down,
            Phase.ENGAGING: self._engage,
            Phase.BRAKING: self._brake,
            Phase.ENDING: self._end,
        }
        try:
            if self.phase in steps:
                steps[self.phase](now)
        except (TierodError, OSError) as error:
            cure = "Check the configuration file" if self.phase == Phase.READING else "Check the log"
            self._give_up(str(error), now, cure)

    def condition(self, now: float) -> Condition:
        if self.phase == Phase.COUNTDOWN:
            return self._fault or COUNTING_DOWN
        depended_on = self.phase in (*_LAUNCHED, Phase.BRAKING)
        return self._fault or (Condition(Level.DRIVING) if depended_on else self._warning)

    def reset(self) -> None:
        self._fault, self._warning = None, HEALTHY

    def _read(self, now: float) -> None:
        if self._job and self._job.done():
            self._nodes = self._job.result()
            self._enter(Phase.HOLDING, now)
        elif now - self._since > READ_S:
            self._give_up("the drive does not answer. Plug it in again", now)

    def _hold(self, now: float) -> None:
        if obstacle := self._obstacle(now):
            self._give_up(obstacle, now)
        elif self._status.mode not in _OBEYING:
            self._waiting_mode = self._status.mode
            self._enter(Phase.LAUNCHING, now, self._processes.launch(self._nodes))
        elif now - self._since > ANSWER_S:
            self._give_up("the car does not pause", now)
        else:
            self._pause(now)

    def _launch(self, now: float) -> None:
        if self._job and self._job.done():
            names, seconds = ", ".join(node.name for node in self._nodes), f"{self._countdown_s:g}"
            self.started = Answer(True, f"started {names}; engaging in {seconds} s; logs in {self._job.result()}")
            self._enter(Phase.COUNTDOWN, now)
            self._car.tell(f"Autopilot drives in {seconds} seconds", self.started.message)

    def _count_down(self, now: float) -> None:
        changed = f"the mode changed to {self._status.mode}" if self._status.mode != self._waiting_mode else ""
        if obstacle := self._obstacle(now) or changed:
            self._give_up(obstacle, now)
        elif CALLED_OFF in self._status.warnings:
            self._give_up("it was called off", now)
        elif now - self._since >= self._countdown_s:
            self._enter(Phase.ENGAGING, now, self._car.engage())

    def _engage(self, now: float) -> None:
        """It asks once. A car that set off later, when the objection had gone, would take people by surprise."""
        if not (self._job and self._job.done()):
            if now - self._since > ANSWER_S:
                self._give_up("engage did not answer", now)
        elif self._job.result().success:
            self._enter(Phase.RUNNING, now)
            self._car.tell("Autopilot on", "engaged")
        else:
            self._give_up(self._job.result().message.removeprefix("not engaged: "), now)

    def _brake(self, now: float) -> None:
        """The nodes run on until the car stands, since they still steer it."""
        status, waited_s = self._status, now - self._since
        # An engage may still be on its way, and the status that shows it may come after its answer.
        settled = waited_s > (ASK_AGAIN_S if self._job is None or self._job.done() else ANSWER_S)
        known = self._status_heard.fresh(now)
        if status.mode in _OBEYING or not known:
            self._pause(now)
            if waited_s > ANSWER_S and known:
                self._fail("autopilot_stop", "the car did not pause when the autopilot asked")
        if settled and known and (status.mode == Mode.MANUAL or (status.stop and status.standing)):
            self._enter(Phase.ENDING, now, self._processes.end())
        elif waited_s > REST_S:
            self._fail("autopilot_stop", f"the car was not at rest {REST_S:g} s after the autopilot stopped it")
            self.stopped = Answer(False, "the nodes have ended, but the car was not seen to come to rest")
            self._enter(Phase.ENDING, now, self._processes.end())

    def _end(self, now: float) -> None:
        if self._status.mode in _OBEYING:
            self._pause(now)
        if self._job and self._job.done():
            self._enter(Phase.IDLE, now)

    def _on_exit(self, name: str, how: str, now: float) -> None:
        spoken = name.replace("_", " ")
        if self.phase not in _LAUNCHED:
            self._car.tell("", f"{name} {how}")
        elif name == RECORDER:  # losing the recording is no reason to brake
            self._car.tell("Recording stopped", f"the recorder {how}")
        elif self.phase in (Phase.ENGAGING, Phase.RUNNING):
            detail = f"the autopilot's node {name} {how}"
            self._fail("autopilot_crash", detail)
            self._wind_down(detail, now)
            self._car.tell(f"Autopilot off. {spoken} has crashed", detail)
        else:
            self._give_up(f"{name} {how}", now, f"{spoken} has crashed")

    def _obstacle(self, now: float) -> str:
        status = self._status
        if not self._status_heard.fresh(now):
            return "the car has not been heard"
        if faults := [fault.partition(":")[0] for fault in status.faults if not fault.startswith("command_timeout")]:
            return f"the car has the fault {faults[0]}. Call reset_faults"
        if status.calibrating:
            return "the car is being calibrated"
        return "" if status.standing else "the car is moving"

    def _give_up(self, reason: str, now: float, spoken: str = "") -> None:
        reason = reason.encode(errors="replace").decode()  # a drive's label may be any bytes, and ROS takes only UTF-8
        self._warning = Condition(Level.WARNING, "autopilot_refused", reason.partition("\n")[0])
        self._wind_down(reason, now)
        short = spoken or reason.partition(". ")[0].replace("_", " ")
        self._car.tell(f"Autopilot not started. {short}", f"not started: {reason}")

    def _wind_down(self, reason: str, now: float) -> None:
        self.started = self.started or Answer(False, f"not started: {reason}")
        self.stopped = Answer(True, "the autopilot has stopped")
        if self.phase in _LAUNCHED:
            self._enter(Phase.BRAKING, now, self._job)
            self._asked_to_pause.expire()
            self._pause(now)
        else:
            self._enter(Phase.IDLE, now)

    def _pause(self, now: float) -> None:
        if not self._asked_to_pause.fresh(now):
            self._asked_to_pause.feed(now)
            self._car.pause()

    def _fail(self, code: str, detail: str) -> None:
        self._fault = self._fault or Condition(Level.FAULT, code, detail)

    def _enter(self, phase: str, now: float, job: Job[Any] | None = None) -> None:
        self.phase, self._since, self._job = phase, now, job
