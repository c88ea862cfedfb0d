"""The metadata.yaml by which rosbag2 opens a folder."""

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


@dataclass
class Tally:
    """What one file holds."""

    name: str
    counts: Counter[Stream] = field(default_factory=Counter)
    first_ns: int = 0
    last_ns: int = 0

    def add(self, stream: Stream, time_ns: int) -> None:
        self.first_ns = min(self.first_ns, time_ns) if self.counts else time_ns
        self.last_ns = max(self.last_ns, time_ns)
        self.counts[stream] += 1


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


def write_metadata(folder: Path, tallies: Sequence[Tally]) -> None:
    streams: dict[str, Stream] = {}
    counts: Counter[str] = Counter()
    for tally in tallies:
        for stream, count in tally.counts.items():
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
        **_span(tallies),
        "topics_with_message_count": topics,
        "compression_format": "",  # that of whole files; the chunks within them are compressed
        "compression_mode": "",
        "relative_file_paths": [tally.name for tally in tallies],
        "files": [{"path": tally.name, **_span([tally])} for tally in tallies],
    }
    write_text(folder / METADATA_FILE, _dump({"rosbag2_bagfile_information": information}))


def _span(tallies: Sequence[Tally]) -> Mapping[str, Any]:
    first_ns = min((tally.first_ns for tally in tallies if tally.counts), default=0)
    return {
        "duration": {"nanoseconds": max((tally.last_ns for tally in tallies), default=0) - first_ns},
        "starting_time": {"nanoseconds_since_epoch": first_ns},
        "message_count": sum(tally.counts.total() for tally in tallies),
    }


def _dump(content: object) -> str:
    return yaml.dump(content, Dumper=_DUMPER, sort_keys=False)
