"""The manoeuvres, the log that they leave, and the fits of tyres, steering and understeer."""

import math

import numpy as np
import pytest
from typer.testing import CliRunner

from support.lockstep import ecocar
from tierod.bench import identification as bench
from tierod.bench.figures import Effort
from tierod.cli.main import app
from tierod.errors import InputError
from tierod.identification.steering import identify_steering
from tierod.identification.tyres import identify_tyres
from tierod.identification.understeer import identify_understeer
from tierod.logs.driving import DrivingLog
from tierod.sim.referee import Referee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.editing import write_changed
from tierod.vehicle.loading import find_vehicle, load_description, load_vehicle
from tierod.vehicle.models.bicycle import SteadyCornering

MISALIGNED = {"steering": {"wheel_offset_rad": 0.02, "centre_error_m": 0.0}}


def drive(follower, vehicle, speed):
    setup = RunSetup(Scenario(track="empty", follower=follower, speed=speed), vehicle)
    referee = Referee(setup, None)
    run_in_lockstep(setup, referee)
    assert referee.finish().completed
    assert referee.speed_mps == 0
    return referee


@pytest.fixture(scope="module")
def circles_run():
    return drive("circles", ecocar(steering={"offset_rad": 0.015}, simulation=MISALIGNED), 8.0)


@pytest.fixture(scope="module")
def circles(circles_run):
    return circles_run.recorder.log()


def changed(log, **columns):
    return DrivingLog(log.name, {name: it for name, it in {**log.columns, **columns}.items() if it is not None})


def test_a_sample_of_the_benchmark_recovers_the_hidden_values():
    assert [figure for figure in bench.run(Effort(quick=True)) if figure.missed] == []


def test_the_log_has_the_centre_lines_speed_with_no_lag(circles_run, circles):
    true_mps = circles_run.log.column("speed_mps")
    errors_mps = (circles["speed_mps"][-len(true_mps) :] - true_mps)[true_mps > 2]
    assert np.sqrt(np.mean(errors_mps**2)) < 0.02


def test_the_stack_applies_the_offset_and_a_new_fit_does_not_count_it_twice(circles_run, circles):
    left_over_rad = circles_run.log.column("steering_rad") - circles_run.log.column("steering_cmd_rad")
    assert np.median(left_over_rad) == pytest.approx(0.005, abs=0.002)
    assert identify_steering([circles], ecocar()).values["steering.offset_rad"] == pytest.approx(0.02, abs=0.001)


def test_a_servos_gain_is_stored_once_and_only_from_logs_that_the_file_drove(circles, tmp_path):
    path = tmp_path / "car.yaml"
    steering = {"type": "servo", "max_angle_rad": 0.2, "max_rate_radps": 1.0, "offset_rad": 0.015}
    write_changed("ecocar", {"steering": steering, "servo_map": {"commands": [0, 1], "angles_rad": [-0.3, 0.3]}}, path)
    car, log = load_vehicle(path), changed(circles, steering_rad=(circles["steering_rad"] - 0.015) / 0.85 + 0.015)
    for _ in range(2):
        write_changed(path, identify_steering([log], load_vehicle(path)).values, path)
        fitted = load_vehicle(path)
        assert fitted.servo_map.angles_rad == pytest.approx([-0.3 * 0.85, 0.3 * 0.85], rel=0.02)
        assert fitted.steering.offset_rad == pytest.approx(0.02, abs=0.001)
    foreign = identify_steering([changed(log, steering_offset_rad=None)], car)
    assert list(foreign.values) == ["steering.offset_rad"]
    assert "not driven with this vehicle file" in "".join(foreign.lines)


def test_a_reversed_curved_and_late_servo_gets_its_table(circles):
    true_rad = circles["steering_rad"] + 0.005
    log = changed(circles, servo=np.roll(1500 - 1200 * true_rad - 500 * true_rad**2, -6), steering_rad=None)
    values = identify_steering([log], ecocar()).values
    angles_rad = np.array(values["servo_map.angles_rad"])
    assert 1500 - 1200 * angles_rad - 500 * angles_rad**2 == pytest.approx(values["servo_map.commands"], abs=4)
    assert values["servo_map.delay_s"] == pytest.approx(0.12, abs=0.021)


def test_pedal_runs_burn_coast_and_brake():
    log = drive("pedal_runs", ecocar(), 3.0).recorder.log()
    rolling, braking, burning = log["speed_mps"] > 1, log["brake"] > 0.05, log["throttle"] > 0
    assert min((rolling & state).sum() for state in (burning, braking, ~burning & ~braking)) > 50


def test_a_manoeuvre_refuses_a_track():
    with pytest.raises(InputError, match="--track empty"):
        RunSetup(Scenario(follower="circles"))


def test_gentle_bends_give_the_stiffness_but_leave_the_friction(circles):
    fit = identify_tyres([circles], ecocar())
    assert set(fit.values) == {"tyres.front_stiffness_n_per_rad", "tyres.rear_stiffness_n_per_rad"}
    assert "ramp_steer" in "".join(fit.lines)


@pytest.mark.parametrize(
    ("identify", "spoil", "advice"),
    [
        (identify_tyres, lambda log: changed(log, sideslip_rad=None), "friction is at least 0.[34]"),
        (identify_tyres, lambda log: log.rows(0, 300), "ramp_steer"),
        (identify_tyres, lambda log: log.rows(0, 1), "no sideslip_rad"),
        (identify_tyres, lambda log: changed(log, steering_rad=-log["steering_rad"]), "signs"),
        (identify_steering, lambda log: log.rows(0, 2000), "to the right.*circles"),
        (identify_steering, lambda log: changed(log, steering_rad=-log["steering_rad"]), "times as far"),
        (identify_steering, lambda log: changed(log, steering_rad=None), "no steering_rad and no servo"),
        (identify_understeer, lambda log: changed(log, speed_mps=np.where(log["speed_mps"] > 7, 8.0, 0)), "one speed"),
    ],
)
def test_logs_that_cannot_tell_are_refused_with_advice(circles, identify, spoil, advice):
    with pytest.raises(InputError, match=advice):
        identify([spoil(circles)], ecocar())


def test_the_command_fills_a_chassis_only_file_in_place(circles_run, tmp_path):
    log, car = tmp_path / "log.csv", tmp_path / "car.yaml"
    log.write_text(circles_run.recorder.to_csv())
    car.write_text("name: cart  # ours\nchassis: {mass_kg: 216, cg_to_front_m: 0.8, cg_to_rear_m: 0.72}\n")
    result = CliRunner().invoke(app, ["identify", "steering", str(log), "--vehicle", str(car), "--out", str(car)])
    assert "left out" in result.output
    assert "# ours" in car.read_text()
    assert load_description(car).steering.offset_rad == pytest.approx(0.02, abs=math.radians(0.1))
    assert (tmp_path / "car_steering.png").read_bytes().startswith(b"\x89PNG")


def test_a_fitted_understeer_is_preferred_and_an_invalid_value_is_never_written(tmp_path):
    out = tmp_path / "car.yaml"
    write_changed("ecocar", {"tyres.understeer_s2_per_m2": 0.002}, out)
    with pytest.raises(InputError, match="not written"):
        write_changed(out, {"tyres.friction": -1.0}, out)
    car = load_vehicle(out)
    assert SteadyCornering(car.chassis, car.tyres).understeer_s2_per_m2 == 0.002
    assert set(find_vehicle("ecocar").read_text().splitlines()) <= set(out.read_text().splitlines())
