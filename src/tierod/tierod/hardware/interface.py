"""What every car, real or simulated, offers the bridge."""

from typing import Protocol

from tierod.errors import SetupError
from tierod.records.hardware import Actuation, Sensors


class DeviceError(SetupError):
    """A device is missing, forbidden or lost. A driver that has raised this is closed, and not used again."""


class Hardware(Protocol):
    def read(self, timeout_s: float) -> Sensors | None:
        """Waits for the next reading. None if there is none in time."""

    def write(self, actuation: Actuation) -> None:
        """Never blocks, and may be called while another thread is in `read`."""

    def close(self) -> None:
        """Leaves the actuators safe, and never raises."""
