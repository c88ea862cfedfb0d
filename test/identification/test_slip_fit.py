import numpy as np
import pytest
from typer.testing import CliRunner

from tierod.cli.main import app
from tierod.errors import InputError
from tierod.estimation.slip.fused import settings
from tierod.estimation.slip.kernel import geometry_of
from tierod.identification.replay import compiled, conditioned, replay, rms_deg, sideslip_errors
from tierod.identification.slip import fit_observers, on_slicker_tyres
from tierod.identification.slip_report import identify_slip
from tierod.logs.driving import MOTION, REFERENCE, DrivingLog
from tierod.logs.reading import read_logs
from tierod.vehicle.loading import load_description


def car_and_runs(data_dir, name):
    folder = data_dir / "sideslip" / name
    runs = [read_logs(path, MOTION)[0] for path in sorted(folder.glob("*.csv"))]
    return load_description(folder / "vehicle.yaml"), runs


@pytest.mark.parametrize("name", ["ferrari", "f1tenth"])
def test_unfitted_it_beats_always_zero_on_every_run(data_dir, name):
    car, runs = car_and_runs(data_dir, name)
    for run in runs:
        assert rms_deg(sideslip_errors(run, car, "fused")) < rms_deg(run[REFERENCE])


def test_a_fit_holds_on_a_run_left_out_and_is_of_the_code_that_the_node_runs(data_dir):
    pytest.importorskip("numba")
    car, (*seen, unseen) = car_and_runs(data_dir, "f1tenth")
    fitted = fit_observers(seen, car, ["fused"])
    assert rms_deg(sideslip_errors(unseen, fitted, "fused")) < 3.0
    assert rms_deg(sideslip_errors(on_slicker_tyres(unseen, 0.55), fitted, "fused")) < 4.5
    slips = replay(unseen, fitted, "fused")
    quick = compiled("fused")(settings(fitted), geometry_of(fitted), conditioned(unseen))
    assert quick == pytest.approx([slip.sideslip_rad for slip in slips], abs=1e-6)
    rear_slip_rad = np.abs(unseen[REFERENCE] - 0.14 * unseen["yaw_rate_radps"] / unseen["speed_mps"])
    drifting = np.array([slip.drift for slip in slips])
    assert drifting[rear_slip_rad > 0.22].mean() > 0.8 > 0.1 > drifting[rear_slip_rad < 0.08].mean()


def test_a_log_of_straight_driving_is_refused_with_the_manoeuvre_to_drive():
    columns = dict.fromkeys((*MOTION, REFERENCE), np.zeros(6000)) | {"time_s": np.arange(6000) / 100}
    with pytest.raises(InputError, match="left and right bends"):
        identify_slip([DrivingLog("straight", columns | {"speed_mps": np.full(6000, 5.0)})], load_description("ecocar"))


@pytest.mark.parametrize("method", ["fused", "nonlinear", "ekf"])
def test_tierod_slip_is_causal_and_blind_to_the_reference(data_dir, tmp_path, method):
    folder = data_dir / "sideslip" / "f1tenth"
    lines = (folder / "run1.csv").read_text().splitlines()
    (tmp_path / "whole.csv").write_text("\n".join(lines[:601]))
    (tmp_path / "start.csv").write_text("\n".join(line.rpartition(",")[0] for line in lines[:301]))
    said = {}
    for name in ("whole", "start"):
        options = ["--vehicle", folder / "vehicle.yaml", "--method", method, "--out", tmp_path / f"{name}_slip.csv"]
        result = CliRunner().invoke(app, list(map(str, ["slip", tmp_path / f"{name}.csv", *options])))
        assert result.exit_code == 0
        said[name] = result.output
    whole, start = ((tmp_path / f"{name}_slip.csv").read_text().splitlines() for name in ("whole", "start"))
    assert (len(whole), whole[:301]) == (601, start)
    assert whole[0].startswith("time_s,sideslip_rad,")
    assert ("RMSE" in said["whole"], "RMSE" in said["start"]) == (True, False)
    assert [path.name for path in tmp_path.glob("*.png")] == ["whole_slip.png"]
