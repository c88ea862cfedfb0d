"""What a Phidget needs of the computer: the library, a device on USB, and the permission to use it."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from tierod.hardware.interface import DeviceError

USB_DEVICES = Path("/sys/bus/usb/devices")
USB_NODES = Path("/dev/bus/usb")
VENDOR = "06c2"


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
