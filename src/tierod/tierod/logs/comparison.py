"""Sets the commands of a replay beside the recorded ones."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

Series = list[tuple[float, float]]
"""Times and values."""


class Difference(NamedTuple):
    """Between two series, as shares of the range that the recorded one covers."""

    mean: float
    largest: float
    at_s: float


def difference(recorded: Series, replayed: Series) -> Difference | None:
    """None if they hardly overlap."""
    (times_s, values), (its_times_s, its_values) = (np.reshape(each, (-1, 2)).T for each in (recorded, replayed))
    # A replayed command has the time at which its step began, which is just before the recorded one was published.
    before = np.asarray(np.searchsorted(its_times_s, times_s, side="right")) - 1
    compared = (before >= 0) & (times_s < its_times_s.max(initial=-np.inf))
    if not compared.any():
        return None
    times_s, values = times_s[compared], values[compared]
    gaps = np.abs(values - its_values[before[compared]])
    gaps /= np.ptp(values) or np.ptp(its_values) or 1.0
    return Difference(float(gaps.mean()), float(gaps.max()), float(times_s[gaps.argmax()]))


def plot(recorded: dict[str, Series], replayed: dict[str, Series], out: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 2.2 * len(recorded)), layout="constrained")
    rows = figure.subplots(len(recorded), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(rows, recorded, strict=True):
        for label, series, width in (("recorded", recorded[name], 2.5), ("replayed", replayed[name], 1.0)):
            axes.step(*np.reshape(series, (-1, 2)).T, where="post", label=label, linewidth=width)
        axes.set_title(name, loc="left", fontsize="medium")
    rows[0].legend(loc="upper right")
    rows[-1].set_xlabel("seconds since the recording's first reading")
    figure.savefig(out)
