import csv
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tierod.batch.execution.messages import Result
from tierod.batch.matrix.file import Limits
from tierod.batch.results.overview import RUNS_PER_PAGE, overview_html
from tierod.batch.results.tables import junit_xml, results_table
from tierod.batch.results.verdicts import judge

LIMITS = Limits(max_cross_track_m=0.25, detection_s=0.5)
JAM = (4.0, "injected", "rack_jam: stuck")
NAMED = (4.2, "fault", "rack_jam: jammed")


def lap(error_m=0.1, completed=True, at_rest=False, events=()):
    figures = {"max_cross_track_m": error_m, "duration_s": 9.0}
    return Result("finished", "Over.", completed, at_rest, figures, [(0.0, "mode", "autonomous"), *events])


def stop(*events, at_rest=True):
    return lap(0.9, False, at_rest, events)


@pytest.mark.parametrize(
    ("fault", "result", "status", "reason"),
    [
        ("none", lap(0.25), "passed", "Over."),
        ("none", lap(0.3), "failed", "max_cross_track_m is 0.3, above the limit of 0.25."),
        ("none", lap(None), "failed", "no value"),
        ("none", lap(completed=False), "failed", "Over."),
        ("rack_jam@4", stop(JAM, NAMED), "passed", "Over."),
        ("rack_jam@4", stop(JAM, NAMED, at_rest=False), "failed", "did not come to rest"),
        ("rack_jam@4", stop(JAM, (4.6, "fault", "late")), "failed", "detection_s is 0.6"),
        ("rack_jam@4", stop(JAM, NAMED, (5.0, "collision", "Hit a barrier.")), "failed", "Hit a barrier."),
        ("rack_jam@4", stop((3.9, "fault", "false"), JAM), "failed", "before any was injected"),
        ("rack_jam@4", stop(JAM), "failed", "not detected"),
        ("rack_jam@4", lap(at_rest=True, events=[JAM, (9.0, "mode", "pause")]), "failed", "not detected"),
        ("rack_jam@4", lap(), "failed", "over before the fault"),
        ("rack_jam@4", stop(JAM, (4.1, "fault", "navigator_crashed: KeyError")), "crashed", "KeyError"),
        ("brake_sensors@1", lap(events=[(1.0, "injected", "brake_sensors: cut")]), "passed", "Over."),
        ("brake_sensors@1+rack_jam@4", stop((1.0, "injected", "brake_sensors: cut"), JAM, NAMED), "passed", "Over."),
        ("driver_override@4", stop(JAM, (4.1, "mode", "manual"), at_rest=False), "passed", "Over."),
    ],
)
def test_what_passes(load, fault, result, status, reason):
    verdict = judge(load(f"faults: {fault}").runs[0], result, LIMITS)
    assert verdict.status == status
    assert reason in verdict.reason


def judged(batch, results):
    return [judge(run, result, LIMITS) for run, result in zip(batch.runs, results, strict=True)]


MIXED = [lap(0.1), lap(0.3), None, Result("hung"), lap(0.2), lap(0.01, False), Result("crashed"), lap(0.5)]


def test_the_overview_has_the_worst_first_each_with_its_command_and_needs_no_other_file(load):
    batch = load("seeds: 1..8")
    page = overview_html(batch, judged(batch, MIXED))
    assert re.findall(r"<code>tierod sim --seed (\d)</code>", page) == list("74682351")
    assert not re.search(r"src=|href=|url\(|<script", page)


def test_of_thousands_of_runs_only_the_first_page_is_laid_out(load):
    batch = load("seeds: 1..3000")
    page = overview_html(batch, judged(batch, [lap()] * 3000))
    assert page.count("<code>") == 3000
    assert page.count("<details open>") == 1
    assert page.partition("</details>")[0].count("<code>") == RUNS_PER_PAGE


def test_junit_counts_failures_errors_and_unfinished_runs(load):
    batch = load("seeds: 1..8")
    suite = ElementTree.fromstring(junit_xml(batch, judged(batch, MIXED)))[0]
    assert [suite.get(name) for name in ("tests", "failures", "errors", "skipped")] == ["8", "3", "2", "1"]
    assert suite[1].get("name") == "seed=2"
    assert suite[1].find("failure").text.endswith("tierod sim --seed 2")


def test_any_text_leaves_the_reports_valid(load):
    batch = load("seeds: 1")

    @settings(max_examples=50)
    @given(st.text(st.characters() | st.sampled_from("\x00\x1b\r\n\ud800\uffff<&\"',]>")))
    def check(text):
        verdicts = judged(batch, [Result("crashed", f"<script>{text}", output=text)])
        assert ElementTree.fromstring(junit_xml(batch, verdicts).encode()).find("*/*/error") is not None
        assert b"<script>" not in overview_html(batch, verdicts).encode()
        head, row = csv.reader(io.StringIO(results_table(verdicts).encode().decode()))
        assert len(row) == len(head)

    check()


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@SUM(A1)", " =1", "1/2", "1e5"])
def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers(load, text):
    batch = load(f"speeds: -2\nparameters: {{name: ['{text}']}}")
    (row,) = csv.DictReader(io.StringIO(results_table(judged(batch, [Result("crashed", text)]))))
    assert (row["reason"], row["name"], row["speed_mps"]) == (f"'{text}", f"'{text}", "-2.0")


def test_the_table_does_not_depend_on_wall_times_or_output(load):
    batch = load("seeds: 1")
    slow = replace(lap(), wall_s=9.0, output="hello")
    assert results_table(judged(batch, [lap()])) == results_table(judged(batch, [slow]))
