"""python-can's bus for serial adapters, made fit for a control loop."""

import os
import re
import select
import time
from collections import deque
from contextlib import suppress
from typing import Any

from can.interfaces.slcan import slcanBus

# Some adapters add a time stamp. Whatever comes before the `t` is the rest of a damaged line.
_FRAME = re.compile(rb"t[0-9A-Fa-f]{3}8[0-9A-Fa-f]{16}(?=(?:[0-9A-Fa-f]{4})?\r)")
_LONGEST_LINE = 26


class SerialAdapter(slcanBus):
    """Replaces the library's reads and writes of the port, and keeps its commands and its frame format.

    Its own read takes a system call for each byte, and never recovers from one that is not UTF-8.
    Its own write waits until the bytes have left.
    """

    def __init__(self, port: str, baud: int, bitrate_bps: int) -> None:
        self._lines: deque[bytes] = deque()
        self._unfinished = b""
        self._cut_short = True
        super().__init__(f"{port}@{baud}", bitrate=bitrate_bps, sleep_after_open=0)

    def set_bitrate(self, *arguments: Any, **options: Any) -> None:
        # The library's first use of the port: a second program must fail before it takes the adapter off the bus.
        self.serialPortOrig.exclusive = True
        super().set_bitrate(*arguments, **options)

    def shutdown(self) -> None:
        port = self.serialPortOrig
        try:
            # Closing a port waits for up to 30 s for bytes that the adapter does not take.
            if port.out_waiting:
                port.reset_output_buffer()
        finally:
            with suppress(OSError):
                super().shutdown()
            port.close()

    def _read(self, timeout: float | None) -> str | None:
        deadline_s = time.monotonic() + (timeout or 0.0)
        while not self._lines and select.select([self.fileno()], [], [], max(0.0, deadline_s - time.monotonic()))[0]:
            arrived = os.read(self.fileno(), 4096)
            if not arrived:
                raise OSError("the device has gone")
            text = self._unfinished + arrived
            self._lines.extend(_FRAME.findall(text))
            self._unfinished = text.rpartition(b"\r")[2][-_LONGEST_LINE:]
            if time.monotonic() >= deadline_s:
                break
        return self._lines.popleft().decode() if self._lines else None

    def _write(self, string: str) -> None:
        """What does not fit is dropped: a newer command follows, or else the board's timeout."""
        line = b"\r" * self._cut_short + string.encode() + b"\r"
        with suppress(BlockingIOError):
            self._cut_short = os.write(self.fileno(), line) < len(line)
