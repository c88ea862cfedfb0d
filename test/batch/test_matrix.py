import os
import shutil
from pathlib import Path

import pytest

from tierod.batch.matrix.file import expand
from tierod.batch.matrix.runs import load_batch
from tierod.errors import InputError
from tierod.resources import share_path

ROAD = "x_m,y_m\n0,0\n30,0\n60,0\n90,0\n"


@pytest.mark.parametrize(
    ("given", "values"),
    [
        (3, [3]),
        ([1, "1..3", 7], [1, 2, 3, 7]),
        ("-2 .. 2 step 2", [-2, 0, 2]),
        ("0.1..0.3 step 0.1", [0.1, 0.2, 0.3]),
        ("random:9..10,size=150", ["random:9,size=150", "random:10,size=150"]),
        ("random:1..2,gaps=0..1", ["random:1,gaps=0", "random:1,gaps=1", "random:2,gaps=0", "random:2,gaps=1"]),
        ("estop@2..3 step 0.5", ["estop@2.0", "estop@2.5", "estop@3.0"]),
        ("../1..2/road.csv", ["../1..2/road.csv"]),
    ],
)
def test_ranges_are_written_out(given, values):
    assert expand(given) == values


def test_every_combination_is_one_run_with_its_own_command(load):
    batch = load(
        "vehicles: [ecocar, suv]\ntracks: random:1..3\nspeeds: [3, 4]\nseeds: 0..1\n"
        "faults: [none, brake_sensors@1 + estop@2]\nparameters:\n  chassis:\n    mass_kg: [180, 190]\n"
    )
    assert len({run.command for run in batch.runs}) == len({run.key for run in batch.runs}) == 96
    assert batch.varied == ["vehicle", "track", "speed_mps", "fault", "chassis.mass_kg", "seed"]
    assert batch.runs[-1].command == (
        "tierod sim --vehicle suv --track random:3 --speed 4.0 --seed 1 --fault brake_sensors@1 --fault estop@2 "
        "--set chassis.mass_kg=190"
    )


def test_the_example_is_a_batch():
    assert len(load_batch(Path(__file__).parents[2] / "examples" / "batch.yaml").runs) == 40


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("track: straight", "Did you mean tracks"),
        ("limits: {max_cross_track: 1}", "Did you mean max_cross_track_m"),
        ("format: 2", "Upgrade tierod"),
        ("chassis: {}", "is a vehicle file"),
        ("seeds: []", "the list is empty"),
        ("seeds: 5..1", "smaller end first"),
        ("seeds: 1-20", "two dots"),
        ("seeds: -1", "below 0"),
        ("seeds: true", "must be a number"),
        ("speeds: 0.5..2.5", "needs a step"),
        ("speeds: .nan", "finite"),
        ("tracks: random:1..9999999999", "at most 50000"),
        ("tracks: random:1..1000\nseeds: 1..51", "1000 × 51 runs, but a batch has at most 50000"),
        ("tracks: randm:1", "tracks: track 'randm:1' is not known"),
        ("tracks: lost.csv", "relative to the batch file"),
        ("tracks: " + "x" * 300 + ".csv", "no such file"),
        ("vehicles: ecocra", "vehicles: .*no such vehicle"),
        ("faults: rackjam@1", "Did you mean rack_jam"),
        ("files: gains/*.txt", "no such file"),
        ("speeds: 3\nparameters: {following.speed_mps: 2}", "both give the speed"),
        ("parameters: {a.b: 1, a: {b: 2}}", "given twice"),
    ],
)
def test_a_bad_file_is_refused_with_the_cure(load, text, complaint):
    with pytest.raises(InputError, match=f"batch.yaml: .*{complaint}"):
        load(text)


def test_names_are_relative_to_the_file_and_commands_go_there(tmp_path, monkeypatch):
    (tmp_path / "our ci").mkdir()
    for name in ("b.csv", "a.csv"):
        (tmp_path / name).write_text(ROAD)
    (tmp_path / "our ci/batch.yaml").write_text("tracks: ['../*.csv,barriers=false', straight]")
    monkeypatch.chdir(tmp_path)
    runs = load_batch(Path("our ci/batch.yaml")).runs
    assert runs[0].scenario.track == f"{tmp_path}/a.csv,barriers=false"
    assert [run.command for run in runs] == [
        "(cd './our ci' && tierod sim --track ../a.csv,barriers=false)",
        "(cd './our ci' && tierod sim --track ../b.csv,barriers=false)",
        "tierod sim --track straight",
    ]


@pytest.fixture
def keys(load, tmp_path):
    shutil.copy(share_path("config", "ecocar.yaml"), tmp_path / "car.yaml")
    (tmp_path / "team").mkdir()
    files = {"road.csv": ROAD, "team/nav.py": "def f():\n    import helper\n", "helper.py": "import numpy\n"}
    for name, text in (files | {"gains.txt": "1\n", "other.py": ""}).items():
        (tmp_path / name).write_text(text)
    text = "vehicles: car.yaml\ntracks: road.csv\nfollowers: [stanley, team.nav:Nav]\nfiles: '*.txt'\n"
    return lambda more="": [run.key for run in load(text + more).runs]


@pytest.mark.parametrize(
    ("name", "added", "changed"),
    [
        ("car.yaml", "\nconvoy: {lateral_offset_m: 0.7}\n", [True, True]),
        ("car.yaml", "# a comment\n", [False, False]),
        ("road.csv", "120,0\n", [True, True]),
        ("team/nav.py", "x = 1\n", [False, True]),
        ("helper.py", "x = 1\n", [False, True]),
        ("gains.txt", "2\n", [False, True]),
        ("other.py", "x = 1\n", [False, False]),
    ],
)
def test_a_result_is_stale_exactly_when_a_file_behind_it_changes(keys, tmp_path, name, added, changed):
    before = keys()
    with (tmp_path / name).open("a") as file:
        file.write(added)
    assert [old != new for old, new in zip(before, keys(), strict=True)] == changed


def test_results_outlive_new_limits_and_longer_lists_but_not_another_tierod(keys, monkeypatch):
    before = set(keys())
    assert before < set(keys("seeds: 0..2\nlimits: {max_cross_track_m: 1}\n"))
    monkeypatch.setattr("tierod.batch.matrix.runs.tierod_digest", lambda: "another")
    assert not before & set(keys())


def test_a_file_that_changes_under_a_batch_is_noticed(load, tmp_path):
    (tmp_path / "nav.py").write_text("x = 1\n")
    inputs = load("followers: nav:Nav").inputs
    os.utime(tmp_path / "nav.py", (1, 1))
    inputs.require_unchanged()
    (tmp_path / "nav.py").write_text("x = 2\n")
    with pytest.raises(InputError, match=r"nav\.py: has changed"):
        inputs.require_unchanged()
