"""The frames that tell the board what to do."""

from collections import Counter
from dataclasses import asdict, replace

from tierod.hardware.can_board.protocol import (
    DUTIES_PER_FRAME,
    PWM_FRAMES,
    STEERING_FRAMES,
    STEERING_KINDS,
    VERSION,
    RawFrame,
    Values,
    pack,
)
from tierod.records.hardware import REVERSE, Actuation, SteeringOutput
from tierod.vehicle.description import Vehicle

REPEAT_CYCLES = 2
PWM_REPEAT_CYCLES = 6
# Time enough for the steering node to find the rack again on the new count.
SETTLING_READINGS = 50


class Commands:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._steering = "none" if vehicle.can_board.phidget else vehicle.steering.type
        self._counters: Counter[str] = Counter()
        self._sent: dict[str, tuple[Values, int]] = {}

    def setup(self, session: int) -> RawFrame:
        vehicle, steering = self._vehicle, self._vehicle.steering
        values = {
            "version": VERSION,
            "session": session,
            "timeout": vehicle.can_board.timeout_s,
            "failsafe_brake": vehicle.brake.failsafe_position,
            "steering": STEERING_KINDS.index(self._steering),
            "acceleration": steering.stepper.acceleration_steps_per_s2 if steering.type == "stepper" else 0,
        }
        return self._pack("SETUP", values)

    def due(self, actuation: Actuation, cycle: int) -> list[RawFrame]:
        """Repeats go by the board's cycles, so a computer that has gone deaf does not keep the timeout away."""
        frames = []
        for name, values in self._contents(actuation).items():
            before, sent_in = self._sent.get(name, (None, cycle))
            if values != before or cycle - sent_in >= (PWM_REPEAT_CYCLES if name in PWM_FRAMES else REPEAT_CYCLES):
                self._sent[name] = (values, cycle)
                frames.append(self._pack(name, values))
        return frames

    def _contents(self, actuation: Actuation) -> dict[str, Values]:
        throttle, steering = actuation.throttle, actuation.steering
        contents: dict[str, Values] = {
            "DRIVE": {
                "active": actuation.active,
                "reverse": throttle.gear == REVERSE,
                "throttle": throttle.throttle,
                "speed": throttle.speed_mps,
                "brake": actuation.brake.position,
                "backup_stop": actuation.backup_stop,
                **asdict(actuation.signals),
            }
        }
        if self._steering in STEERING_FRAMES:
            speed = {"speed": steering.speed} if self._steering == "stepper" else {}
            contents[STEERING_FRAMES[self._steering]] = {"engaged": steering.engaged, "target": steering.target} | speed
        for index, name in enumerate(PWM_FRAMES):
            duties = actuation.pwm[index * DUTIES_PER_FRAME :][:DUTIES_PER_FRAME]
            contents[name] = {f"duty_{slot}": duty for slot, duty in enumerate(duties)}
        return contents

    def _pack(self, name: str, values: Values) -> RawFrame:
        self._counters[name] += 1
        return pack(name, self._counters[name], values)


class StaleTarget:
    """A driver that is opened while the steering is engaged holds the motor, until a new target is worked out."""

    def __init__(self) -> None:
        self._readings = 0
        self._first_target: float | None = None
        self._trusted = False

    def on_reading(self) -> None:
        self._readings += 1

    def guard(self, output: SteeringOutput) -> SteeringOutput:
        if self._first_target is None:
            self._first_target = output.target
        renewed = self._readings >= SETTLING_READINGS and output.target != self._first_target
        self._trusted = self._trusted or renewed or not output.engaged
        return output if self._trusted else replace(output, speed=0.0)
