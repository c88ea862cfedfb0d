"""`tierod call` and `tierod calibrate`: the running stack's services, without the `ros2` command."""

import re
import sys
from typing import Annotated

import typer

from tierod.errors import InputError
from tierod.processes.interrupts import StopRequest

CALIBRATIONS = {
    "steering-limits": "steering/calibrate_limits",
    "steering-speed": "steering/calibrate_speed",
    "brake": "brake/calibrate",
    "imu": "imu/calibrate",
}
NamespaceOption = Annotated[str, typer.Option(metavar="NAME", help="The car's, if it has one.")]
WaitOption = Annotated[float, typer.Option(metavar="SECONDS", help="How long to look for the stack.")]
DISCOVERY_S = 15.0
_ROS_NAME = r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*"


def check_search(namespace: str, wait: float, *names: str) -> None:
    for name in (*names, namespace.strip("/") or "none"):
        if not re.fullmatch(_ROS_NAME, name, re.ASCII):
            raise InputError(f"{name!r} is not a ROS name. Use letters, digits, _ and /.")
    if not wait > 0:
        raise InputError(f"--wait is {wait:g}. Give a time above 0 seconds.")


def call(
    service: Annotated[str, typer.Argument(help="Such as engage, reset_faults or sim/fault/rack_jam.")],
    namespace: NamespaceOption = "",
    wait: WaitOption = DISCOVERY_S,
) -> None:
    """Call a service of the running stack, and print its answer. Exits with 1 if it refuses."""
    check_search(namespace, wait, service)
    with StopRequest(final=True) as stop:
        from tierod.toolchain.ros import require_ros

        require_ros()
        from tierod.nodes import service_client

        shown = [""]

        def show(progress: str) -> None:
            if progress != shown[-1]:
                shown.append(progress)
                print(progress, file=sys.stderr, flush=True)

        answer = service_client.call(service, namespace, wait, show, lambda: stop.requested)
    print(answer.message)
    raise typer.Exit(0 if answer.success else 1)


def calibrate(
    name: Annotated[str, typer.Argument(help=f"One of {', '.join(CALIBRATIONS)}.")],
    namespace: NamespaceOption = "",
    wait: WaitOption = DISCOVERY_S,
) -> None:
    """Calibrate the running car, which must be at rest. Ctrl-C aborts."""
    service = name if name in CALIBRATIONS.values() else CALIBRATIONS.get(name.replace("_", "-"))
    if service is None:
        raise InputError(f"there is no calibration {name!r}. Give one of: {', '.join(CALIBRATIONS)}.")
    call(service, namespace, wait)
