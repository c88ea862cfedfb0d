"""Cars of very different sizes, from their vehicle files alone."""

import math

import pytest

from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario


@pytest.mark.parametrize(
    ("vehicle", "radius_m", "largest_error_m"), [("f1tenth", 2, 0.2), ("suv", 10, 0.3), ("zamboni", 6, 0.15)]
)
def test_each_vehicle_laps_an_oval(vehicle, radius_m, largest_error_m, tmp_path):
    angles = [math.tau * step / 60 for step in range(60)]
    rows = [f"{radius_m * math.cos(angle)},{1.1 * radius_m * math.sin(angle)}" for angle in angles]
    (tmp_path / "oval.csv").write_text("\n".join(["x,y", *rows]))
    summary = simulate(Scenario(vehicle=vehicle, track=f"{tmp_path / 'oval.csv'},barriers=false", physics="gazebo"))
    assert summary.completed, summary.outcome
    assert summary.laps == 1
    assert summary.max_cross_track_m < largest_error_m
