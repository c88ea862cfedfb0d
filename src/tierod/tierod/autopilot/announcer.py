"""What the car says by itself."""

import math

from tierod.records.commands import BrakeCommand
from tierod.records.status import VehicleStatus

BRAKING = "Braking"
_PHRASES = {
    "hardware_lost": "Hardware lost",
    "hardware_fault": "Hardware fault",
    "battery_empty": "Battery empty",
    "battery_low": "Battery voltage low",
}
REMINDER_S = 60.0
# Trouble that comes and goes is announced again only after it has been gone for this long.
FORGOTTEN_S = 5.0
HARDWARE_SILENT_S = 2.0
BRAKE_RELEASED_S = 2.0


class Announcer:
    def __init__(self) -> None:
        self._status = VehicleStatus()
        self._hardware_heard_at = math.inf
        self._said_at: dict[str, float] = {}
        self._seen_at: dict[str, float] = {}
        self._braked_at = -math.inf

    @property
    def may_brake(self) -> bool:
        """Holding a standing car is no news to a passenger."""
        return self._status.in_control and not self._status.standing

    def on_status(self, status: VehicleStatus, now: float) -> list[str]:
        # The stamp is the hardware's. In manual mode it alone shows that the bridge has gone. A simulator may rest.
        if status.simulated or status.stamp_s != self._status.stamp_s:
            self._hardware_heard_at = now
        self._status = status
        codes = {line.partition(":")[0] for line in (*status.faults, *status.warnings)}
        if now - self._hardware_heard_at > HARDWARE_SILENT_S:
            codes.add("hardware_lost")
        if "battery_empty" in codes:
            codes.discard("battery_low")
        return [phrase for code, phrase in _PHRASES.items() if code in codes and self._is_due(code, now)]

    def on_brake(self, command: BrakeCommand, now: float) -> bool:
        """Whether to warn. The command comes before the actuator moves, and nothing holds it back for the warning."""
        if not (command.enabled and (command.pressure_bar > 0 or command.pedal > 0) and self.may_brake):
            return False
        released_s, self._braked_at = now - self._braked_at, now
        return released_s > BRAKE_RELEASED_S

    def _is_due(self, code: str, now: float) -> bool:
        is_new = now - self._seen_at.get(code, -math.inf) > FORGOTTEN_S
        self._seen_at[code] = now
        if is_new or now - self._said_at[code] >= REMINDER_S:
            self._said_at[code] = now
            return True
        return False
