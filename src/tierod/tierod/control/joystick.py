"""Teleoperation from a gamepad, with a dead-man button. The defaults are F1TENTH's, for a Logitech F710 in mode D."""

from collections.abc import Sequence

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.records.commands import DriveCommand
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.filters import all_finite, clamp
from tierod.signals.timing import Watchdog

NO_BUTTON = -1
LEAST_STOP_S = 0.3


class JoystickSettings(Section):
    """Which buttons and axes do what."""

    deadman_button: int = Field(4, ge=0, description="The sticks drive the car while this is held.")
    speed_axis: int = Field(1, ge=0, description="The stick for speed.")
    steering_axis: int = Field(2, ge=0, description="The stick for steering.")
    speed_scale_mps: float = Field(5.0, ge=-100, le=100, description="At full stick. Negative turns the axis round.")
    steering_scale_rad: float = Field(0.34, ge=-1.5, le=1.5, description="The same for the steering.")
    dead_zone: float = Field(0.02, ge=0, le=0.5, description="A stick this near its centre is centred.")
    timeout_s: float = Field(0.3, ge=0.05, le=2, description="A pad that is silent for so long is lost.")
    autonomy_button: int = Field(NO_BUTTON, ge=-1, description="If set, navigation drives only while this is held.")
    engage_button: int = Field(9, ge=-1, description="Calls engage, with a dead-man held and the speed stick centred.")
    pause_button: int = Field(8, ge=-1, description="Calls pause.")

    @model_validator(mode="after")
    def _check_distinct(self) -> "JoystickSettings":
        buttons = [value for key, value in self if key.endswith("_button") and value != NO_BUTTON]
        if len(set(buttons)) < len(buttons) or self.speed_axis == self.steering_axis:
            raise ValueError("two settings name the same button or axis. Give each its own, or -1 for no button.")
        return self


class Joystick:
    """Turns a game pad's state into commands."""

    def __init__(self, settings: JoystickSettings) -> None:
        self._settings = settings
        self._pad = Watchdog(settings.timeout_s)
        self._driven_lately = Watchdog(LEAST_STOP_S)
        self._held: set[int] = set()
        self._asked = DriveCommand()
        self._flaw = ""
        self._has_the_car = self._pause_held = False
        self.standing = True
        """Whether the car is at rest."""

    def on_joy(self, axes: Sequence[float], buttons: Sequence[int], now: float) -> str:
        """The service that a button has just asked for, if any."""
        settings, held = self._settings, {index for index, value in enumerate(buttons) if value}
        self._flaw = self._flaw_in(axes, buttons)
        # A pause counts even from a pad that has been silent, or whose sticks are unusable.
        pausing, self._pause_held = (
            settings.pause_button in held and not self._pause_held,
            settings.pause_button in held,
        )
        if self._flaw:
            self._pad.expire()
            return "pause" if pausing else ""
        # Any other button that was down before the pad was heard has not been pressed.
        pressed, self._held = held - self._held if self._pad.fresh(now) else set(), held
        self._pad.feed(now)
        speed, steering = self._stick(axes[settings.speed_axis]), self._stick(axes[settings.steering_axis])
        if settings.deadman_button in held:
            self._asked = DriveCommand(speed * settings.speed_scale_mps, steering * settings.steering_scale_rad)
            self._has_the_car = True
            self._driven_lately.feed(now)
        if pausing:
            return "pause"
        attentive = bool(held & {settings.deadman_button, settings.autonomy_button})
        return "engage" if settings.engage_button in pressed and attentive and not speed else ""

    def command(self, now: float) -> DriveCommand | None:
        """What belongs on `teleop`. None leaves the car to navigation."""
        settings, heard = self._settings, self._pad.fresh(now)
        held = self._held if heard else set()
        if settings.deadman_button in held:
            return self._asked
        # An operator whose pad has failed has not handed the car back.
        released = settings.deadman_button not in self._held
        if settings.autonomy_button in held or (released and self.standing and not self._driven_lately.fresh(now)):
            self._has_the_car, self._asked = False, DriveCommand()
        barred = settings.autonomy_button != NO_BUTTON and settings.autonomy_button not in held
        return DriveCommand(0.0, self._asked.steering_rad) if self._has_the_car or barred else None

    def condition(self, now: float) -> Condition:
        """While it steers the car or holds it back, navigation must not get the car by this node's death."""
        return Condition(Level.DRIVING) if self._has_the_car or self._settings.autonomy_button != NO_BUTTON else HEALTHY

    def reset(self) -> None:
        """It latches nothing."""

    def complaint(self, now: float) -> str:
        if self._flaw:
            return self._flaw
        if not self._pad.fresh(now) and self._held & {self._settings.deadman_button, self._settings.autonomy_button}:
            return "joy fell silent with a dead-man button held, so the car is stopped until the pad is back"
        return ""

    def _stick(self, value: float) -> float:
        return 0.0 if abs(value) <= self._settings.dead_zone else clamp(value, -1.0, 1.0)

    def _flaw_in(self, axes: Sequence[float], buttons: Sequence[int]) -> str:
        settings = self._settings
        for name, have in (("speed_axis", axes), ("steering_axis", axes), ("deadman_button", buttons)):
            if getattr(settings, name) >= len(have):
                return f"{name} is {getattr(settings, name)}, but joy has only {len(have)}. See: ros2 topic echo joy"
        return "" if all_finite(axes[settings.speed_axis], axes[settings.steering_axis]) else "an axis is not a number"
