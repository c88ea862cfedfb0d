import re
from xml.etree import ElementTree

import numpy as np
import pytest

from tierod.cli.report import report
from tierod.errors import InputError
from tierod.logs.report.drawing import keep_peaks
from tierod.logs.summary import Event


@pytest.fixture
def run_dir(record, tmp_path):
    log = record(tmp_path)
    log.add_event(Event(1.98, "lap", "Lap 1"))
    log.finish(True, "Drove one lap.", [1.98])
    return tmp_path


def test_page_is_self_contained_and_keeps_users_text_as_text(record, tmp_path):
    text = '<i a="b">R&D $x$'
    log = record(tmp_path, rows=2, track=text, mode=[text, text])
    log.add_event(Event(0.0, text, text))
    log.finish(False, text, [])
    page = (tmp_path / "report.html").read_text()
    body = ElementTree.fromstring(page[page.index("<body>") : page.index("</html>")])
    assert body.find(".//i") is None
    assert body.find(".//h1").text == f"ecocar on {text}"
    assert not re.search(r"http|src=|href=|url\(|<script", page)
    assert "Not completed" in page
    assert "come from simulation" in page


def test_thinning_keeps_peaks_and_ends():
    values = np.sin(np.arange(180_001) / 7)
    values[[12_345, 12_346, 99_999]] = 9, np.nan, -9
    kept = keep_peaks(values, 700)
    assert {0, 12_345, 99_999, 180_000} <= set(kept)
    assert len(kept) <= 1402


def test_a_long_noisy_run_makes_a_small_page_that_keeps_its_fault(record, tmp_path):
    noise = np.random.default_rng(0).normal(size=30_000)
    log = record(tmp_path, rows=len(noise), speed_mps=noise, steering_rad=noise, cross_track_m=noise)
    log.events += [Event(index / 10, "warning", "late") for index in range(2000)] + [Event(599, "fault", "jammed")]
    log.finish(False, "", [])
    page = (tmp_path / "report.html").read_text()
    assert len(page) < 500_000
    assert "<td>jammed</td>" in page


@pytest.mark.parametrize("log", ["", "trace.csv"])
def test_the_report_can_be_made_again(run_dir, log):
    page = run_dir / "report.html"
    first = page.read_text()
    page.unlink()
    report(run_dir / log)
    assert page.read_text() == first


def test_a_lone_trace_of_ten_columns_gets_figures_but_no_verdict(run_dir):
    lines = (run_dir / "trace.csv").read_text().splitlines()
    (run_dir / "other.csv").write_text("\n".join(",".join(line.split(",")[:10]) for line in lines))
    report(run_dir / "other.csv")
    page = (run_dir / "other.html").read_text()
    assert "top speed 5.0 m/s" in page
    assert "Completed" not in page
    assert "Brake" not in page


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("trace.csv", "speed_mps", "speed_kph", "no column speed_mps"),
        ("trace.csv", "\n0.040000", "\n0.010000", "line 4: time_s goes backwards"),
        ("summary.json", '"format": 1', '"format": 2', "has format 2"),
        ("summary.json", '"format": 1,', "", "not written by tierod"),
        ("summary.json", '"laps": 1', '"laps": "many"', "laps is 'many'"),
        ("scene.json", "}", "", "not valid JSON"),
        ("scene.json", "[10.0, 0.0]", "[10.0]", "centre"),
    ],
)
def test_a_damaged_file_is_named(run_dir, name, old, new, message):
    (run_dir / name).write_text((run_dir / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        report(run_dir)


def test_out_never_replaces_the_log(run_dir):
    before = (run_dir / "trace.csv").read_bytes()
    with pytest.raises(InputError, match="left alone"):
        report(run_dir, out=run_dir / "trace.csv")
    assert (run_dir / "trace.csv").read_bytes() == before
