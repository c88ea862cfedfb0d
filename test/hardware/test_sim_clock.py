import uuid
from contextlib import closing
from types import SimpleNamespace

import pytest

from tierod.hardware import sim_clock
from tierod.hardware.sim_clock import SimClock, SimClockSource


@pytest.fixture
def clocks(monkeypatch):
    wall = SimpleNamespace(seconds=100.0)
    monkeypatch.setattr(sim_clock, "time", SimpleNamespace(monotonic=lambda: wall.seconds))
    namespace = uuid.uuid4().hex
    with closing(SimClockSource(namespace)) as source:
        node = SimClock(namespace)
        node.now()
        source.advance(1.0)
        yield wall, source, node


def test_a_frozen_simulator_leaves_a_twentieth_of_steady_time(clocks):
    wall, _, node = clocks
    before = node.now()
    wall.seconds += 10
    assert node.now() - before == pytest.approx(0.5)


def test_the_simulator_waits_for_a_lagging_node_but_not_for_a_dead_one(clocks):
    wall, source, node = clocks
    node.note_arrival()
    source.advance(0.2)
    node.now()
    assert not source.may_advance()
    node.note_arrival()
    assert source.may_advance()
    source.advance(0.2)
    wall.seconds += 1.1
    assert source.may_advance()
    source.advance(0.2)
    assert source.may_advance()
