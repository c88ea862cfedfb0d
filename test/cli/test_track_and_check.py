import pytest
import typer
from typer.testing import CliRunner

from tierod.cli import check, track
from tierod.errors import InputError
from tierod.sim.tracks import load_track, read_track

app = typer.Typer()
app.command()(check.check)
app.add_typer(track.app, name="track")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_generate_writes_the_track_that_the_same_options_give_a_run(tmp_path):
    run("track", "generate", "--seed", 3, "--size", 150, "--diff", 2, "--out", tmp_path / "t.csv")
    expected = load_track("random:3,size=150,diff=2", min_radius_m=8, road_width_m=6.5)
    assert read_track(tmp_path / "t.csv", road_width_m=1).edges() == expected.edges()


def test_generate_replaces_a_file_only_when_forced(tmp_path):
    out = tmp_path / "t.csv"
    out.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run("track", "generate", "--out", out)
    with pytest.raises(InputError, match="size is 1 m"):
        run("track", "generate", "--out", out, "--force", "--size", 1)
    assert out.read_text() == "mine"
    run("track", "generate", "--out", out, "--force")
    assert out.read_text().startswith("# tierod track version 1\n")


def test_check_knows_a_vehicle_and_a_track_by_their_content(tmp_path, pytestconfig):
    (tmp_path / "car.txt").write_bytes((pytestconfig.rootpath / "config" / "ecocar.yaml").read_bytes())
    (tmp_path / "road.txt").write_text("x_m,y_m\n0,0\n30,40\n")
    result = run("check", tmp_path / "car.txt", tmp_path / "road.txt")
    assert result.exit_code == 0
    assert "car.txt: a valid vehicle" in result.output
    assert "road.txt: a valid track\n  open, 50.0 m long" in result.output


def test_check_goes_on_after_bad_files_and_exits_with_2(tmp_path):
    (tmp_path / "notes.md").write_text("hello")
    (tmp_path / "good.csv").write_text("0,0\n10,0\n")
    result = run("check", tmp_path / "missing.csv", tmp_path / "notes.md", tmp_path / "good.csv")
    assert result.exit_code == 2
    for expected in ("missing.csv: there is no such file", "notes.md: is not a kind", "good.csv: a valid track"):
        assert expected in result.output
