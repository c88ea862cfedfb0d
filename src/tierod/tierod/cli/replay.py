"""`tierod replay`: what the stack would have done on a recorded drive."""

from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError


def replay(
    recording: Annotated[Path, typer.Argument(help="A recording's folder or .mcap file.", exists=True)],
    vehicle: Annotated[
        str, typer.Option(metavar="FILE", help="With other gains or thresholds.  [default: the recorded one]")
    ] = "",
    out: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Plot both sets of commands.")] = None,
) -> None:
    """Run a recording through the stack again, and compare the actuators' commands and the faults."""
    from tierod.toolchain.ros import require_ros

    if out and out.suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"{out}: the plot needs a name that ends in .png, .svg or .pdf.")
    require_ros()
    from tierod.logs import comparison
    from tierod.nodes.recording import replay as replaying

    recorded, replayed, notes = replaying.replay(recording, vehicle)
    if not recorded.series:
        raise InputError(f"{recording}: has no commands to the actuators. Record all the topics.")
    print(*notes, f"{'Difference, as a share of the range':<36} {'mean':>8} {'largest':>9}", sep="\n")
    for name, series in sorted(recorded.series.items()):
        found = comparison.difference(series, replayed.series[name])
        figures = f"{found.mean:8.2%} {found.largest:9.2%} at {found.at_s:.1f} s" if found else "too few commands"
        print(f"{name:<36} {figures}")
    for label, run in (("recorded", recorded), ("replayed", replayed)):
        faults = ", ".join(f"{code} at {time_s:.1f} s" for time_s, code in sorted(run.faults.values()))
        print(f"Faults, {label}: {faults or 'none'}")
    if out:
        comparison.plot(dict(sorted(recorded.series.items())), replayed.series, out)
        print(f"Plot: {out}")
