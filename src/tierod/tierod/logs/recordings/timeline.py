"""The instants at which a recording is sampled for its trace."""

import numpy as np
from numpy.typing import NDArray

from tierod.logs.bags.topic import Topic
from tierod.logs.trace import Floats
from tierod.records.status import STATUS_PERIOD_S

ROW_PERIOD_S = 0.02
STALE_S = 1.0
_LONGEST_LEAD_S = 0.5


class Timeline:
    """Rows at 50 Hz for as long as the car's status was heard, from zero at the first."""

    def __init__(self, status: Topic) -> None:
        self._heard_s = np.maximum.accumulate(status.received_s)
        steps_s = np.diff(self._heard_s)
        if status.messages[0].simulated:  # such a car's time may run slower than the recorder's
            stamped_s = np.diff(status.stamps_s)
            steps_s = np.where((stamped_s >= 0) & (stamped_s < steps_s + _LONGEST_LEAD_S), stamped_s, steps_s)
        self._car_s = np.concatenate([[0.0], np.cumsum(steps_s)])
        # A few rows beyond each status bridge a lost one, and show where a longer silence begins.
        beyond = np.arange(round((STALE_S + 2 * STATUS_PERIOD_S) / ROW_PERIOD_S))
        rows = np.unique(np.ceil(self._car_s / ROW_PERIOD_S - 1e-6)[:, None] + beyond) * ROW_PERIOD_S
        self.time_s: Floats = np.abs(rows[rows <= self._car_s[-1] + 1e-9])
        self.received_s: Floats = np.interp(self.time_s, self._car_s, self._heard_s)

    def time_of(self, received_s: float) -> float:
        return float(np.interp(received_s, self._heard_s, self._car_s))

    def latest(self, topic: Topic) -> NDArray[np.intp]:
        """For each row, the index of the newest message by then, or -1."""
        return np.searchsorted(np.maximum.accumulate(topic.received_s), self.received_s, side="right") - 1

    def fresh(self, topic: Topic) -> NDArray[np.bool_]:
        latest = self.latest(topic)
        return np.asarray((latest >= 0) & (self.received_s - topic.received_s[latest] <= STALE_S))

    def held(self, topic: Topic | None, field: str) -> Floats:
        """NaN while the topic is silent."""
        if topic is None:
            return np.full(len(self.time_s), np.nan)
        return np.where(self.fresh(topic), topic.field(field)[self.latest(topic)], np.nan)
