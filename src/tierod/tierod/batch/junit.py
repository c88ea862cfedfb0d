"""The results of a batch as JUnit XML, for a CI server."""

from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tierod.batch.matrix import Batch
from tierod.batch.verdicts import Status, Verdict
from tierod.batch.wording import one_line, run_name
from tierod.files.text import printable

_TAGS = {Status.FAILED: "failure", Status.CRASHED: "error", Status.HUNG: "error", Status.UNFINISHED: "skipped"}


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
    return verdict.figure("duration_s") or 0.0
