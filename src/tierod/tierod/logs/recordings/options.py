"""Which topics are recorded, and how large a recording may grow."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from tierod.errors import InputError

SHARED_TOPICS = ("/tf", "/tf_static", "/diagnostics", "/rosout")
ALWAYS_EXCLUDED = ("sensor_msgs/msg/Image", "/parameter_events", "*/_*")


def split_patterns(*texts: str) -> list[str]:
    return [pattern for text in texts for pattern in text.replace(",", " ").split()]


@dataclass(frozen=True)
class Selection:
    """The topics to record. A pattern fits a full name, a name within the namespace, or a type. `include` wins."""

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


@dataclass(frozen=True)
class Limits:
    """The sizes at which a recording stops, or begins its next file."""

    max_gb: float = 20.0
    min_free_gb: float = 1.0
    # A file's index stays in memory until the file ends, and FAT takes no file above 4 GB.
    part_s: float = 600.0
    part_gb: float = 0.5

    def __post_init__(self) -> None:
        if not self.max_gb > 0:
            raise InputError(f"the recording's greatest size is {self.max_gb:g} GB. Give a size above 0.")
        if not self.min_free_gb >= 0:
            raise InputError(f"the space to leave free is {self.min_free_gb:g} GB. Give 0 or more.")
