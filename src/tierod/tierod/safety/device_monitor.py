"""Judges what a car's hardware says of itself: its connection, its own faults and its battery."""

from tierod.records.hardware import HardwareStatus
from tierod.records.status import HEALTHY, Condition, Level
from tierod.vehicle.sections.behaviour import Battery

# A battery recovers a little once the load is off, and that is no recharging.
RECOVERY_SHARE = 1.04
BACK = Condition(Level.FAULT, "hardware_lost", "the hardware was lost, and is back")


class _Undervoltage:
    def __init__(self, limit_v: float, sag_s: float) -> None:
        self._limit_v, self._sag_s = limit_v, sag_s
        self._below_since: float | None = None
        self.found = False

    def update(self, volts: float, now: float) -> None:
        if not 0 < volts < self._limit_v * (RECOVERY_SHARE if self.found else 1):
            self._below_since = None
        elif self._below_since is None:
            self._below_since = now
        self.found = self._below_since is not None and now - self._below_since >= self._sag_s


class DeviceMonitor:
    def __init__(self, battery: Battery) -> None:
        self._low = _Undervoltage(battery.low_v, battery.sag_s)
        self._empty = _Undervoltage(battery.empty_v, battery.sag_s)
        self._status: HardwareStatus | None = None
        self._problem = ""
        self.fault: Condition | None = None
        """The first since the last reset, even if it has passed."""

    def on_problem(self, problem: str) -> None:
        """Why the device is not connected; empty while it is."""
        self._problem = problem
        if self.fault and self.fault.code == BACK.code:
            self.fault = BACK._replace(detail=problem) if problem else BACK
        self.fault = self.fault or self._present_fault()

    def on_status(self, status: HardwareStatus, now: float) -> None:
        self._status = status
        self._low.update(status.battery_v, now)
        self._empty.update(status.battery_v, now)
        self.fault = self.fault or self._present_fault()

    def condition(self) -> Condition:
        status = self._status
        if self.fault:
            return self.fault
        if self._problem:
            return Condition(Level.WAITING, "hardware_missing", self._problem)
        if status and self._low.found:
            return Condition(Level.WARNING, "battery_low", f"the battery is low, at {status.battery_v:.1f} V")
        return Condition(Level.WARNING, "hardware_warning", status.warning) if status and status.warning else HEALTHY

    def reset(self) -> None:
        self.fault = self._present_fault()

    def _present_fault(self) -> Condition | None:
        status = self._status
        if status is None:
            return None
        if self._problem:
            return Condition(Level.FAULT, "hardware_lost", self._problem)
        if status.fault:
            return Condition(Level.FAULT, "hardware_fault", status.fault)
        if self._empty.found:
            return Condition(Level.FAULT, "battery_empty", f"the battery is empty, at {status.battery_v:.1f} V")
        return None
