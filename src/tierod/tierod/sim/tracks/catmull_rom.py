"""The spline that Jensen 2018 draws tracks and their edges with."""

import numpy as np

from tierod.sim.tracks.track import Array


def catmull_rom(points: Array, samples: int, *, closed: bool) -> Array:
    """So many samples from each point towards the next. The last point of an open line ends the result."""
    if closed:
        padded = np.vstack([points[-1:], points, points[:2]])
    else:
        padded = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])
    before, start, end, after = (padded[shift : len(padded) - 3 + shift, np.newaxis] for shift in range(4))
    t = np.linspace(0.0, 1.0, samples, endpoint=False)[:, np.newaxis]
    linear = end - before
    square = 2 * before - 5 * start + 4 * end - after
    cubic = 3 * (start - end) + after - before
    line = np.asarray(start + t * (linear + t * (square + t * cubic)) / 2).reshape(-1, 2)
    return line if closed else np.vstack([line, points[-1:]])
