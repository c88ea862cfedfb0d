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
        weight, half = shift / self.variance, shift * 0.5
        rising, falling = self.rising + weight * (sample - half), self.falling - weight * (sample + half)
        self.rising = rising if rising > 0.0 else 0.0
        self.falling = falling if falling > 0.0 else 0.0
        return rising > self.threshold or falling > self.threshold
