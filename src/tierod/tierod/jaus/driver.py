"""Turns the controlling client's commands into orders for the gate and the modes node."""

from dataclasses import dataclass

from tierod.jaus import payloads
from tierod.jaus.car import Car
from tierod.jaus.frames import RefusalError
from tierod.jaus.payloads import PROPULSIVE_X, PROPULSIVE_YAW, RESISTIVE_X
from tierod.records.commands import DriveCommand, ProfileStep
from tierod.records.hardware import Signals
from tierod.records.status import Mode
from tierod.safety.profile import profile_flaw
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

MODE_SERVICES = {
    Mode.PAUSE: "pause",
    Mode.MANUAL: "disengage",
    Mode.AUTONOMOUS: "engage",
    Mode.STEERING_ONLY: "engage_steering",
    Mode.SPEED_ONLY: "engage_speed",
}
_NO_MODE = 255
PAUSING_S = 2.0


@dataclass(slots=True)
class Orders:
    """What one tick has for the stack: the newest of each kind, however many came."""

    drive: DriveCommand | None = None
    profile: list[ProfileStep] | None = None
    profile_stamp_s: float = 0.0
    signals: Signals | None = None
    estop: bool | None = None
    service: str = ""


class PrimitiveDriver:
    def __init__(self, vehicle: Vehicle, car: Car) -> None:
        self._vehicle, self._car = vehicle, car
        self._orders = Orders()
        self._efforts = dict.fromkeys((PROPULSIVE_X, PROPULSIVE_YAW, RESISTIVE_X), 0.0)
        self._wrench = Watchdog(vehicle.safety.command_timeout_s)
        self._profile = Watchdog(0.0)
        self._pausing = Watchdog(PAUSING_S)
        self._mode_number = _NO_MODE

    def take_orders(self, now: float) -> Orders:
        orders, self._orders = self._orders, Orders()
        if self._pausing.fresh(now):
            # A call is lost if the modes node has not yet discovered this one, so a pause is repeated until it shows.
            orders.service = MODE_SERVICES[Mode.PAUSE]
            status = self._car.status.get(now) if self._car.status.fresh(now) else None
            if status and (status.stop or not status.in_control):
                self._pausing.expire()
        return orders

    def driving(self, now: float) -> bool:
        return self._wrench.fresh(now) or self._profile.fresh(now)

    def stop(self, now: float) -> None:
        """A wrench needs no ending: the gate brakes when it is not repeated."""
        self._orders.drive = None
        self._end_profile(now)

    def set_wrench(self, payload: bytes, now: float) -> None:
        sent = payloads.read_wrench(payload)
        limits, lock_rad = self._vehicle.limits, self._vehicle.steering.max_angle_rad
        # A message that only brakes must not straighten the wheels in a bend.
        if PROPULSIVE_YAW not in sent and not self._wrench.fresh(now):
            sent[PROPULSIVE_YAW] = -100 * self._car.steering.get(now).angle_rad / lock_rad
        kept = {PROPULSIVE_X: 0.0, PROPULSIVE_YAW: self._efforts[PROPULSIVE_YAW], RESISTIVE_X: 0.0}
        self._efforts = {bit: sent.get(bit, otherwise) for bit, otherwise in kept.items()}
        share = 0.0 if self._efforts[RESISTIVE_X] else self._efforts[PROPULSIVE_X] / 100
        speed_mps = share * (limits.max_speed_mps if share > 0 else limits.max_reverse_speed_mps)
        self._end_profile(now)
        self._orders.drive = DriveCommand(speed_mps, -self._efforts[PROPULSIVE_YAW] / 100 * lock_rad)
        self._wrench.feed(now)

    def set_profile(self, payload: bytes, now: float) -> None:
        self._end_profile(now)  # even if this one is refused, its sender no longer wants the old one
        steps, stamp_s = payloads.read_profile(payload)
        if not steps:
            return
        if flaw := profile_flaw(steps, self._vehicle.safety.longest_profile_s):
            raise RefusalError(flaw)
        status = self._car.status.get(now)
        if status.stop or not status.in_control:
            raise RefusalError(f"the car is in {status.mode}")
        if self._wrench.fresh(now):
            raise RefusalError(f"a wrench effort is in force, for {self._wrench.timeout_s:g} s after the last")
        self._orders.profile, self._orders.profile_stamp_s = steps, stamp_s
        self._profile = Watchdog(sum(step.duration_s for step in steps))
        self._profile.feed(now)

    def set_signals(self, payload: bytes) -> None:
        self._orders.signals = payloads.read_signals(payload)

    def set_mode(self, mode: str, now: float) -> None:
        if mode not in MODE_SERVICES:
            raise RefusalError(f"{mode} cannot be asked for")
        if mode == Mode.PAUSE:
            self.stop(now)
            self._pausing.feed(now)
        elif (status := self._car.status.get(now)).mode != mode:
            # Anyone can send a datagram. Even `disengage` is too much for that, since it releases the brake.
            if not status.simulated:
                raise RefusalError(f"a real car can only be paused over JAUS. Call {MODE_SERVICES[mode]} on the car")
            if status.mode in (Mode.SOFTWARE_PAUSE, Mode.EMERGENCY_STOP):
                raise RefusalError(f"the car is in {status.mode}")
            self._orders.service = MODE_SERVICES[mode]
        self._mode_number = payloads.MODES.index(mode)

    def commanded_mode(self) -> bytes:
        return bytes([self._mode_number])

    def wrench_effort(self, wanted: int, now: float) -> bytes:
        efforts = self._efforts if self._wrench.fresh(now) else {}
        fields = {bit: payloads.WRENCH_PERCENT[bit].write(percent) for bit, percent in efforts.items()}
        return payloads.write_present(fields, wanted)

    def _end_profile(self, now: float) -> None:
        if self._profile.fresh(now):
            self._orders.profile, self._orders.profile_stamp_s = [], 0.0
            self._profile.expire()
