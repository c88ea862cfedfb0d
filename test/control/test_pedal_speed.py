import os

import numpy as np
import pytest
import yaml

from support.lockstep import DrivenCar, changed
from tierod.bench.speed import GRADE, Drive, curvature_errors, pull_away, speed_errors_mps, stop_and_go
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.vehicle.editing import write_changed
from tierod.vehicle.loading import find_vehicle, load_vehicle

PEDAL_CARS = ("suv", "f1tenth", "zamboni")


def engaged(name, **sections):
    driver = DrivenCar(changed(name, **sections), engaged=False)
    driver.wait_for(lambda: driver.status.mode == Mode.AUTONOMOUS)
    driver.drive(0.8)
    return driver


def test_the_suv_keeps_to_its_target_in_stop_and_go_on_hills():
    errors_mps = speed_errors_mps(load_vehicle("suv"), stop_and_go(0), seed=0)
    assert np.mean(errors_mps) <= 0.1
    assert np.median(errors_mps) <= 0.04


@pytest.mark.parametrize(("grade", "speed_mps", "rest_s"), [(GRADE, 5, 60), (-GRADE, 0.5, 2), (-GRADE, -1, 2)])
def test_the_suv_pulls_away_at_once_and_does_not_roll_back(grade, speed_mps, rest_s):
    delay_s, rolled_m = pull_away(load_vehicle("suv"), grade, speed_mps, rest_s, seed=1)
    assert delay_s <= 0.5
    assert rolled_m < 0.1


@pytest.mark.parametrize("name", PEDAL_CARS)
@pytest.mark.parametrize("grade", [GRADE, -GRADE])
def test_a_car_that_stops_on_a_hill_stays_there(name, grade):
    drive = Drive(load_vehicle(name), 0, grade)
    drive.hold(DriveCommand(1.0), 2.5)
    speeds_mps = drive.hold(DriveCommand(), 4.0)[0]
    assert speeds_mps.min() > -0.05
    assert not speeds_mps[-150:].any()


@pytest.mark.parametrize(("name", "speed_mps"), [("suv", 0.4), ("suv", 2), ("suv", 6), ("f1tenth", 1), ("zamboni", 1)])
def test_a_steady_speed_is_kept_without_hunting_even_below_the_creep(name, speed_mps):
    steady = engaged(name).drive(speed_mps / 1.5 + 8, speed_mps).speed_mps[-400:]
    assert steady.mean() == pytest.approx(speed_mps, abs=0.03)
    assert np.ptp(steady) < 0.12


@pytest.mark.parametrize("name", PEDAL_CARS)
def test_the_gear_changes_at_rest_and_the_pedals_are_never_pressed_together(name):
    driver, actuations = engaged(name), []
    write = driver.car.write
    driver.car.write = lambda each: (actuations.append((each, driver.truth.speed_mps)), write(each))
    for speed_mps in (1.5, -1.5, 1.0):
        assert driver.drive(6.5, speed_mps).speed_mps[-1] == pytest.approx(speed_mps, abs=0.12)
    assert not any(each.throttle.throttle and each.brake.position for each, _ in actuations)
    shifts = np.flatnonzero(np.diff([each.throttle.gear for each, _ in actuations]))
    assert [actuations[index][1] for index in shifts] == pytest.approx([0, 0], abs=0.03)


@pytest.mark.parametrize("name", PEDAL_CARS)
def test_the_acceleration_in_a_command_is_kept_both_ways(name):
    driver = engaged(name)
    rising, falling = (driver.drive(6, speed, acceleration_mps2=0.5).speed_mps for speed in (2.5, 0.0))
    for gained_mps in (rising, rising[-1] - falling):
        assert gained_mps[399] == pytest.approx(2.0, abs=0.12)
        assert np.all(gained_mps < 0.5 * np.arange(600) / 100 + 0.2)


@pytest.mark.parametrize(("name", "full_mps2", "seconds"), [("f1tenth", 1.0, 9), ("zamboni", 0.6, 14)])
def test_the_pi_does_not_wind_up_while_the_throttle_is_full(name, full_mps2, seconds):
    run = engaged(name, drive={"full_throttle_mps2": full_mps2}).drive(seconds, 3.0)
    assert np.count_nonzero(run.throttle > 0.99) > 200
    assert run.speed_mps.max() < 3.15
    assert run.speed_mps[-1] == pytest.approx(3.0, abs=0.06)


def with_maps(folder, maps):
    values = yaml.safe_load(find_vehicle("suv").read_text())
    del values["drive"]["curves"]
    values["drive"] |= {key: os.path.relpath(maps / f"{key}.csv", folder) for key in ("accel_map", "brake_map")}
    (folder / "car.yaml").write_text(yaml.safe_dump(values))
    return folder / "car.yaml"


@pytest.mark.parametrize("maps", ["lexus", "pix", "kart"])
def test_autoware_maps_drive_the_suv_as_they_are(maps, data_dir, tmp_path):
    drive = Drive(load_vehicle(with_maps(tmp_path, data_dir / "accel_maps" / maps)), 0)
    assert drive.hold(DriveCommand(3.0), 9)[0][-300:] == pytest.approx(3.0, abs=0.1)
    assert not drive.hold(DriveCommand(), 4)[0][-100:].any()


def test_a_file_written_elsewhere_still_finds_its_maps(data_dir, tmp_path):
    out = tmp_path / "fitted" / "car.yaml"
    out.parent.mkdir()
    write_changed(with_maps(tmp_path, data_dir / "accel_maps" / "lexus"), {"chassis.mass_kg": 1800}, out)
    assert (data_dir / "accel_maps" / "lexus" / "brake_map.csv").samefile(load_vehicle(out).drive.brake_map)


@pytest.mark.parametrize(("speed_mps", "share"), [(8, 1.0), (2, -0.25)])
def test_the_suv_holds_a_commanded_curvature(speed_mps, share):
    assert curvature_errors(load_vehicle("suv"), speed_mps, share, seed=0)[0] < 0.015


def test_the_curvature_changes_at_the_commanded_rate():
    driver = engaged("suv")
    driver.drive(3, 3.0, curvature_per_m=0.0)
    run = driver.drive(3, 3.0, curvature_per_m=0.1, curvature_rate_per_ms=0.03)
    curvature_per_m = run.yaw_rate_radps / run.speed_mps
    assert (curvature_per_m[-1] - curvature_per_m[-201]) / 2 == pytest.approx(0.03, rel=0.1)


def test_a_stalled_rack_does_not_move_a_car_that_is_told_to_stand():
    driver = engaged("suv")
    assert not driver.drive(4, 0.0, 0.57).speed_mps.any()
    assert driver.stack.view.steering.stalled
    run = driver.drive(4, 3.0, 0.57)
    assert run.speed_mps[run.steering_rad < 0.5].max() < 0.8
    assert run.speed_mps[-1] > 2.5


@pytest.mark.parametrize("jammed", [False, True])
def test_creeping_to_steer_goes_no_further_than_allowed(jammed):
    driver = engaged("suv", speed_control={"creep_to_steer_m": 1.0})
    driver.car.faults.update(["rack_jam"] * jammed)
    run = driver.drive(8, 0.0, 0.57)
    assert 0 < run.speed_mps.sum() / 100 <= 1.0
    assert run.speed_mps[-1] == 0
    assert jammed or run.steering_rad[-1] > 0.53


def test_holding_back_the_throttle_lessens_wheelspin():
    spin_mps = []
    for holding_back in (True, False):
        driver = engaged("f1tenth", simulation={"friction_factor": 0.15})
        if not holding_back:
            driver.stack.parts["gate"]._envelope.on_traction = lambda *_: None
        spin_mps.append(driver.drive(3, 6.0).spin_mps.mean())
    assert spin_mps[0] < 0.6 * spin_mps[1], spin_mps
