"""Reads an MCAP file from its start, so that it needs no index, and keeps what is whole of a damaged one.

The library's StreamReader will not do: it parses the message indexes too, and loses its place in a damaged one.
"""

import struct
from collections.abc import Callable, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.records import Channel, Chunk, Metadata, Schema
from mcap.stream_reader import get_chunk_data_stream

from tierod.errors import InputError
from tierod.files.text import MEGABYTE
from tierod.logs.recordings import MAGIC
from tierod.logs.recordings.contents import Stream

MAX_RECORD_BYTES = 256 * MEGABYTE

_RECORD = struct.Struct("<BQ")
_MESSAGE = struct.Struct("<BQH")  # as far as its channel
_TIMES = struct.Struct("<QQ")
_TIMES_AT, _DATA_AT = 15, 31
_FOOTER_BYTES = _RECORD.size + 20


class Scan:
    """One pass over an MCAP file. Its attributes are complete once `messages` has been read to the end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.metadata: dict[str, dict[str, str]] = {}
        self.streams: list[Stream] = []
        self.damaged_chunks = 0
        self.indexed = False
        self._schemas: dict[int, Schema] = {}
        self._wanted: dict[int, Stream] = {}

    def messages(self, wanted: Callable[[Stream], bool]) -> Iterator[tuple[int, int, Stream, bytes]]:
        """The times of arrival and of sending, the topic and the data."""
        try:
            if self.path.is_fifo():
                raise InputError(f"{self.path}: is a pipe. Save it as a file.")
            with self.path.open("rb") as file:
                for opcode, body in self._records(file):
                    try:
                        found = self._contents(opcode, body, wanted)
                    except Exception:  # each decompressor has errors of its own, and a wrong length can cause any
                        self.damaged_chunks += 1
                    else:
                        yield from found
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}. Check the name and the folder.") from None

    def _records(self, file: BinaryIO) -> Iterator[tuple[int, bytes]]:
        size = file.seek(0, 2)
        file.seek(0)
        if not MAGIC.startswith(start := file.read(len(MAGIC))) and any(start):  # a power cut can leave zeros
            raise InputError(f"{self.path}: is not an MCAP file. Give a recording's folder or one of its files.")
        while len(head := file.read(_RECORD.size)) == _RECORD.size:
            opcode, length = _RECORD.unpack(head)
            if not opcode or length > min(size - file.tell(), MAX_RECORD_BYTES):
                return
            if opcode == Opcode.DATA_END:
                file.seek(max(0, size - _FOOTER_BYTES - len(MAGIC)))
                footer = file.read()
                self.indexed = footer.endswith(MAGIC) and any(footer[_RECORD.size : _RECORD.size + 8])
                return
            if opcode in (Opcode.CHUNK, Opcode.METADATA, Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE):
                yield opcode, head + file.read(length)
            else:
                file.seek(length, 1)

    def _contents(
        self, opcode: int, data: bytes, wanted: Callable[[Stream], bool]
    ) -> list[tuple[int, int, Stream, bytes]]:
        if opcode == Opcode.CHUNK:
            chunk = Chunk.read(_body(data))
            if chunk.uncompressed_size > MAX_RECORD_BYTES:
                raise ValueError("the chunk is too large to unpack")
            stream, length = get_chunk_data_stream(chunk, validate_crc=True)
            data = stream.read(length)
        # The library's reader makes an object of every message, which for an hour's recording takes ten times as long.
        found, at, end, message = [], 0, len(data), int(Opcode.MESSAGE)
        streams, head, times = self._wanted, _MESSAGE.unpack_from, _TIMES.unpack_from
        while at < end:
            opcode, length, channel = head(data, at)
            after = at + _RECORD.size + length
            if opcode != message:
                self._read_declaration(opcode, data[at:after], wanted)
            elif channel in streams:
                received_ns, sent_ns = times(data, at + _TIMES_AT)
                found.append((received_ns, sent_ns, streams[channel], data[at + _DATA_AT : after]))
            at = after
        return found

    def _read_declaration(self, opcode: int, record: bytes, wanted: Callable[[Stream], bool]) -> None:
        if opcode == Opcode.METADATA:
            metadata = Metadata.read(_body(record))
            self.metadata[metadata.name] = metadata.metadata
        elif opcode == Opcode.SCHEMA:
            schema = Schema.read(_body(record))
            self._schemas[schema.id] = schema
        elif opcode == Opcode.CHANNEL:
            channel = Channel.read(_body(record))
            if channel.schema_id in self._schemas and channel.message_encoding == "cdr":
                schema = self._schemas[channel.schema_id]
                qos = channel.metadata.get("offered_qos_profiles", "")
                stream = Stream(channel.topic, schema.name, schema.data.decode(errors="replace"), qos)
                self.streams.append(stream)
                if wanted(stream):
                    self._wanted[channel.id] = stream


def _body(record: bytes) -> ReadDataStream:
    return ReadDataStream(BytesIO(record[_RECORD.size :]))
