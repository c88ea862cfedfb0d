import numpy as np
import pytest

from tierod.errors import InputError
from tierod.logs.driving import MOTION
from tierod.logs.mapping import parse_maps
from tierod.logs.reading import LogOptions, read_logs
from tierod.logs.trace import TraceRecorder, TraceRow


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(text, needed=(), *maps):
        (tmp_path / "log.csv").write_text(text)
        return read_logs(tmp_path / "log.csv", needed, LogOptions(parse_maps(maps), notes.append))

    return read


def test_units_in_headers_and_synonyms_are_understood_and_told(read, notes):
    (log,) = read("Time [ms],Speed (km/h),steer_deg,ay(g)\n0,36,18,1\n10,72,0,0\n", ["speed_mps"])
    first = {signal: values[0] for signal, values in log.columns.items()}
    assert first == pytest.approx({"time_s": 0, "speed_mps": 10, "steering_rad": np.pi / 10, "ay_mps2": 9.80665})
    assert log["time_s"][1] == pytest.approx(0.01)
    assert "speed_mps=speed_(km/h)" in notes[0]


@pytest.mark.parametrize(
    ("source", "expected"), [("-Raw", -9), ("raw:km/h", 2.5), ("raw*2+1", 19), ("(raw-1)/-4", -2), ("raw/2:km/h", 1.25)]
)
def test_a_map_applies_sign_gain_offset_and_unit(read, source, expected):
    (log,) = read("time_s,raw\n0,9\n0.1,9\n", ["speed_mps"], f"speed_mps={source}")
    assert log["speed_mps"][0] == pytest.approx(expected)


@pytest.mark.parametrize("step", [0.02, 20, 20_000, 20_000_000])
def test_the_unit_of_time_is_found_from_its_steps(read, step):
    assert read(f"t,speed\n0,1\n{step},1\n{2 * step},1\n")[0].duration_s == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("text", "needed", "maps", "message"),
    [
        ("time_s,v_x,r\n0,1,0\n0.1,1,0\n", ["speed_mps", "yaw_rate_radps"], [], "has no speed_mps, yaw_rate_radps"),
        ("time_s,ax,ax_imu\n0,1,0\n0.1,1,0\n", ["ax_mps2"], [], "could be ax or ax_imu"),
        ("time_s,steering_rad\n0,12\n0.1,14\n", ["steering_rad"], [], "steering_rad=steering_rad:deg"),
        ("time_s,speed_mps\n0,1\n20,1\n40,1\n", [], [], "time_s=time_s:ms"),
        ("time_s,speed_mps\n0,1\n,1\n0.2,1\n", [], [], "line 3: has no time"),
        ("time_s,speed_mps\n0.3,1\n0.2,1\n0.1,1\n", [], [], "line 3: time goes backwards"),
        ("time_s,a\n0,1\n0.1,1\n", [], ["speed_mps=b"], "names none of its columns"),
        ("time_s,a\n0,1\n0.1,1\n", [], ["speed_mps=a:deg"], "cannot be in deg"),
        ("time_s,a\n0,1\n0.1,1\n", [], ["speed=a"], "Did you mean speed_mps"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_cure(read, text, needed, maps, message):
    with pytest.raises(InputError, match=message):
        read(text, needed, *maps)


def test_runs_end_where_the_label_changes_or_time_restarts_and_keep_every_row(read):
    logs = read("time_s,speed_mps,lap\n0,1,a\n0.1,,a\n0.2,3,b\n0.3,4,b\n0,5,b\n", ["speed_mps"], "run=lap")
    assert [len(log) for log in logs] == [2, 2, 1]
    np.testing.assert_array_equal(np.concatenate([log["speed_mps"] for log in logs]), [1, np.nan, 3, 4, 5])


def test_a_bad_signal_that_is_not_needed_is_left_out(read, notes):
    (log,) = read("time_s,speed_mps,brake\n0,1,on\n0.1,2,off\n", ["speed_mps"])
    assert "brake" not in log.columns
    assert "brake is left out" in notes[0]


def test_a_runs_folder_is_a_log(tmp_path):
    recorder = TraceRecorder()
    for step in range(3):
        recorder.add(
            TraceRow(step / 50, 0, 0, 0, 4, 4, 0.1, 0.1, 0, "manual", lateral_acceleration_mps2=1, brake_bar=7)
        )
    (tmp_path / "trace.csv").write_text(recorder.trace().to_csv())
    (log,) = read_logs(tmp_path, ["speed_mps", "ay_mps2", "brake"])
    assert (log["speed_mps"][0], log["ay_mps2"][0], log["brake"][0]) == (4, 1, 7)


def test_the_recorded_f1tenth_log_matches_its_converted_copy(data_dir):
    logs = read_logs(data_dir / "logs" / "f1tenth_as_recorded.csv", MOTION)
    (converted,) = read_logs(data_dir / "sideslip" / "f1tenth" / "run1.csv", MOTION)
    assert (len(logs), sum(map(len, logs))) == (7, 14867)
    for signal, values in converted.columns.items():
        np.testing.assert_allclose(logs[0][signal], values, atol=1e-3)
