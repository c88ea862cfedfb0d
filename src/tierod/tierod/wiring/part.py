"""Makes a part from its line of the wiring table, and connects it. Every runtime does so through this."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from tierod.calibration.calibrator import Calibrator
from tierod.records.status import STATUS_PERIOD_S, VehicleStatus
from tierod.safety.health import HealthReporter
from tierod.wiring.spec import Config, PartSpec, Take
from tierod.wiring.topics import HEALTH, STATUS, Topic

Handler = Callable[[Any, float], object]
"""Takes a record and the time."""
Job = Callable[[float], object]


class Scheduler:
    """Runs the acts that are due, in the order of their ranks."""

    def __init__(self) -> None:
        self.due: set[int] = set()
        self.periodic: dict[float, list[int]] = defaultdict(list)
        self._jobs: dict[int, Job] = {}

    def add(self, job: Job, rank: int, every_s: float = 0.0) -> int:
        """The rank that it got. Adding that to `due` has it run."""
        while rank in self._jobs:
            rank += 1
        self._jobs[rank] = job
        if every_s:
            self.periodic[every_s].append(rank)
        return rank

    def settle(self, now: float) -> None:
        due = self.due
        while due:
            rank = min(due)
            due.remove(rank)
            self._jobs[rank](now)


class Transport(Protocol):
    """How one part's records travel. A part never hears what it has sent itself."""

    def sender(self, topic: Topic) -> Handler: ...

    def receive(self, take: Take, handler: Handler) -> None: ...

    def schedule(self, name: str, job: Job, rank: int, every_s: float = 0.0) -> Handler:
        """Gives a function that makes the job due."""


class RunningPart:
    """A part's logic, with its calibrator and its reports of health."""

    def __init__(self, spec: PartSpec, config: Config, row: int) -> None:
        """`row` is its place in the table."""
        self.spec, self._config, self._row = spec, config, row
        self.logic = spec.make(config)
        self._adapter = spec.adapter(self.logic, config) if spec.adapter else None
        calibrated = spec.calibrates_after and hasattr(self.logic, "calibration")
        self.calibrator: Calibrator[Any] | None = Calibrator(spec.name, self.logic) if calibrated else None
        self.reporter = HealthReporter(spec.name, self.calibrator or self.logic) if spec.supervised else None
        self.watchers: dict[Topic, list[Handler]] = defaultdict(list)
        """Called after the part has taken or given a topic. Add to them before `connect`."""
        self._senders: dict[Topic, Handler] = {}
        self.wakers: dict[str, Handler] = {}
        """Each makes the act of that name due."""

    def connect(self, transport: Transport) -> None:
        self._schedule_acts(transport)
        takes = {take.topic: take for take in self.spec.takes if take.only_if(self._config)}
        given = [*(topic for take in takes.values() for topic in take.gives), *(act.gives for act in self.spec.acts)]
        for topic in dict.fromkeys([*given, HEALTH] if self.reporter else given):
            self._senders[topic] = _chained(transport.sender(topic), self.watchers[topic])
        if self.reporter:
            self.watchers[STATUS].append(self._on_status)
            if STATUS not in takes:
                transport.receive(Take(STATUS, "", along=self.spec.takes[0].topic), self._on_status)
        for take in takes.values():
            method = _sending(self._method(take.method), [self._senders[topic] for topic in take.gives])
            transport.receive(take, _chained(method, self.watchers[take.topic]))

    def _schedule_acts(self, transport: Transport) -> None:
        """Health comes first, so that the mode is known before any command goes out."""
        spec, row = self.spec, self._row

        def schedule(name: str, job: Job, rank: int, after: Sequence[Topic | None], every_s: float = 0.0) -> Handler:
            wake = transport.schedule(name, job, rank, every_s)
            for topic in filter(None, after):
                self.watchers[topic].append(wake)
            return wake

        if (calibrator := self.calibrator) and spec.calibrates_after:
            self.watchers[spec.calibrates_after].append(lambda record, now: calibrator.step(now))
        if self.reporter:
            report = self._giving(self.reporter.report, HEALTH)
            schedule("report", report, row, [spec.reports_after], STATUS_PERIOD_S)
        for act in spec.acts:
            job = self._giving(self._method(act.method), act.gives)
            self.wakers[act.method] = schedule(act.method, job, 1000 - 10 * row, act.after, act.every_s)

    def _giving(self, method: Job, topic: Topic) -> Job:
        def act(now: float) -> None:
            if (record := method(now)) is not None:
                self._senders[topic](record, now)

        return act

    def _method(self, name: str) -> Any:
        return getattr(self._adapter, name, None) or getattr(self.logic, name)

    def _on_status(self, status: VehicleStatus, now: float) -> None:
        assert self.reporter
        if self.calibrator:
            self.calibrator.on_status(status, now)
        self.reporter.on_status(status)


def _sending(method: Handler, senders: list[Handler]) -> Handler:
    def send_one(record: object, now: float) -> None:
        if (result := method(record, now)) is not None:
            send(result, now)

    def send_each(record: object, now: float) -> None:
        results: Any = method(record, now)
        if results is not None:
            for index, send in numbered:
                if (result := results[index]) is not None:
                    send(result, now)

    numbered = list(enumerate(senders))
    if len(senders) == 1:
        [send] = senders
        return send_one
    return send_each if senders else method


def _chained(first: Handler, watchers: list[Handler]) -> Handler:
    def chain(record: object, now: float) -> None:
        if first(record, now) is not False:
            for watcher in watchers:
                watcher(record, now)

    return chain if watchers else first
