from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace

import pytest

from tierod.autopilot.machine import ANSWER_S, READ_S, REST_S, Autopilot, Phase
from tierod.errors import InputError
from tierod.records.hardware import HardwareStatus
from tierod.records.reports import WheelSpeed
from tierod.records.status import Health, Level, Mode
from tierod.safety.health import NEEDED, HealthReporter
from tierod.safety.modes import Modes
from tierod.vehicle.loading import load_vehicle

COUNTDOWN_S, STEP_S = 3.0, 0.1
VEHICLE = load_vehicle("ecocar")


def done(result=None):
    future = Future()
    future.set_result(result)
    return future


class Bench:
    """The autopilot with the real modes logic. It notes what is asked of the processes and the car."""

    def __init__(self):
        self.modes = Modes(VEHICLE)
        self.autopilot = Autopilot(self, self, COUNTDOWN_S)
        self.reporter = HealthReporter("autopilot", self.autopilot)
        self.hardware = HardwareStatus()
        self.now = self.speed_mps = 0.0
        self.reading = done([SimpleNamespace(name="planner")])
        self.late_engage = None
        self.alive = self.hears_pause = True
        self.done, self.spoken, self.ended = [], [], {}
        self.run(0.3)

    def read(self):
        return self.reading

    def launch(self, nodes):
        self.done.append(f"launch in {self.modes.mode}")
        return done(Path("logs"))

    def end(self):
        self.done.append("end")
        return done()

    def exits(self):
        ended, self.ended = self.ended, {}
        return ended

    def engage(self):
        self.done.append("engage")
        return self.late_engage or done(self.modes.engage(self.now))

    def pause(self):
        if self.hears_pause:
            self.modes.pause()

    def tell(self, spoken, written):
        self.spoken.append(spoken)

    def press(self):
        self.hardware.button_presses += 1
        self.run(STEP_S)

    def run(self, duration_s):
        for _ in range(round(duration_s / STEP_S)):
            self.now += STEP_S
            self.modes.on_hardware(HardwareStatus(driver_override=self.hardware.driver_override), self.now)
            self.modes.on_wheel_speed(WheelSpeed(self.now, self.speed_mps), self.now)
            for name in NEEDED:
                self.modes.on_health(Health(name, Level.OK, "", "", 0, 0), self.now)
            self.status = self.modes.status(self.now)
            if self.alive:
                self.reporter.on_status(self.status)
                self.autopilot.on_status(self.status, self.now)
                self.autopilot.on_button(self.hardware.button_presses, self.now)
                self.autopilot.step(self.now)
                self.modes.on_health(self.reporter.report(self.now), self.now)


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def driving(bench):
    bench.press()
    bench.run(COUNTDOWN_S + 1)
    assert (bench.autopilot.phase, bench.status.mode) == (Phase.RUNNING, Mode.AUTONOMOUS)
    bench.speed_mps = 3.0
    bench.run(1)
    return bench


def test_it_announces_itself_and_engages_only_after_the_countdown(bench):
    bench.press()
    bench.run(COUNTDOWN_S)
    assert (bench.spoken, bench.done) == (["Autopilot drives in 3 seconds"], ["launch in manual"])
    assert bench.autopilot.started.success
    bench.run(0.5)
    assert bench.status.mode == Mode.AUTONOMOUS


def test_an_engaged_car_is_paused_before_any_node_starts(bench):
    bench.modes.engage(bench.now)
    bench.press()
    bench.run(COUNTDOWN_S + 1)
    assert bench.done == ["launch in pause", "engage"]


def test_the_button_stops_the_car_at_once_and_the_nodes_only_at_rest(driving):
    driving.press()
    assert driving.modes.mode == Mode.PAUSE
    driving.run(5)
    assert "end" not in driving.done
    driving.speed_mps = 0.0
    driving.run(1)
    assert (driving.done[-1], driving.autopilot.phase, driving.status.faults) == ("end", Phase.IDLE, [])
    assert driving.autopilot.stopped.success


def test_the_wait_for_rest_has_a_limit(driving):
    driving.press()
    driving.run(REST_S + 1)
    assert driving.done[-1] == "end"
    assert not driving.autopilot.stopped.success
    assert driving.status.faults[0].startswith("autopilot_stop")


def test_a_pause_that_is_never_heard_becomes_a_fault(driving):
    driving.hears_pause = False
    driving.press()
    driving.run(ANSWER_S + 0.5)
    assert driving.status.mode == Mode.SOFTWARE_PAUSE


def test_a_driver_who_has_taken_over_is_neither_braked_nor_overruled(driving):
    driving.hardware.driver_override = True
    driving.run(COUNTDOWN_S + 1)
    driving.press()
    driving.run(1)
    assert (driving.status.mode, driving.done[1:]) == (Mode.MANUAL, ["engage", "end"])


def test_a_crash_pauses_the_car_and_nothing_starts_until_a_person_resets(driving):
    driving.ended = {"planner": "was killed by signal 11"}
    driving.run(0.3)
    assert driving.status.mode == Mode.SOFTWARE_PAUSE
    assert driving.status.faults == ["autopilot_crash: the autopilot's node planner was killed by signal 11"]
    assert "planner has crashed" in driving.spoken[-1]
    driving.speed_mps = 0.0
    driving.run(1)
    driving.press()
    assert "reset_faults" in driving.autopilot.started.message
    driving.modes.reset_faults()
    driving.run(0.3)
    driving.press()
    driving.run(COUNTDOWN_S + 1)
    assert driving.status.mode == Mode.AUTONOMOUS


def test_a_lost_recorder_is_announced_and_the_car_drives_on(driving):
    driving.ended = {"recorder": "ended with status 1"}
    driving.run(1)
    assert (driving.status.mode, driving.spoken[-1]) == (Mode.AUTONOMOUS, "Recording stopped")


def test_the_car_stops_when_the_autopilot_node_itself_dies(driving):
    driving.alive = False
    driving.run(1)
    assert driving.status.faults == ["node_lost: the autopilot node has gone silent"]


def test_an_idle_autopilot_node_may_die(bench):
    bench.modes.engage(bench.now)
    bench.alive = False
    bench.run(1)
    assert bench.status.mode == Mode.AUTONOMOUS


@pytest.mark.parametrize(
    "event",
    [
        Bench.press,
        lambda bench: bench.modes.on_estop(True),
        lambda bench: bench.ended.update(planner="ended with status 0"),
        lambda bench: setattr(bench, "speed_mps", 0.5),
    ],
    ids=["button", "estop", "crash", "rolling"],
)
def test_the_countdown_is_cancelled_by(bench, event):
    bench.press()
    bench.run(1)
    event(bench)
    bench.run(COUNTDOWN_S + 1)
    assert (bench.done[1:], bench.autopilot.phase) == (["end"], Phase.IDLE)


@pytest.mark.parametrize(("engaged", "call"), [(True, Modes.pause), (False, Modes.pause), (False, Modes.disengage)])
def test_a_call_that_leaves_the_mode_as_it_is_cancels_the_countdown_but_not_the_next(bench, engaged, call):
    if engaged:
        bench.modes.engage(bench.now)
    bench.press()
    bench.run(1)
    call(bench.modes)
    bench.run(COUNTDOWN_S + 1)
    assert (bench.done[1:], bench.status.warnings) == (["end"], ["autopilot_refused: it was called off"])
    bench.press()
    bench.run(COUNTDOWN_S + 1)
    assert bench.status.mode == Mode.AUTONOMOUS


def test_a_refused_engage_is_not_tried_again(bench):
    bench.hardware.driver_override = True
    bench.press()
    bench.run(COUNTDOWN_S + 1)
    bench.hardware.driver_override = False
    bench.run(10)
    assert (bench.done[1:], bench.status.mode) == (["engage", "end"], Mode.MANUAL)
    assert bench.status.warnings == ["autopilot_refused: the operator is on a pedal"]


def test_an_engage_that_lands_after_the_stop_is_undone(bench):
    bench.late_engage = Future()
    bench.press()
    bench.run(COUNTDOWN_S + 0.5)
    bench.press()
    bench.run(1)
    bench.late_engage.set_result(bench.modes.engage(bench.now))
    bench.run(1)
    assert (bench.status.mode, bench.autopilot.phase) == (Mode.PAUSE, Phase.IDLE)


@pytest.mark.parametrize(("error", "cause"), [(InputError("line 2: typo"), "line 2"), (None, "does not answer")])
def test_a_bad_file_or_a_hung_drive_starts_nothing(bench, error, cause):
    bench.reading = Future()
    if error:
        bench.reading.set_exception(error)
    bench.press()
    bench.run(READ_S + 1)
    assert cause in bench.autopilot.started.message
    assert (bench.done, bench.autopilot.phase) == ([], Phase.IDLE)


def test_a_second_start_is_refused_and_changes_nothing(driving):
    assert "already running" in driving.autopilot.start(driving.now).message
    assert driving.autopilot.phase == Phase.RUNNING


@pytest.mark.parametrize(
    "counts", [[(7, 0.0)], [(7, 0.0), (0, 0.02)], [(0, 0.0), (2, 0.02)], [(0, -5.0), (1, 0.0)]], ids=str
)
def test_an_old_reset_or_double_count_is_no_press(bench, counts):
    autopilot = Autopilot(bench, bench, COUNTDOWN_S)
    autopilot.on_status(bench.status, 0.0)
    for count, now in counts:
        autopilot.on_button(count, now)
    assert (autopilot.phase, autopilot.started) == (Phase.IDLE, None)
