"""Turns the bridge's actuation into frames for a VESC."""

import math

from tierod.hardware.vesc import messages
from tierod.hardware.vesc.framing import frame
from tierod.records.hardware import Actuation
from tierod.signals.filters import clamp
from tierod.vehicle.description import Vehicle

# The stack's speed law may ask for no brake while the VESC's own loop has the car, so a stop always gets this much.
LEAST_BRAKE = 0.15
REPEAT_S = 0.019


class Commands:
    def __init__(self, vehicle: Vehicle) -> None:
        assert vehicle.servo_map
        self._vesc, self._failsafe = vehicle.vesc, vehicle.brake.failsafe_position
        self._servo_ends = vehicle.servo_map.commands[0], vehicle.servo_map.commands[-1]
        self._sent: dict[str, tuple[bytes, float]] = {}
        self.erpm = 0.0
        self.brake = 0.0

    def encode(self, actuation: Actuation, now: float) -> bytes:
        """What has changed, and what is due again. Only this feeds the VESC's timeout, so a hung bridge trips it."""
        self.erpm = self.brake = 0.0
        if not actuation.active:
            had_the_motor, self._sent = bool(self._sent), {}
            return frame(messages.RELEASE) if had_the_motor else b""
        speed_mps, position, steering = actuation.throttle.speed_mps, actuation.brake.position, actuation.steering
        if actuation.backup_stop:
            self.brake, motor = 1.0, messages.SHORT_WINDINGS
        elif speed_mps and math.isfinite(speed_mps):
            self.erpm = self._vesc.erpm(speed_mps)
            motor = messages.set_speed(self.erpm)
        else:
            self.brake = clamp(position, LEAST_BRAKE, 1.0) if math.isfinite(position) else self._failsafe
            motor = self._braking(self.brake)
        data = self._if_due("motor", motor, now)
        if steering.engaged and math.isfinite(steering.target):
            data += self._if_due("servo", messages.set_servo(clamp(steering.target, *self._servo_ends)), now)
        return data

    def farewell(self) -> bytes:
        """Twice, as nothing will follow to make up for a damaged frame."""
        return 2 * frame(self._braking(self._failsafe))

    def _braking(self, share: float) -> bytes:
        return messages.set_brake(min(share * self._vesc.full_current_a, self._vesc.max_brake_current_a))

    def _if_due(self, output: str, payload: bytes, now: float) -> bytes:
        before, then = self._sent.get(output, (b"", now))
        if payload == before and 0 <= now - then < REPEAT_S:
            return b""
        self._sent[output] = payload, now
        return frame(payload)
