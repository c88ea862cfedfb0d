"""The fifth vehicle, which the manual's page on a car of one's own uses."""

from pathlib import Path

from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario

GO_KART = Path(__file__).parents[2] / "examples" / "go_kart.yaml"


def test_the_go_kart_laps_on_first_measurements_alone():
    summary = simulate(Scenario(vehicle=str(GO_KART)))
    assert summary.completed, summary.outcome
    assert summary.max_cross_track_m < 0.3
