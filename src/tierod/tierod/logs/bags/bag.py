"""Reads a bag's topics, each when it is first asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tierod.errors import InputError
from tierod.files.text import MEGABYTE, shorten
from tierod.files.yaml_files import read_yaml
from tierod.logs.bags.layouts import known_layouts
from tierod.logs.bags.topic import Topic

MAX_TOPIC_MESSAGES = 4_000_000
MAX_TOPIC_BYTES = 2000 * MEGABYTE
MAX_METADATA_BYTES = 16 * MEGABYTE
MAX_METADATA_VALUES = 500_000


class Bag:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._topics: dict[str, Topic] = {}
        if not (path.is_file() or path.is_dir()):  # a pipe cannot be sought in
            raise InputError(f"{path}: there is no such file. Check the name and the folder.")
        if (metadata := path / "metadata.yaml").is_file():  # rosbags reads it too, but with no limits
            read_yaml(metadata, keep_case=True, max_bytes=MAX_METADATA_BYTES, max_values=MAX_METADATA_VALUES)
        with self._reader() as reader:
            self.types = {link.topic: link.msgtype for link in reader.connections if link.msgcount}

    def topic(self, name: str) -> Topic:
        if name not in self._topics:
            with self._reader() as reader:
                self._topics[name] = self._read(reader, name)
        return self._topics[name]

    @contextmanager
    def _reader(self) -> Iterator[AnyReader]:
        try:
            with AnyReader([self._path], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
                yield reader
        except InputError:
            raise
        except Exception as error:  # each storage and compression library has errors of its own
            raise InputError(
                f"{self._path}: cannot be read as a bag: {shorten(str(error), 160).rstrip('.')}. "
                "If the recording was cut short, try ros2 bag reindex or rosbag reindex."
            ) from None

    def _read(self, reader: AnyReader, name: str) -> Topic:
        kind, store = self.types[name], reader.typestore
        if kind not in store.fielddefs:
            for other, layout in known_layouts().items():
                if other not in store.fielddefs:
                    store.register(get_types_from_msg(layout, other))
        rows, size = [], 0
        for row in reader.messages([link for link in reader.connections if link.topic == name]):
            rows.append(row)
            size += len(row[2])
            if len(rows) > MAX_TOPIC_MESSAGES or size > MAX_TOPIC_BYTES:
                raise InputError(
                    f"{self._path}: {name} has more than {MAX_TOPIC_MESSAGES:,} messages "
                    f"or {MAX_TOPIC_BYTES // MEGABYTE} MB. Split the bag, or choose another topic with --map."
                )
        if not rows:
            raise InputError(f"{self._path}: {name} has no messages, though the bag lists some. Reindex the bag.")
        try:
            messages = [reader.deserialize(data, link.msgtype) for link, _, data in rows]
        except Exception:  # a wrong layout fails in whichever way the bytes lead to
            raise InputError(
                f"{self._path}: {name} cannot be decoded as {kind}. "
                "Record it as MCAP, which embeds the definitions, or choose another topic with --map."
            ) from None
        return Topic(messages, np.array([time_ns for _, time_ns, _ in rows]) * 1e-9)
