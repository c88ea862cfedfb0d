"""`tierod identify slip`: the fit, its score on data left out, and its picture."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tierod.estimation.slip.observer import KERNELS
from tierod.identification.replay import Array, rms_deg, sideslip_errors
from tierod.identification.result import Fit
from tierod.identification.slip import fit_observers, require_cornering
from tierod.logs.driving import REFERENCE, DrivingLog
from tierod.vehicle.description import Description

LEFT_OUT = 0.25
MOST_SCORED_ROWS = 30_000
MOST_DRAWN_POINTS = 20_000


def identify_slip(logs: Sequence[DrivingLog], vehicle: Description) -> Fit:
    require_cornering(logs)
    cuts = [round((1 - LEFT_OUT) * len(log)) for log in logs]
    trial = fit_observers([log.rows(0, cut) for log, cut in zip(logs, cuts, strict=True) if cut], vehicle)
    rows = MOST_SCORED_ROWS // len(logs) + 1
    left_out = [log.rows(cut, cut + rows) for log, cut in zip(logs, cuts, strict=True) if cut < len(log)]
    reference = np.concatenate([log[REFERENCE] for log in left_out])
    errors = {method: np.concatenate([sideslip_errors(log, trial, method) for log in left_out]) for method in KERNELS}
    lines = ["Side-slip error (RMSE) on the last quarter of each log, after fitting on the rest:"]
    lines += [f"  {name:<12}{rms_deg(each):.2f}°" for name, each in {"always zero": reference, **errors}.items()]
    lines.append("The settings that are written were then fitted on all of it.")

    fitted = fit_observers(logs, vehicle).slip
    values = {f"slip.{method}.{key}": value for method in KERNELS for key, value in getattr(fitted, method)}
    time_s = np.cumsum(np.concatenate([np.diff(log["time_s"], prepend=log["time_s"][0]) for log in left_out]))
    estimates = {method: reference + error for method, error in errors.items()}
    return Fit(
        values, lines, lambda figure: draw_sideslip(figure, "Data left out of the fit", time_s, reference, estimates)
    )


def draw_sideslip(figure: Any, title: str, time_s: Array, reference: Array, estimates: Mapping[str, Array]) -> None:
    above, below = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": (2, 1)})
    shown = slice(None, None, 1 + len(time_s) // MOST_DRAWN_POINTS)
    above.plot(time_s[shown], np.degrees(reference[shown]), color="0.75", linewidth=3, label="measured")
    for rank, (method, estimate) in enumerate(estimates.items()):
        style = {"linewidth": 0.6 if rank else 1.0, "zorder": 5 - rank, "color": f"C{rank}"}
        error = estimate - reference
        above.plot(time_s[shown], np.degrees(estimate[shown]), label=f"{method}, RMSE {rms_deg(error):.2f}°", **style)
        below.plot(time_s[shown], np.degrees(error[shown]), **style)
    above.set_title(title.replace("$", r"\$"))
    above.set_ylabel("side-slip (°)")
    above.legend(loc="upper right", ncol=4, fontsize="small")
    below.set(xlabel="time (s)", ylabel="error (°)")
    for axes in (above, below):
        axes.grid(alpha=0.3)
