"""Says why a serial device cannot be used, and what to do about it."""

import grp
import os
import stat
from pathlib import Path

from tierod.errors import DeviceError

_USUAL_NAMES = ("serial/by-id/*", "ttyACM*", "ttyUSB*")


def check_serial_port(path: str) -> None:
    """It does not open the device, since that alone resets some boards."""
    try:
        found = Path(path).stat()
    except PermissionError:
        raise DeviceError(f"{path}: no permission to look in its folder. Check with: namei -l {path}") from None
    except (OSError, ValueError):
        present = [str(each) for pattern in _USUAL_NAMES for each in sorted(Path("/dev").glob(pattern))]
        others = f"Serial devices here: {', '.join(present)}." if present else "No USB serial device is plugged in."
        raise DeviceError(
            f"{path}: no such device. Check its cable and power, or name another with --port (port:= in ros2 launch). "
            + others
        ) from None
    if not stat.S_ISCHR(found.st_mode):
        raise DeviceError(f"{path}: is not a serial device. Give one such as /dev/ttyACM0.")
    if not os.access(path, os.R_OK | os.W_OK):
        raise DeviceError(f"{path}: no permission. {_way_in(path, found)}")


def _way_in(path: str, found: os.stat_result) -> str:
    if found.st_gid and found.st_mode & stat.S_IWGRP:
        try:
            group = grp.getgrgid(found.st_gid).gr_name
        except KeyError:
            group = str(found.st_gid)
        return f"Run: sudo usermod -aG {group} $USER, and log in again."
    return f"Give it to the group dialout with a udev rule, or for now run: sudo chown $USER {path}"
