"""Aims a little ahead of a moving steering command, to make up for the time that it takes to reach the wheels."""

from tierod.signals.filters import Delay, clamp, low_pass

WINDOW_S = 0.04
FILTER_S = 0.03


class SteeringLead:
    def __init__(self) -> None:
        self._before, self._earlier = Delay(WINDOW_S, 0.0), Delay(2 * WINDOW_S, 0.0)
        self._time_s = 0.0
        self._trend_radps = 0.0

    def update(self, command_rad: float, dt_s: float) -> None:
        self._time_s += dt_s
        before_rad = self._before.exchange(command_rad, self._time_s)
        earlier_rad = self._earlier.exchange(command_rad, self._time_s)
        newer_rad, older_rad = command_rad - before_rad, before_rad - earlier_rad
        # The rate that the command has kept up over two windows. A step has none, so it is not overshot.
        steady_rad = clamp(newer_rad, 0.0, older_rad) if older_rad > 0.0 else clamp(newer_rad, older_rad, 0.0)
        self._trend_radps = low_pass(self._trend_radps, steady_rad / WINDOW_S, dt_s, FILTER_S)

    def angle(self, lead_s: float, largest_rad: float) -> float:
        return clamp(self._trend_radps * lead_s, -largest_rad, largest_rad)
