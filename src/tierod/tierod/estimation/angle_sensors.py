"""One reading of the steering from one or two potentiometers, after Currier's Odin."""

from collections.abc import Sequence

from tierod.records.status import HEALTHY, Condition, Level
from tierod.vehicle.sections.steering import SensorScale

# A broken wire or a short pulls the reading to within this share of either end of the scale.
RAIL_SHARE = 0.01
# A flaw must last this many samples to count. Until then it is only left out.
PATIENCE = 3


class AngleSensors:
    """Averages two good sensors, falls back to one, and gives up when none is good or the two disagree."""

    def __init__(self, scale: SensorScale, centres_counts: Sequence[float] | None) -> None:
        self._scale = scale
        self._lowest, self._highest = RAIL_SHARE * scale.counts, (1 - RAIL_SHARE) * scale.counts
        self._centres = centres_counts
        self._bad_samples = [0] * scale.sensors
        self._disagreements = 0
        self.condition = HEALTHY

    def read(self, counts: Sequence[float]) -> float | None:
        """From the centre, or None if this sample cannot be trusted."""
        if len(counts) == 1 and self._centres and self._lowest < counts[0] < self._highest and not self._bad_samples[0]:
            return (counts[0] - self._centres[0]) * self._scale.per_count
        good = self._usable(counts)
        if self._centres is None:
            if len(good) < len(counts):
                return None
            # Uncalibrated: the first sensor's mid-scale is the centre, and the second is made to agree.
            self._centres = [each - counts[0] + self._scale.counts / 2 for each in counts]
        positions = [(counts[index] - self._centres[index]) * self._scale.per_count for index in good]
        if len(positions) == 2 and self._disagreements < PATIENCE:
            apart = abs(positions[0] - positions[1])
            self._disagreements = self._disagreements + 1 if apart > self._scale.max_disagreement else 0
            if self._disagreements == PATIENCE:
                detail = f"the steering's two potentiometers disagree by {1000 * apart:.1f} {self._scale.unit}"
                self.condition = Condition(Level.FAULT, "pot_disagree", detail)
        return sum(positions) / len(positions) if positions and not self._disagreements else None

    def _usable(self, counts: Sequence[float]) -> list[int]:
        """A sensor that has failed once stays out, for a loose contact comes and goes."""
        good = []
        for index, reading in enumerate(counts):
            if self._bad_samples[index] == PATIENCE:
                continue
            if self._lowest < reading < self._highest:
                self._bad_samples[index] = 0
                good.append(index)
                continue
            self._bad_samples[index] += 1
            if self._bad_samples[index] == PATIENCE:
                self.condition = self._failure(index, reading)
        return good

    def _failure(self, index: int, reading: float) -> Condition:
        detail = f"steering potentiometer {index + 1} reads {reading:g}, out of range. Check it for a broken wire"
        if min(self._bad_samples) < PATIENCE and self._disagreements < PATIENCE:
            return Condition(Level.WARNING, "pot_fallback", f"{detail}; the other one is used alone")
        return Condition(Level.FAULT, "pot_open", detail)
