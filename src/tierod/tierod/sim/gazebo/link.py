"""tierod's end of the socket to the Gazebo plugin. Every wait has a limit, and every failure says why."""

import socket
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from tierod.errors import SetupError, TierodError
from tierod.sim.gazebo import protocol

T = TypeVar("T")

LONGEST_START_S = 120.0
LONGEST_ANSWER_S = 40.0
POLL_PERIOD_S = 0.1
LAST_WORDS_S = 2.0


class Server(Protocol):
    def failure(self) -> str | None: ...

    def log_tail(self) -> str: ...

    def close(self) -> None: ...


class Link:
    """Listens from construction, so that Gazebo can be started next."""

    _server: Server

    def __init__(self, path: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.bind(str(path))
        except OSError as error:
            self._socket.close()
            raise SetupError(f"{path}: cannot make Gazebo's socket: {error}. Set TMPDIR to a short path.") from None
        self._socket.listen(1)
        self._socket.settimeout(POLL_PERIOD_S)

    def accept(self, server: Server) -> None:
        self._server = server
        with self._socket as listener:
            self._socket, _ = self._wait(listener.accept, LONGEST_START_S)
        self._socket.settimeout(POLL_PERIOD_S)
        magic, version = protocol.GREETING.unpack(self._receive(protocol.GREETING.size, LONGEST_START_S))
        if (magic, version) != (protocol.MAGIC, protocol.VERSION):
            raise SetupError(
                f"Gazebo's plugin speaks version {version} of the protocol, and tierod version {protocol.VERSION}. "
                "Build the plugin again with scripts/setup-gazebo."
            )

    def exchange(self, command: bytes) -> protocol.State:
        self._wait(lambda: self._socket.sendall(command), LONGEST_ANSWER_S)
        return protocol.unpack_state(self._receive(protocol.STATE.size))

    def reading(self) -> bytes:
        """The next of those that the last command asked for."""
        (size,) = protocol.READING_SIZE.unpack(self._receive(protocol.READING_SIZE.size))
        return self._receive(size)

    def close(self) -> None:
        self._socket.close()

    def _receive(self, size: int, limit_s: float = LONGEST_ANSWER_S) -> bytes:
        data = bytearray()
        while len(data) < size:
            part = self._wait(partial(self._socket.recv, size - len(data)), limit_s)
            if not part:
                raise self._lost()
            data += part
        return bytes(data)

    def _wait(self, action: Callable[[], T], limit_s: float) -> T:
        # Counting polls, not the clock, lets a run be suspended and resumed.
        for _ in range(round(limit_s / POLL_PERIOD_S)):
            try:
                return action()
            except TimeoutError:
                if self._server.failure():
                    raise self._lost() from None
            except OSError:
                raise self._lost() from None
        raise TierodError(f"Gazebo did not answer in {limit_s:g} s. The end of its log:\n{self._server.log_tail()}")

    def _lost(self) -> TierodError:
        deadline = time.monotonic() + LAST_WORDS_S
        while not self._server.failure() and time.monotonic() < deadline:
            time.sleep(POLL_PERIOD_S / 5)
        return TierodError(f"Gazebo was lost: {self._server.failure() or 'it closed the connection.'}")
