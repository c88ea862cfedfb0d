"""Whether the tyres slip or slide. Sound sensors then disagree with each other, and the checks must allow for it."""

UNSTEADY_S, SLIPPERY_S = 1.5, 10.0


class Grip:
    def __init__(self) -> None:
        self._since_s = SLIPPERY_S

    @property
    def lost(self) -> bool:
        return self._since_s < UNSTEADY_S

    @property
    def slippery(self) -> bool:
        """On such a road any small disagreement is taken for the next slide."""
        return self._since_s < SLIPPERY_S

    def lose(self) -> None:
        self._since_s = 0.0

    def advance(self, dt_s: float) -> None:
        self._since_s += dt_s
