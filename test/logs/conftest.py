import numpy as np
import pytest

from tierod.logs.run_log import RunLog
from tierod.logs.scene import Scene
from tierod.logs.summary import RunInfo
from tierod.logs.trace import TraceRow


@pytest.fixture
def record():
    """Makes a log of a straight drive at 5 m/s. Keywords replace columns."""

    def record(out_dir, rows=100, track="straight", with_scene=True, **columns):
        info = RunInfo("ecocar", track, "builtin", "lockstep", "pure_pursuit", 1, 5.0, f"tierod sim --track {track}")
        centre = np.array([[0.0, 0.0], [10.0, 0.0]])
        scene = Scene(centre, [(0, 2), (10, 2)], [(0, -2), (10, -2)], False, [[(4, 1), (5, 1), (5, 2)]])
        log = RunLog(out_dir, info, scene if with_scene else None)
        for index in range(rows):
            row = TraceRow(index / 50, index / 10, 0.0, 0.0, 5.0, 5.0, 0.0, 0.0, 0.0, "autonomous")
            log.add_row(row._replace(**{name: values[index] for name, values in columns.items()}))
        return log

    return record
