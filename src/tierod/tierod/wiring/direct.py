"""The whole table in one thread, with no ROS: the parts call each other."""

from collections import defaultdict
from collections.abc import Sequence

from tierod.wiring.part import Handler, Job, RunningPart, Scheduler
from tierod.wiring.spec import Config, PartSpec, Take
from tierod.wiring.topics import Topic


class DirectStack:
    """Its owner sends the inputs, says when each period has passed, and then calls `scheduler.settle`."""

    def __init__(self, specs: Sequence[PartSpec], config: Config) -> None:
        self.scheduler = Scheduler()
        self._takers: dict[Topic, list[tuple[str, Handler]]] = defaultdict(list)
        self._audiences: dict[Topic, list[tuple[str, list[Handler]]]] = defaultdict(list)
        self.parts = {spec.name: RunningPart(spec, config, row) for row, spec in enumerate(specs)}
        for name, part in self.parts.items():
            part.connect(_Direct(self, name))

    def sender(self, topic: Topic, name: str = "") -> Handler:
        handlers = [handler for taker, handler in self._takers[topic] if taker != name]
        self._audiences[topic].append((name, handlers))

        def send(record: object, now: float) -> None:
            for handler in handlers:
                handler(record, now)

        return send

    def listen(self, topic: Topic, handler: Handler, name: str = "owner") -> None:
        self._takers[topic].append((name, handler))
        for sender, handlers in self._audiences[topic]:
            if sender != name:
                handlers.append(handler)


class _Direct:
    def __init__(self, stack: DirectStack, name: str) -> None:
        self._stack, self._name = stack, name

    def sender(self, topic: Topic) -> Handler:
        return self._stack.sender(topic, self._name)

    def receive(self, take: Take, handler: Handler) -> None:
        self._stack.listen(take.topic, handler, self._name)

    def schedule(self, name: str, job: Job, rank: int, every_s: float = 0.0) -> Handler:
        due, rank = self._stack.scheduler.due, self._stack.scheduler.add(job, rank, every_s)
        return lambda record, now: due.add(rank)
