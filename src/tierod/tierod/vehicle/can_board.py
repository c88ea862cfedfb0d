"""A controller board on a CAN bus, and the Phidget stepper controller that may steer beside it."""

from typing import Literal

from pydantic import Field

from tierod.files.models import Section


class Phidget(Section):
    current_limit_a: float = Field(gt=0, le=10, description="The motor's rated current, from its data sheet.")
    serial_number: int | None = Field(None, gt=0, lt=2**31, description="Of the controller or its hub. Else any.")
    hub_port: int | None = Field(None, ge=0, le=5, description="Of a VINT controller. Else any.")
    failsafe_s: float | None = Field(
        0.5, ge=0.5, le=30, description="With no call for so long, it lets go. `null` for one with no such timer."
    )


class CanBoard(Section):
    port: str = Field("can0", description="A SocketCAN interface, or a serial adapter's device.")
    bitrate_bps: Literal[250000, 500000, 1000000] = Field(500000, description="Of the bus. `ip link` sets SocketCAN's.")
    serial_baud: int = Field(1000000, ge=460800, le=4000000, description="To a serial adapter. Native USB ignores it.")
    timeout_s: float = Field(0.4, ge=0.2, le=2, description="With no command for so long, the board brakes.")
    phidget: Phidget | None = None
