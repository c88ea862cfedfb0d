"""The suv's controllers on the multi-body model of commonroad-vehicle-models."""

import pytest

from tierod.bench import multibody
from tierod.bench.figures import Effort
from tierod.sim.scenario import Scenario


def test_the_suvs_controllers_lap_a_plant_that_others_wrote():
    pytest.importorskip("vehiclemodels")
    summary = multibody.lap(Scenario(track="random:1,size=70"))
    assert summary.completed, summary.outcome
    assert summary.laps == 1
    assert summary.max_cross_track_m < 0.4


def test_there_are_no_figures_without_the_package(monkeypatch):
    monkeypatch.setattr(multibody, "find_spec", lambda _: None)
    assert list(multibody.run(Effort(quick=True))) == []
