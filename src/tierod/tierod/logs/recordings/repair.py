"""Gives a recording that was cut short its index and its metadata."""

import fcntl
import shutil
from contextlib import suppress
from pathlib import Path

from tierod.errors import InputError
from tierod.logs.recordings import is_recording, parts_of
from tierod.logs.recordings.contents import ABOUT, ENDING, About
from tierod.logs.recordings.part_writer import CHUNK_BYTES, PartWriter
from tierod.logs.recordings.rosbag2 import PartStatistics, write_metadata
from tierod.logs.recordings.scanning import Scan

ORIGINAL_SUFFIX = ".original"


def repair(path: Path) -> list[str]:
    """Says what it did. A file that it replaces is kept under another name."""
    if not is_recording(path):
        raise InputError(f"{path}: is not a recording of tierod's. For other bags, try ros2 bag reindex.")
    done, parts = [], []
    try:
        for part in parts_of(path):
            _require_no_recorder(part)
            scan, statistics = Scan(part), PartStatistics(part.name)
            for received_ns, _, stream, _ in scan.messages(lambda _: True):
                statistics.add(stream, received_ns)
            About.from_record(scan.metadata.get(ABOUT, {}), part)  # a later format is not ours to rewrite
            if scan.damaged_chunks or not scan.indexed:
                original, count = _rewrite(scan), statistics.counts.total()
                done.append(f"{part}: indexed {count} messages. The file as it was is {original.name}.")
            parts.append(statistics)
    except OSError as error:
        raise InputError(f"{path}: cannot be repaired: {error.strerror}. Copy it to another disk first.") from None
    if path.is_dir():
        write_metadata(path, parts)
    return done


def _require_no_recorder(part: Path) -> None:
    with part.open("rb") as file, suppress(OSError):  # not every file system has locks
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{part}: is still being recorded. Stop the recorder first.") from None


def _rewrite(scan: Scan) -> Path:
    part = scan.path
    original, draft = (part.with_name(part.name + suffix) for suffix in (ORIGINAL_SUFFIX, ".draft"))
    if original.exists():
        raise InputError(f"{original}: is in the way of another repair. Move it elsewhere.")
    if shutil.disk_usage(part.parent).free < 2 * part.stat().st_size:
        raise InputError(f"{part}: its disk has no room for a repaired copy. Copy the recording to another first.")
    draft.unlink(missing_ok=True)  # from a repair that was interrupted
    writer = PartWriter(draft)
    try:
        if ABOUT in scan.metadata:
            writer.add_metadata(ABOUT, scan.metadata[ABOUT])
        synced_bytes = 0
        for received_ns, sent_ns, stream, data in Scan(part).messages(lambda _: True):
            writer.add(stream, received_ns, sent_ns, data)
            if writer.size_bytes > synced_bytes + 16 * CHUNK_BYTES:
                writer.sync()
                synced_bytes = writer.size_bytes
        writer.add_metadata(ENDING, scan.metadata.get(ENDING, {"reason": "the recorder was killed or lost power"}))
        writer.finish()
        part.rename(original)
        draft.rename(part)
    finally:
        writer.abandon()
        draft.unlink(missing_ok=True)
    return original
