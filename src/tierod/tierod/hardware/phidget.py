"""A Phidget stepper controller on USB, which steers the Ecocar (Jensen chapter 4)."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from tierod.errors import DeviceError
from tierod.records.hardware import STEERING_PERIOD_S, SteeringFeedback, SteeringOutput
from tierod.signals.filters import clamp
from tierod.vehicle.sections.devices import Phidget
from tierod.vehicle.sections.steering import Stepper

USB_DEVICES = Path("/sys/bus/usb/devices")
USB_NODES = Path("/dev/bus/usb")
VENDOR = "06c2"
# A report that has just come is no older than this many readings of the encoder.
REPORT_AGE_READINGS = 3
ATTACH_MS = 1500
RESETS_PER_FAILSAFE = 5
STUCK_READINGS = 30
# From the library's ErrorCode.
TIMED_OUT, ACCESS, BUSY, UNSUPPORTED, UNKNOWN_VALUE, IN_FAILSAFE = 3, 7, 9, 20, 51, 59
# From its ErrorEventCode: a full queue, all well again, overrun, a lost packet, and a wrapped value.
HARMLESS_EVENTS = (4, 4096, 4098, 4099, 4100)


def new_channel() -> tuple[Any, Any]:
    """An unopened stepper channel, and the type of the library's errors."""
    try:
        from Phidget22.Devices.Stepper import Stepper as Channel
        from Phidget22.PhidgetException import PhidgetException

        return Channel(), PhidgetException
    except ImportError:
        raise DeviceError("can_board.phidget needs the Phidget22 library. Run: pip install phidget22") from None
    except OSError as error:
        raise DeviceError(
            f"the Phidget22 library does not load ({error}). Run: sudo apt install libusb-1.0-0; "
            "pip install --upgrade phidget22"
        ) from None


def check_usb() -> None:
    """Names a missing device or permission, for which the library only times out."""
    nodes = []
    for device in USB_DEVICES.glob("*"):
        with suppress(OSError, ValueError):
            if (device / "idVendor").read_text().strip() == VENDOR:
                bus, number = (int((device / name).read_text()) for name in ("busnum", "devnum"))
                nodes.append(USB_NODES / f"{bus:03}" / f"{number:03}")
    if not nodes:
        raise DeviceError("no Phidget is on USB. Plug the stepper controller in, or leave can_board.phidget out.")
    if closed := [node for node in nodes if not os.access(node, os.R_OK | os.W_OK)]:
        raise DeviceError(
            f'{closed[0]}: no permission for the Phidget. Put SUBSYSTEM=="usb", ATTRS{{idVendor}}=="{VENDOR}", '
            'GROUP="dialout", MODE="0660" into /etc/udev/rules.d/99-phidgets.rules, join that group, and replug it.'
        )


class StepCount:
    """Reports come late, and from some controllers only every 100 ms, which would look like a motor that skips.

    So the count follows the encoder, and is moved only as far as it takes to agree with the report at some moment
    from which that may date. Update it with every reading of the steering.
    """

    def __init__(self, report_s: float, steps_per_tick: float) -> None:
        self._steps_per_tick = steps_per_tick
        self._turned: deque[float] = deque(maxlen=math.ceil(report_s / STEERING_PERIOD_S) + REPORT_AGE_READINGS)
        self._reported: int | None = None
        self._offset = 0.0

    def update(self, reported: int, ticks: int, engaged: bool, prompt: bool) -> int:
        """A reading that is not `prompt` has waited in a queue, so the report may be newer than it by far."""
        past, turned = self._turned, ticks * self._steps_per_tick
        if not engaged or not past:
            past.clear()
            self._offset = reported - turned
        next_turned = 2 * turned - past[-1] if past else turned
        past.append(turned)
        if prompt:
            while reported != self._reported and len(past) > REPORT_AGE_READINGS + 1:
                past.popleft()
            self._reported = reported
            self._offset = clamp(self._offset, reported - max(*past, next_turned), reported - min(*past, next_turned))
        return round(turned + self._offset)


class PhidgetStepper:
    """The library's setters wait for the device, so a thread of its own calls them. Its getters do not wait."""

    def __init__(self, settings: Phidget, stepper: Stepper, clock: Callable[[], float]) -> None:
        self._settings, self._stepper, self._clock = settings, stepper, clock
        self._channel, self._library_error = new_channel()
        self._trouble = ""
        self._applied = SteeringOutput()
        self._reset_at_s: float | None = None
        self._job: Future[None] | None = None
        self._readings_in_job = 0
        self._caller = ThreadPoolExecutor(1, "phidget")
        try:
            with self._calling():
                self._attach()
                self._count = StepCount(self._configure(), stepper.steps_per_tick)
        except DeviceError:
            self.close()
            raise

    def write(self, output: SteeringOutput) -> None:
        """An output that finds the device busy is dropped, for the next comes within 10 ms."""
        if self._job:
            if not self._job.done():
                return
            self._job.result()
        self._readings_in_job = 0
        self._job = self._caller.submit(self._apply, output)

    def complete(self, feedback: SteeringFeedback) -> SteeringFeedback | None:
        """Adds the step count to what the CAN board has read. None until the controller has reported one."""
        self._readings_in_job += bool(self._job and not self._job.done())
        if self._trouble or self._readings_in_job > STUCK_READINGS:
            cause = self._trouble or "does not answer"
            raise DeviceError(f"the Phidget stepper {cause}. Check its USB cable and the motor's power.")
        with self._calling():
            try:
                steps, moving = round(self._channel.getPosition()), bool(self._channel.getIsMoving())
            except self._library_error as error:
                if error.code == UNKNOWN_VALUE:
                    return None
                raise
        prompt = self._clock() - feedback.stamp_s < STEERING_PERIOD_S
        steps = self._count.update(steps, feedback.encoder_ticks, self._applied.engaged, prompt)
        return replace(feedback, stepper_steps=steps, moving=moving)

    def close(self) -> None:
        self._caller.shutdown()
        with suppress(self._library_error):
            self._channel.setEngaged(False)
        with suppress(self._library_error):
            self._channel.close()

    def _attach(self) -> None:
        channel, settings = self._channel, self._settings
        channel.setIsLocal(True)
        if settings.serial_number is not None:
            channel.setDeviceSerialNumber(settings.serial_number)
        if settings.hub_port is not None:
            channel.setHubPort(settings.hub_port)
        # The library attaches a replugged device again by itself, with its count and its settings lost.
        channel.setOnDetachHandler(self._on_detach)
        channel.setOnErrorHandler(self._on_error)
        try:
            channel.openWaitForAttachment(ATTACH_MS)
        except self._library_error as error:
            if error.code not in (TIMED_OUT, ACCESS, BUSY):
                raise
            check_usb()
            raise DeviceError(
                "a Phidget is on USB, but no stepper answers. Check the motor's power, can_board.phidget.serial_number "
                "and hub_port, and that no other program has it open."
            ) from None

    def _configure(self) -> float:
        """The time between the controller's reports."""
        channel, stepper = self._channel, self._stepper
        for key, value, most in (
            ("can_board.phidget.current_limit_a", self._settings.current_limit_a, channel.getMaxCurrentLimit()),
            ("steering.stepper.max_speed_steps_per_s", stepper.max_speed_steps_per_s, channel.getMaxVelocityLimit()),
            (
                "steering.stepper.acceleration_steps_per_s2",
                stepper.acceleration_steps_per_s2,
                channel.getMaxAcceleration(),
            ),
        ):
            if value > most:
                raise DeviceError(f"{key} is {value:g}, but this Phidget allows {most:g}. Lower it.")
        if self._settings.failsafe_s:
            self._check_failsafe(self._settings.failsafe_s)
        channel.setVelocityLimit(0.0)
        channel.setAcceleration(stepper.acceleration_steps_per_s2)
        channel.setCurrentLimit(self._settings.current_limit_a)
        interval_ms = int(channel.getMinDataInterval())
        channel.setDataInterval(interval_ms)
        return interval_ms / 1000

    def _check_failsafe(self, failsafe_s: float) -> None:
        try:
            least_s = self._channel.getMinFailsafeTime() / 1000
        except self._library_error as error:
            if error.code not in (UNSUPPORTED, UNKNOWN_VALUE):
                raise
            raise DeviceError(
                "this Phidget has no failsafe timer. Update its firmware, or set can_board.phidget.failsafe_s to null: "
                "the motor then stays powered at its last target if the computer hangs."
            ) from None
        if failsafe_s < least_s:
            raise DeviceError(f"can_board.phidget.failsafe_s is {failsafe_s:g}, but this Phidget needs {least_s:g}.")

    def _apply(self, output: SteeringOutput) -> None:
        channel, before = self._channel, self._applied
        speed = min(output.speed, self._stepper.max_speed_steps_per_s) if output.engaged else 0.0
        wanted = SteeringOutput(output.engaged, round(output.target) if output.engaged else before.target, round(speed))
        with self._calling():
            self._feed_failsafe()
            if before.engaged and not wanted.engaged:
                channel.setEngaged(False)
            # In this order the motor never runs at the higher speed towards the wrong one of the two targets.
            if wanted.speed < before.speed:
                channel.setVelocityLimit(wanted.speed)
            if wanted.target != before.target or (wanted.engaged and not before.engaged):
                channel.setTargetPosition(wanted.target)
            if wanted.speed > before.speed:
                channel.setVelocityLimit(wanted.speed)
            if wanted.engaged and not before.engaged:
                channel.setEngaged(True)
        self._applied = wanted

    def _feed_failsafe(self) -> None:
        """The timer starts with the first write, which may come long after the opening. A new target is no reset."""
        failsafe_s, now = self._settings.failsafe_s, self._clock()
        if failsafe_s is None:
            return
        if self._reset_at_s is None:
            self._channel.enableFailsafe(round(failsafe_s * 1000))
        elif abs(now - self._reset_at_s) >= failsafe_s / RESETS_PER_FAILSAFE:
            self._channel.resetFailsafe()
        else:
            return
        self._reset_at_s = now

    def _on_detach(self, channel: object) -> None:
        self._trouble = "is unplugged"

    def _on_error(self, channel: object, code: int, description: str) -> None:
        if code not in HARMLESS_EVENTS:
            self._trouble = f"reports: {description.rstrip('.')}"

    @contextmanager
    def _calling(self) -> Iterator[None]:
        try:
            yield
        except self._library_error as error:
            if error.code == IN_FAILSAFE:
                raise DeviceError("the Phidget's failsafe timer ran out. Check the computer's load.") from None
            raise DeviceError(
                f"the Phidget stepper has failed ({error.description}). Check its USB cable and the motor's power."
            ) from None
