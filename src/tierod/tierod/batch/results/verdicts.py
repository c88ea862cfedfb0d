"""Says whether a run has passed, and how bad it is beside the others."""

import re
from dataclasses import dataclass, field
from enum import Enum

from tierod.batch.execution.messages import Result
from tierod.batch.matrix.file import Limits
from tierod.batch.matrix.runs import Run
from tierod.records.status import Mode
from tierod.sim.faults import parse_injection

DETECTION = "detection_s"
FIGURES = (*(name for name in Limits.model_fields if name != DETECTION), "distance_m", DETECTION)

# The stack is meant to drive on through these.
_TOLERATED = {"brake_sensors", "lever_moved", "battery_low"}
_NAVIGATOR_CRASHED = "navigator_crashed"
# No events are kept until the car engages, so such an exception shows only in the outcome, by its place.
_CRASHED_BEFORE_START = re.compile(r"The car did not engage: .* \(.+, line \d+\)", re.DOTALL)


class Status(str, Enum):
    """From worst to best."""

    CRASHED = "crashed"
    HUNG = "hung"
    FAILED = "failed"
    UNFINISHED = "unfinished"
    PASSED = "passed"


@dataclass(frozen=True)
class Verdict:
    """A run's status, with the reason and the figures behind it."""

    run: Run
    status: Status
    reason: str
    result: Result | None = None
    figures: dict[str, float | None] = field(default_factory=dict)
    share_of_limit: float = 0.0
    """The largest of the figures, each as a share of its limit."""
    misbehaved: bool = False
    """It failed for what it did, rather than by a figure."""

    def worst_first(self) -> tuple[float, ...]:
        cross_track_m = self.figures.get("max_cross_track_m") or 0.0
        rank = list(Status).index(self.status)
        return rank, not self.misbehaved, -self.share_of_limit, -cross_track_m, self.run.number


def judge(run: Run, result: Result | None, limits: Limits) -> Verdict:
    if result is None:
        return Verdict(run, Status.UNFINISHED, "The batch ended before this run.")
    if result.end != "finished":
        return Verdict(run, Status.HUNG if result.end == "hung" else Status.CRASHED, result.outcome, result)
    figures = result.figures | {DETECTION: _detection_s(result)}
    for _, kind, detail in result.events:
        if kind == "fault" and detail.startswith(_NAVIGATOR_CRASHED):
            return Verdict(run, Status.CRASHED, detail, result, figures)
    if _CRASHED_BEFORE_START.match(result.outcome):
        return Verdict(run, Status.CRASHED, result.outcome, result, figures)
    bounds = limits.model_dump(exclude_none=True)
    if run.scenario.fault:
        failure = _fault_failure(run, result)
        # A jammed rack cannot hold the line, so only the time to notice it counts.
        bounds = {name: bound for name, bound in bounds.items() if name == DETECTION and figures[name] is not None}
    else:
        failure = "" if result.completed else result.outcome
        bounds.pop(DETECTION, None)
    share = max(((figures.get(name) or 0.0) / bound for name, bound in bounds.items()), default=0.0)
    reason = failure or " ".join(filter(None, (_excess(name, figures.get(name), bounds[name]) for name in bounds)))
    status = Status.FAILED if reason else Status.PASSED
    return Verdict(run, status, reason or result.outcome, result, figures, share, bool(failure))


def _excess(name: str, value: float | None, bound: float) -> str:
    if value is None:
        return f"{name} has a limit, but the run gave it no value."
    return "" if value <= bound else f"{name} is {value:.4g}, above the limit of {bound:g}."


def _fault_failure(run: Run, result: Result) -> str:
    names = {parse_injection(fault).name for fault in run.scenario.fault}
    injected_s, faults_s = _times_s(result, "injected"), _times_s(result, "fault")
    if len(injected_s) < len(run.scenario.fault):
        return f"The run was over before the fault was injected. {result.outcome}"
    if faults_s and faults_s[0] <= injected_s[0]:
        return f"A fault was reported before any was injected. {result.outcome}"
    if _detection_s(result) is None:
        return "" if result.completed and names <= _TOLERATED else f"The fault was not detected. {result.outcome}"
    if hits := [detail for _, kind, detail in result.events if kind == "collision"]:
        return f"{hits[0]} {result.outcome}" if hits[0] != result.outcome else hits[0]
    modes = [detail for _, kind, detail in result.events if kind == "mode"]
    handed_over = "driver_override" in names and modes[-1:] == [Mode.MANUAL]
    return "" if result.at_rest or handed_over else f"The car did not come to rest. {result.outcome}"


def _detection_s(result: Result) -> float | None:
    """From the first injection that should stop the car until the stack names a fault or gives up driving."""
    injected = [(time_s, detail.partition(":")[0]) for time_s, kind, detail in result.events if kind == "injected"]
    injected_s = [time_s for time_s, name in injected if name not in _TOLERATED] or _times_s(result, "injected")
    # A run that is completed ends with a pause that the referee asks for, which shows nothing.
    signs_s = _times_s(result, "fault") or ([] if result.completed else _times_s(result, "mode"))
    delays_s = [round(time_s - injected_s[0], 6) for time_s in signs_s if injected_s and time_s > injected_s[0]]
    return min(delays_s, default=None)


def _times_s(result: Result, kind: str) -> list[float]:
    return [time_s for time_s, each, _ in result.events if each == kind]
