"""`tierod record`: the running stack's topics as MCAP, or its sensors as a log in CSV."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tierod.cli.options import start_option
from tierod.cli.services import DISCOVERY_S, NamespaceOption, WaitOption, check_search
from tierod.errors import InputError, TierodError
from tierod.logs.recordings.options import Limits, Selection, split_patterns
from tierod.processes.interrupts import StopRequest

if TYPE_CHECKING:
    from tierod.vehicle.description import Vehicle

_KeepGoing = Callable[[bool], bool]
_NO_STACK = "Start the stack, and check --namespace and ROS_DOMAIN_ID."


def record(
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER|FILE", help="A new folder or .mcap file, or a .csv log of sensors.")
    ] = None,
    vehicle: str = start_option("vehicle"),
    namespace: NamespaceOption = "",
    wait: WaitOption = DISCOVERY_S,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Topics or types to leave out, besides raw images.")
    ] = None,
    include: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Topics or types to record in any case.")
    ] = None,
    max_gb: Annotated[float, typer.Option(metavar="GB", help="Stop at this size.")] = Limits.max_gb,
    min_free_gb: Annotated[float, typer.Option(metavar="GB", help="Stop to leave this free.")] = Limits.min_free_gb,
    repair: Annotated[
        Path | None, typer.Option(metavar="RECORDING", help="Instead, index a recording that was cut short.")
    ] = None,
) -> None:
    """Record the running car until Ctrl-C. Give the vehicle that the stack was started with."""
    if repair and not out:
        from tierod.logs.recordings.repair import repair as repair_recording

        print(*repair_recording(repair) or [f"{repair}: is whole already."], sep="\n")
        return
    if repair or not out:
        raise InputError("give either --out FOLDER to record, or --repair RECORDING.")
    check_search(namespace, wait)
    selection = Selection(namespace, split_patterns(*exclude or ()), split_patterns(*include or ()))
    limits, as_csv = Limits(max_gb, min_free_gb), out.suffix.lower() == ".csv"
    if as_csv and (exclude or include or limits != Limits()):
        raise InputError(f"{out}: a CSV log takes no patterns and no limits. Drop them, or give --out a folder.")
    with StopRequest(final=True) as stop:
        from tierod.toolchain.ros import require_ros
        from tierod.vehicle.loading import load_vehicle

        car = load_vehicle(vehicle)
        if out.is_file():
            raise InputError(f"{out}: exists already, and a drive cannot be had back. Choose another --out.")
        require_ros()
        deadline_s, announced = time.monotonic() + wait, False

        def keep_going(heard: bool) -> bool:
            nonlocal announced
            if heard and not announced:
                announced = True
                print(f"Recording to {out}. Ctrl-C ends it.", file=sys.stderr, flush=True)
            return not stop.requested and (heard or time.monotonic() < deadline_s)

        if as_csv:
            _record_sensors(out, car, namespace, keep_going)
        else:
            _record_topics(out, car, selection, limits, keep_going)


def _record_sensors(out: Path, car: "Vehicle", namespace: str, keep_going: _KeepGoing) -> None:
    from tierod.files.atomic import write_text
    from tierod.logs.driving_recorder import DrivingRecorder
    from tierod.nodes.recording import driving_log

    recorder = DrivingRecorder(car)
    write_text(out, "")  # fails now rather than after the drive
    try:
        driving_log.record(recorder, namespace, lambda: keep_going(bool(len(recorder))))
    finally:
        if len(recorder):
            write_text(out, recorder.to_csv())
        else:
            out.unlink()
    if not len(recorder):
        raise TierodError(f"imu/data, wheel/speed and steering/report did not all arrive. {_NO_STACK}")
    print(f"Wrote {len(recorder)} rows to {out}")


def _record_topics(out: Path, car: "Vehicle", selection: Selection, limits: Limits, keep_going: _KeepGoing) -> None:
    from tierod.logs.recordings.contents import About
    from tierod.logs.recordings.store import Store
    from tierod.nodes.recording.topic_tap import record_topics

    store = Store(out, About.of(car, selection.namespace, ""), limits)
    heard = False
    try:
        heard = record_topics(store, selection, lambda heard: keep_going(heard) and not store.stopped)
    finally:
        store.close()
    if not heard:
        store.discard()
    else:
        print(f"Wrote {store.messages} messages, {store.size_bytes / 1e6:.1f} MB, to {out}")
    if store.dropped:
        print(f"The disk was too slow for {store.dropped} messages. --exclude spares it.", file=sys.stderr)
    if store.stopped:
        raise TierodError(
            f"{out}: recording stopped, as {store.stopped}. Make room, or see --max-gb and --min-free-gb."
        )
    if not heard:
        raise TierodError(f"no topic of a car arrived. {_NO_STACK}")
