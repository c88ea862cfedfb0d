"""The grammar of what the user types after --track: a kind or a file, and then options."""

import os
import re
from typing import NamedTuple

from tierod.errors import InputError
from tierod.files.problems import did_you_mean
from tierod.files.text import shorten

_KINDS = ("random", "straight", "rink", "empty", "model", "challenge1", "challenge2")


class Spec(NamedTuple):
    name: str
    """One of the kinds, or a file's path."""
    is_file: bool
    options: dict[str, str]


def parse_spec(text: str) -> Spec:
    """`KIND[:SEED][,NAME=VALUE...]` or `FILE[,NAME=VALUE...]`."""
    kind, *rest = re.split("[:,]", text, maxsplit=1)
    kind = kind.strip().lower()
    if kind in _KINDS and not (rest and os.path.isfile(text)):  # noqa: PTH113 (Path raises on a name too long)
        return Spec(kind, False, _parse_options("".join(rest), f"{kind} track"))
    # A file's own name may have commas, so the longest name that exists is taken.
    ends = [*(comma.start() for comma in re.finditer(r",(?=\s*\w+\s*=[^/]*$)", text)), len(text)]
    path = next((text[:end] for end in reversed(ends) if os.path.lexists(text[:end])), text[: ends[0]])
    if not (re.search(r"/|.\.\w", path) or os.path.lexists(path)):
        raise InputError(
            f"track '{shorten(text)}' is not known.{did_you_mean(kind, _KINDS)} "
            "Use random:SEED, straight, rink, empty, challenge1, challenge2, or a centre-line CSV file."
        )
    return Spec(path, True, _parse_options(text[len(path) :], path))


def _parse_options(settings: str, source: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for position, setting in enumerate(filter(str.strip, settings.split(","))):
        name, equals, value = setting.partition("=")
        if not equals:
            if position:
                raise InputError(f"{source}: '{shorten(setting)}' is not NAME=VALUE. Write as in random:3,size=150.")
            name, value = "seed", setting
        name = name.strip().lower()
        if name in values:
            raise InputError(f"{source}: {shorten(name)} is given twice. Keep one.")
        values[name] = value.strip()
    return values
