import numpy as np
import pytest

from support.lockstep import changed
from support.mixed_cars import electric, engine
from tierod.cli.check import check
from tierod.cli.identify_accel_map import accel_map
from tierod.errors import InputError
from tierod.identification.accel_map import brake_advice, fit_accel_map
from tierod.logs.driving import DrivingLog
from tierod.vehicle.models.pedal_maps import read_pedal_map


def true_acceleration(throttle, brake, speed):
    return 3 * throttle**1.5 * (1 - speed / 40) - 4 * brake - 0.2 - 0.002 * speed**2


def drive(seconds=200, brakes=True):
    """Random pedals at 50 Hz, which act 0.2 s late."""
    random, count = np.random.default_rng(1), seconds * 50
    pedal, speed, acceleration = np.zeros(count), np.full(count + 1, 8.0), np.zeros(count)
    for step in range(count):
        low, high = -0.6 if speed[step] > 6 and brakes else 0, 1 if speed[step] < 16 else 0
        pedal[step] = pedal[step - 1] if step % 60 else random.uniform(low, high)
        acting = pedal[max(step - 10, 0)]
        acceleration[step] = true_acceleration(max(acting, 0), max(-acting, 0), speed[step])
        speed[step + 1] = speed[step] + acceleration[step] / 50
    return {
        "time_s": np.arange(count) / 50,
        "speed_mps": speed[:-1] + random.normal(0, 0.03, count),
        "ax_mps2": acceleration + random.normal(0, 0.3, count),
        "throttle": np.maximum(pedal, 0),
        "brake": np.maximum(-pedal, 0),
    }


@pytest.mark.parametrize("late_rows", [0, 50])
def test_the_maps_and_the_delay_are_recovered_even_if_the_accelerometer_is_late(late_rows):
    columns = drive()
    columns["ax_mps2"] = np.roll(columns["ax_mps2"], late_rows)
    columns["speed_mps"][3000:3100] = np.nan
    fit = fit_accel_map([DrivingLog("log", columns)])
    assert ("change of speed" in fit.lines[0]) == bool(late_rows)
    assert (fit.throttle_delay_s, fit.brake_delay_s) == pytest.approx((0.2, 0.2), abs=0.05)
    for pedal in (0.1, 0.3, 0.5):
        assert fit.accel_map.acceleration(pedal, 12) == pytest.approx(true_acceleration(pedal, 0, 12), abs=0.12)
        assert fit.brake_map.acceleration(pedal, 12) == pytest.approx(true_acceleration(0, pedal, 12), abs=0.12)


def test_a_brake_that_takes_no_map_gets_its_strength_as_one_number():
    fit = fit_accel_map([DrivingLog("log", drive())])
    for vehicle, key, value in ((electric(), "deceleration_mps2_per_bar", 4 / 40), (engine(), "full_brake_mps2", 4)):
        (advice,) = brake_advice(fit, vehicle)
        assert float(advice.split(f"brake.{key} to ")[1]) == pytest.approx(value, rel=0.05)
    assert brake_advice(fit, changed("suv")) == brake_advice(fit, None) == []


def test_without_braking_there_is_no_brake_map():
    fit = fit_accel_map([DrivingLog("log", drive(60, brakes=False))])
    assert fit.brake_map is None
    assert any("brake runs" in line for line in fit.lines)


@pytest.mark.parametrize(
    ("signal", "change", "message"),
    [
        ("speed_mps", np.zeros_like, "moves forward for 0 s"),
        ("throttle", lambda values: np.full_like(values, 0.3), "always the same"),
        ("throttle", np.flip, "do not explain"),
    ],
)
def test_data_that_cannot_tell_is_refused_with_the_manoeuvre(signal, change, message):
    columns = drive(60, brakes=False)
    with pytest.raises(InputError, match=f"{message}.*throttle and coast runs"):
        fit_accel_map([DrivingLog("log", columns | {signal: change(columns[signal])})])


def test_the_av21_log_gives_monotonic_maps_that_check_describes(data_dir, tmp_path, capsys):
    log, out = data_dir / "logs" / "av21_as_recorded.csv", tmp_path / "accel_map.csv"
    accel_map([log], out)
    accel, brake = read_pedal_map(out, braking=False), read_pedal_map(tmp_path / "brake_map.csv", braking=True)
    assert (np.diff(accel.accelerations_mps2, axis=0) > 0).all()
    assert (np.diff(brake.accelerations_mps2, axis=0) < 0).all()
    assert 0.08 < accel.pedal(0, 15) < 0.16
    assert (tmp_path / "accel_map.png").exists()
    check([log, out])
    printed = capsys.readouterr().out
    assert "11900 rows" in printed
    assert "a valid pedal map" in printed
