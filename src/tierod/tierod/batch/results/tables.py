"""The results of a batch for other programs: CSV, and JUnit XML for a CI server."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tierod.batch.matrix.runs import Batch
from tierod.batch.results.text import one_line, run_name, setting_text
from tierod.batch.results.verdicts import FIGURES, Status, Verdict
from tierod.files.text import printable

FORMAT = 1

# A spreadsheet would take these for a formula, or for a number or a date.
_NOT_TAKEN_AS_TEXT = re.compile(r" *[-=+@]|[0-9][-0-9 .,:/eE%]*$")
_TAGS = {Status.FAILED: "failure", Status.CRASHED: "error", Status.HUNG: "error", Status.UNFINISHED: "skipped"}


def results_table(verdicts: Sequence[Verdict]) -> str:
    """Nothing in it depends on when, where or in which order the runs were done."""
    head = ["run", "status", *verdicts[0].run.settings, *FIGURES, "reason", "command", "format"]
    rows = (
        [
            each.run.number,
            each.status.value,
            *each.run.settings.values(),
            *(None if value is None else round(value, 6) for value in map(each.figures.get, FIGURES)),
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


def junit_xml(batch: Batch, verdicts: Sequence[Verdict]) -> str:
    """Times are simulated seconds."""
    name, varied = one_line(batch.path.stem), batch.varied
    tags = Counter(_TAGS.get(verdict.status) for verdict in verdicts)
    totals = {"name": name, "tests": str(len(verdicts)), "failures": str(tags["failure"]), "errors": str(tags["error"])}
    totals["time"] = f"{sum(map(_duration_s, verdicts)):.2f}"
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped=str(tags["skipped"]))
    for verdict in verdicts:
        time = f"{_duration_s(verdict):.2f}"
        case = SubElement(suite, "testcase", classname=name, name=run_name(verdict, varied), time=time)
        if verdict.status is Status.UNFINISHED:
            SubElement(case, "skipped", message=verdict.reason)
        elif verdict.status is not Status.PASSED:
            problem = SubElement(case, _TAGS[verdict.status], type=verdict.status.value)
            problem.set("message", one_line(verdict.reason))
            problem.text = printable(f"{verdict.reason}\n\nTo repeat it:\n{verdict.run.command}")
            if verdict.result and verdict.result.output:
                SubElement(case, "system-out").text = printable(verdict.result.output)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _duration_s(verdict: Verdict) -> float:
    return verdict.figures.get("duration_s") or 0.0
