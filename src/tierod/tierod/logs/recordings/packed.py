"""One topic's messages, still in CDR. A number is picked out of all of them at once, without decoding the rest."""

from array import array
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tierod.errors import InputError
from tierod.logs.recordings.contents import Stream
from tierod.logs.trace import Floats

Offsets = NDArray[np.int64]
_LITTLE_ENDIAN, _PREAMBLE_BYTES = 1, 4
_ALIASES = {"bool": "uint8", "byte": "uint8", "octet": "uint8", "char": "uint8"}


class _NeedsDecodingError(Exception):
    """The way to the field leads through a sequence, or to no number."""


class Packed(Sequence[Any]):
    """One topic's messages in one buffer. As a sequence, it decodes them. `source` names it in errors."""

    def __init__(self, stream: Stream, source: str) -> None:
        self.stream, self._source = stream, source
        self._data, self._edges, self._times_ns = bytearray(), array("q", [0]), array("Q")

    def add(self, received_ns: int, data: bytes) -> None:
        self._data += data
        self._edges.append(len(self._data))
        self._times_ns.append(received_ns)

    def __len__(self) -> int:
        return len(self._times_ns)

    def __getitem__(self, index: Any) -> Any:
        data, types = self.raw(index), self._types
        try:
            return types.deserialize_cdr(data, self.stream.type)
        except Exception:  # a wrong layout fails in whichever way the bytes lead to
            raise self._undecodable() from None

    def raw(self, index: int) -> bytes:
        index = range(len(self))[index]
        return bytes(self._data[self._edges[index] : self._edges[index + 1]])

    @cached_property
    def received_s(self) -> Floats:
        return np.asarray(np.array(self._times_ns) * 1e-9)

    def numbers(self, path: str) -> Floats | None:
        """For a path such as `twist.linear.x`. None where only decoding each message can tell."""
        starts = np.array(self._edges[:-1])
        if np.any(self._read(np.zeros_like(starts) - 3, "uint8") != _LITTLE_ENDIAN):
            return None
        at, field = np.zeros_like(starts), ("NAME", self.stream.type)
        try:
            for step in path.split("."):
                at, field = self._enter(at, field, step)
            kind = _number_type(field)
        except _NeedsDecodingError:
            return None
        return self._read(_aligned(at, kind), kind)

    @cached_property
    def _types(self) -> Any:
        types = get_typestore(Stores.EMPTY)
        try:
            types.register(get_types_from_msg(self.stream.definition, self.stream.type))
            types.get_msgdef(self.stream.type)
        except Exception:  # the parser's errors have no common base
            raise self._undecodable() from None
        return types

    def _undecodable(self) -> InputError:
        return InputError(
            f"{self._source}: {self.stream.topic} cannot be decoded as {self.stream.type}. "
            "Record with the same workspace as the node that publishes it."
        )

    def _members(self, field: Any) -> list[tuple[str, Any]]:
        if field[0] != "NAME":
            raise _NeedsDecodingError
        return [(name, (node.name, detail)) for name, (node, detail) in self._types.fielddefs[field[1]][1]]

    def _enter(self, at: Offsets, field: Any, step: str) -> tuple[Offsets, Any]:
        for name, member in self._members(field):
            if name == step:
                return at, member
            at = self._skip(at, member)
        raise _NeedsDecodingError

    def _skip(self, at: Offsets, field: Any) -> Offsets:
        node, detail = field
        count = 1
        if node == "NAME":
            for _, member in self._members(field):
                at = self._skip(at, member)
            return at
        if node == "BASE" and detail[0] == "string":
            at = _aligned(at, "uint32")
            return at + 4 + np.nan_to_num(self._read(at, "uint32")).astype(np.int64)
        if node == "ARRAY":
            field, count = (detail[0][0].name, detail[0][1]), detail[1]
        kind = _number_type(field)
        return _aligned(at, kind) + count * np.dtype(kind).itemsize

    def _read(self, at: Offsets, kind: str) -> Floats:
        """NaN for a message that is too short."""
        edges, stored = np.array(self._edges), np.dtype(kind).newbyteorder("<")
        places = edges[:-1] + _PREAMBLE_BYTES + at
        inside = places + stored.itemsize <= edges[1:]
        values = np.full(len(self), np.nan)
        picked = np.frombuffer(self._data, np.uint8)[places[inside, None] + np.arange(stored.itemsize)]
        values[inside] = picked.view(stored)[:, 0]
        return values


def _number_type(field: Any) -> str:
    if field[0] != "BASE" or field[1][0].endswith("string"):
        raise _NeedsDecodingError
    return str(_ALIASES.get(field[1][0], field[1][0]))


def _aligned(at: Offsets, kind: str) -> Offsets:
    return np.asarray(at + -at % np.dtype(kind).itemsize)
