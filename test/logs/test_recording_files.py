"""What gets to the disk, and what can be read of it after a kill, a power cut or a full disk."""

import errno
import os
import random
import shutil
import threading
from types import SimpleNamespace

import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from support.recordings import START_NS, about, circling, message, write
from tierod.errors import InputError
from tierod.logs.recordings.contents import Stream
from tierod.logs.recordings.options import Limits, Selection, split_patterns
from tierod.logs.recordings.recording import Recording
from tierod.logs.recordings.repair import repair
from tierod.logs.recordings.rosbag2 import full_definition
from tierod.logs.recordings.scanning import Scan
from tierod.logs.recordings.store import Message, Spooler, Store

COUNTING = [message("/count", "std_msgs/msg/Int32", step / 4, data=step) for step in range(8)]


def scanned(path):
    return [Message(*each) for each in Scan(path).messages(lambda _: True)]


def read_by_rosbags(path):
    with AnyReader([path]) as reader:
        return [(link.topic, reader.deserialize(data, link.msgtype)) for link, _, data in reader.messages()]


def noise(count, size=20_000):
    blob, chance = Stream("/blob", "blob_msgs/msg/Blob", "uint8[] data"), random.Random(1)
    return [Message(START_NS + step * 10**8, 0, blob, chance.randbytes(size)) for step in range(count)]


def size_of(folder):
    return sum(file.stat().st_size for file in folder.iterdir())


@pytest.mark.parametrize("close", [True, False], ids=["closed", "killed"])
@pytest.mark.parametrize("name", ["drive", "drive.mcap"])
def test_another_library_reads_every_message(tmp_path, name, close):
    messages = list(circling(1.2))
    write(tmp_path / name, messages, close=close, part_s=0.4)
    assert len(read_by_rosbags(tmp_path / name)) == len(messages)
    assert len(list(tmp_path.rglob("*.mcap"))) == (3 if name == "drive" else 1)
    assert bool(Recording(tmp_path / name, []).notes) != close


def test_a_message_that_missed_its_sync_does_not_put_the_times_out_of_order(tmp_path):
    store = write(tmp_path / "drive", COUNTING[1:], close=False)
    store.write(COUNTING[:1])
    assert [each.data for _, each in read_by_rosbags(tmp_path / "drive")] == [*range(1, 8), 0]


def test_a_file_cut_at_any_byte_gives_all_that_was_synced_before_it(tmp_path):
    path = tmp_path / "drive.mcap"
    store, synced = Store(path, about(), Limits(min_free_gb=0)), {}
    for count in range(2, 9, 2):
        store.write(COUNTING[count - 2 : count])
        synced[store.size_bytes] = count
    store.close()
    for length in reversed(range(path.stat().st_size)):
        os.truncate(path, length)
        found = scanned(path)
        assert found == COUNTING[: len(found)]
        assert len(found) >= max((count for size, count in synced.items() if size <= length), default=0)


def test_a_damaged_chunk_costs_only_its_own_messages(tmp_path):
    path, messages = tmp_path / "drive.mcap", noise(15, 1000)
    write(path, messages)
    path.write_bytes(path.read_bytes().replace(messages[7].data[:8], bytes(8)))
    assert scanned(path) == messages[:5] + messages[10:]
    assert "Damage cost 1 chunk" in Recording(path, []).notes[0]


def test_repair_after_a_power_cut_indexes_what_is_left_and_keeps_the_original(tmp_path):
    write(tmp_path / "drive", COUNTING, close=False)
    part = tmp_path / "drive" / "part_0.mcap"
    torn = part.read_bytes()[:-150] + bytes(4096)
    part.unlink()  # which the recorder has locked
    part.write_bytes(torn)
    (tmp_path / "drive" / "part_1.mcap").touch()
    assert len(repair(tmp_path / "drive")) == 2
    assert [each.data for _, each in read_by_rosbags(tmp_path / "drive")] == list(range(6))
    with part.open("rb") as file:
        assert make_reader(file).get_summary().statistics.message_count == 6
    assert part.with_suffix(".mcap.original").read_bytes() == torn
    assert Recording(tmp_path / "drive", []).about == about()
    assert repair(tmp_path / "drive") == []


def test_a_recording_in_progress_is_not_repaired(tmp_path):
    store = write(tmp_path / "drive", COUNTING, close=False)
    with pytest.raises(InputError, match="still being recorded"):
        repair(tmp_path / "drive")
    store.close()


def test_it_stops_below_its_size_limit_with_a_whole_recording_that_says_why(tmp_path):
    store = write(tmp_path / "drive", noise(100), max_gb=0.001, part_gb=0.0003)
    assert 600_000 < size_of(tmp_path / "drive") < 1_000_000
    assert "limit of 0.001 GB" in store.stopped
    assert Recording(tmp_path / "drive", []).notes == [f"Recording stopped early, as {store.stopped}."]


def test_it_leaves_room_on_the_disk_and_deletes_nothing_to_make_more(tmp_path, monkeypatch):
    def usage(_):
        return SimpleNamespace(free=2_000_000 - sum(size_of(folder) for folder in tmp_path.iterdir()))

    monkeypatch.setattr(shutil, "disk_usage", usage)
    assert "free" in write(tmp_path / "first", noise(100), min_free_gb=0.001).stopped
    first = scanned(tmp_path / "first" / "part_0.mcap")
    assert "free" in write(tmp_path / "second", noise(100), min_free_gb=0.0012).stopped
    assert 1_000_000 < usage(None).free < 1_300_000
    assert scanned(tmp_path / "first" / "part_0.mcap") == first
    assert size_of(tmp_path / "second") == 0


def test_a_write_that_fails_half_way_is_taken_back(tmp_path, monkeypatch):
    store, pwrite = write(tmp_path / "drive.mcap", COUNTING, close=False), os.pwrite

    def fail(descriptor, data, offset):
        monkeypatch.undo()
        pwrite(descriptor, data[:500], offset)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "pwrite", fail)
    store.write(noise(1))
    store.close()
    assert "No space left" in store.stopped
    assert len(read_by_rosbags(tmp_path / "drive.mcap")) == len(COUNTING)


def test_a_stalled_disk_holds_up_nobody_and_what_it_cost_is_stated(tmp_path, monkeypatch):
    store, stalled, released = write(tmp_path / "drive", [], close=False), threading.Event(), threading.Event()
    monkeypatch.setattr("tierod.logs.recordings.store.MOST_WAITING_BYTES", 110_000)
    monkeypatch.setattr("tierod.logs.recordings.store.SYNC_PERIOD_S", 0.01)
    monkeypatch.setattr(os, "fdatasync", lambda _: (stalled.set(), released.wait(30)))
    spool = Spooler(store)
    spool.add(COUNTING[:1])
    assert stalled.wait(30)
    spool.add(noise(20))
    released.set()
    spool.close()
    assert store.messages == 1 + 5
    assert Recording(tmp_path / "drive", []).notes == ["The disk was too slow for 15 messages."]


@pytest.mark.parametrize("name", ["drive", "drive.mcap"])
def test_a_recording_is_never_overwritten(tmp_path, name):
    write(tmp_path / name, COUNTING)
    with pytest.raises(InputError, match="exists already"):
        write(tmp_path / name, [])
    assert len(read_by_rosbags(tmp_path / name)) == len(COUNTING)


@pytest.mark.parametrize(
    ("topic", "kind", "taken"),
    [
        ("/car/odom", "nav_msgs/msg/Odometry", True),
        ("/tf_static", "tf2_msgs/msg/TFMessage", True),
        ("/car2/odom", "nav_msgs/msg/Odometry", False),
        ("/car/any_name", "sensor_msgs/msg/Image", False),
        ("/car/camera/image_raw/compressed", "sensor_msgs/msg/CompressedImage", True),
        ("/car/camera/depth", "sensor_msgs/msg/Image", True),
        ("/car/sim/debug/drag", "geometry_msgs/msg/Vector3Stamped", False),
        ("/car/lidar", "sensor_msgs/msg/PointCloud2", False),
        ("/car/go/_action/status", "action_msgs/msg/GoalStatusArray", False),
        ("/rosout", "rcl_interfaces/msg/Log", False),
        ("/gps/fix", "sensor_msgs/msg/NavSatFix", True),
    ],
)
def test_patterns_choose_topics_by_name_or_type(topic, kind, taken):
    exclude = split_patterns("sim/*, sensor_msgs/PointCloud2", "/rosout")
    assert Selection("/car", exclude, ["*/depth", "/gps/*"]).takes(topic, kind) == taken


def test_a_definition_has_each_type_that_it_contains_once(tmp_path, monkeypatch):
    texts = {
        "a/msg/Top": "# Not this\nLeaf[<=2] x\nb/Twig[3] y\nuint8 MOST=1",
        "a/msg/Leaf": "int8 n",
        "b/msg/Twig": "a/Leaf z",
    }
    for kind, text in texts.items():
        (tmp_path / "share" / kind).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "share" / f"{kind}.msg").write_text(text)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    sections = full_definition("a/msg/Top").split(f"\n{'=' * 80}\nMSG: ")
    assert sections == [texts["a/msg/Top"], "a/Leaf\nint8 n", "b/Twig\na/Leaf z"]
    with pytest.raises(LookupError, match="Absent"):
        full_definition("a/msg/Absent")
