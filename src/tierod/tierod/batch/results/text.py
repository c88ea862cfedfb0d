"""Formats settings, runs and counts for the reports and the terminal."""

import json
import re
from collections import Counter
from collections.abc import Sequence

from tierod.batch.results.verdicts import Status, Verdict
from tierod.files.text import printable


def one_line(text: str) -> str:
    return printable(re.sub(r"[\t\r\n]+", " ", text))


def setting_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def run_name(verdict: Verdict, varied: Sequence[str]) -> str:
    """It leaves out the run's number, so that it stays the same when a list grows."""
    settings = verdict.run.settings
    return one_line(" ".join(f"{name}={setting_text(settings[name])}" for name in varied or ["track"]))


def status_counts(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts)
    others = "".join(f", {counts[each]} {each.value}" for each in Status if each is not Status.PASSED and counts[each])
    return f"{counts[Status.PASSED]} of {counted(len(verdicts), 'run')} passed{others}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
