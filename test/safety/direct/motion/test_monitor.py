"""The checks are stand-ins here, which say what a test sets and note what they are told."""

from types import SimpleNamespace

import pytest

from support.lockstep import ecocar
from tierod.records.commands import MotionCommand
from tierod.records.hardware import ImuSample
from tierod.records.reports import MotionVerdict, WheelSpeed
from tierod.records.status import HEALTHY
from tierod.safety.motion import findings
from tierod.safety.motion import monitor as module
from tierod.safety.motion.asked import Asked

DT_S = 0.02
CAR, ON_STAND = ecocar(), ecocar(safety={"on_stand": True})
DRIVEN = MotionCommand(speed_enabled=True, steering_enabled=True)
SAMPLE = ImuSample(0.0, (0.0, 0.0, 9.81), (0.0, 0.0, 0.0))


class StandIn(SimpleNamespace):
    def __getattr__(self, method):
        return lambda *arguments: self.told.__setitem__(method, arguments)

    def __call__(self, *arguments):
        self.made_of = arguments
        return self


class Rig:
    def __init__(self, patch, vehicle=CAR):
        self.parts = {
            "InertialMotion": StandIn(settled=True, skidding=False, slope_mps2=0.0, forward_mps2=0.0),
            "Promise": StandIn(),
            "Grip": StandIn(lost=False, slippery=False),
            "WheelCheck": StandIn(suspect=False, locking=False, speed_mps=2.8, sure_mps=2.7, prompt_mps=3.1),
            "EffortCheck": StandIn(),
            "TurningCheck": StandIn(gyro_trusted=True, trying=False, braking_mps2=0.0),
            "SpeedCheck": StandIn(),
        }
        for name, part in self.parts.items():
            part.fault, part.told = None, {}
            patch.setattr(module, name, part)
        self.inertial, self.promise, self.grip, self.wheel, self.effort, self.turning, self.speed = self.parts.values()
        self.monitor, self.now = module.MotionMonitor(vehicle), 0.0

    def step(self, command=DRIVEN, wheel_mps=3.0, imu=True, after_s=DT_S, stamp_s=None):
        self.now, self.asked = self.now + after_s, Asked(command)
        for part in self.parts.values():
            part.told = {}
        if imu:
            self.monitor.on_imu(SAMPLE, self.now)
        self.monitor.update(WheelSpeed(stamp_s or self.now, 3.2), wheel_mps, 0.1, self.asked, DT_S, self.now)
        return self.monitor

    def judges(self):
        return {name for name in ("wheel", "effort", "turning", "speed") if "update" in getattr(self, name).told}


@pytest.fixture
def rig(monkeypatch):
    return Rig(monkeypatch)


def test_the_checks_share_one_imu_one_promise_and_one_grip(rig):
    assert rig.inertial.made_of == rig.promise.made_of == (CAR,)
    assert rig.wheel.made_of == (CAR, rig.inertial, rig.promise, rig.grip)
    assert rig.turning.made_of == (CAR, rig.inertial, rig.grip)
    assert (rig.effort.made_of, rig.speed.made_of) == ((rig.inertial, rig.promise), (CAR.tick_m,))
    assert (rig.monitor.speed_mps, rig.monitor.braking_mps2, rig.monitor.condition()) == (0, 0, HEALTHY)


def test_each_check_gets_the_speed_that_suits_it(rig):
    rig.step()
    assert "forget" not in rig.wheel.told
    monitor = rig.step()
    assert (rig.inertial.told, rig.grip.told) == ({"on_imu": (SAMPLE, 3.0)}, {"advance": (DT_S,)})
    assert rig.promise.told == {"update": (rig.asked, 3.0, DT_S)}
    assert rig.wheel.told == {"update": (rig.now, 3.0, 3.2, rig.asked, DT_S)}
    assert rig.effort.told == {"update": (2.8, 2.7, rig.asked, DT_S)}
    assert rig.turning.told == {"update": (3.1, True, 0.1, rig.asked, DT_S)}
    assert rig.speed.told == {"update": (2.7, rig.asked, DT_S)}
    assert (monitor.verdict(), monitor.condition(), monitor.braking_mps2, monitor.least_share) == (None, HEALTHY, 0, 1)


@pytest.mark.parametrize(("sure_mps", "rolls"), [(0.15, False), (-0.16, True)])
def test_a_car_that_hardly_moves_does_not_count_as_rolling(rig, sure_mps, rolls):
    rig.wheel.sure_mps = sure_mps
    rig.step()
    assert rig.turning.told["update"][1] == rolls


@pytest.mark.parametrize("cause", ["silent", "unsettled", "outvoted", "on a stand"])
def test_with_no_imu_to_go_by_only_the_wheels_speed_is_judged(monkeypatch, cause):
    rig = Rig(monkeypatch, ON_STAND if cause == "on a stand" else CAR)
    rig.inertial.settled = cause != "unsettled"
    rig.wheel.fault = findings.ACCELEROMETER if cause == "outvoted" else None
    monitor = rig.step(imu=cause != "silent")
    assert (rig.judges(), rig.speed.told["update"][0], monitor.speed_mps) == ({"speed"}, 3, 3)
    assert monitor.condition().code == {"outvoted": "accelerometer", "on a stand": "on_stand"}.get(cause, "")


@pytest.mark.parametrize(
    ("step", "forgotten"),
    [
        ({"stamp_s": 0.02}, False),
        ({"stamp_s": 0.16}, False),
        ({"stamp_s": 0.18}, True),
        ({"stamp_s": 0.01}, True),
        ({"after_s": 0.16, "stamp_s": 0.04}, True),
    ],
)
def test_after_a_gap_in_either_sensor_the_wheels_word_is_taken(rig, step, forgotten):
    rig.step()
    rig.step(**step)
    assert ("forget" in rig.wheel.told) == forgotten


@pytest.mark.parametrize(
    ("command", "lost", "skidding", "judges"),
    [
        (MotionCommand(stop=True), False, True, {"effort", "speed"}),
        (MotionCommand(steering_enabled=True), False, False, set()),
        (DRIVEN, True, False, {"effort"}),
        (DRIVEN, True, True, set()),
    ],
)
def test_the_pedals_are_not_judged_while_a_driver_has_them_or_the_car_slides(rig, command, lost, skidding, judges):
    rig.grip.lost, rig.inertial.skidding = lost, skidding
    rig.step(command)
    assert rig.judges() == {"wheel", "turning", *judges}
    assert rig.speed.told.get("forget") == (None if "speed" in judges else (3.0,))


@pytest.mark.parametrize(
    ("command", "trying", "skidding", "lost"),
    [
        (DRIVEN, False, True, False),
        (DRIVEN, True, True, True),
        (MotionCommand(), False, True, True),
        (DRIVEN, True, False, False),
    ],
)
def test_a_skid_is_believed_unless_the_turning_check_has_yet_to_look_into_it(rig, command, trying, skidding, lost):
    rig.turning.trying, rig.inertial.skidding = trying, skidding
    rig.step(command)
    assert ("lose" in rig.grip.told) == lost


@pytest.mark.parametrize("flag", ["speed_enabled", "stop", "steering_enabled", "by_curvature"])
def test_a_suspect_wheel_brakes_the_car_at_once_but_is_let_off_in_manual(rig, flag):
    rig.wheel.suspect = True
    monitor = rig.step(MotionCommand(**{flag: True}))
    assert (monitor.braking_mps2, monitor.least_share, monitor.condition(), rig.judges()) == (3, 0, HEALTHY, {"wheel"})
    assert monitor.verdict() == MotionVerdict(DT_S, 2.8, wheel_trusted=False)
    assert ("forget" in rig.wheel.told) == (flag == "by_curvature")


@pytest.mark.parametrize(
    ("part", "state", "verdict", "least_share"),
    [
        ("wheel", "locking", MotionVerdict(DT_S, 2.8, gripping=False), 1),
        ("grip", "lost", MotionVerdict(DT_S, 3.0, gripping=False), 0),
        ("grip", "slippery", None, 0.5),
        ("turning", "trying", MotionVerdict(DT_S, 3.0, gripping=False), 1),
    ],
)
def test_a_slipping_tyre_is_told_of_but_is_no_fault(rig, part, state, verdict, least_share):
    setattr(getattr(rig, part), state, True)
    monitor = rig.step()
    assert (monitor.verdict(), monitor.least_share, monitor.braking_mps2) == (verdict, least_share, 0)


def test_the_turning_check_may_try_the_brake_and_distrust_the_gyroscope(rig):
    rig.turning.braking_mps2, rig.turning.gyro_trusted = 4.0, False
    assert rig.step().braking_mps2 == 4
    rig.turning.fault = findings.GYRO_DEAD
    assert rig.step().verdict() == MotionVerdict(2 * DT_S, 3.0, gyro_trusted=False)


@pytest.mark.parametrize(
    ("part", "fault", "backup_stop"),
    [
        ("effort", findings.STUCK_THROTTLE, True),
        ("effort", findings.DEAD_BRAKE, True),
        ("speed", findings.OVERSPEED, True),
        ("speed", findings.ROLLING, True),
        ("effort", findings.TOO_STEEP, False),
        ("speed", findings.AGAINST_GEAR, False),
        ("turning", findings.STEERING_LINK, False),
        ("turning", findings.STEERING_REVERSED, False),
        ("turning", findings.STEERING_REVERSED_OR_GYRO, False),
    ],
)
def test_the_first_fault_brakes_the_car_and_a_runaway_gets_the_backup_stop(rig, part, fault, backup_stop):
    getattr(rig, part).fault = fault
    monitor = rig.step()
    assert (monitor.verdict().backup_stop, monitor.braking_mps2) == (backup_stop, 4.2 if backup_stop else 3)
    assert monitor.steers_backwards == (fault.code == "steering_reversed")
    rig.wheel.fault = findings.WHEEL_DEAD
    assert rig.step().condition() == fault


@pytest.mark.parametrize(("speed_mps", "cleared"), [(0.1, True), (-0.11, False)])
def test_a_fault_stays_through_a_reset_while_the_car_moves(rig, speed_mps, cleared):
    rig.wheel.fault, rig.speed.fault = findings.ACCELEROMETER, findings.ROLLING
    monitor = rig.step(wheel_mps=speed_mps)
    monitor.reset()
    assert (monitor.condition() == HEALTHY, monitor.braking_mps2) == (cleared, 0 if cleared else 4.2)
    assert (rig.wheel.fault is None, rig.speed.fault is None) == (cleared, cleared)
    assert ("restart" in rig.effort.told, "restart" in rig.turning.told) == (cleared, cleared)
    assert rig.speed.told.get("forget") == ((speed_mps,) if cleared else None)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("force_mps2", "climb_mps2", "left_mps"), [(-0.3, 0.2, 0.3), (1, 0, 0.7), (-2, 0, 0)])
def test_with_a_wrong_wheel_the_speed_falls_by_the_accelerometer_and_never_rises(
    rig, direction, force_mps2, climb_mps2, left_mps
):
    rig.step(wheel_mps=0.8 * direction)
    rig.wheel.fault = findings.WHEEL_FROZEN
    rig.inertial.forward_mps2, rig.inertial.slope_mps2 = direction * force_mps2, direction * climb_mps2
    for _ in range(50):
        monitor = rig.step()
    assert monitor.speed_mps == pytest.approx(direction * left_mps)
    assert (monitor.wheel_trusted, monitor.slope_mps2, rig.judges()) == (False, direction * climb_mps2, set())


def test_a_car_that_has_stopped_with_a_wrong_wheel_stays_at_zero_whatever_is_felt(rig):
    rig.step(wheel_mps=0.0)
    rig.wheel.fault = findings.WHEEL_DEAD
    for force_mps2 in (3, -3):
        rig.inertial.forward_mps2 = force_mps2
        assert rig.step().speed_mps == 0


def test_in_a_slide_a_slow_roll_may_be_stray_ticks(rig):
    rig.grip.lost = True
    rig.step()
    assert rig.effort.told["update"][1] == pytest.approx(2.0)
    rig.wheel.sure_mps = 0.5
    rig.step()
    assert rig.effort.told["update"][1] == 0
