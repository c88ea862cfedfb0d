"""The modes node's logic: who is in control of the car, and why it is not being driven."""

from tierod.records.hardware import HardwareStatus
from tierod.records.reports import WheelSpeed
from tierod.records.status import CALLED_OFF, COUNTING_DOWN, Answer, Health, Level, Mode, VehicleStatus
from tierod.safety.fault_list import FaultList
from tierod.safety.health import RollCall
from tierod.safety.operator import OperatorControls
from tierod.signals.inputs import Input
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

# A simulated car engages once everything has been ready for this long, which lets discovery finish.
SETTLING_S = 0.3
READY = "call engage to drive"
LATCHED = (Mode.SOFTWARE_PAUSE, Mode.EMERGENCY_STOP)
STOPPED = (Mode.PAUSE, Mode.CALIBRATING, *LATCHED)
RECHECK_S = 0.3
MISSING = ("node_lost", "node_missing", "input_lost", "hardware_missing", "estop_silent")
SEEN_AT_REST = (
    *MISSING,
    *("estop", "node_restarted", "watchdog", "wrong_hardware", "hardware_lost", "hardware_fault", "battery_empty"),
    *("pot_open", "pot_disagree", "encoder_burst"),
)
"""Faults that are back within RECHECK_S of a reset, if their cause is still there. Others may need the car to drive."""


class Modes:
    """Decides who is in control of the car."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.roll_call = RollCall(vehicle.safety.node_timeout_s, slip_needed=vehicle.drive.type == "pedal")
        self.mode = Mode.MANUAL
        self._operator = OperatorControls(vehicle.safety.neutral_interlock_s)
        self._faults = FaultList()
        self._estop_topic = False
        self._heartbeat = Input("the wireless stop on estop", vehicle.safety.estop_timeout_s)
        self._steering = False
        self._handing_over = self._called_off = False
        self._calibrating = ""
        self._taken_over = ""
        self._may_engage_itself = True
        self._standing = Watchdog(vehicle.safety.input_timeout_s)
        self._unready = Watchdog(SETTLING_S)
        # Longer than it takes to miss a node, whose silence others may notice first.
        self._lately_missed = Watchdog(vehicle.safety.node_timeout_s + RECHECK_S)

    def on_health(self, health: Health, now: float) -> bool:
        """Whether something has changed, so that the status should go out at once. The same goes for the next two."""
        mode, before = self.mode, self.roll_call.on_health(health, now)
        restarted = before and before.instance != health.instance and self.roll_call.is_needed(before)
        if restarted and self.mode != Mode.MANUAL:
            self._latch(health.source, "node_restarted", f"the {health.source} node has restarted")
        # A fault from before the last reset may still be on its way here.
        if health.level == Level.FAULT and health.reset_count >= self._faults.reset_count:
            self._latch(health.source, health.code, health.detail, correcting=True)
        if health.level == Level.CALIBRATING and (before is None or before.level != Level.CALIBRATING):
            self._start_calibration(health.source, now)
        elif self._calibrating == health.source and health.level != Level.CALIBRATING:
            self._enter(Mode.PAUSE, handing_over=self._handing_over)
        return before is None or (mode, before.level, before.code) != (self.mode, health.level, health.code)

    def on_hardware(self, hardware: HardwareStatus, now: float) -> bool:
        before = self.mode
        if not self._operator.heard and hardware.active and self.mode == Mode.MANUAL:
            self._enter(Mode.PAUSE)
            self._latch("modes", "node_restarted", "the modes node has restarted")
        taken_over = self._operator.update(hardware, now)
        if hardware.estop:
            self._emergency_stop("the car's emergency stop was pressed")
        elif taken_over and self.mode not in (Mode.MANUAL, Mode.STEERING_ONLY, Mode.EMERGENCY_STOP):
            self._enter(Mode.MANUAL)
            self._taken_over = f"taken over, as {self._operator.takeover()}; "
        elif hardware.pause and self.mode not in (Mode.MANUAL, Mode.PAUSE):
            self.pause()
        return self.mode != before

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> bool:
        was_standing = self._standing.fresh(now)
        if wheel.speed_mps == 0.0:
            self._standing.feed(now)
        else:
            self._standing.expire()
        return was_standing != (wheel.speed_mps == 0.0)

    def on_estop(self, pressed: bool) -> None:
        self._estop_topic = pressed
        if pressed:
            self._emergency_stop("true arrived on estop")

    def on_estop_message(self, pressed: bool, now: float) -> bool:
        before = self.mode
        self.on_heartbeat(now)
        self.on_estop(pressed)
        return self.mode != before

    def on_heartbeat(self, now: float) -> None:
        """Any message on `estop` is one."""
        self._heartbeat.feed(now)

    def everyone(self, now: float) -> list[Health]:
        """The nodes, and the wireless stop if the vehicle has one."""
        everyone = self.roll_call.everyone(now)
        if self._heartbeat.timeout_s:
            level, code, detail = self._heartbeat.condition(now)
            everyone.append(Health("wireless_stop", level, code and "estop_silent", detail, 0, 0))
        return everyone

    def engage(self, now: float, mode: str = Mode.AUTONOMOUS) -> Answer:
        if refusal := self._refusal(self.everyone(now), mode, now):
            return Answer(False, f"not engaged: {refusal}")
        self._enter(mode)
        self._steering = mode != Mode.SPEED_ONLY
        return Answer(True, f"engaged: the mode is {mode}")

    def pause(self) -> Answer:
        self._called_off = True
        if self.mode == Mode.MANUAL:
            return Answer(False, "not paused: the car is in manual mode")
        if self.mode not in LATCHED:
            self._enter(Mode.PAUSE)
        return Answer(True, f"the car brakes and holds in {self.mode}")

    def disengage(self) -> Answer:
        self._called_off = True
        if self.mode in LATCHED:
            return Answer(False, f"still braking in {self.mode}: call reset_faults first")
        if self.mode in (Mode.MANUAL, Mode.STEERING_ONLY):
            self._enter(Mode.MANUAL)
            return Answer(True, "disengaged: the mode is manual")
        self._enter(Mode.PAUSE, handing_over=True)
        return Answer(True, "disengaged: the car brakes to rest, and then is in manual mode")

    def fault_codes(self) -> dict[str, str]:
        """By source."""
        return self._faults.codes()

    def reset_faults(self) -> Answer:
        """Only asks the nodes to look again. `reset_outcome` says what they found."""
        if self._estop_topic:
            return Answer(False, "not reset: estop is still true. Publish false on it first")
        if self._operator.hardware.estop:
            return Answer(False, "not reset: the car's emergency stop is still pressed")
        self._faults.reset()
        if self.mode in LATCHED:
            self._enter(Mode.PAUSE)
        return Answer(True, f"reset; the mode is {self.mode}")

    def reset_outcome(self, before: dict[str, str], now: float) -> Answer:
        """What became of the `fault_codes` from before a reset, once the nodes have had RECHECK_S to look again."""
        everyone = self.everyone(now)
        unwell = [
            health
            for health in everyone
            if health.source in before and (health.level == Level.FAULT or _is_missing(health))
        ]
        if remaining := self._faults.lines() or [f"{health.code}: {health.detail}" for health in unwell]:
            causes = "; ".join(line.removesuffix(".") for line in remaining)
            return Answer(False, f"not reset, as a cause is still there: {causes}. The mode is {self.mode}")
        heard = {"estop", "modes", *(health.source for health in everyone)}
        gone = dict.fromkeys(code for source, code in before.items() if code in SEEN_AT_REST and source in heard)
        unsure = dict.fromkeys(code for source, code in before.items() if code not in gone or source not in heard)
        said = [f"cleared {', '.join(gone) or 'nothing'}"] if gone or not unsure else []
        if unsure:
            said.append(f"reset {', '.join(unsure)}, but cannot tell yet whether the cause is gone")
        return Answer(True, "; ".join([*said, f"the mode is {self.mode}"]))

    def reset_acknowledged(self, now: float) -> bool:
        answers = self.roll_call.everyone(now)
        return all(
            health.reset_count == self._faults.reset_count or health.code.startswith("node_") for health in answers
        )

    def status(self, now: float) -> VehicleStatus | None:
        """Acts on what time has brought. None until the car is heard, for it may be under way already."""
        if not self._operator.heard:
            return None
        if self.mode in (Mode.MANUAL, Mode.PAUSE):
            self.roll_call.excuse_the_silent(now)
        everyone = self.everyone(now)
        if not self._faults or any(map(_is_missing, everyone)):
            self._lately_missed.feed(now)
        self._faults.back = () if self._lately_missed.fresh(now) else [health.source for health in everyone]
        self._advance(everyone, now)
        self._called_off = self._called_off and any(health.code == COUNTING_DOWN.code for health in everyone)
        return VehicleStatus(
            stamp_s=self._operator.hardware.stamp_s,
            mode=self.mode,
            reason=self._reason(everyone, now),
            faults=self._faults.lines() + _lines(everyone, Level.STOP),
            warnings=_lines(everyone, Level.WARNING) + ([CALLED_OFF] if self._called_off else []),
            steering_enabled=self._steering or self._calibrating == "steering",
            speed_enabled=self.mode in (Mode.AUTONOMOUS, Mode.SPEED_ONLY),
            stop=self.mode in STOPPED,
            standing=self._standing.fresh(now),
            calibrating=self._calibrating,
            simulated=self._operator.hardware.simulated,
            reset_count=self._faults.reset_count,
        )

    def _enter(self, mode: str, handing_over: bool = False) -> None:
        self.mode, self._handing_over = mode, handing_over
        self._calibrating = self._taken_over = ""
        self._may_engage_itself = False
        self._steering = self._steering and mode != Mode.MANUAL

    def _start_calibration(self, source: str, now: float) -> None:
        hardware = self._operator.hardware
        free = self._operator.heard and not (
            self._faults or self._calibrating or self._operator.takeover() or hardware.pause
        )
        if free and self._standing.fresh(now):
            self._enter(Mode.CALIBRATING, handing_over=self._handing_over or self.mode == Mode.MANUAL)
            self._calibrating = source

    def _advance(self, everyone: list[Health], now: float) -> None:
        if self.mode not in (Mode.MANUAL, Mode.PAUSE, Mode.EMERGENCY_STOP):
            for health in everyone:
                # Once stopping, the lost inputs that follow from a fault are not worth a line; a lost node is.
                worth_naming = health.code in ("node_lost", "estop_silent") or not (
                    self._faults or health.code == "uncalibrated"
                )
                if health.level == Level.WAITING and worth_naming:
                    self._latch(health.source, health.code, health.detail)
        if self.mode == Mode.PAUSE and self._handing_over and self._standing.fresh(now):
            self._enter(Mode.MANUAL)
        if self._may_engage_itself and self._operator.hardware.simulated and self._operator.hardware.engage_at_start:
            if self._refusal(everyone, Mode.AUTONOMOUS, now) or not self._unready.heard:
                self._unready.feed(now)
            elif not self._unready.fresh(now):
                self.engage(now)

    def _latch(self, source: str, code: str, detail: str, correcting: bool = False) -> None:
        self._faults.add(source, code, detail, correcting)
        if self.mode != Mode.MANUAL and self.mode not in LATCHED:
            self._enter(Mode.SOFTWARE_PAUSE)

    def _emergency_stop(self, cause: str) -> None:
        self._faults.add("estop", "estop", cause)
        self._enter(Mode.EMERGENCY_STOP)

    def _refusal(self, everyone: list[Health], mode: str, now: float) -> str:
        if self._faults:
            return f"{self._faults.explanation()}. Call reset_faults"
        unready = _details(everyone, Level.WAITING, Level.FAULT, Level.CALIBRATING)
        return self._operator.objection(mode != Mode.STEERING_ONLY, now) or unready

    def _reason(self, everyone: list[Health], now: float) -> str:
        if self.mode in (Mode.AUTONOMOUS, Mode.SPEED_ONLY):
            warnings = _details(everyone, Level.WARNING) if self._standing.fresh(now) else ""
            return _details(everyone, Level.OK, Level.STOP) or warnings
        if self.mode == Mode.STEERING_ONLY:
            return f"{self.mode}: {_details(everyone, Level.STOP) or 'the operator has the pedals'}"
        return f"{self.mode}: {self._taken_over}{self._refusal(everyone, Mode.AUTONOMOUS, now) or READY}"


def _is_missing(health: Health) -> bool:
    return health.level == Level.WAITING and health.code in MISSING


def _lines(everyone: list[Health], level: str) -> list[str]:
    return [f"{health.code}: {health.detail}" for health in everyone if health.level == level]


def _details(everyone: list[Health], *levels: str) -> str:
    return "; ".join(health.detail for health in everyone if health.level in levels and health.code)
