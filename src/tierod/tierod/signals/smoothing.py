"""Smoothing with no lag, for signals that are already recorded."""

import numpy as np
from numpy.typing import NDArray


def smooth(values: NDArray[np.float64], window_samples: float) -> NDArray[np.float64]:
    """A centred, bell-shaped mean. A NaN spoils every mean that it is part of."""
    half = max(0, min(round(window_samples / 2), len(values)))
    weights = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(np.pad(values, half, mode="edge"), weights / weights.sum(), mode="valid")
