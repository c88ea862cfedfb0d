"""The emulated CAN board's firmware. It follows docs/can-board.md rule by rule."""

import math
from collections.abc import Iterator

from tierod.hardware.can_board import protocol
from tierod.hardware.can_board.protocol import Frame, RawFrame, Values
from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    Actuation,
    BrakeOutput,
    HardwareStatus,
    Sensors,
    Signals,
    SteeringFeedback,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)
from tierod.vehicle.description import Vehicle

SWITCHES = ("estop", "pause", "driver_override", "lever_neutral")


class Firmware:
    def __init__(self, vehicle: Vehicle) -> None:
        self._steering = vehicle.steering.type
        self._steering_frame = protocol.STEERING_FRAMES[self._steering]
        self._command_frames = ("DRIVE", self._steering_frame, *protocol.PWM_FRAMES)
        self._setup: Values = {"timeout": 0.0, "failsafe_brake": 0.0, "steering": 0}
        self._session = self._fault = self._cycle = 0
        self._timed_out = self._braking = False
        self._counters: dict[str, int] = {}
        self._commands: dict[str, Values] = {}
        self._heard_at: dict[str, float] = {}
        self._switches = HardwareStatus()
        self._steps_at_start: int | None = None

    def receive(self, raw: RawFrame, now: float) -> None:
        frame = protocol.unpack(raw)
        if frame and frame.name == "SETUP":
            self._start_session(frame.values)
        elif frame and self._session and not self._fault and frame.name in self._command_frames:
            self._take_command(frame, now)

    def watch(self, now: float) -> None:
        """The board's own timeout."""
        needed = ("DRIVE", self._steering_frame) if self._setup["steering"] else ("DRIVE",)
        if self._active() and not self._braking and not all(self._fresh(name, now) for name in needed):
            self._session, self._timed_out, self._braking = 0, True, True
            self._commands.pop("STEER_TORQUE", None)

    def outputs(self, now: float) -> Actuation:
        drive = self._commands.get("DRIVE")
        if drive is None:
            return Actuation()
        live = self._fresh("DRIVE", now) and not self._braking
        left, right = (self._braking or (live and bool(drive[side])) for side in ("left", "right"))
        outputs = Actuation(
            throttle=ThrottleOutput(0.0, REVERSE if drive["reverse"] else FORWARD),
            signals=Signals(left, right, bool(drive["headlights"]), live and bool(drive["horn"])),
            pwm=[duty for name in protocol.PWM_FRAMES for duty in self._duties(name, now)],
        )
        if not drive["active"]:
            return outputs
        outputs.active, outputs.backup_stop = True, bool(drive["backup_stop"])
        if steer := self._commands.get(self._steering_frame):
            target = steer["target"] + (self._steps_at_start or 0)
            outputs.steering = SteeringOutput(bool(steer["engaged"]), target, steer.get("speed", 0.0))
        if self._braking or self._switches.estop:
            outputs.brake = BrakeOutput(max(drive["brake"], self._setup["failsafe_brake"]))
        else:
            outputs.brake = BrakeOutput(drive["brake"])
            outputs.throttle.throttle, outputs.throttle.speed_mps = drive["throttle"], drive["speed"]
        return outputs

    def cycle(self, sensors: Sensors) -> list[RawFrame]:
        self._cycle += 1
        self._switches = sensors.status or self._switches
        return [protocol.pack(name, self._cycle, values) for name, values in self._readings(sensors)]

    def _start_session(self, setup: Values) -> None:
        if setup["version"] != protocol.VERSION or setup["session"] == self._session:
            return
        self._setup, self._session, self._timed_out = setup, int(setup["session"]), False
        known = protocol.STEERING_KINDS[int(setup["steering"])] in ("none", self._steering)
        self._fault = 0 if known else protocol.WRONG_STEERING
        self._counters.clear()

    def _take_command(self, frame: Frame, now: float) -> None:
        name = frame.name
        if name in self._counters and not protocol.counts_ahead(frame.counter, self._counters[name]):
            return
        if name == "DRIVE" and (self._braking or not self._active()):
            # The steering's frame has a whole timeout in which to follow.
            self._heard_at[self._steering_frame] = now
            self._braking = False
        self._counters[name], self._commands[name], self._heard_at[name] = frame.counter, frame.values, now

    def _active(self) -> bool:
        return bool(self._commands.get("DRIVE", {}).get("active"))

    def _fresh(self, name: str, now: float) -> bool:
        return now - self._heard_at.get(name, -math.inf) < self._setup["timeout"]

    def _duties(self, name: str, now: float) -> list[float]:
        on = self._fresh(name, now) and not self._braking
        return [self._commands[name][f"duty_{slot}"] if on else 0.0 for slot in range(protocol.DUTIES_PER_FRAME)]

    def _readings(self, sensors: Sensors) -> Iterator[tuple[str, Values]]:
        if sensors.steering and self._steering != "servo":
            yield from self._steering_readings(sensors.steering)
        if brake := sensors.brake:
            yield "BRAKE", {"front": brake.front_bar, "rear": brake.rear_bar, "position": brake.position}
        if sensors.wheel:
            yield from _wheel_readings(sensors.wheel)
        if sensors.imu:
            yield "ACCELERATION", dict(zip("xyz", sensors.imu.acceleration_mps2, strict=True))
            yield "RATE", dict(zip("xyz", sensors.imu.rate_radps, strict=True))
        status = {name: getattr(self._switches, name) for name in SWITCHES} | {
            "version": protocol.VERSION,
            "session": self._session,
            "button_presses": self._switches.button_presses % 16,
            "timed_out": self._timed_out,
            "fault": self._fault,
            "battery": self._switches.battery_v,
        }
        yield "STATUS", status

    def _steering_readings(self, steering: SteeringFeedback) -> Iterator[tuple[str, Values]]:
        counts = {f"sensor_{index}": each for index, each in enumerate(steering.potentiometer_counts)}
        yield "ANGLE", counts | {"moving": steering.moving}
        if self._steering == "stepper":
            if self._steps_at_start is None:
                self._steps_at_start = steering.stepper_steps
            steps = steering.stepper_steps - self._steps_at_start if self._setup["steering"] else 0
            yield "STEPPER", {"steps": steps, "encoder": steering.encoder_ticks}


def _wheel_readings(wheel: WheelFeedback) -> Iterator[tuple[str, Values]]:
    owners = wheel.tick_wheels or [0] * len(wheel.tick_ages_s)
    ticks = list(zip(owners, wheel.tick_ages_s, strict=True))[-protocol.MOST_TICKS :]
    speeds = [(f"speed_{index}", each) for index, each in enumerate(wheel.speeds_mps)]
    yield "WHEEL", {"reverse": wheel.gear == REVERSE, "ticks": len(ticks), **dict(speeds[:2])}
    if speeds[2:]:
        yield "WHEEL_REAR", dict(speeds[2:])
    for first in range(0, len(ticks), protocol.TICKS_PER_FRAME):
        values: dict[str, float] = {"index": first // protocol.TICKS_PER_FRAME}
        for slot, (owner, age_s) in enumerate(ticks[first : first + protocol.TICKS_PER_FRAME]):
            values |= {f"wheel_{slot}": owner, f"age_{slot}": age_s}
        yield "TICKS", values
