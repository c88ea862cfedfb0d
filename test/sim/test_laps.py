import math

import numpy as np
import pytest

from tierod.records.status import Mode, VehicleStatus
from tierod.sim.referee import Referee
from tierod.sim.run import simulate
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.stack_view import StackView


def assert_accurate(summary):
    assert summary.completed
    assert summary.max_cross_track_m <= 0.25
    assert summary.mean_steering_error_deg <= 0.2
    assert [event for event in summary.events if event.kind in ("fault", "warning")] == []


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_generated_track_is_followed_closely(seed):
    assert_accurate(simulate(Scenario(track=f"random:{seed}", speed=5.0, seed=seed)))


def test_the_norisring_is_followed_closely(data_dir):
    assert_accurate(simulate(Scenario(track=str(data_dir / "tracks/full_size/Norisring.csv"), speed=5.0)))


def test_the_seed_decides_the_trace_bit_for_bit(tmp_path):
    traces = []
    for run, seed in enumerate((4, 4, 5)):
        simulate(Scenario(duration=4.0, seed=seed), tmp_path / str(run))
        traces.append((tmp_path / str(run) / "trace.csv").read_bytes())
    assert traces[0] == traces[1] != traces[2]


def test_two_laps_of_suzuka_count_as_two_despite_its_crossing(data_dir):
    setup = RunSetup(Scenario(track=str(data_dir / "tracks/full_size/Suzuka.csv"), laps=2))
    referee, car, centre = Referee(setup, None), setup.make_car()[0], setup.track.centre
    view, state = StackView(), car.body.state
    view.status = VehicleStatus(mode=Mode.AUTONOMOUS)
    for station_m in np.arange(0, 3 * centre.length_m, 2.0):
        (x_m, y_m), state.yaw_rad = centre.point_at(station_m), centre.heading_at(station_m)
        state.x_m, state.y_m = x_m - math.sin(state.yaw_rad), y_m + math.cos(state.yaw_rad)
        car.steps += 2
        referee.observe(car, view)
        if referee.finished:
            break
    assert station_m == pytest.approx(2 * centre.length_m, abs=2.1)
    summary = referee.finish()
    assert [event.detail for event in summary.events if event.kind == "lap"] == ["lap 1 done", "lap 2 done"]
    assert summary.max_cross_track_m == pytest.approx(1, abs=0.02)
