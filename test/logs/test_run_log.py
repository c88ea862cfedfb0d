import json
import math

import numpy as np
import pytest

from tierod.errors import InputError
from tierod.logs.run_files import read_run
from tierod.logs.summary import Event


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


def test_figures_match_their_definitions(record):
    log = record(
        None,
        rows=4,
        speed_mps=[0, 3, 5.2, 4.6],
        steering_rad=np.radians([1, -3, 0, 0]),
        cross_track_m=[0.3, -0.4, math.nan, math.nan],
        lateral_acceleration_mps2=[0, 1, -2, 0],
    )
    summary = log.finish(True, "Done.", [0.06])
    assert (summary.duration_s, summary.distance_m, summary.laps) == pytest.approx((0.06, 0.3, 1))
    assert (summary.max_cross_track_m, summary.rms_cross_track_m) == pytest.approx((0.4, math.sqrt(0.125)))
    assert (summary.mean_steering_error_deg, summary.max_steering_error_deg) == pytest.approx((1, 3))
    assert (summary.mean_speed_error_mps, summary.mean_settled_speed_error_mps) == pytest.approx((1.9, 0.3))
    assert (summary.max_speed_mps, summary.max_lateral_acceleration_mps2) == (5.2, 2)


@pytest.mark.parametrize(("speeds", "expected"), [([0, -1, -2.5], 0.5), ([0, 3, -1], None)])
def test_settled_speed_error_knows_the_direction(record, speeds, expected):
    log = record(None, rows=3, speed_mps=speeds, speed_cmd_mps=[0, -2, -2])
    assert log.finish(True, "", []).mean_settled_speed_error_mps == expected


def test_columns_can_be_read_while_recording(record):
    log = record(None, rows=3, mode=["manual", "autonomous", "manual"])
    assert log.column("x_m").tolist() == [0, 0.1, 0.2]
    assert log.column("mode").tolist() == ["manual", "autonomous", "manual"]


def test_summary_is_flat_with_events_in_time_order(record, tmp_path):
    log = record(tmp_path)
    log.add_event(Event(1.5, "fault", "no command"))
    log.add_event(Event(1.0, "injected", "silence"))
    log.finish(np.bool_(False), "Stopped on a fault.", [])
    stored = strict_json(tmp_path / "summary.json")
    assert (stored["format"], stored["completed"], stored["vehicle"]) == (1, False, "ecocar")
    assert stored["max_cross_track_m"] is None
    assert stored["events"][0] == {"time_s": 1.0, "kind": "injected", "detail": "silence"}


def test_trace_is_repeatable_and_keeps_utm_positions(record, tmp_path):
    for name in "ab":
        record(tmp_path / name, rows=2, y_m=[6_182_345.12341, 6_182_345.12352]).finish(True, "", [])
    text = (tmp_path / "a/trace.csv").read_text()
    assert text == (tmp_path / "b/trace.csv").read_text()
    assert text.startswith(
        "time_s,x_m,y_m,yaw_rad,speed_mps,speed_cmd_mps,steering_rad,steering_cmd_rad,sideslip_rad,mode,"
    )
    assert text.endswith("autonomous,,,,,,,,\n")
    assert read_run(tmp_path / "a").trace["y_m"].tolist() == [6_182_345.12341, 6_182_345.12352]


@pytest.mark.parametrize("with_scene", [True, False])
@pytest.mark.parametrize("rows", [0, 1])
def test_a_run_interrupted_at_its_start_is_written_and_read(record, tmp_path, rows, with_scene):
    log = record(tmp_path, rows=rows, with_scene=with_scene)
    log.add_event(Event(0.0, "interrupted", "Ctrl-C"))
    summary = log.finish(False, "Interrupted.", [])
    run = read_run(tmp_path)
    assert (run.summary, len(run.trace.modes)) == (summary, rows)
    assert "Interrupted." in (tmp_path / "report.html").read_text()


@pytest.mark.filterwarnings("error")
def test_a_run_that_diverged_is_still_written(record, tmp_path):
    wild = [0, 1e300, math.inf, math.nan]
    record(tmp_path, rows=4, x_m=wild, speed_mps=wild, steering_rad=wild, cross_track_m=wild).finish(False, "", [])
    assert strict_json(tmp_path / "summary.json")["rms_cross_track_m"] is None
    assert len(read_run(tmp_path).trace.modes) == 4


def test_an_earlier_run_is_replaced_only_at_finish(record, tmp_path):
    record(tmp_path).finish(True, "First.", [])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    second = record(tmp_path, with_scene=False)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    second.finish(True, "Second.", [])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "summary.json", "trace.csv"]
    assert strict_json(tmp_path / "summary.json")["outcome"] == "Second."


@pytest.mark.parametrize("name", ["file", "file/below", "taken"])
def test_an_unusable_folder_is_refused_before_the_run(record, tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "taken/trace.csv").mkdir(parents=True)
    with pytest.raises(InputError, match=name):
        record(tmp_path / name)


def test_a_run_does_not_replace_a_log_that_no_run_wrote(tmp_path, record):
    (tmp_path / "log.csv").write_text("a real drive")
    with pytest.raises(InputError, match="is not of an earlier run"):
        record(tmp_path)
