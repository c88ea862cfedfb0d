"""Modes, and how each part of the stack says whether it is fit to drive."""

from dataclasses import dataclass, field
from typing import NamedTuple

STATUS_PERIOD_S = 0.1


class Mode:
    """Who is in control of the car."""

    MANUAL = "manual"
    AUTONOMOUS = "autonomous"
    STEERING_ONLY = "steering_only"
    SPEED_ONLY = "speed_only"
    CALIBRATING = "calibrating"
    PAUSE = "pause"
    SOFTWARE_PAUSE = "software_pause"
    EMERGENCY_STOP = "emergency_stop"


class Level:
    """How a part's condition bears on driving."""

    OK = "ok"
    DRIVING = "driving"
    """All is well, and for now the car depends on this node."""
    WARNING = "warning"
    WAITING = "waiting"
    """Not ready, so the car cannot be engaged."""
    CALIBRATING = "calibrating"
    """Asks for the car, at rest, for as long as it lasts."""
    STOP = "stop"
    """Stops the car for as long as it lasts."""
    FAULT = "fault"
    """Stops the car until `reset_faults`."""


class Condition(NamedTuple):
    """A level, a short code, and its cause in words."""

    level: str = Level.OK
    code: str = ""
    detail: str = ""


HEALTHY = Condition()
COUNTING_DOWN = Condition(Level.DRIVING, "counting_down", "it is about to engage the car")
CALLED_OFF = "countdown_called_off: pause or disengage was called"
"""The warning by which a node that counts down hears of those two, when they leave the mode as it is."""
STILL_STARTING = "the stack is still starting"
"""In a refusal that need only be waited out."""


@dataclass(slots=True)
class Health:
    """One part's condition, as it is sent to the modes node."""

    source: str
    level: str
    code: str
    detail: str
    instance: int
    reset_count: int


@dataclass(slots=True)
class VehicleStatus:
    """The mode, and why the car is not driven."""

    stamp_s: float = 0.0
    mode: str = Mode.MANUAL
    reason: str = ""
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    steering_enabled: bool = False
    speed_enabled: bool = False
    stop: bool = False
    standing: bool = False
    calibrating: str = ""
    simulated: bool = False
    reset_count: int = 0

    @property
    def in_control(self) -> bool:
        """Whether the stack, rather than an operator alone, answers for the car."""
        return self.steering_enabled or self.speed_enabled or self.stop

    @property
    def starting(self) -> bool:
        """Whether the stack still waits for the first word of a node or an input."""
        return self.mode == Mode.MANUAL and any(words in self.reason for words in ("has not started", "heard yet"))


class Answer(NamedTuple):
    """A service's reply."""

    success: bool
    message: str
