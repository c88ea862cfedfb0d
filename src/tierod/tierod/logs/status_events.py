"""Turns the stream of vehicle statuses into a run's events."""

from tierod.logs.summary import Event
from tierod.records.status import VehicleStatus
from tierod.safety.steering_diagnosis import UNNAMED


class StatusEvents:
    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self._last = VehicleStatus(mode="")
        self._unnamed_at: int | None = None

    def note(self, status: VehicleStatus, time_s: float) -> None:
        last, self._last = self._last, status
        if status is last:
            return
        for kind, before, texts in (("fault", last.faults, status.faults), ("warning", last.warnings, status.warnings)):
            known = _codes(before)
            for index, (code, text) in enumerate(zip(_codes(texts), texts, strict=True)):
                if self._unnamed_at is not None and known[index : index + 1] == [UNNAMED.code] != [code]:
                    self._name_the_cause(self._unnamed_at, text, time_s)
                elif code not in known and code not in _codes(texts[:index]):
                    if code == UNNAMED.code:
                        self._unnamed_at = len(self._events)
                    self._events.append(Event(time_s, kind, text))
        if status.mode != last.mode:
            self._events.append(Event(time_s, "mode", status.mode))

    def _name_the_cause(self, index: int, text: str, time_s: float) -> None:
        """One fault is one event, at the time when it was detected."""
        detected_s = self._events[index].time_s
        self._events[index] = Event(detected_s, "fault", f"{text} (cause known {time_s - detected_s:.2f} s later)")
        self._unnamed_at = None


def _codes(texts: list[str]) -> list[str]:
    return [text.partition(":")[0] for text in texts]
