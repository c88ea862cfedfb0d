"""The outer form of autopilot.conf: commands in quotation marks, with commas between them."""

import re
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from tierod.errors import InputError
from tierod.files.text import shorten

_TOKEN = re.compile(
    r"""
      (?P<comment> (?:\#|//) .* )
    | " (?P<command> (?:[^"\\]|\\.)* ) "
    | (?P<comma> , )
    | (?P<unclosed> " .* )
    | (?P<stray> [^\s",] [^",\#]* )
    """,
    re.VERBOSE,
)
_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')  # word processors curl them
_SHELL_SYNTAX = re.compile(r"^(?:[;&|<]+|\d?>.*)$|;$|`|\$[({A-Za-z_]")


class Entry(NamedTuple):
    """One line of the file."""

    line: int
    text: str


class Problem(NamedTuple):
    """What is wrong with a line."""

    line: int
    text: str


def split_entries(text: str) -> tuple[list[Entry], list[Problem]]:
    """It reads on after a mistake, so that all can be shown at once."""
    entries: list[Entry] = []
    problems = []
    before = "comma"
    for line, kind, found in _tokens(text):
        if kind == "command":
            if before == "command":
                problems.append(Problem(entries[-1].line, "a comma is missing after the closing quotation mark."))
            entries.append(Entry(line, found))
        elif kind == "unclosed":
            problems.append(Problem(line, f"{shorten(found)} has no closing quotation mark on its line. Add one."))
        elif kind == "stray":
            cure = 'Write each command as "package executable", with commas between, and begin a comment with #.'
            problems.append(Problem(line, f"'{shorten(found.strip())}' is outside quotation marks. {cure}"))
        elif before == "comma":
            problems.append(Problem(line, "a comma has no command before it. Remove it."))
        before = kind
    return entries, problems


def split_words(command: str) -> list[str]:
    """As a terminal would split them, but with nothing expanded."""
    if odd := [char for char in command if not char.isprintable() and char != "\t"]:
        raise InputError(f"the command holds the invisible character U+{ord(odd[0]):04X}. Type it again.")
    try:
        words = shlex.split(command.replace('\\"', '"'))
    except ValueError:
        raise InputError("a quotation mark inside the command is not closed. Close it, or remove it.") from None
    for word in words:
        if _SHELL_SYNTAX.search(word):
            raise InputError(f"'{shorten(word)}' is for a shell, and none is used. Write one plain command.")
    return words


def _tokens(text: str) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(text.translate(_STRAIGHT_QUOTES).split("\n"), 1):
        for match in _TOKEN.finditer(line):
            if match.lastgroup and match.lastgroup != "comment":
                yield number, match.lastgroup, match[match.lastgroup]
