"""Refuses a file whose format is newer than this release."""

import re
from collections.abc import Iterable

from tierod.errors import InputError
from tierod.files.text import FilePath, shorten


def refuse_newer(path: FilePath, found: object, newest: int) -> None:
    """A version that is no whole number is left for the file's own reader to explain."""
    if isinstance(found, int | str) and re.fullmatch("[0-9]{1,100}", str(found)) and int(found) > newest:
        raise InputError(
            f"{path}: has format {shorten(str(found))}, but this tierod reads up to {newest}. Upgrade tierod."
        )


def refuse_newer_comment(path: FilePath, lines: Iterable[str], newest: int) -> None:
    """For a format that has no place for its version but a line `# tierod KIND version N`. Without one it is 1."""
    for line in lines:
        if stated := re.match(r"[#\s]*tierod [a-z ]{1,30} version ([0-9]+)", line.lower()):
            refuse_newer(path, stated[1], newest)
