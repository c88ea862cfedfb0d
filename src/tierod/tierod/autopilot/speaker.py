"""Says plain text through espeak-ng, the most urgent first. Nobody waits for it, and its failure is only silence."""

import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from tierod.processes.group import tethered

ESPEAK = ("espeak-ng",)
LONGEST_TEXT = 200
MOST_WAITING = 8
LONGEST_SPEECH_S = 30.0
# espeak-ng always reads [[...]] as phonemes, also with characters that it skips between the brackets.
_HARMLESS = str.maketrans("[]", "()")


class Urgency(IntEnum):
    """How soon a phrase must be spoken."""

    ORDINARY = 0
    URGENT = 1
    AT_ONCE = 2


_STALE_AFTER_S = {Urgency.ORDINARY: 30.0, Urgency.URGENT: 10.0, Urgency.AT_ONCE: 1.0}


class Phrase(NamedTuple):
    """Something to say."""

    text: str
    urgency: Urgency
    since: float


def plain_text(text: str) -> str:
    """Without the control characters, too, by which espeak-ng takes commands."""
    shown = "".join(char if char.isprintable() else " " for char in text[: 2 * LONGEST_TEXT])
    return " ".join(shown.translate(_HARMLESS).split())[:LONGEST_TEXT]


class PhraseQueue:
    """Holds phrases until the speaker is free."""

    def __init__(self) -> None:
        self._phrases: list[Phrase] = []

    def put(self, phrase: Phrase) -> None:
        """When it is full, the oldest of the least urgent goes."""
        if not any(each[:2] == phrase[:2] for each in self._phrases):
            self._phrases.append(phrase)
        if len(self._phrases) > MOST_WAITING:
            self._phrases.remove(min(self._phrases, key=lambda each: (each.urgency, each.since)))

    def take(self, now: float) -> Phrase | None:
        self._phrases = [each for each in self._phrases if now - each.since <= _STALE_AFTER_S[each.urgency]]
        phrase = min(self._phrases, key=lambda each: (-each.urgency, each.since), default=None)
        if phrase:
            self._phrases.remove(phrase)
        return phrase


class Speaker:
    """Speaks without holding its caller up."""

    def __init__(self, complain: Callable[[str], None], program: Sequence[str] = ESPEAK) -> None:
        """`complain` hears why there is silence, the first time."""
        self._complain: Callable[[str], None] | None = complain
        self._command = [*program, "-b", "1", "--stdin"]  # the text is never an argument, and markup is left off
        self._queue = PhraseQueue()
        self._changed = threading.Condition()
        self._speaking: tuple[Phrase, subprocess.Popen[bytes]] | None = None
        self._closed = False
        self._thread = threading.Thread(target=self._speak_until_closed, daemon=True)
        self._thread.start()

    def say(self, text: str, urgency: Urgency = Urgency.ORDINARY) -> None:
        """It cuts off a less urgent phrase, which is said again afterwards unless it was ordinary."""
        if not (text := plain_text(text)):
            return
        with self._changed:
            self._queue.put(Phrase(text, urgency, time.monotonic()))
            if self._speaking and self._speaking[0].urgency < urgency:
                phrase, process = self._speaking
                process.kill()
                if phrase.urgency > Urgency.ORDINARY:
                    self._queue.put(phrase)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            if self._speaking:
                self._speaking[1].kill()
            self._changed.notify()
        self._thread.join(timeout=1.0)

    def _speak_until_closed(self) -> None:
        while True:
            try:
                with self._changed:
                    while not self._closed and not (phrase := self._queue.take(time.monotonic())):
                        self._changed.wait()
                    if self._closed or not phrase:
                        return
                    pipe = subprocess.PIPE
                    process = subprocess.Popen(tethered(self._command), stdin=pipe, stderr=pipe, start_new_session=True)
                    self._speaking = (phrase, process)
                trouble = _finish(process, phrase.text)
            except OSError as error:
                trouble = str(error)
            with self._changed:
                self._speaking = None
            if trouble and self._complain:
                self._complain(f"speech may be silent; it needs espeak-ng and a sound card: {trouble}")
                self._complain = None


def _finish(process: subprocess.Popen[bytes], text: str) -> str:
    """What went wrong. Without a sound card espeak-ng only complains, and still ends with status 0."""
    with process:
        with suppress(subprocess.TimeoutExpired):
            _, errors = process.communicate(text.encode(), LONGEST_SPEECH_S)
            return errors.decode(errors="replace").strip().partition("\n")[0]
        process.kill()
    return "the sound device does not answer"
