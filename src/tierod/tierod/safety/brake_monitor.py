"""Tells a failed pressure sensor, and a leak, from a brake that works."""

from tierod.records.hardware import BrakeFeedback
from tierod.records.status import HEALTHY, Condition, Level
from tierod.signals.filters import larger
from tierod.vehicle.sections.longitudinal import HydraulicBrake

# A sensor with a broken wire reads the bottom of its scale, which is -1 bar.
LOWEST_BAR = -0.8
SENSOR_PATIENCE_S = 0.1
LEAK_PATIENCE_S = 0.3
# A circuit leaks if it falls this far, and by this share, short of the other circuit or of the table.
LEAK_BAR = 1.5
SHORT_OF_OTHER = 0.3
SHORT_OF_TABLE = 0.55
STUCK_TRAVEL = 0.15
STUCK_PATIENCE_S = 0.4
STUCK = Condition(Level.FAULT, "dead_brake", "the brake's actuator does not move when it is told to")


class BrakeMonitor:
    def __init__(self, brake: HydraulicBrake) -> None:
        self._highest_bar = brake.sensor_range_bar
        self._bad_for_s = {"front": 0.0, "rear": 0.0}
        self._short_for_s = self._stuck_for_s = self._stuck_at = 0.0
        self.condition = HEALTHY

    def pressure(self, feedback: BrakeFeedback, table_bar: float, dt_s: float) -> float | None:
        """The mean of the sensors that work. `table_bar` is what the calibration expects where the actuator is."""
        good = {}
        for circuit, bar in (("front", feedback.front_bar), ("rear", feedback.rear_bar)):
            if self._bad_for_s[circuit] >= SENSOR_PATIENCE_S:
                continue
            if LOWEST_BAR < bar < self._highest_bar:
                good[circuit], self._bad_for_s[circuit] = bar, 0.0
            else:
                self._bad_for_s[circuit] += dt_s
                self._note_failed_sensors()
        if not good:
            return None
        self._look_for_leak(good, table_bar, dt_s)
        return sum(good.values()) / len(good)

    def follow(self, position: float, asked_position: float, dt_s: float) -> None:
        """Finds an actuator that stays short of where it is sent. This needs no motion, so it works at rest."""
        if asked_position - position < STUCK_TRAVEL or position - self._stuck_at > 0.2 * STUCK_TRAVEL:
            self._stuck_for_s, self._stuck_at = 0.0, position
        self._stuck_for_s += dt_s
        if self._stuck_for_s > STUCK_PATIENCE_S and self.condition.level != Level.FAULT:
            self.condition = STUCK

    def _note_failed_sensors(self) -> None:
        failed = [circuit for circuit, bad_s in self._bad_for_s.items() if bad_s >= SENSOR_PATIENCE_S]
        if failed and self.condition.level != Level.FAULT:
            detail = f"the {failed[0]} pressure sensor has failed; the other is used alone"
            if len(failed) == 2:
                detail = "both pressure sensors have failed; braking by the table alone"
            self.condition = Condition(Level.WARNING, "brake_sensor", detail)

    def _look_for_leak(self, good: dict[str, float], table_bar: float, dt_s: float) -> None:
        bars = sorted(good.values())
        low_bar, high_bar = bars[0], bars[-1]
        one = high_bar - low_bar > larger(LEAK_BAR, SHORT_OF_OTHER * high_bar)
        both = table_bar - high_bar > larger(2.0 * LEAK_BAR, SHORT_OF_TABLE * table_bar)
        self._short_for_s = self._short_for_s + dt_s if one or both else 0.0
        if self._short_for_s >= LEAK_PATIENCE_S and self.condition.level != Level.FAULT:
            where = f"the {min(good, key=good.__getitem__)} brake circuit" if one else "the brake"
            detail = f"{where} has a leak: it holds {low_bar:.1f} bar of {high_bar if one else table_bar:.1f}"
            self.condition = Condition(Level.FAULT, "brake_leak", detail)
