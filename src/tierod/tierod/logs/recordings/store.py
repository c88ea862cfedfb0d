"""A recording on its way to the disk: its files, the limits on them, and the thread that writes them."""

import shutil
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tierod.errors import InputError
from tierod.logs.recordings.contents import ABOUT, ENDING, About, Stream
from tierod.logs.recordings.options import Limits
from tierod.logs.recordings.part_writer import CHUNK_BYTES, PartWriter
from tierod.logs.recordings.rosbag2 import METADATA_FILE, PartStatistics, write_metadata

GIGABYTE = 10**9
SYNC_PERIOD_S = 0.5
MOST_WAITING_BYTES = 64_000_000
_OBJECT_BYTES = 250  # what Python spends on each message besides its data
_SYNCS_PER_METADATA = 10
# More than MCAP takes for a message's record and index, for a topic's entry in a chunk's index, and for all else.
_MESSAGE_BYTES, _ENTRY_BYTES, _SPARE_BYTES = 64, 128, 100_000


class Message(NamedTuple):
    """One message as it arrived, still in CDR."""

    received_ns: int
    sent_ns: int
    stream: Stream
    data: bytes


class Store:
    """Writes a recording to `out`, a new or empty folder or a new .mcap file, until `stopped` says why not."""

    def __init__(self, out: Path, about: About, limits: Limits) -> None:
        self.out, self.stopped = out, ""
        self.dropped = 0
        """How many messages never got here."""
        self._about, self._limits = about.to_record(), limits
        self._in_parts = out.suffix.lower() != ".mcap"
        self._folder = out if self._in_parts else out.parent
        self._statistics: list[PartStatistics] = []
        self._earlier_bytes = self._listed_topics = self._latest_ns = 0
        self._part: PartWriter | None = None
        try:
            if out.exists() and not (self._in_parts and out.is_dir() and not any(out.iterdir())):
                raise InputError(f"{out}: exists already, and a drive cannot be had back. Choose a new name.")
            self._folder.mkdir(parents=True, exist_ok=True)
            self.stopped = self._lack_of_room([])
            if not self.stopped:
                self._begin_part()
        except OSError as error:
            raise InputError(f"{out}: cannot be written: {error.strerror}. Choose another place.") from None

    @property
    def size_bytes(self) -> int:
        return self._earlier_bytes + (self._part.size_bytes if self._part else 0)

    @property
    def messages(self) -> int:
        return sum(part.counts.total() for part in self._statistics)

    def write(self, messages: Sequence[Message]) -> None:
        """They are on the disk when it returns, unless it has stopped."""
        if not (self._part and messages):
            return
        try:
            if reason := self._lack_of_room(messages):
                self.close(reason)
                return
            part = self._part
            if self._is_full(part):
                self._end_part(part)
                part = self._begin_part()
            for message in sorted(messages, key=lambda each: each.received_ns):
                # Without an index, readers need the times in order. A straggler is late by a few milliseconds.
                self._latest_ns = max(self._latest_ns, message.received_ns)
                part.add(message.stream, self._latest_ns, message.sent_ns, message.data)
            part.sync()
            if len(part.statistics.counts) != self._listed_topics or part.syncs % _SYNCS_PER_METADATA == 0:
                self._write_metadata()
        except (OSError, InputError) as error:
            self._fail(error)

    def close(self, reason: str = "") -> None:
        if self._part:
            try:
                self._part.add_metadata(ENDING, {"reason": reason, "dropped": str(self.dropped)})
                self._end_part(self._part)
                self._write_metadata()
                self.stopped = reason
            except (OSError, InputError) as error:
                self._fail(error)

    def discard(self) -> None:
        """Removes what it has written, once closed. For a recording in which no car was heard."""
        with suppress(OSError):
            for part in self._statistics:
                (self._folder / part.name).unlink()
            if self._in_parts:
                (self._folder / METADATA_FILE).unlink(missing_ok=True)
                self._folder.rmdir()

    def _fail(self, error: Exception) -> None:
        if self._part:
            self._part.abandon()
            self._part = None
        with suppress(InputError):
            if self._folder.is_dir():  # else the drive is gone, and its mount point must stay empty
                self._write_metadata()
        self.stopped = f"the disk failed ({getattr(error, 'strerror', None) or error})"

    def _lack_of_room(self, messages: Sequence[Message]) -> str:
        """It reckons without compression, and keeps room for the index and the metadata."""
        streams = {message.stream for message in messages}.union(self._part.statistics.counts if self._part else ())
        needed = sum(len(message.data) + _MESSAGE_BYTES for message in messages)
        chunks = 1 + needed // CHUNK_BYTES
        if self._part:
            chunks += self._part.syncs + self._part.size_bytes // CHUNK_BYTES
        needed += chunks * (_ENTRY_BYTES + 10 * len(streams)) + _SPARE_BYTES + len(self._about["vehicle_file"])
        needed += 3 * sum(len(stream.definition) + len(stream.offered_qos) + _ENTRY_BYTES for stream in streams)
        if self.size_bytes + needed > self._limits.max_gb * GIGABYTE:
            return f"it has reached its limit of {self._limits.max_gb:g} GB"
        if shutil.disk_usage(self._folder).free - needed < self._limits.min_free_gb * GIGABYTE:
            return f"it must leave {self._limits.min_free_gb:g} GB of the disk free"
        return ""

    def _is_full(self, part: PartWriter) -> bool:
        age_s = (part.statistics.last_ns - part.statistics.first_ns) * 1e-9
        return self._in_parts and (age_s >= self._limits.part_s or part.size_bytes >= self._limits.part_gb * GIGABYTE)

    def _begin_part(self) -> PartWriter:
        self._part = PartWriter(self.out / f"part_{len(self._statistics)}.mcap" if self._in_parts else self.out)
        self._statistics.append(self._part.statistics)
        self._part.add_metadata(ABOUT, self._about)
        self._part.sync()
        self._write_metadata()
        return self._part

    def _end_part(self, part: PartWriter) -> None:
        part.finish()
        self._earlier_bytes, self._part = self.size_bytes, None

    def _write_metadata(self) -> None:
        self._listed_topics = len(self._statistics[-1].counts)
        if self._in_parts:
            write_metadata(self._folder, self._statistics)


class Spooler:
    """Takes messages to the store from a thread of its own, so that a slow disk costs none of them."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._waiting: list[Message] = []
        self._waiting_bytes = 0
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, daemon=True)
        self._thread.start()

    def add(self, messages: Sequence[Message]) -> None:
        """Never waits for the disk. What does not fit in memory is dropped and counted."""
        with self._lock:
            for message in messages:
                size = len(message.data) + _OBJECT_BYTES
                if self._waiting_bytes + size > MOST_WAITING_BYTES:
                    self.store.dropped += 1
                else:
                    self._waiting.append(message)
                    self._waiting_bytes += size

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._write()
        self.store.close()

    def _keep_writing(self) -> None:
        while not self._closing.wait(SYNC_PERIOD_S):
            self._write()

    def _write(self) -> None:
        with self._lock:
            messages, self._waiting, self._waiting_bytes = self._waiting, [], 0
        self.store.write(messages)
