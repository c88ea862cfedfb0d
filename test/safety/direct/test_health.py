from tierod.records.status import Condition, Health, Level, VehicleStatus
from tierod.safety.health import HealthReporter


class Part:
    def __init__(self):
        self.level, self.resets = Level.OK, 0

    def condition(self, now):
        return Condition(self.level, "code", f"at {now}")

    def reset(self):
        self.resets += 1


def test_health_is_told_at_once_when_it_changes_and_otherwise_once_a_period():
    part = Part()
    reporter = HealthReporter("brake", part)
    assert reporter.news(0.0) == Health("brake", Level.OK, "code", "at 0.0", 0, 0)
    assert reporter.news(0.08) is None
    assert reporter.news(0.09)
    part.level = Level.FAULT
    assert reporter.news(0.1).level == Level.FAULT


def test_only_a_count_that_rises_resets_the_part_which_then_answers_at_once():
    part = Part()
    reporter = HealthReporter("brake", part, instance=7)
    for count in (3, 3, 1):
        reporter.on_status(VehicleStatus(reset_count=count))
        reporter.news(0.0)
    assert part.resets == 0
    reporter.on_status(VehicleStatus(reset_count=2))
    assert part.resets == 1
    assert reporter.news(0.0) == Health("brake", Level.OK, "code", "at 0.0", 7, 2)
