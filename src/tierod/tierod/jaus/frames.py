"""A datagram's messages: the transport's wrapping, and the header of the Reference Architecture."""

import struct
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from typing import NamedTuple

from tierod.errors import InputError

LONGEST_DATAGRAM = 4104
MOST_MESSAGES = 8
_OPC_PREFIX, _JUDP_PREFIX = b"JAUS01.0", b"\x01"
_JUDP_HEADER = struct.Struct(">BBH")  # the length is the one big-endian number in JAUS
_HEADER = struct.Struct("<HH4s4sHH")
_VERSION = 2  # stands for both 3.2 and 3.3
_DEFAULT_PRIORITY = 6
_FIRST_EXPERIMENTAL_CODE = 0xD000
_BROADCAST = 255


class RefusalError(Exception):
    """Why a datagram or a message is not obeyed."""


class Transport(Enum):
    """Which transport header a JAUS message came in."""

    OPC = "the prefix JAUS01.0"
    JUDP = "AS5669, version 1"


class Receipt(IntEnum):
    NOT_WANTED = 0
    WANTED = 1
    NAK = 2
    ACK = 3


class JausId(NamedTuple):
    """A JAUS component's address."""

    subsystem: int
    node: int
    component: int
    instance: int

    @classmethod
    def parse(cls, text: str) -> "JausId":
        parts = text.strip().split(".")
        if len(parts) != 4 or not all(part.isdecimal() and len(part) < 4 and 0 < int(part) < 255 for part in parts):
            raise InputError(
                f"jaus_id is {text!r}. Write SUBSYSTEM.NODE.COMPONENT.INSTANCE, each from 1 to 254, as in 1.1.33.1."
            )
        return cls(*map(int, parts))

    def includes(self, other: "JausId") -> bool:
        return all(part in (its, _BROADCAST) for part, its in zip(self, other, strict=True))

    def __str__(self) -> str:
        return ".".join(map(str, self))


@dataclass(frozen=True, slots=True)
class Message:
    code: int
    destination: JausId
    source: JausId
    payload: bytes = b""
    sequence: int = 0
    receipt: Receipt = Receipt.NOT_WANTED
    transport: Transport = Transport.OPC

    def reply(self, source: JausId, code: int, payload: bytes = b"", receipt: Receipt = Receipt.NOT_WANTED) -> bytes:
        """A datagram in this message's own transport, and with its sequence number."""
        reply = replace(self, code=code, destination=self.source, source=source, payload=payload, receipt=receipt)
        return write_datagram(reply)


def write_datagram(message: Message) -> bytes:
    experimental = message.code >= _FIRST_EXPERIMENTAL_CODE
    properties = _DEFAULT_PRIORITY | message.receipt << 4 | experimental << 7 | _VERSION << 8
    ids = bytes(reversed(message.destination)), bytes(reversed(message.source))
    body = _HEADER.pack(properties, message.code, *ids, len(message.payload), message.sequence) + message.payload
    if message.transport is Transport.OPC:
        return _OPC_PREFIX + body
    return _JUDP_PREFIX + _JUDP_HEADER.pack(0, 0, len(body)) + body


def read_datagram(datagram: bytes) -> list[Message]:
    """All of its messages, or a RefusalError: with one length wrong, none of the others can be trusted."""
    if len(datagram) > LONGEST_DATAGRAM:
        raise RefusalError(f"it is longer than {LONGEST_DATAGRAM} bytes")
    if datagram.startswith(_OPC_PREFIX):
        transport, rest = Transport.OPC, datagram[len(_OPC_PREFIX) :]
    elif datagram.startswith(_JUDP_PREFIX):
        transport, rest = Transport.JUDP, datagram[len(_JUDP_PREFIX) :]
    else:
        hint = ". This may be SAE JAUS (AS5669A), which is another protocol" if datagram.startswith(b"\x02") else ""
        raise RefusalError(f"it has neither {Transport.OPC.value} nor that of {Transport.JUDP.value}{hint}")
    messages: list[Message] = []
    while rest or not messages:
        if len(messages) == MOST_MESSAGES:
            raise RefusalError(f"it holds more than {MOST_MESSAGES} messages")
        message, rest = _read_message(rest, transport)
        messages.append(message)
    return messages


def _read_message(data: bytes, transport: Transport) -> tuple[Message, bytes]:
    start = _JUDP_HEADER.size if transport is Transport.JUDP else 0
    if len(data) < start + _HEADER.size:
        raise RefusalError("it ends within a header")
    properties, code, destination, source, data_control, sequence = _HEADER.unpack_from(data, start)
    size, version = data_control & 0x0FFF, properties >> 8 & 0x3F
    if start:
        _, compression, length = _JUDP_HEADER.unpack_from(data)
        if compression & 0b11:
            raise RefusalError("it uses header compression. Turn that off")
        if length != _HEADER.size + size:
            raise RefusalError(f"its transport gives a length of {length}, and its header {_HEADER.size + size}")
    if version != _VERSION:
        raise RefusalError(f"its header has version {version}, and only {_VERSION} (RA 3.2 and 3.3) is read")
    if data_control >> 12:
        raise RefusalError("it is a part of a larger message, and only whole ones are read")
    if 0 in source or _BROADCAST in source:
        raise RefusalError("each part of its source must be from 1 to 254")
    data = data[start + _HEADER.size :]
    if len(data) < size:
        raise RefusalError(f"its header promises {size} bytes of data, and {len(data)} follow")
    ids = JausId(*reversed(destination)), JausId(*reversed(source))
    return Message(code, *ids, data[:size], sequence, Receipt(properties >> 4 & 0b11), transport), data[size:]
