"""Finds autopilot.conf on the USB drives that are mounted."""

import os
import re
from pathlib import Path

from tierod.errors import InputError

CONF_NAME = "autopilot.conf"
# A drive in a fast enclosure may be listed by its ATA name, but its path still shows the USB port.
_USB_LINKS = ("by-id/usb*", "by-path/*-usb*")


def find_conf(disks: Path = Path("/dev/disk"), mount_table: Path = Path("/proc/self/mounts")) -> Path:
    devices = {os.path.realpath(link) for pattern in _USB_LINKS for link in disks.glob(pattern)}
    if not devices:
        raise InputError(f"no USB drive is plugged in. Plug in one with {CONF_NAME} in its top folder.")
    mounts = [(device, folder) for device, folder in _mounts(mount_table) if device in devices]
    if not mounts:
        raise InputError("the USB drive is not mounted. Mount it, or give it a line in /etc/fstab.")
    # A device that is mounted twice counts once.
    found = {device: folder / CONF_NAME for device, folder in mounts if os.path.lexists(folder / CONF_NAME)}
    if len(found) > 1:
        places = " and ".join(map(str, found.values()))
        raise InputError(f"several USB drives have an {CONF_NAME}: {places}. Leave only one plugged in.")
    if not found:
        for _, folder in mounts:
            if os.path.lexists(misnamed := folder / f"{CONF_NAME}.txt"):
                raise InputError(f"{misnamed}: has .txt at the end of its name. Rename it to {CONF_NAME}.")
        places = " or ".join(str(folder) for _, folder in mounts)
        raise InputError(f"there is no {CONF_NAME} in {places}. Put it in the drive's top folder.")
    return next(iter(found.values()))


def _mounts(table: Path) -> list[tuple[str, Path]]:
    rows = [[_unescaped(field) for field in line.split(b" ")[:2]] for line in table.read_bytes().splitlines()]
    return [(os.path.realpath(row[0]), Path(row[1])) for row in rows if len(row) == 2 and row[0].startswith("/")]


def _unescaped(field: bytes) -> str:
    """The kernel writes a space in a drive's label as \\040."""
    return os.fsdecode(re.sub(rb"\\([0-3][0-7]{2})", lambda match: bytes([int(match[1], 8)]), field))
