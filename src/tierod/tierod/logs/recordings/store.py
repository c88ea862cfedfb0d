"""A recording on its way to the disk: its files, and the limits that keep it from filling that."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tierod.errors import InputError
from tierod.logs.recordings.bag_metadata import METADATA_FILE, Tally, write_metadata
from tierod.logs.recordings.contents import ABOUT, ENDING, About, Stream
from tierod.logs.recordings.limits import Limits
from tierod.logs.recordings.part_writer import CHUNK_BYTES, PartWriter

GIGABYTE = 10**9
_SYNCS_PER_METADATA = 10
# More than MCAP takes for a message's record and index, for a topic's entry in a chunk's index, and for all else.
_MESSAGE_BYTES, _ENTRY_BYTES, _SPARE_BYTES = 64, 128, 100_000


class Message(NamedTuple):
    received_ns: int
    sent_ns: int
    stream: Stream
    data: bytes


class Store:
    """`out` is a new or empty folder, or a new file ending in .mcap. Once `stopped` says why, it takes no more."""

    def __init__(self, out: Path, about: About, limits: Limits) -> None:
        self.out, self.stopped = out, ""
        self.dropped = 0
        """How many messages never got here."""
        self._about, self._limits = about.to_record(), limits
        self._in_parts = out.suffix.lower() != ".mcap"
        self._folder = out if self._in_parts else out.parent
        self._tallies: list[Tally] = []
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
        return sum(tally.counts.total() for tally in self._tallies)

    def write(self, messages: Sequence[Message]) -> None:
        """They are on the disk when it returns, unless it has stopped."""
        if not (self._part and messages):
            return
        try:
            if reason := self._lack_of_room(messages):
                self.close(reason)
                return
            part = self._next_part() if self._is_full(self._part) else self._part
            for message in sorted(messages, key=lambda each: each.received_ns):
                # Without an index, readers need the times in order. A straggler is late by a few milliseconds.
                self._latest_ns = max(self._latest_ns, message.received_ns)
                part.add(message.stream, self._latest_ns, message.sent_ns, message.data)
            part.sync()
            if len(part.tally.counts) != self._listed_topics or part.syncs % _SYNCS_PER_METADATA == 0:
                self._list_contents()
        except (OSError, InputError) as error:
            self._fail(error)

    def close(self, reason: str = "") -> None:
        if self._part:
            try:
                self._part.add_metadata(ENDING, {"reason": reason, "dropped": str(self.dropped)})
                self._end_part()
                self._list_contents()
                self.stopped = reason
            except (OSError, InputError) as error:
                self._fail(error)

    def discard(self) -> None:
        """Removes what it has written, once closed. For a recording in which no car was heard."""
        with suppress(OSError):
            for tally in self._tallies:
                (self._folder / tally.name).unlink()
            if self._in_parts:
                (self._folder / METADATA_FILE).unlink(missing_ok=True)
                self._folder.rmdir()

    def _fail(self, error: Exception) -> None:
        if self._part:
            self._part.abandon()
            self._part = None
        with suppress(InputError):
            if self._folder.is_dir():  # else the drive is gone, and its mount point must stay empty
                self._list_contents()
        self.stopped = f"the disk failed ({getattr(error, 'strerror', None) or error})"

    def _lack_of_room(self, messages: Sequence[Message]) -> str:
        """It reckons without compression, and keeps room for the index and the metadata."""
        streams = {message.stream for message in messages}.union(self._part.tally.counts if self._part else ())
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
        age_s = (part.tally.last_ns - part.tally.first_ns) * 1e-9
        return self._in_parts and (age_s >= self._limits.part_s or part.size_bytes >= self._limits.part_gb * GIGABYTE)

    def _next_part(self) -> PartWriter:
        self._end_part()
        return self._begin_part()

    def _begin_part(self) -> PartWriter:
        self._part = PartWriter(self.out / f"part_{len(self._tallies)}.mcap" if self._in_parts else self.out)
        self._tallies.append(self._part.tally)
        self._part.add_metadata(ABOUT, self._about)
        self._part.sync()
        self._list_contents()
        return self._part

    def _end_part(self) -> None:
        assert self._part
        self._part.finish()
        self._earlier_bytes, self._part = self.size_bytes, None

    def _list_contents(self) -> None:
        self._listed_topics = len(self._tallies[-1].counts)
        if self._in_parts:
            write_metadata(self._folder, self._tallies)
