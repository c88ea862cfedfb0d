"""Turns the CAN board's frames into readings and a status."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from tierod.hardware.can_board.protocol import (
    COUNTS,
    CYCLE_S,
    TICKS_PER_FRAME,
    WRONG_STEERING,
    Frame,
    Values,
    counts_ahead,
)
from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    SENSOR_PERIOD_S,
    BrakeFeedback,
    HardwareStatus,
    ImuSample,
    Sensors,
    SteeringFeedback,
    WheelFeedback,
)
from tierod.records.status import STATUS_PERIOD_S
from tierod.signals.filters import approach
from tierod.vehicle.description import Vehicle

CYCLES_PER_SAMPLE = round(SENSOR_PERIOD_S / CYCLE_S)
CYCLES_PER_S = round(1 / CYCLE_S)
# A ceramic resonator is out by up to half of this.
LARGEST_DRIFT = 0.01
CLOCK_JUMP_S = 0.25
BUTTON_COUNTS = 16
NOISY_FRAMES = 3
NOISY_CYCLES = 200
STATUS_CYCLES = round(STATUS_PERIOD_S / CYCLE_S)
NOISY = "CAN frames are damaged or lost: check the wires, the terminators, and that no other device uses these IDs"


class BoardClock:
    """Stamps a cycle by the board's own even beat, since its arrival is late by an amount that varies."""

    def __init__(self) -> None:
        self._offsets_s: deque[float] = deque(maxlen=CYCLES_PER_S)
        self._offset_s = math.inf

    def stamp(self, cycle: int, arrival_s: float) -> float:
        self._offsets_s.append(arrival_s - cycle * CYCLE_S)
        quickest_s = min(self._offsets_s)
        if abs(quickest_s - self._offset_s) > CLOCK_JUMP_S:
            self._offset_s = quickest_s
        self._offset_s = approach(self._offset_s, quickest_s, LARGEST_DRIFT * CYCLE_S)
        return cycle * CYCLE_S + self._offset_s


class Readings:
    """Collects a device's messages into readings."""

    def __init__(self, vehicle: Vehicle, last_counter: int, clock: Callable[[], float]) -> None:
        steering, encoder = vehicle.steering, vehicle.wheel_encoder
        self._clock, self._board_clock = clock, BoardClock()
        self._angle_sensors, self._steering_frames = 0, set[str]()
        if steering.type == "stepper":
            self._angle_sensors, self._steering_frames = steering.potentiometer.sensors, {"ANGLE", "STEPPER"}
        elif steering.type == "torque":
            self._angle_sensors, self._steering_frames = len(steering.sensors.centres_counts), {"ANGLE"}
        self._wheels, self._has_ticks = encoder.sensors, encoder.ticks_per_turn is not None
        self._wheel_frames = {"WHEEL", "WHEEL_REAR"} if self._wheels > 1 and not self._has_ticks else {"WHEEL"}
        expected = {*self._steering_frames, *self._wheel_frames, "BRAKE", "ACCELERATION", "RATE"}
        self._heard_in = dict.fromkeys(sorted(expected), last_counter)
        self._frames: dict[str, Values] = {}
        self._ticks: dict[int, Values] = {}
        self._open = False
        self._wheel_cycle: int | None = None
        self._gear = FORWARD
        self.cycle = last_counter
        """The board's counter, without its wrapping."""
        self.finished: deque[tuple[float, Sensors, Values | None]] = deque()
        """The stamp, the reading and the STATUS of each cycle, for the caller to take."""

    def add(self, frame: Frame) -> bool:
        """False if the frame is repeated or old, or shows that a cycle's end was lost."""
        ahead = counts_ahead(frame.counter, self.cycle % COUNTS)
        in_order = ahead == 0 or (ahead == 1 and not self._open)
        if ahead:
            self._finish()
            self.cycle, self._open = self.cycle + ahead, True
        elif frame.counter != self.cycle % COUNTS or not self._open or frame.name in self._frames:
            return False
        if frame.name == "TICKS":
            self._ticks.setdefault(int(frame.values["index"]), frame.values)
        else:
            self._frames[frame.name] = frame.values
        if frame.name in self._heard_in:
            self._heard_in[frame.name] = self.cycle
        if frame.name == "STATUS":
            self._finish()
        return in_order

    def missing(self) -> list[str]:
        """The frames that this vehicle needs, and that the board does not send."""
        return [name for name, cycle in self._heard_in.items() if self.cycle - cycle > CYCLES_PER_S // 5]

    def _finish(self) -> None:
        if not self._open:
            return
        frames, stamp_s = self._frames, self._board_clock.stamp(self.cycle, self._clock())
        sensors = Sensors(self._steering(stamp_s), wheel=self._wheel_or_gap(stamp_s))
        if brake := frames.get("BRAKE"):
            sensors.brake = BrakeFeedback(stamp_s, brake["front"], brake["rear"], brake["position"])
        if (force := frames.get("ACCELERATION")) and (rate := frames.get("RATE")):
            sensors.imu = ImuSample(stamp_s, (force["x"], force["y"], force["z"]), (rate["x"], rate["y"], rate["z"]))
        self.finished.append((stamp_s, sensors, frames.get("STATUS")))
        self._frames, self._ticks, self._open = {}, {}, False

    def _steering(self, stamp_s: float) -> SteeringFeedback | None:
        if not self._steering_frames <= self._frames.keys():
            return None
        angle, stepper = self._frames.get("ANGLE", {}), self._frames.get("STEPPER", {})
        counts = [float(angle[f"sensor_{index}"]) for index in range(self._angle_sensors)]
        steps, ticks = int(stepper.get("steps", 0)), int(stepper.get("encoder", 0))
        return SteeringFeedback(stamp_s, counts, steps, ticks, bool(angle.get("moving")))

    def _wheel_or_gap(self, stamp_s: float) -> WheelFeedback | None:
        wheel = self._wheel(stamp_s)
        if self._wheel_cycle is not None and self.cycle - self._wheel_cycle + (wheel is None) > CYCLES_PER_SAMPLE:
            # Lost ticks would pass for a slower wheel. A tick of unknown age makes the estimator bridge the gap.
            self._wheel_cycle = None
            return WheelFeedback(stamp_s, [math.nan], self._gear)
        if wheel and self._has_ticks:
            self._wheel_cycle = self.cycle
        return wheel

    def _wheel(self, stamp_s: float) -> WheelFeedback | None:
        if not self._wheel_frames <= self._frames.keys():
            return None
        values = {**self._frames["WHEEL"], **self._frames.get("WHEEL_REAR", {})}
        self._gear = REVERSE if values["reverse"] else FORWARD
        if not self._has_ticks:
            speeds_mps = [values[f"speed_{index}"] for index in range(self._wheels)]
            return WheelFeedback(stamp_s, [], self._gear, speeds_mps=speeds_mps)
        places = [divmod(tick, TICKS_PER_FRAME) for tick in range(int(values["ticks"]))]
        if any(index not in self._ticks for index, _ in places):
            return None
        ages_s = [self._ticks[index][f"age_{slot}"] for index, slot in places]
        owners = [int(self._ticks[index][f"wheel_{slot}"]) for index, slot in places] if self._wheels > 1 else []
        return WheelFeedback(stamp_s, ages_s, self._gear, owners)


class BoardStatus:
    """Turns the board's STATUS frames into the hardware's status."""

    def __init__(self, first: Values) -> None:
        self._button = int(first["button_presses"])
        self._last = HardwareStatus()
        self._sent_in = -STATUS_CYCLES
        self._troubled_in: deque[int] = deque(maxlen=NOISY_FRAMES)

    def on_bad_frame(self, cycle: int) -> None:
        self._troubled_in.append(cycle)

    def update(self, values: Values, cycle: int, stamp_s: float, warning: str) -> HardwareStatus | None:
        """A status when one is due, or something has changed."""
        button, last = int(values["button_presses"]), self._last
        presses, self._button = (button - self._button) % BUTTON_COUNTS, button
        noisy = len(self._troubled_in) == NOISY_FRAMES and cycle - self._troubled_in[0] < NOISY_CYCLES
        status = replace(
            last,
            estop=bool(values["estop"]),
            pause=bool(values["pause"]),
            driver_override=bool(values["driver_override"]),
            lever_neutral=bool(values["lever_neutral"]),
            button_presses=last.button_presses + presses,
            fault=_fault(int(values["fault"])),
            warning=warning or (NOISY if noisy else ""),
        )
        if status == last and cycle - self._sent_in < STATUS_CYCLES:
            return None
        self._last, self._sent_in = status, cycle
        return replace(status, stamp_s=stamp_s, battery_v=values["battery"])


def _fault(code: int) -> str:
    if code == WRONG_STEERING:
        return "the CAN board does not have this vehicle's kind of steering: check steering.type and can_board.phidget"
    return f"the CAN board reports its fault {code}: see its firmware" if code else ""
