"""Turns the signals that ask a program to end into a flag, so that it can finish in good order."""

import signal
from contextlib import ExitStack


class StopRequest:
    """Inside the `with` block, SIGINT, SIGTERM and SIGHUP only set `requested`. For the main thread."""

    def __init__(self, final: bool = False) -> None:
        """With `final`, the program ends after the block, and a late signal is ignored rather than spoil its exit."""
        self.requested = False
        self._final = final
        self._restore = ExitStack()

    def __enter__(self) -> "StopRequest":
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # nohup asks to outlive the terminal
            numbers.append(signal.SIGHUP)
        for number in numbers:
            previous = signal.signal(number, self._note)
            if self._final:
                previous = signal.SIG_IGN
            # A handler installed from C reads as None and cannot be put back.
            self._restore.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)
        return self

    def __exit__(self, *_: object) -> None:
        self._restore.close()

    def _note(self, *_: object) -> None:
        self.requested = True
