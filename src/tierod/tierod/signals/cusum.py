"""Page's cumulative-sum test."""

from dataclasses import dataclass


@dataclass
class TwoSidedCusum:
    """Detects a shift in a signal's mean from zero to plus or minus `shift`."""

    variance: float
    threshold: float
    rising: float = 0.0
    falling: float = 0.0

    def update(self, sample: float, shift: float) -> bool:
        weight = shift / self.variance
        self.rising = max(0.0, self.rising + weight * (sample - shift / 2))
        self.falling = max(0.0, self.falling + weight * (-sample - shift / 2))
        return max(self.rising, self.falling) > self.threshold
