"""What a report says in words and figures, whatever kind of run it is of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tierod.logs.figures import Figures, measure
from tierod.logs.summary import Event, Summary
from tierod.logs.trace import Trace


class Verdict(NamedTuple):
    """A run's outcome, for the head of its report."""

    good: bool
    word: str
    """Empty where the outcome is not known."""
    sentence: str


@dataclass(frozen=True)
class Account:
    title: str
    kind: str
    verdict: Verdict
    figures: Figures
    origin: str
    """What the figures rest on."""
    cautions: tuple[str, ...] = ()
    measured: bool = False
    """By the car's own sensors, with no ground truth."""
    lap_times_s: tuple[float, ...] = ()
    events: tuple[Event, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    command: str = ""


def of_trace(trace: Trace, name: str) -> Account:
    return Account(
        name,
        "run report",
        Verdict(False, "", "A trace without a summary: its outcome and events are not known."),
        measure(trace),
        "The figures are computed from the trace alone. One written by tierod sim comes from simulation.",
    )


def of_simulation(summary: Summary) -> Account:
    return Account(
        f"{summary.vehicle} on {summary.track}",
        "report of a simulated run",
        Verdict(summary.completed, "Completed" if summary.completed else "Not completed", summary.outcome),
        summary,
        "These figures come from simulation, not from a real car. They are measured on the simulator's true state.",
        lap_times_s=summary.lap_times_s,
        events=summary.events,
        settings={
            "Vehicle": summary.vehicle,
            "Track": summary.track,
            "Physics": summary.physics,
            "Runtime": summary.runtime,
            "Follower": summary.follower,
            "Seed": str(summary.seed),
            "Speed": "" if summary.speed_mps is None else f"{summary.speed_mps:g} m/s",
        },
        command=summary.command,
    )
