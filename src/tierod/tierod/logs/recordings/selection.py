"""Which topics are recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

SHARED_TOPICS = ("/tf", "/tf_static", "/diagnostics", "/rosout")
ALWAYS_EXCLUDED = ("sensor_msgs/msg/Image", "/parameter_events", "*/_*")


def split_patterns(*texts: str) -> list[str]:
    return [pattern for text in texts for pattern in text.replace(",", " ").split()]


@dataclass(frozen=True)
class Selection:
    """A pattern fits a topic's full name, its name within the namespace, or its type. `include` wins."""

    namespace: str
    exclude: Sequence[str] = ()
    include: Sequence[str] = ()

    def takes(self, topic: str, kind: str) -> bool:
        prefix = f"/{self.namespace.strip('/')}/".replace("//", "/")
        names = (topic, topic.removeprefix(prefix), kind, kind.replace("/msg/", "/"))

        def fits(patterns: Sequence[str]) -> bool:
            return any(fnmatchcase(name, pattern) for pattern in patterns for name in names)

        of_the_car = topic.startswith(prefix) or topic in SHARED_TOPICS
        return fits(self.include) or (of_the_car and not fits((*ALWAYS_EXCLUDED, *self.exclude)))
