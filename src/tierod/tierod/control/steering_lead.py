"""Aims a little ahead of a moving steering command, to make up for the time that it takes to reach the wheels."""

from tierod.signals.filters import Delay, clamp, low_pass

WINDOW_S = 0.04
FILTER_S = 0.03


class SteeringLead:
    def __init__(self) -> None:
        self._past_commands = (Delay(WINDOW_S, 0.0), Delay(2 * WINDOW_S, 0.0))
        self._time_s = 0.0
        self._trend_radps = 0.0

    def update(self, command_rad: float, dt_s: float) -> None:
        self._time_s += dt_s
        for past in self._past_commands:
            past.push(command_rad, self._time_s)
        before_rad, earlier_rad = (past.output(self._time_s) for past in self._past_commands)
        # The rate that the command has kept up over two windows. A step has none, so it is not overshot.
        steady_radps = sorted((0.0, command_rad - before_rad, before_rad - earlier_rad))[1] / WINDOW_S
        self._trend_radps = low_pass(self._trend_radps, steady_radps, dt_s, FILTER_S)

    def angle(self, lead_s: float, largest_rad: float) -> float:
        return clamp(self._trend_radps * lead_s, -largest_rad, largest_rad)
