"""The gate node's logic: every command passes here, and only sound ones get through."""

import math
from collections.abc import Sequence
from operator import attrgetter

from tierod.files.models import plain
from tierod.records.commands import DriveCommand, MotionCommand, ProfileStep
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.records.reports import Slip, WheelSpeed
from tierod.records.status import HEALTHY, Condition, Level, Mode, VehicleStatus
from tierod.safety.envelope import Envelope
from tierod.safety.profile import RunningProfile, profile_flaw
from tierod.signals.inputs import COMPLAINT_S, Input
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

SOURCES = ("teleop", "drive", "motion_profile", "cmd_vel")
"""The first that is fresh is obeyed."""
TICK_S = 0.02
_NUMBERS = (
    "speed_mps",
    "steering_rad",
    "acceleration_mps2",
    "jerk_mps3",
    "steering_rate_radps",
    "curvature_rate_per_ms",
    "stamp_s",
)
_numbers_of = attrgetter(*_NUMBERS)
UNHEEDED_ESTOP = Condition(Level.WAITING, "estop", "estop is still true. Publish false on it")


class Gate:
    """Picks, checks and limits the command."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = plain(vehicle)
        # A tick early, so that the braking starts within the timeout rather than just after it.
        self._watchdogs = {source: Watchdog(vehicle.safety.command_timeout_s - TICK_S) for source in SOURCES}
        self._commands: dict[str, DriveCommand] = {}
        self._modes = Input("vehicle/status", vehicle.safety.node_timeout_s)
        self._status = VehicleStatus()
        self._envelope = Envelope(vehicle)
        self._profile: RunningProfile | None = None
        self._slips = Watchdog(vehicle.safety.input_timeout_s)
        self._estop = self._estop_unheeded = False
        self._obeyed = DriveCommand()
        self._obeyed_source = ""
        self._recent_refusal = Watchdog(COMPLAINT_S)
        self._refusal = ""
        self.rejected = 0

    def on_command(self, source: str, command: DriveCommand, now: float, clocks_s: Sequence[float]) -> bool:
        """Whether the command is now the one obeyed. Its stamp may follow any of `clocks_s`."""
        if flaw := self._flaw(command, clocks_s):
            return self._refuse(source, flaw, now)
        self._commands[source] = command
        self._watchdogs[source].feed(now)
        return self._fresh_source(now) == source

    def on_profile(self, steps: Sequence[ProfileStep], stamp_s: float, now: float, clocks_s: Sequence[float]) -> None:
        """A profile that is refused ends the old one too, since its sender no longer wants that."""
        self._profile = None
        flaw = profile_flaw(steps, self._vehicle.safety.longest_profile_s)
        if flaw := flaw or self._flaw(DriveCommand(stamp_s=stamp_s), clocks_s):
            self._refuse("motion_profile", flaw, now)
        else:
            self._profile = RunningProfile(steps, now - max(0.0, _age_s(stamp_s, clocks_s)))

    def on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        if math.isfinite(wheel.speed_mps):
            self._envelope.speed_mps = wheel.speed_mps

    def on_slip(self, slip: Slip, now: float) -> None:
        self._slips.feed(now)
        self._envelope.on_traction(slip.wheelspin, SENSOR_PERIOD_S)

    def on_estop(self, pressed: bool) -> None:
        self._estop, self._estop_unheeded = pressed, pressed and self._estop_unheeded

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._modes.feed(now)
        if status.mode in (Mode.MANUAL, Mode.CALIBRATING) and not self._fresh_source(now):
            # The wheels have been turned since, so an old command must not come back to life.
            self._obeyed, self._obeyed_source = DriveCommand(), ""
        self._status = status
        # A restarted modes node has missed the stop. Were it to engage, releasing the stop would set the car going.
        self._estop_unheeded = self._estop and status.mode != Mode.EMERGENCY_STOP

    def output(self, now: float) -> MotionCommand | None:
        """None until the mode is known: a gate that has just restarted must not release the brake."""
        if not self._modes.heard:
            return None
        status, limits = self._status, self._vehicle.limits
        self._run_profile(now)
        source = self._fresh_source(now)
        if source:
            self._obeyed, self._obeyed_source = self._commands[source], source
        # With no fresh command the last one still steers, so that the car keeps to its arc while it brakes.
        # Before the first command there is no arc, and the wheels are left alone.
        command = self._envelope.limit(self._obeyed)
        emergency = self._estop or status.mode == Mode.EMERGENCY_STOP
        unsupervised = status.in_control and not self._modes.fresh(now)
        stop = (
            emergency
            or status.stop
            or unsupervised
            or (not source and (status.speed_enabled or self._steers_for_an_operator()))
        )
        command.source, command.stop, command.speed_enabled = source, stop, status.speed_enabled and not stop
        command.steering_enabled = status.steering_enabled and (
            bool(self._obeyed_source) or status.calibrating == "steering"
        )
        if stop:
            command.deceleration_mps2 = (
                limits.emergency_deceleration_mps2 if emergency else limits.max_deceleration_mps2
            )
        if not command.speed_enabled:
            command.speed_mps = 0.0
        if not self._slips.fresh(now):
            command.throttle_share = 1.0
        return command

    def condition(self, now: float) -> Condition:
        if not self._modes.fresh(now):
            return self._modes.condition(now)
        if self._estop_unheeded:
            return UNHEEDED_ESTOP
        refusal = self._refusal if self._recent_refusal.fresh(now) else ""
        if not self._fresh_source(now):
            also = f"; {refusal}" if refusal else ""
            if (self._obeyed.speed_mps and self._status.speed_enabled) or self._steers_for_an_operator():
                silence = f"no command on {self._obeyed_source} for {self._vehicle.safety.command_timeout_s:g} s"
                if self._obeyed_source == "motion_profile":
                    silence = "the motion_profile has ended"
                return Condition(Level.STOP, "command_timeout", silence + also)
            return Condition(Level.OK, "no_command", f"waiting for a command on {', '.join(SOURCES)}{also}")
        idle = self._idleness()
        if refusal:
            return Condition(Level.WARNING, "command_refused", "; ".join(filter(None, (refusal, idle.detail))))
        return idle

    def reset(self) -> None:
        self._recent_refusal.expire()

    def _refuse(self, source: str, flaw: str, now: float) -> bool:
        self.rejected += 1
        self._refusal = f"{source} refused ({self.rejected} so far): {flaw}"
        self._recent_refusal.feed(now)
        return False

    def _run_profile(self, now: float) -> None:
        if self._profile is None and "motion_profile" not in self._commands:
            return
        # Whoever takes the car over ends the profile, so that it cannot carry on later from somewhere else.
        overruled = self._fresh_source(now) in ("teleop", "drive") or self._status.stop or not self._status.in_control
        if self._profile and not overruled and (command := self._profile.command(now)):
            self._commands["motion_profile"] = command
            self._watchdogs["motion_profile"].feed(now)
        else:
            self._profile = None
            self._watchdogs["motion_profile"].expire()

    def _idleness(self) -> Condition:
        if self._obeyed.speed_mps == 0.0:
            return Condition(Level.OK, "zero_speed", f"{self._obeyed_source} asks for a speed of zero")
        if self._obeyed.speed_mps < 0.0 and not self._vehicle.limits.max_reverse_speed_mps:
            return Condition(Level.OK, "no_reverse", f"{self._obeyed_source} asks for reverse, and the car has none")
        return HEALTHY

    def _steers_for_an_operator(self) -> bool:
        return self._status.mode == Mode.STEERING_ONLY and bool(self._obeyed_source)

    def _fresh_source(self, now: float) -> str:
        for source, watchdog in self._watchdogs.items():
            if watchdog.fresh(now):
                return source
        return ""

    def _flaw(self, command: DriveCommand, clocks_s: Sequence[float]) -> str:
        if not math.isfinite(sum(_numbers_of(command))):
            for name in _NUMBERS:
                if not math.isfinite(getattr(command, name)):
                    return f"{name} is {getattr(command, name)}"
        if not math.isfinite(command.curvature_per_m or 0.0):
            return f"curvature_per_m is {command.curvature_per_m}"
        age_s = _age_s(command.stamp_s, clocks_s)
        if abs(age_s) > self._vehicle.safety.max_stamp_offset_s:
            when = "in the past" if age_s > 0 else "in the future"
            return f"its stamp is {abs(age_s):.3f} s {when}. Synchronise the clocks, or leave the stamp zero"
        return ""


def _age_s(stamp_s: float, clocks_s: Sequence[float]) -> float:
    return min((clock_s - stamp_s for clock_s in clocks_s), key=abs) if stamp_s else 0.0
