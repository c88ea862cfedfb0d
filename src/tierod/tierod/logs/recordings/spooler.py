"""Takes messages to the store from a thread of its own, so that a slow disk costs none of them."""

import threading
from collections.abc import Sequence

from tierod.logs.recordings.store import Message, Store

SYNC_PERIOD_S = 0.5
MOST_WAITING_BYTES = 64_000_000
_OBJECT_BYTES = 250  # what Python spends on each message besides its data


class Spooler:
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
