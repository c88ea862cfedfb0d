"""Reports and logs of driving from recordings."""

import math
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from rosbags import rosbag2

from support import recordings as made
from support.recordings import LAP_S, RADIUS_M, SPEED_MPS, circle_path, circling, message, write
from tierod.cli.report import report
from tierod.errors import InputError
from tierod.logs.bags.topic import Topic
from tierod.logs.driving import MOTION
from tierod.logs.reading import LogOptions, read_logs
from tierod.logs.recordings import contents
from tierod.logs.recordings.packed import Packed
from tierod.logs.recordings.recorded_run import read_recorded_run
from tierod.vehicle.loading import load_vehicle

FORMAT_1 = Path(__file__).with_name("recording_format_1.mcap")


@pytest.fixture(scope="module")
def drive():
    return list(circling(3))


def account_of(folder, messages, **options):
    write(folder / "drive", messages, **options)
    return read_recorded_run(folder / "drive").account


def test_a_real_cars_report_has_its_figures_and_says_that_they_are_measured(tmp_path, drive):
    account = account_of(tmp_path, [*drive, circle_path(RADIUS_M + 0.1, "odom")], part_s=1)
    figures = account.figures
    assert (figures.duration_s, figures.distance_m) == pytest.approx((3, 3 * SPEED_MPS), rel=0.01)
    assert (figures.mean_speed_error_mps, figures.max_lateral_acceleration_mps2) == pytest.approx((0.5, 12.5))
    assert figures.mean_steering_error_deg == pytest.approx(math.degrees(0.01))
    assert figures.max_cross_track_m == pytest.approx(0.1, abs=0.002)
    assert account.lap_times_s == pytest.approx([LAP_S], abs=0.03)
    report(tmp_path / "drive")
    page = (tmp_path / "drive" / "report.html").read_text()
    assert all(text in page for text in ("a real car", "no ground truth", "No faults", "Cross-track error"))


def test_a_path_on_the_map_is_measured_only_with_fixes_however_slow_and_late(tmp_path, drive):
    path, kind = circle_path(RADIUS_M, "map", 30 + 5j), "geometry_msgs/msg/PoseWithCovarianceStamped"
    fixes = [message("/pose", kind, at + 0.2, at, **made.on_the_circle(at, 2.05, 30 + 5j)) for at in (0, 0.5, 1, 2)]
    assert account_of(tmp_path / "without", [*drive, path]).figures.max_cross_track_m is None
    account = account_of(tmp_path, [*drive, path, *fixes])
    assert account.figures.max_cross_track_m == pytest.approx(0.05, abs=0.002)
    assert "localisation" in account.origin


def test_faults_are_events_and_a_drivers_steering_is_no_error(tmp_path):
    def status_at(time_s):
        return {"mode": "manual", "faults": ["hardware_lost: <unplugged>"] * (time_s >= 0.5)}

    account = account_of(tmp_path, circling(1, "/car", status_at), namespace="car")
    assert [(round(each.time_s, 2), each.kind) for each in account.events] == [(0, "mode"), (0.5, "fault")]
    assert not account.verdict.good
    assert account.figures.mean_steering_error_deg is None
    report(tmp_path / "drive")
    assert "<unplugged>" not in (tmp_path / "drive" / "report.html").read_text()


@pytest.mark.parametrize(("simulated", "duration_s"), [(False, 4), (True, 2)])
def test_time_is_a_simulated_cars_own_and_ignores_a_stepped_clock(tmp_path, simulated, duration_s):
    statuses = [made.status(step / 10, stamp_s=step / 20 + 1e6 * (step > 9), simulated=simulated) for step in range(41)]
    assert account_of(tmp_path, statuses).figures.duration_s == pytest.approx(duration_s, abs=0.06)


def test_a_log_has_the_corrected_imu_and_the_speed_of_the_centre_line(tmp_path, drive):
    write(tmp_path / "drive", drive, close=False)
    notes = []
    (log,) = read_logs(tmp_path / "drive", MOTION, LogOptions(note=notes.append))
    np.testing.assert_allclose(log["speed_mps"], SPEED_MPS + 2.5 * load_vehicle("ecocar").encoder_offset_m)
    assert (len(log), log["yaw_rate_radps"][9], log["steering_rad"][9]) == (151, 2.5, 0.2)
    assert "was not closed" in notes[0]
    (log,) = read_logs(tmp_path / "drive", MOTION, LogOptions({"imu": "imu/data_raw", "speed_mps": "/odom"}))
    assert (log["yaw_rate_radps"][9], log["speed_mps"][9]) == (0, SPEED_MPS)


def test_a_recorder_that_was_given_the_wrong_vehicle_corrects_nothing_by_it(tmp_path, drive):
    entry = made.filled("diagnostic_msgs/msg/DiagnosticStatus", name="tierod: vehicle", hardware_id="f1tenth")
    account = account_of(
        tmp_path, [*drive, message("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", 0, status=[entry])]
    )
    assert account.title.startswith("f1tenth")
    assert "given the vehicle ecocar" in account.cautions[0]
    assert read_logs(tmp_path / "drive", MOTION)[0]["speed_mps"][9] == SPEED_MPS


def test_picking_numbers_out_agrees_with_decoding_whatever_the_strings_lengths():
    kind = "nav_msgs/msg/Odometry"
    packed = Packed(made.stream("/odom", kind), "test")
    for length in range(20):
        names = {"header__frame_id": "f" * length, "child_frame_id": "c" * (length // 3)}
        packed.add(0, message("/odom", kind, length, twist__twist__angular__z=length / 7, **names).data)
    for field in ("header.stamp.sec", "twist.twist.angular.z"):
        np.testing.assert_array_equal(packed.numbers(field), Topic(list(packed), packed.received_s).field(field))
    assert packed.numbers("twist.covariance.3") is None


def test_format_1_is_still_read():
    account = read_recorded_run(FORMAT_1).account
    assert (account.settings["Vehicle"], account.settings["Hardware"], account.cautions) == ("ecocar", "sim", ())
    assert account.figures.max_speed_mps == pytest.approx(5, abs=0.2)
    assert np.nanmean(read_logs(FORMAT_1, MOTION)[0]["speed_mps"]) == pytest.approx(5, abs=0.2)


def test_a_later_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(contents, "FORMAT", 2)
        write(tmp_path / "drive", [made.status(0)])
    with pytest.raises(InputError, match="has format 2"):
        report(tmp_path / "drive")


def test_a_cut_or_damaged_file_is_reported_on_or_refused_with_a_reason(tmp_path):
    whole, chance, path, reported = FORMAT_1.read_bytes(), random.Random(7), tmp_path / "drive.mcap", 0
    for _ in range(8):
        at = chance.randrange(len(whole))
        for damaged in (whole[:at], whole[:at] + chance.randbytes(4) + whole[at + 4 :]):
            path.write_bytes(damaged)
            with suppress(InputError):
                report(path)
                read_logs(path, [])
                reported += 1
    assert reported > 3


def test_another_recorders_bag_of_the_stack_gets_a_report_too(tmp_path):
    stranger = message("/car/pose", "std_msgs/msg/String", 0)
    with rosbag2.Writer(tmp_path / "bag", version=8, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
        writer.add_connection("/car/path", "nav_msgs/msg/Path", typestore=made.types())
        links = {}
        for time_ns, _, (topic, kind, *_), data in (stranger, *circling(1, "/car")):
            if topic not in links:
                links[topic] = writer.add_connection(topic, kind, typestore=made.types())
            writer.write(links[topic], time_ns, data)
    account = read_recorded_run(tmp_path / "bag").account
    assert (account.figures.max_speed_mps, account.settings["Namespace"], account.cautions) == (SPEED_MPS, "car", ())
