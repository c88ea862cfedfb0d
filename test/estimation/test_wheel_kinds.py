import pytest

from support.lockstep import DrivenCar, ecocar
from tierod.bench.wheel_speed import KINDS, errors_mps, with_sensor
from tierod.estimation.wheel_speed import WheelSpeedEstimator, WheelVote
from tierod.records.hardware import FORWARD, WheelFeedback
from tierod.records.status import Mode

NEW_KINDS = [
    {"wheel": "all"},
    {"ticks_per_turn": None},
    {"ticks_per_turn": 12},
    {"wheel": "all", "ticks_per_turn": None},
]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_follows_the_truth_from_a_crawl(kind):
    _, beyond_lag, crawl = errors_mps(with_sensor(kind), 0)
    assert beyond_lag < 0.15
    assert crawl < 0.05


@pytest.mark.parametrize("encoder", NEW_KINDS, ids=str)
def test_the_car_drives_a_bend_and_rests_at_exactly_zero(encoder):
    driver = DrivenCar(ecocar(wheel_encoder=encoder))
    assert driver.drive(6, 3, 0.25).odom_speed_mps[-1] == pytest.approx(driver.truth.speed_mps, abs=0.2)
    assert not driver.drive(5).after(4).odom_speed_mps.any()
    assert (driver.status.mode, driver.status.warnings) == (Mode.AUTONOMOUS, [])


@pytest.mark.parametrize("fault", ["encoder_burst", "encoder_dead"])
@pytest.mark.parametrize("encoder", NEW_KINDS, ids=str)
def test_a_fault_of_every_sensor_stops_the_car(encoder, fault):
    driver = DrivenCar(ecocar(wheel_encoder=encoder))
    driver.drive(7, 5)
    driver.car.faults.add(fault)
    driver.drive(1, 5)
    assert driver.status.faults[0].startswith(fault)


@pytest.mark.parametrize("dead", [["rear_right"], ["front_left", "rear_right"]])
def test_one_dead_sensor_of_four_warns_and_two_stop_the_car(dead):
    driver = DrivenCar(ecocar(wheel_encoder={"wheel": "all"}, simulation={"wheel_encoder": {"dead": dead}}))
    driver.drive(6, 3, 0.1)
    if len(dead) == 1:
        assert "rear_right" in driver.status.warnings[0]
        assert driver.stack.view.odom.speed_mps == pytest.approx(3, abs=0.3)
    else:
        assert driver.status.faults[0].startswith("encoder_dead")


@pytest.mark.parametrize("wheels_mps", [(5, 5, 5, 9), (5, 5, 9, 9), (0, 0, 5, 5), (5, 5, 5, 0)])
def test_wheels_that_spin_or_lock_are_outvoted(wheels_mps):
    vote = WheelVote(ecocar())
    vote.fuse([5] * 4, 0, 2)
    assert vote.fuse(wheels_mps, 0, 0.02) == (5, wheels_mps[3])


@pytest.mark.parametrize("encoder", NEW_KINDS, ids=str)
def test_a_reading_of_another_kind_is_refused(encoder):
    estimator = WheelSpeedEstimator(ecocar(wheel_encoder=encoder))
    assert estimator.on_feedback(WheelFeedback(0.0, [0.01], FORWARD, [7]), 0.0) is None


def test_a_spike_in_the_very_first_reading_is_no_speed():
    driver = DrivenCar(ecocar(wheel_encoder={"ticks_per_turn": None}), engaged=False)
    spikes_mps = [9.0]

    def spike(sensors):
        if sensors.wheel and spikes_mps:
            sensors.wheel.speeds_mps = [spikes_mps.pop()]

    driver.tamper(spike)
    driver.drive(2)
    assert (driver.status.mode, driver.status.faults) == (Mode.AUTONOMOUS, [])
