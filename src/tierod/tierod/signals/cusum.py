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

    @property
    def total(self) -> float:
        return self.rising - self.falling

    def track(self, sample: float, low: float, high: float) -> bool:
        """The same test in the sample's own unit: it sums what lies outside a band, which may move."""
        total = self.rising - self.falling + sample
        self.rising = total - high if total > high else 0.0
        self.falling = low - total if total < low else 0.0
        return self.rising > self.threshold or self.falling > self.threshold

    def clear(self) -> None:
        self.rising = self.falling = 0.0
