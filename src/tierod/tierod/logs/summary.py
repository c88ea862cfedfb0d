"""What summary.json holds."""

from dataclasses import asdict, dataclass

from tierod.logs.figures import Figures
from tierod.logs.versioned import dump_versioned

SUMMARY_FORMAT = 1


@dataclass(frozen=True)
class Event:
    """Something that happened. Kinds: mode, lap, injected, fault, warning, collision, off_track, interrupted."""

    time_s: float
    kind: str
    detail: str


@dataclass(frozen=True)
class RunInfo:
    """What was asked for. `command` is the command line that repeats the run."""

    vehicle: str
    track: str
    physics: str
    runtime: str
    follower: str
    seed: int
    speed_mps: float | None
    command: str


@dataclass(frozen=True)
class _Verdict:
    completed: bool
    outcome: str


@dataclass(frozen=True)
class Summary(Figures, RunInfo, _Verdict):
    """The verdict, the run's settings, its figures and its events, side by side."""

    laps: int
    lap_times_s: tuple[float, ...]
    events: tuple[Event, ...]

    def to_json(self) -> str:
        return dump_versioned(asdict(self), SUMMARY_FORMAT, indent=2)
