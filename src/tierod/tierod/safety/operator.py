"""What the car's own controls say about handing it to the stack, after Currier's Odin."""

from tierod.records.hardware import HardwareStatus
from tierod.signals.timing import Watchdog


class OperatorControls:
    def __init__(self, neutral_interlock_s: float) -> None:
        """A car with no interlock has no lever."""
        self._interlock_s = neutral_interlock_s
        self._lately_in_gear = Watchdog(neutral_interlock_s)
        self.hardware = HardwareStatus()
        self.heard = False

    def update(self, hardware: HardwareStatus, now: float) -> bool:
        """Whether the operator has just taken over. A pedal or a gear kept since `steering_only` is no such act."""
        before = self.hardware
        if not (self.heard and self.hardware.lever_neutral and hardware.lever_neutral):
            self._lately_in_gear.feed(now)
        self.hardware, self.heard = hardware, True
        shifted = self._interlock_s > 0 and before.lever_neutral and not hardware.lever_neutral
        return shifted or (hardware.driver_override and not before.driver_override)

    def takeover(self) -> str:
        """What the operator has done to take the speed back, if anything."""
        if self.hardware.driver_override:
            return "the operator is on a pedal"
        return "the lever is not in neutral" if self._interlock_s and not self.hardware.lever_neutral else ""

    def objection(self, with_speed: bool, now: float) -> str:
        """Why the stack may not take over, if there is a reason."""
        if not self.heard:
            return "the hardware has not been heard yet"
        if self.hardware.pause:
            return "the pause switch is on"
        if with_speed and not self.takeover() and self._lately_in_gear.fresh(now):
            return f"the lever must be in neutral for {self._interlock_s:g} s"
        return self.takeover() if with_speed else ""
