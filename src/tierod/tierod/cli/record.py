"""`tierod record`: a log of the running stack's sensors."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from tierod.cli.options import VehicleOption
from tierod.cli.services import DISCOVERY_S, NamespaceOption, WaitOption, check_search
from tierod.errors import InputError, TierodError
from tierod.processes.interrupts import StopRequest


def record(
    out: Annotated[Path, typer.Option(metavar="CSV", help="The log to write, which must be new.")],
    vehicle: VehicleOption = "ecocar",
    namespace: NamespaceOption = "",
    wait: WaitOption = DISCOVERY_S,
) -> None:
    """Log the running car's sensors until Ctrl-C. Give the vehicle that the stack was started with."""
    check_search(namespace, wait)
    with StopRequest(final=True) as stop:
        from tierod.files.atomic import write_text
        from tierod.logs.recording import DrivingRecorder
        from tierod.toolchain.ros import require_ros
        from tierod.vehicle.loading import load_vehicle

        recorder = DrivingRecorder(load_vehicle(vehicle))
        if out.exists():
            raise InputError(f"{out}: exists already, and a drive cannot be had back. Choose another --out.")
        require_ros()
        from tierod.nodes.support import driving_log

        write_text(out, "")  # fails now rather than after the drive
        deadline_s, heard = time.monotonic() + wait, False

        def keep_going() -> bool:
            nonlocal heard
            if len(recorder) and not heard:
                heard = True
                print(f"Recording to {out}. Ctrl-C ends it.", file=sys.stderr, flush=True)
            return not stop.requested and (heard or time.monotonic() < deadline_s)

        try:
            driving_log.record(recorder, namespace, keep_going)
        finally:
            if len(recorder):
                write_text(out, recorder.to_csv())
            else:
                out.unlink()
    if not len(recorder):
        raise TierodError(
            "imu/data, wheel/speed and steering/report did not all arrive. "
            "Start the stack, and check --namespace and ROS_DOMAIN_ID."
        )
    print(f"Wrote {len(recorder)} rows to {out}")
