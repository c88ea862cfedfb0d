"""The X displays of a Gazebo run: a private one for cameras, and the user's for the window."""

import os
import re
import time
from pathlib import Path

from tierod.errors import SetupError
from tierod.processes.group import ProcessGroup
from tierod.toolchain.gazebo import why_no_rendering

SOCKET_FOLDER = Path("/tmp/.X11-unix")

_START_TIMEOUT_S = 30.0
_POLL_S = 0.02


def start_virtual_display(processes: ProcessGroup) -> str:
    """Starts Xvfb, which picks a free number itself and prints it once it is ready."""
    if reason := why_no_rendering():
        raise SetupError(reason)
    processes.start("Xvfb", ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "640x480x24"])
    deadline_s = time.monotonic() + _START_TIMEOUT_S
    while not (number := re.search(r"^\d+$", processes.log_tail("Xvfb"), re.MULTILINE)):
        if processes.exited() or time.monotonic() > deadline_s:
            raise SetupError(f"Xvfb did not start, so Gazebo's camera cannot work:\n{processes.log_tail('Xvfb')}")
        time.sleep(_POLL_S)
    return f":{number[0]}"


def user_display() -> str:
    display = os.environ.get("DISPLAY", "")
    if not display:
        raise SetupError(
            "Gazebo's window needs a display, and DISPLAY is not set. Run on a desktop, or without the gui."
        )
    number = re.fullmatch(r"(?:unix)?:(\d+)(?:\.\d+)?", display)
    if number and not (SOCKET_FOLDER / f"X{number[1]}").exists():
        raise SetupError(f"DISPLAY is {display}, but no X server is there. Run on a desktop, or without the gui.")
    return display


def is_forwarded(display: str) -> bool:
    """Whether it is reached over TCP, as with `ssh -X`."""
    return not display.startswith((":", "unix:"))


def authority_file() -> Path:
    return Path(os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority").absolute()
