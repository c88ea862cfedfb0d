"""What rosbag2 expects besides the messages: each topic's definition and QoS, and a folder's metadata.yaml."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from tierod.files.atomic import write_text
from tierod.logs.recordings.contents import Stream

METADATA_FILE = "metadata.yaml"
_VERSION = 5  # Humble's, which later releases read too
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_FOREVER = {"sec": 9223372036, "nsec": 854775807}
_SEPARATOR = "=" * 80
# A field whose type is a message. The names of primitive types are in lower case.
_NESTED = re.compile(r"^[ \t]*(?:(\w+)/)?(?:msg/)?([A-Z]\w*)(?:\[[^\]]*\])?[ \t]+\w", re.MULTILINE)


@dataclass
class PartStatistics:
    """How many messages of each topic one file holds, and over what time."""

    name: str
    counts: Counter[Stream] = field(default_factory=Counter)
    first_ns: int = 0
    last_ns: int = 0

    def add(self, stream: Stream, time_ns: int) -> None:
        self.first_ns = min(self.first_ns, time_ns) if self.counts else time_ns
        self.last_ns = max(self.last_ns, time_ns)
        self.counts[stream] += 1


def full_definition(kind: str) -> str:
    """The ros2msg text of `package/msg/Name` and of each type in it. Raises LookupError if one is not installed."""
    texts: dict[str, str] = {}

    def add(package: str, name: str) -> None:
        if f"{package}/{name}" not in texts:
            texts[f"{package}/{name}"] = text = _installed_text(package, name)
            for other_package, other_name in _NESTED.findall(text):
                add(other_package or package, other_name)

    add(kind.partition("/")[0], kind.rpartition("/")[2])
    (_, own), *others = texts.items()
    return own + "".join(f"\n{_SEPARATOR}\nMSG: {name}\n{text}" for name, text in others)


def _installed_text(package: str, name: str) -> str:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        file = Path(prefix, "share", package, "msg", f"{name}.msg")
        if file.is_file():
            return file.read_text(encoding="utf-8", errors="replace")
    raise LookupError(f"{package}/msg/{name}.msg is not under AMENT_PREFIX_PATH")


def offered_qos(offers: Iterable[tuple[bool, bool]]) -> str:
    """From whether each publisher is reliable and whether it latches. The numbers are those of rmw's enums."""
    profiles = [
        {
            "history": 1,
            "depth": 10,
            "reliability": 1 if reliable else 2,
            "durability": 1 if latched else 2,
            "deadline": dict(_FOREVER),
            "lifespan": dict(_FOREVER),
            "liveliness": 1,
            "liveliness_lease_duration": dict(_FOREVER),
            "avoid_ros_namespace_conventions": False,
        }
        for reliable, latched in sorted(set(offers))
    ]
    return _dump(profiles) if profiles else ""


def write_metadata(folder: Path, parts: Sequence[PartStatistics]) -> None:
    streams: dict[str, Stream] = {}
    counts: Counter[str] = Counter()
    for part in parts:
        for stream, count in part.counts.items():
            streams.setdefault(stream.topic, stream)
            counts[stream.topic] += count
    topics = [
        {
            "topic_metadata": {
                "name": topic,
                "type": stream.type,
                "serialization_format": "cdr",
                "offered_qos_profiles": stream.offered_qos,
            },
            "message_count": counts[topic],
        }
        for topic, stream in sorted(streams.items())
    ]
    information = {
        "version": _VERSION,
        "storage_identifier": "mcap",
        **_span(parts),
        "topics_with_message_count": topics,
        "compression_format": "",  # that of whole files; the chunks within them are compressed
        "compression_mode": "",
        "relative_file_paths": [part.name for part in parts],
        "files": [{"path": part.name, **_span([part])} for part in parts],
    }
    write_text(folder / METADATA_FILE, _dump({"rosbag2_bagfile_information": information}))


def _span(parts: Sequence[PartStatistics]) -> Mapping[str, Any]:
    first_ns = min((part.first_ns for part in parts if part.counts), default=0)
    return {
        "duration": {"nanoseconds": max((part.last_ns for part in parts), default=0) - first_ns},
        "starting_time": {"nanoseconds_since_epoch": first_ns},
        "message_count": sum(part.counts.total() for part in parts),
    }


def _dump(content: object) -> str:
    return yaml.dump(content, Dumper=_DUMPER, sort_keys=False)
