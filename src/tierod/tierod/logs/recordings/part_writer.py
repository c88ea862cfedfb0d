"""Writes one MCAP file so that it is whole after every `sync`, and needs no closing to be read."""

import fcntl
import os
from collections.abc import Mapping
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from mcap.data_stream import RecordBuilder
from mcap.records import DataEnd, Footer
from mcap.writer import Writer

from tierod.logs.recordings import LIBRARY, MAGIC
from tierod.logs.recordings.contents import Stream
from tierod.logs.recordings.rosbag2 import PartStatistics

CHUNK_BYTES = 1 << 20


def _ending_without_an_index() -> bytes:
    builder: Any = RecordBuilder()
    DataEnd(0).write(builder)
    Footer(summary_start=0, summary_offset_start=0, summary_crc=0).write(builder)
    return bytes(builder.end()) + MAGIC


_PROVISIONAL_END = _ending_without_an_index()


class _Pending(BytesIO):
    """What the file has yet to get."""

    stored = 0

    def tell(self) -> int:
        return self.stored + super().tell()


class PartWriter:
    """Writes one file of a recording, and locks it meanwhile. Raises OSError when the disk fails."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        with suppress(OSError):  # not every file system has locks
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        self.statistics = PartStatistics(path.name)
        self.syncs = 0
        self._pending = _Pending()
        self._writer: Any = Writer(self._pending, chunk_size=CHUNK_BYTES)
        self._writer.start("ros2", LIBRARY)
        self._schemas: dict[str, int] = {}
        self._channels: dict[Stream, int] = {}

    @property
    def size_bytes(self) -> int:
        return self._pending.tell()

    def add_metadata(self, name: str, record: Mapping[str, str]) -> None:
        self._writer.add_metadata(name, dict(record))

    def add(self, stream: Stream, received_ns: int, sent_ns: int, data: bytes) -> None:
        if stream not in self._channels:
            if stream.type not in self._schemas:
                schema = self._writer.register_schema(stream.type, "ros2msg", stream.definition.encode())
                self._schemas[stream.type] = schema
            self._channels[stream] = self._writer.register_channel(
                stream.topic, "cdr", self._schemas[stream.type], {"offered_qos_profiles": stream.offered_qos}
            )
        self._writer.add_message(self._channels[stream], received_ns, data, sent_ns)
        self.statistics.add(stream, received_ns)

    def sync(self) -> None:
        self._writer.flush()
        self._store(_PROVISIONAL_END)
        self.syncs += 1

    def finish(self) -> None:
        """Adds the index."""
        self._writer.finish()
        self._store(b"")
        self._file.close()

    def abandon(self) -> None:
        """Takes back a write that failed half-way, if the disk allows it."""
        if not self._file.closed:
            with suppress(OSError), self._file:
                self._file.truncate(self._pending.stored + len(_PROVISIONAL_END))
                os.pwrite(self._file.fileno(), _PROVISIONAL_END, self._pending.stored)

    def _store(self, ending: bytes) -> None:
        """The next call writes over `ending`."""
        pending, descriptor = self._pending, self._file.fileno()
        data, done = memoryview(pending.getvalue() + ending), 0
        while done < len(data):
            done += os.pwrite(descriptor, data[done:], pending.stored + done)
        os.fdatasync(descriptor)
        pending.stored += len(data) - len(ending)
        pending.seek(0)
        pending.truncate()
