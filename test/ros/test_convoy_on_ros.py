"""Two stacks are 23 processes, so this runs only with TIEROD_THOROUGH=1."""

import json
import os

import pytest

from support.ros_stack import TIEROD, Program


@pytest.mark.skipif(os.environ.get("TIEROD_THOROUGH") != "1", reason="slow; set TIEROD_THOROUGH=1")
def test_a_convoy_on_ros_nodes_keeps_its_offset_and_stops_without_its_leader(tmp_path):
    options = ("--vehicle", "zamboni", "--track", "rink", "--convoy", "--fault", "leader_lost@6", "--out", "run")
    with Program(tmp_path, *TIEROD, "sim", "--runtime", "ros", *options) as sim:
        assert sim.wait_for_clean_end(300) == 1
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert summary["outcome"].startswith("Stopped on a fault: leader_lost:")
    assert summary["distance_m"] > 5
    assert summary["max_cross_track_m"] < 0.25
    assert (tmp_path / "run" / "leader" / "report.html").exists()
