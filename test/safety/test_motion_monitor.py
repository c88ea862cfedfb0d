"""The monitor in the whole stack, against faults beyond those that the simulator can inject by name."""

import math
from dataclasses import replace

import pytest

from support.lockstep import DrivenCar, changed
from tierod.bench.false_alarms import outing
from tierod.bench.faults import VEHICLES, Case, outcome
from tierod.bench.replayed_logs import figures
from tierod.bench.speed import Drive
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.sim.plant.car import STEP_S
from tierod.vehicle.loading import load_vehicle

NAMED = (
    "encoder_dead",
    "wheel_frozen",
    "stuck_throttle",
    "steering_reversed",
    "gyro_dead",
    "pose_frozen",
    "pose_jump",
)
SEED = 7000
QUICK_MATRIX = [
    *(Case(fault, VEHICLES[index % 4], "cruise", SEED) for index, fault in enumerate(NAMED)),
    *(Case(fault, VEHICLES[(index + 1) % 4], "reverse", SEED) for index, fault in enumerate(NAMED)),
    *(Case("encoder_dead", vehicle, state, SEED) for vehicle in VEHICLES for state in ("rest", "crawl")),
    *(Case("stuck_throttle", vehicle, "rest", SEED) for vehicle in VEHICLES),
    *(Case(fault, "f1tenth", "cruise", SEED) for fault in ("wheel_reversed", "wheel_scale", "dead_brake")),
    Case("steering_link", "f1tenth", "reverse", SEED),
    Case("wheel_scale", "zamboni", "cruise", SEED),
]


def codes(driver):
    return [fault.partition(":")[0] for fault in driver.status.faults]


def cruising(name, speed_mps, steering_rad=0.0, **sections):
    driver = DrivenCar(changed(name, **sections))
    driver.drive(1)
    driver.drive(2 + speed_mps / driver.vehicle.limits.max_acceleration_mps2, speed_mps, steering_rad)
    assert not codes(driver)
    return driver


def with_imu(force=lambda x: x, yaw=lambda r: r):
    def change(sensors):
        if imu := sensors.imu:
            (x, y, z), (p, q, r) = imu.acceleration_mps2, imu.rate_radps
            sensors.imu = replace(imu, acceleration_mps2=(force(x), y, z), rate_radps=(p, q, yaw(r)))

    return change


def with_wheel(speed):
    def change(sensors):
        if sensors.wheel:
            sensors.wheel.speeds_mps = [speed(each) for each in sensors.wheel.speeds_mps]

    return change


@pytest.mark.parametrize("case", QUICK_MATRIX, ids=lambda case: "-".join(case[:3]))
def test_a_fault_is_named_within_a_second_and_the_car_stops_without_running_away(case):
    result = outcome(case)
    assert result.name == case.fault
    assert result.late_s <= 1
    assert result.excess <= 1
    assert math.isfinite(result.to_rest_m)


@pytest.mark.parametrize("seed", range(8))
def test_a_sound_car_raises_no_alarm_on_hills_and_ice(seed):
    assert not outing(seed, seconds=25).faults


def test_real_logs_raise_no_alarm(data_dir):
    alarms = [figure.value for figure in figures(data_dir)]
    assert alarms == [0] * 4


def test_a_wheel_speed_frozen_a_little_low_does_not_speed_the_car_up():
    driver = cruising("suv", 5)
    driver.tamper(with_wheel(lambda _: 4.85))
    assert driver.drive(4, 5).speed_mps.max() < 5.5
    assert codes(driver) == ["wheel_frozen"]
    assert driver.truth.at_rest


def test_a_coarse_wheel_speed_that_repeats_itself_is_no_fault():
    driver = DrivenCar(changed("suv", wheel_encoder={"speed_noise_mps": 0.08}))
    driver.tamper(with_wheel(lambda _: round(driver.truth.speed_mps * 3.6) / 3.6))
    driver.drive(15, 5)
    driver.drive(4)
    assert not codes(driver)


@pytest.mark.parametrize("name", ["ecocar", "suv"])
def test_a_wheel_that_reads_half_from_the_start_never_doubles_the_speed(name):
    driver = DrivenCar(changed(name))
    driver.car.faults.add("wheel_scale")
    assert driver.drive(12, 3).speed_mps.max() < 4
    assert codes(driver)[0] in ("wheel_scale", "wheel_or_accelerometer")


def test_a_wheel_that_reads_double_is_found_too():
    driver = cruising("suv", 4)
    driver.tamper(with_wheel(lambda speed: 2 * speed))
    driver.drive(1, 4)
    assert codes(driver)[0] in ("wheel_scale", "wheel_or_accelerometer")


@pytest.mark.parametrize("force", [lambda x: x + 2, lambda x: x - 2], ids=["high", "low"])
def test_an_accelerometer_that_jumps_is_never_blamed_on_the_wheel_alone(force):
    driver = cruising("suv", 5)
    driver.tamper(with_imu(force=force))
    driver.drive(5, 5)
    assert codes(driver)[0] in ("accelerometer", "wheel_or_accelerometer")
    assert driver.truth.at_rest


@pytest.mark.parametrize(
    ("yaw", "code"),
    [(lambda r: -r, "imu_axes"), (lambda r: 0.3 * r, "gyro_wrong"), (lambda r: r + 0.4, "gyro_wrong")],
    ids=["reversed", "scaled", "offset"],
)
def test_the_steering_and_the_accelerometer_outvote_a_wrong_gyroscope(yaw, code):
    driver = cruising("suv", 8, 0.08)
    driver.tamper(with_imu(yaw=yaw))
    driver.drive(1.5, 8, 0.08)
    assert codes(driver)[0] == code
    assert driver.stack.view.odom.yaw_rate_radps == pytest.approx(driver.truth.yaw_rate_radps, abs=0.05)


@pytest.mark.parametrize("speed_mps", [0.5, 6])
def test_steering_that_is_wired_backwards_is_never_cured_by_a_setting_of_the_imu(speed_mps):
    driver = DrivenCar(changed("suv"))
    driver.car.faults.add("steering_reversed")
    driver.drive(4, speed_mps)
    driver.drive(5, speed_mps, 0.2)
    assert codes(driver)[0] == "steering_reversed"
    assert "rate_signs" not in str(driver.status)
    assert abs(driver.truth.steering_rad) < 0.1


def test_the_imu_node_alone_also_tells_reversed_steering_from_a_mirrored_gyroscope():
    driver = DrivenCar(changed("suv", safety={"on_stand": True}))
    driver.car.faults.add("steering_reversed")
    driver.run(12, lambda time_s: DriveCommand(5, 0.15 * math.sin(time_s)))
    assert codes(driver) == ["steering_reversed"]


def test_with_a_dead_brake_the_drive_is_cut_the_other_brake_is_used_and_the_horn_sounds():
    driver = cruising("suv", 6, 0.05)
    driver.car.faults.add("dead_brake")
    driver.wait_for(lambda: codes(driver), command=DriveCommand(0, 0.05))
    driver.drive(0.2, 0, 0.1)
    actuation = driver.stack.parts["bridge"].actuation(driver.car.time_s)
    assert codes(driver) == ["dead_brake"]
    assert (actuation.backup_stop, actuation.signals.horn, actuation.throttle.throttle) == (True, True, 0)
    driver.stack.modes.reset_faults()
    driver.drive(1, 0, 0.1)
    assert codes(driver) == ["dead_brake"], "a reset on the move must not release the other brake"
    assert driver.truth.steering_rad == pytest.approx(0.1, abs=0.02)
    driver.drive(5)
    actuation = driver.stack.parts["bridge"].actuation(driver.car.time_s)
    assert (driver.truth.at_rest, actuation.backup_stop, actuation.signals.horn) == (True, True, False)


def test_a_repaired_car_drives_again_after_a_reset():
    driver = cruising("f1tenth", 2)
    driver.car.faults.add("stuck_throttle")
    driver.drive(3, 2)
    driver.car.faults.clear()
    driver.stack.modes.reset_faults()
    driver.drive(1)
    assert driver.engage().success
    assert driver.drive(3, 2).speed_mps[-1] == pytest.approx(2, abs=0.2)


def test_a_car_that_stalls_on_a_hill_is_held_and_not_released():
    drive = Drive(load_vehicle("ecocar"), 0, 0.12)
    drive.hold(DriveCommand(), 2)
    start_m = drive.truth.x_m
    for _ in range(2):
        drive.hold(DriveCommand(2), 5)
        assert drive.stack.view.status.faults[0].startswith("too_steep")
        drive.stack.modes.reset_faults()
        drive.hold(DriveCommand(), 1)
        assert drive.stack.modes.engage(drive.stack.car.time_s).success
    assert drive.truth.x_m > start_m - 0.1


def test_a_car_that_runs_into_too_steep_a_hill_does_not_roll_back():
    drive = Drive(load_vehicle("ecocar"), 0)
    drive.stack.car.body._steepest = 0.14
    drive.truth.x_m, furthest_m = 0.0, 0.0
    for _ in range(round(40 / STEP_S / 10)):
        drive.hold(DriveCommand(2), 10 * STEP_S)
        furthest_m = max(furthest_m, drive.truth.x_m)
    assert drive.stack.view.status.faults[0].startswith("too_steep")
    assert drive.truth.at_rest
    assert drive.truth.x_m > furthest_m - 0.2


def test_a_car_in_a_drivers_hands_is_not_judged():
    driver = DrivenCar(changed("f1tenth"))
    driver.stack.modes.disengage()
    driver.wait_for(lambda: driver.status.mode == Mode.MANUAL)
    driver.tamper(with_imu(force=lambda x: x + 3 * math.sin(3 * driver.car.time_s)))
    driver.run(3)
    driver.tamper(None)
    driver.run(3)
    assert driver.engage().success
    driver.drive(3, 1)
    assert not codes(driver)
