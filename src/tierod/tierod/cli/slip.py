"""`tierod slip`: side-slip from a log."""

import os
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from tierod.cli.log_options import MapOption, log_options
from tierod.errors import InputError


class Method(str, Enum):
    fused = "fused"
    nonlinear = "nonlinear"
    ekf = "ekf"


def slip(
    log: Annotated[Path, typer.Argument(help="A CSV log or a ROS bag.", readable=False)],
    vehicle: Annotated[str, typer.Option(metavar="NAME|FILE", help="A name and a chassis are enough.")],
    method: Annotated[Method | None, typer.Option(help="[default: the vehicle's, which is fused]")] = None,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="[default: LOG_slip.csv, here]")] = None,
    mappings: MapOption = None,
) -> None:
    """Estimate side-slip from a log, as the slip node would. With a reference in the log, score and plot it."""
    import numpy as np

    from tierod.files.atomic import write_text
    from tierod.files.outputs import refuse_input, refuse_other_kind
    from tierod.identification.replay import as_csv, replay, rms_deg
    from tierod.identification.result import write_plot
    from tierod.identification.slip_report import draw_sideslip
    from tierod.logs.driving import MOTION, REFERENCE
    from tierod.logs.reading import read_logs
    from tierod.vehicle.loading import find_vehicle, load_description

    car = load_description(vehicle)
    name = method.value if method else car.slip.method
    out = out or Path(f"{Path(os.path.realpath(log)).stem}_slip.csv")
    refuse_input(out, [log, find_vehicle(vehicle)])
    if out.suffix.lower() == ".png":
        raise InputError(f"{out}: is the name of the plot. Choose another --out.")
    refuse_other_kind(out, "an earlier estimate", r"\A\W*time_s\W+sideslip_rad\b")
    runs = read_logs(log, MOTION, log_options(mappings))
    time_s = np.concatenate([run["time_s"] for run in runs])
    estimates = [estimate for run in runs for estimate in replay(run, car, name)]
    write_text(out, as_csv(time_s, estimates))
    print(f"Wrote {len(estimates)} rows to {out}")

    reference = np.concatenate([run.columns.get(REFERENCE, np.full(len(run), np.nan)) for run in runs])
    if np.isfinite(reference).any():
        sideslip = np.array([estimate.sideslip_rad for estimate in estimates])
        print(
            f"RMSE of {name}: {rms_deg(sideslip - reference):.3f}°, against {rms_deg(reference):.3f}° for always zero"
        )
        elapsed_s = np.cumsum(np.maximum(0.0, np.diff(time_s, prepend=time_s[0])))
        plot = out.with_suffix(".png")
        write_plot(plot, lambda figure: draw_sideslip(figure, log.name, elapsed_s, reference, {name: sideslip}))
        print(f"Plot: {plot}")
