"""Keeps a mistyped --out from destroying a file."""

import os
import re
from collections.abc import Iterable

from tierod.errors import InputError
from tierod.files.text import FilePath, read_start


def refuse_input(out: FilePath, inputs: Iterable[FilePath]) -> None:
    if os.path.realpath(out) in map(os.path.realpath, inputs):
        raise InputError(f"{out}: is an input, and would be overwritten. Choose another --out.")


def refuse_other_kind(out: FilePath, kind: str, pattern: str) -> None:
    """A file may be replaced if it is empty, or if its start has `pattern`, which marks `kind`."""
    start = read_start(out)
    if start.strip() and not re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{out}: exists and is not {kind}, so it is left alone. Choose another --out.")
