"""Ends process groups politely, then by force.

As a script, `sweeper.py GRACE_S` reads group ids until its input closes, which happens when the supervisor is killed.
It catches what the parent-death signal misses: children that are stopped or deaf to SIGTERM, and their own children.
A negative id takes that group off the list, as its number may pass to a stranger.
"""

import os
import signal
import sys
import time
from collections.abc import Callable, Sequence

_POLL_S = 0.01


def end_groups(groups: Sequence[int], grace_s: float, is_running: Callable[[int], bool]) -> None:
    for group in groups:
        # Not SIGINT: a Python program that has not yet installed its handlers would print a traceback.
        _send(group, signal.SIGTERM)
        _send(group, signal.SIGCONT)
    deadline_s = time.monotonic() + grace_s
    while any(map(is_running, groups)) and time.monotonic() < deadline_s:
        time.sleep(_POLL_S)
    for group in groups:
        _send(group, signal.SIGKILL)


def _send(group: int, number: int) -> bool:
    try:
        os.killpg(group, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True


def _groups_left() -> list[int]:
    groups = set()
    for number in map(int, sys.stdin):
        if number > 0:
            groups.add(number)
        else:
            groups.discard(-number)
    return sorted(groups)


if __name__ == "__main__":
    end_groups(_groups_left(), float(sys.argv[1]), lambda group: _send(group, 0))
