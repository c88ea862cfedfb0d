"""Recordings of a car's topics: MCAP files, and the folders of them that rosbag2 calls bags."""

import re
from contextlib import suppress
from pathlib import Path

LIBRARY = "tierod"
MAGIC = b"\x89MCAP0\r\n"
_HEADER_BYTES = 64


def parts_of(path: Path) -> list[Path]:
    """A recording's files in the order of their numbers."""
    if not path.is_dir():
        return [path]
    return sorted(path.glob("*.mcap"), key=lambda part: re.sub(r"\d+", lambda digits: digits[0].zfill(9), part.name))


def is_recording(path: Path) -> bool:
    """Whether tierod's recorder wrote it."""
    for part in parts_of(path):
        with suppress(OSError):
            if part.is_file():  # to look into a pipe would empty it
                with part.open("rb") as file:
                    head = file.read(_HEADER_BYTES)
                if head.startswith(MAGIC) and LIBRARY.encode() in head:
                    return True
    return False
