"""Keeps a device open: after a loss it tries again, for as long as it takes."""

import threading
import time
from collections.abc import Callable

from tierod.errors import DeviceError
from tierod.hardware.driver import Hardware
from tierod.records.hardware import Actuation, Sensors

RETRY_S = 0.5


class Connection:
    """Hardware that never raises. Only the thread that reads opens and closes the device, as both can take time."""

    def __init__(self, open_device: Callable[[], Hardware]) -> None:
        self._open_device = open_device
        self._device: Hardware | None = None
        self._write_error: DeviceError | None = None
        self._writing = threading.Lock()
        self._retry_at = 0.0
        self.problem = ""
        """Why the device is not heard."""

    def read(self, timeout_s: float) -> Sensors | None:
        try:
            if self._write_error:
                raise self._write_error
            if self._device is None:
                if time.monotonic() < self._retry_at:
                    time.sleep(timeout_s)
                    return None
                self._device = self._open_device()
            if sensors := self._device.read(timeout_s):
                self.problem = ""
            return sensors
        except DeviceError as error:
            self.close()
            self.problem, self._retry_at = str(error), time.monotonic() + RETRY_S
            return None

    def write(self, actuation: Actuation) -> None:
        with self._writing:
            try:
                if self._device and not self._write_error:
                    self._device.write(actuation)
            except DeviceError as error:
                self._write_error = error

    def close(self) -> None:
        with self._writing:
            device, self._device, self._write_error = self._device, None, None
        if device:
            device.close()
