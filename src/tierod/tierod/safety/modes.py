"""The modes node's logic: who is in control of the car, and why it is not being driven."""

from tierod.records.hardware import HardwareStatus
from tierod.records.reports import WheelSpeed
from tierod.records.status import Answer, Health, Level, Mode, VehicleStatus
from tierod.safety.roll_call import NEEDED, RollCall
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

# A simulated car engages once everything has been ready for this long, which lets discovery finish.
SETTLING_S = 0.3


class Modes:
    def __init__(self, vehicle: Vehicle) -> None:
        self.roll_call = RollCall(vehicle.safety.node_timeout_s)
        self.mode = Mode.MANUAL
        self._hardware: HardwareStatus | None = None
        self._estop_topic = False
        self._faults: dict[str, str] = {}
        self._steering = False
        self._in_control = False
        self._handing_over = False
        self._may_engage_itself = True
        self._standing = Watchdog(vehicle.safety.input_timeout_s)
        self._unready = Watchdog(SETTLING_S)
        self._reset_count = 0

    def on_health(self, health: Health, now: float) -> bool:
        """Whether there is news, so that the status should go out at once."""
        before = self.roll_call.on_health(health, now)
        if before and before.instance != health.instance and health.source in NEEDED and self._in_control:
            self._latch("node_restarted", f"the {health.source} node has restarted")
        # A fault from before the last reset may still be on its way here.
        if health.level == Level.FAULT and health.reset_count >= self._reset_count:
            self._latch(health.code, health.detail)
        return before is None or (before.level, before.code) != (health.level, health.code)

    def on_hardware(self, hardware: HardwareStatus) -> None:
        if self._hardware is None and hardware.active:
            self._in_control = True
            self._latch("node_restarted", "the modes node has restarted")
        self._hardware = hardware
        if hardware.estop:
            self._emergency_stop("the car's emergency stop was pressed")

    def on_estop(self, pressed: bool) -> None:
        self._estop_topic = pressed
        if pressed:
            self._emergency_stop("true arrived on estop")

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        if wheel.speed_mps == 0:
            self._standing.feed(now)
        else:
            self._standing.expire()

    def engage(self, now: float) -> Answer:
        refusal = self._refusal(self.roll_call.everyone(now))
        if refusal:
            return Answer(False, f"not engaged: {refusal}")
        self.mode = Mode.AUTONOMOUS
        self._steering = self._in_control = True
        self._handing_over = self._may_engage_itself = False
        return Answer(True, "engaged")

    def disengage(self) -> Answer:
        self._may_engage_itself = False
        if self.mode in (Mode.EMERGENCY_STOP, Mode.SOFTWARE_PAUSE):
            return Answer(False, f"still braking in {self.mode}: call reset_faults first")
        if self.mode != Mode.MANUAL:
            self.mode, self._handing_over = Mode.PAUSE, True
        return Answer(True, "disengaged: the car brakes to rest, and then is in manual mode")

    def reset_faults(self) -> Answer:
        if self._estop_topic:
            return Answer(False, "not reset: estop is still true. Publish false on it first")
        if self._hardware and self._hardware.estop:
            return Answer(False, "not reset: the car's emergency stop is still pressed")
        cleared = ", ".join(self._faults) or "nothing"
        self._faults.clear()
        self._reset_count += 1
        if self.mode in (Mode.EMERGENCY_STOP, Mode.SOFTWARE_PAUSE):
            self.mode = Mode.PAUSE
        return Answer(True, f"cleared {cleared}; the mode is {self.mode}")

    def reset_acknowledged(self, now: float) -> bool:
        answers = self.roll_call.everyone(now)
        return all(health.reset_count == self._reset_count or health.code == "node_lost" for health in answers)

    def status(self, now: float) -> VehicleStatus | None:
        """Acts on what time has brought. None until the car is heard, for it may be under way already."""
        if self._hardware is None:
            return None
        everyone = self.roll_call.everyone(now)
        self._advance(everyone, self._hardware, now)
        stopping = [f"{health.code}: {health.detail}" for health in everyone if health.level == Level.STOP]
        return VehicleStatus(
            self._hardware.stamp_s,
            self.mode,
            self._reason(everyone),
            [f"{code}: {detail}" for code, detail in self._faults.items()] + stopping,
            [f"{health.code}: {health.detail}" for health in everyone if health.level == Level.WARNING],
            self._steering,
            self.mode == Mode.AUTONOMOUS,
            self.mode in (Mode.PAUSE, Mode.SOFTWARE_PAUSE, Mode.EMERGENCY_STOP),
            self._hardware.simulated,
            self._reset_count,
        )

    def _advance(self, everyone: list[Health], hardware: HardwareStatus, now: float) -> None:
        if self.mode in (Mode.AUTONOMOUS, Mode.SOFTWARE_PAUSE):
            for health in everyone:
                # Once stopping, the lost inputs that follow from a fault are no news; a lost node is.
                if health.level == Level.WAITING and (not self._faults or health.code == "node_lost"):
                    self._latch(health.code, health.detail)
        if self.mode == Mode.PAUSE and self._handing_over and self._standing.fresh(now):
            self.mode = Mode.MANUAL
            self._steering = self._in_control = self._handing_over = False
        if self._may_engage_itself and hardware.simulated and hardware.engage_at_start:
            if self._refusal(everyone) or not self._unready.heard:
                self._unready.feed(now)
            elif not self._unready.fresh(now):
                self.engage(now)

    def _latch(self, code: str, detail: str) -> None:
        self._faults.setdefault(code, detail)
        if self._in_control and self.mode != Mode.EMERGENCY_STOP:
            self.mode, self._handing_over = Mode.SOFTWARE_PAUSE, False

    def _emergency_stop(self, cause: str) -> None:
        self._faults.setdefault("estop", cause)
        self.mode = Mode.EMERGENCY_STOP
        self._in_control = True
        self._handing_over = self._may_engage_itself = False

    def _refusal(self, everyone: list[Health]) -> str:
        if self._faults:
            return f"{'; '.join(self._faults.values())}. Call reset_faults"
        if self._hardware is None:
            return "the hardware has not been heard yet"
        return "; ".join(health.detail for health in everyone if health.level in (Level.WAITING, Level.FAULT))

    def _reason(self, everyone: list[Health]) -> str:
        if self.mode == Mode.AUTONOMOUS:
            return "; ".join(
                health.detail for health in everyone if health.level in (Level.OK, Level.STOP) and health.code
            )
        return f"{self.mode}: {self._refusal(everyone) or 'call engage to drive'}"
