import re

import pytest
import typer
from mcap.writer import Writer

from tierod.autopilot import conf
from tierod.batch.matrix import file as batch_file
from tierod.batch.results import journal
from tierod.cli.check import check
from tierod.errors import InputError
from tierod.files import tables, yaml_files
from tierod.files.text import MEGABYTE
from tierod.logs import versioned
from tierod.logs.bags import bag
from tierod.logs.recordings import scanning
from tierod.sim.tracks import csv_files, gps_files
from tierod.vehicle.models import pedal_maps

LIMITS = {
    "YAML": (yaml_files.MAX_BYTES / MEGABYTE, yaml_files.MAX_DEPTH, yaml_files.MAX_VALUES),
    "Batch file": (batch_file.MAX_RUNS,),
    "Any table": (tables.MAX_LINES, tables.MAX_LINE_CHARACTERS, tables.MAX_COLUMNS, tables.MAX_CELLS),
    "Log or trace": (tables.MAX_BYTES / MEGABYTE,),
    "Track": (csv_files.MAX_BYTES / MEGABYTE,),
    "GPS table or GPX": (gps_files.MAX_BYTES / MEGABYTE, gps_files.MAX_DEPTH, gps_files.MAX_ELEMENTS),
    "Pedal map": (pedal_maps.MAX_BYTES / MEGABYTE,),
    "autopilot.conf": (conf.MAX_BYTES / 1000, conf.MAX_NODES),
    "summary.json, scene.json": (versioned.MAX_BYTES / MEGABYTE, versioned.MAX_DEPTH),
    "Journal": (journal.MAX_BYTES / MEGABYTE,),
    "Bag": (bag.MAX_TOPIC_MESSAGES, bag.MAX_TOPIC_BYTES / MEGABYTE),
    "A bag's metadata.yaml": (bag.MAX_METADATA_BYTES / MEGABYTE, yaml_files.MAX_DEPTH, bag.MAX_METADATA_VALUES),
    "Recording": (scanning.MAX_RECORD_BYTES / MEGABYTE,),
}
TOO_MUCH = {
    "hex.yaml": ("format: 0x" + "f" * 9000, "more than 100 digits"),
    "seeds.batch.yaml": ("seeds: [" + "1..30000, " * 500 + "]", "at most 50000 runs"),
    "lines.csv": ("\n" * 4_000_001, "more than 4,000,000 lines"),
    "line.csv": ("a" + " " * 100_000 + "x", "characters in one line"),
    "columns.csv": ("1," * 5001, "more than 5,000 columns"),
    "sparse.csv": ("time_s,speed_mps" + ",a" * 4000 + "\n1,2" * 13_000, "more than 50,000,000 cells"),
    "deep.gpx": ("<gpx>" + "<a>" * 40, "nested more than 32 deep"),
    "summary.json": ('{"]]": "\\"]", "a": ' + "[" * 32, "nested more than 32 deep"),
    "scene.json": ('{"format": 1, "centre": [' + "1," * 2000 + "1]}", "problems"),
}


def test_the_manual_states_every_limit_and_sample(pytestconfig):
    page = (pytestconfig.rootpath / "docs/files.md").read_text()
    rows = re.findall(r"^\| (.+) \| (.*\d.*) \|$", page.split("## Limits")[1].split("##")[0], re.MULTILINE)
    assert {name: tuple(map(int, re.findall(r"\d+", text.replace(",", "")))) for name, text in rows} == LIMITS
    named = [path for pattern in re.findall(r"`(test/.+?)`", page) for path in pytestconfig.rootpath.glob(pattern)]
    samples = [*pytestconfig.rootpath.glob("test/*/format_1/*"), *pytestconfig.rootpath.glob("test/*/*_format_1.*")]
    assert set(samples) == set(named)


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_file_past_a_limit_is_refused(name, tmp_path, capsys):
    text, message = TOO_MUCH[name]
    (tmp_path / name).write_text(text)
    with pytest.raises(typer.Exit):
        check([tmp_path / name])
    assert message in capsys.readouterr().err


def test_a_bag_with_too_long_a_topic_is_refused(pytestconfig, monkeypatch):
    monkeypatch.setattr(bag, "MAX_TOPIC_MESSAGES", 1)
    opened = bag.Bag(pytestconfig.rootpath / "test/logs/recording_format_1.mcap")
    with pytest.raises(InputError, match="Split the bag"):
        opened.topic(next(name for name in opened.types if name.endswith("imu/data")))


def test_a_bag_whose_metadata_multiplies_aliases_is_refused(tmp_path):
    lines = ["a0: &a0 [1]", *(f"a{level + 1}: &a{level + 1} [{f'*a{level}, ' * 9}]" for level in range(12))]
    (tmp_path / "metadata.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"metadata\.yaml: line \d+: more than 500000 values"):
        bag.Bag(tmp_path)


def test_a_chunk_that_would_unpack_past_the_limit_counts_as_damage(tmp_path, monkeypatch):
    with (tmp_path / "drive.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        channel = writer.register_channel("/a", "cdr", writer.register_schema("a/msg/A", "ros2msg", b""))
        writer.add_message(channel, 0, bytes(9000), 0)
        writer.finish()
    monkeypatch.setattr(scanning, "MAX_RECORD_BYTES", 5000)
    scan = scanning.Scan(tmp_path / "drive.mcap")
    assert (list(scan.messages(lambda _: True)), scan.damaged_chunks) == ([], 1)
