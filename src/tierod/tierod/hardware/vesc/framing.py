"""The VESC's frames: 2 and a length byte, or 3 and two; the payload; its CRC-16/XMODEM; and 3."""

import re
from binascii import crc_hqx

SHORT, LONG, END = 2, 3, 3
LONGEST_PAYLOAD = 512
_START = re.compile(b"[\x02\x03]")


def frame(payload: bytes) -> bytes:
    size = len(payload)
    head = bytes([SHORT, size]) if size <= 255 else bytes([LONG]) + size.to_bytes(2, "big")
    return head + payload + crc_hqx(payload, 0).to_bytes(2, "big") + bytes([END])


class Deframer:
    """Finds the sound frames in a stream. It never keeps more than one frame's worth of bytes."""

    def __init__(self, looks_ahead: bool = True) -> None:
        """The firmware does not look ahead: after a false start it is deaf until that many bytes have come."""
        self._looks_ahead = looks_ahead
        self._unread = b""

    def feed(self, received: bytes) -> list[bytes]:
        """The payloads that are now complete."""
        data, payloads = self._unread + received, []
        position, keep_from = 0, len(data)
        while found := _START.search(data, position):
            start = found.start()
            position, first = start + 1, start + data[start]  # the start byte is also the header's size
            size = int.from_bytes(data[position:first], "big")
            if first <= len(data) and not (1 if data[start] == SHORT else 255) <= size <= LONGEST_PAYLOAD:
                continue
            after = first + size + 3
            if after > len(data):
                keep_from = min(keep_from, start)
                if not self._looks_ahead:
                    break
            elif data[after - 1] == END and crc_hqx(data[first : after - 1], 0) == 0:
                payloads.append(data[first : first + size])
                position, keep_from = after, len(data)
        self._unread = data[keep_from:]
        return payloads
