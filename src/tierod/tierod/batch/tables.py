"""The results of a batch as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from tierod.batch.verdicts import FIGURES, Verdict
from tierod.batch.wording import one_line, setting_text

FORMAT = 1

# A spreadsheet would take these for a formula, or for a number or a date.
_NOT_TAKEN_AS_TEXT = re.compile(r" *[-=+@]|[0-9][-0-9 .,:/eE%]*$")


def results_table(verdicts: Sequence[Verdict]) -> str:
    """Nothing in it depends on when, where or in which order the runs were done."""
    head = ["run", "status", *verdicts[0].run.settings, *FIGURES, "reason", "command", "format"]
    rows = (
        [
            each.run.number,
            each.status.value,
            *each.run.settings.values(),
            *(None if value is None else round(value, 6) for value in map(each.figure, FIGURES)),
            each.reason,
            each.run.command,
            FORMAT,
        ]
        for each in verdicts
    )
    return _csv([head, *rows])


def times_table(verdicts: Sequence[Verdict]) -> str:
    rows = ([each.run.number, round(each.result.wall_s, 3), FORMAT] for each in verdicts if each.result)
    return _csv([["run", "wall_s", "format"], *rows])


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    # With all text quoted, a spreadsheet that also splits at semicolons keeps it whole.
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    text = one_line(setting_text(value))
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.match(text) else text
