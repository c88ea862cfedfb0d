"""The samples in format_1/ are frozen: a later release must open them as they are."""

import json
import re
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import typer
import yaml

from tierod.autopilot.conf import read_conf
from tierod.cli.check import check
from tierod.cli.report import report
from tierod.logs.reading import read_logs
from tierod.logs.run_files import read_run
from tierod.sim.tracks import read_track
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.models.pedal_maps import PedalMap, read_pedal_map
from tierod.vehicle.overrides import dotted_items

SAMPLES = Path(__file__).with_name("format_1")


@pytest.mark.parametrize("name", ["stepper", "servo", "torque", "rink"])
def test_a_vehicle_file_keeps_every_value(name):
    path = SAMPLES / f"{name}_car.yaml"
    written = dict(dotted_items(yaml.safe_load(path.read_text())))
    written |= {key: str(SAMPLES / value) for key, value in written.items() if str(value).endswith(".csv")}
    loaded = dict(dotted_items(load_vehicle(path).model_dump(mode="json")))
    assert {key: loaded[key] for key in written} == written


def test_a_run_keeps_every_value_and_gives_a_report(tmp_path):
    folder = SAMPLES / "run"
    run, (log,) = read_run(folder), read_logs(folder, [])
    for name, read in (("summary.json", run.summary), ("scene.json", run.scene)):
        now = json.loads(json.dumps({"format": 1, **asdict(read)}))
        assert json.loads((folder / name).read_text()).items() <= now.items()
    for name, columns in (("trace.csv", run.trace.numbers | {"mode": run.trace.modes}), ("log.csv", log.columns)):
        written = np.genfromtxt(folder / name, delimiter=",", names=True, dtype=None, encoding="utf-8")
        assert all(list(columns[column]) == list(written[column]) for column in written.dtype.names)
    report(folder, tmp_path / "report.html")
    assert "command_loss" in (tmp_path / "report.html").read_text()


def test_a_track_a_pedal_map_and_an_autopilot_configuration_keep_their_values():
    track = read_track(SAMPLES / "track.csv", road_width_m=1.0)
    assert track.centre.closed
    assert track.given_points.tolist() == [[0, 0], [30, 0], [30, 20], [0, 20]]
    assert track.given_widths_m.tolist() == [[2, 3], [2, 3], [2.5, 3], [2, 3]]
    cells = ((0, -0.25), (1.5, 1), (3, 2.25))
    assert read_pedal_map(SAMPLES / "accel_map.csv", braking=False) == PedalMap((0, 0.5, 1), (0, 10), cells)
    (node,) = read_conf(SAMPLES / "autopilot.conf")
    assert list(node.arguments.parameters) == ["navigator", "following.speed_mps"]
    assert node.arguments.remaps == {"scan": "front/scan"}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("servo_car.yaml", "vehicle"),
        ("track.csv", "track"),
        ("accel_map.csv", "pedal map"),
        ("autopilot.conf", "autopilot configuration"),
        ("run/log.csv", "log"),
        ("run/trace.csv", "log"),
        ("run/summary.json", "run summary"),
        ("run/scene.json", "run scene"),
        ("../../batch/format_1/journal.jsonl", "batch journal"),
        ("../../calibration/format_1/imu.yaml", "calibration"),
    ],
)
def test_check_knows_format_1_and_refuses_a_newer_one(name, kind, tmp_path, capsys):
    path = Path(shutil.copy(SAMPLES / name, tmp_path))
    check([path])
    assert f"a valid {kind}\n" in capsys.readouterr().out
    newer, stated = re.subn(r'(format"?:|version) 1\b', r"\1 2", path.read_text(), count=1)
    path.write_text(newer if stated else f"# tierod {kind} version 2\n{newer}")
    with pytest.raises(typer.Exit):
        check([path])
    assert "has format 2, but this tierod reads up to 1. Upgrade tierod." in capsys.readouterr().err
