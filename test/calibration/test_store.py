import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from support.lockstep import ecocar
from tierod.calibration.calibrator import Calibrator
from tierod.calibration.store import PARTS, CalibrationStore, read_calibration
from tierod.cli.check import check
from tierod.control.brake.controllers import BrakeController
from tierod.errors import InputError
from tierod.records.commands import BrakeCommand
from tierod.records.hardware import BrakeFeedback
from tierod.records.status import VehicleStatus
from tierod.vehicle.calibrations import BrakeCalibration

SAMPLES = Path(__file__).parent / "format_1"
OLD, NEW = (BrakeCalibration(pressures_bar=[0, top], positions=[0.3, 1]) for top in (20, 25))


def brake_store(folder, vehicle="ecocar", simulated=False):
    return CalibrationStore(folder, vehicle, simulated, BrakeCalibration)


def condition_after_loading(store, max_age_s=86400, simulated=False):
    brake = BrakeController(ecocar(), OLD)
    calibrator = Calibrator("brake", brake)
    calibrator.load(store, max_age_s=max_age_s)
    calibrator.on_status(VehicleStatus(simulated=simulated), 0.0)
    brake.on_command(BrakeCommand(), 0.0)
    brake.on_feedback(BrakeFeedback(0.0, 0.0, 0.0, 0.0), 0.0)
    return calibrator.condition(0.0)


@pytest.mark.parametrize("part", PARTS)
def test_files_of_format_1_always_load_and_are_understood_by_check(part, tmp_path, capsys):
    _, values = read_calibration(SAMPLES / f"{part}.yaml")
    store = CalibrationStore(tmp_path, "ecocar", False, PARTS[part])
    assert store.load() is None
    store.save(values)
    assert store.load() == values
    check([SAMPLES / f"{part}.yaml", store.path])
    assert capsys.readouterr().out.count(f"the {part} of the real ecocar") == 2


def test_the_previous_file_is_kept(tmp_path):
    store = brake_store(tmp_path)
    store.save(OLD)
    store.save(NEW)
    assert (read_calibration(store.path.with_name("brake.previous.yaml"))[1], store.load()) == (OLD, NEW)


def test_a_real_car_never_loads_a_simulated_calibration(tmp_path):
    simulated, real = brake_store(tmp_path, simulated=True), brake_store(tmp_path)
    simulated.save(NEW)
    assert real.load() is None
    shutil.copytree(tmp_path / "simulated", tmp_path / "real")
    condition = condition_after_loading(real)
    assert condition.code == "uncalibrated"
    assert "made on a simulated car" in condition.detail
    assert condition_after_loading(simulated).code == "wrong_hardware"


def test_an_old_calibration_gives_a_warning_until_the_next(tmp_path):
    store = brake_store(tmp_path)
    store.path.parent.mkdir(parents=True)
    store.path.write_text((SAMPLES / "brake.yaml").read_text().replace("2026", "2020"))
    assert condition_after_loading(store)[:2] == ("warning", "old_calibration")
    store.save(NEW)
    assert condition_after_loading(store).code == ""


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("format: 1", "format: 2", "Upgrade"),
        ("format: 1\n", "", "format"),
        ("ecocar", "other", "'other'"),
        ("9.75", "1.0", "pressures_bar"),
        ("9.75", ".nan", "pressures_bar"),
        ("0.75, 1.0]", "0.7", "line"),
        ("part: brake", "part: imu", "values"),
    ],
)
def test_a_damaged_newer_or_foreign_file_is_refused_and_left_as_it_is(old, new, why, tmp_path):
    store, text = brake_store(tmp_path), (SAMPLES / "brake.yaml").read_text().replace(old, new)
    store.path.parent.mkdir(parents=True)
    store.path.write_text(text)
    with pytest.raises(InputError, match=f"brake.yaml.*{why}"):
        store.load()
    assert condition_after_loading(store).code == "uncalibrated"
    assert store.path.read_text() == text


@given(name=st.text(min_size=1))
@example(name="1e3")
@example(name="no")
@example(name="../../x")
@example(name="bil på Ø " * 40)
def test_any_vehicle_name_comes_back_and_stays_in_its_folder(tmp_path_factory, name):
    folder = tmp_path_factory.getbasetemp() / "names"
    store = brake_store(folder, name)
    store.save(NEW)
    assert store.load() == NEW
    assert store.path.resolve().parents[1] == folder.resolve() / "real"


# Saves in a child for each call into the system in turn, and kills that child just before the call.
KILLER = """
import itertools, os, signal, sys
from pathlib import Path
from tierod.calibration.store import BrakeCalibration, CalibrationStore

old, new = (BrakeCalibration(pressures_bar=[0, top], positions=[0.3, 1]) for top in (20, 25))
for fatal in itertools.count():
    store = CalibrationStore(Path(sys.argv[1], str(fatal)), "ecocar", False, BrakeCalibration)
    store.save(old)
    if os.fork() == 0:
        calls = itertools.count()
        def watch(frame, event, function):
            if event == "c_call" and function.__name__ in ("open", "write", "flush", "fsync", "replace", "__exit__"):
                if next(calls) == fatal:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.setprofile(watch)
        store.save(new)
        os._exit(0)
    if (status := os.waitstatus_to_exitcode(os.wait()[1])) == 0:
        break
    print(status)
"""


def test_a_kill_at_any_point_of_saving_leaves_the_old_or_the_new_one_whole(tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", KILLER, tmp_path]
    ends = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60, check=True).stdout
    assert set(map(int, ends.split())) == {-signal.SIGKILL}
    left = [brake_store(tmp_path / str(index)).load() for index in range(len(ends.split()))]
    assert (left[0], left[-1]) == (OLD, NEW)
    assert all(each in (OLD, NEW) for each in left)
    assert all(read_calibration(path)[1] == OLD for path in tmp_path.rglob("*.previous.yaml"))
