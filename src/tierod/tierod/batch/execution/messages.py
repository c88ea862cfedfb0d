"""What passes between a batch and the processes that work for it. It imports nothing heavy."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol


@dataclass(frozen=True)
class Setup:
    """What all the jobs of a batch share. Paths are absolute, on the computer that has the batch file."""

    folder: str
    vehicles: dict[str, dict[str, Any]]
    import_roots: list[str]
    files: dict[str, bytes] | None = None
    """For a computer that does not have them."""


class Job(NamedTuple):
    """A task, and the limits on its time."""

    task: bytes
    """A pickled function from a `tasks.JobContext` to a Result. Only the job's own process opens it."""
    stall_s: float
    timeout_s: float


@dataclass(frozen=True)
class Result:
    """What happened, before it is judged. The journal stores it."""

    end: Literal["finished", "refused", "crashed", "hung"]
    outcome: str = ""
    completed: bool = False
    at_rest: bool = False
    figures: dict[str, float | None] = field(default_factory=dict)
    events: list[tuple[float, str, str]] = field(default_factory=list)
    """Time, kind and detail."""
    output: str = ""
    """The end of what the run printed."""
    wall_s: float = 0.0


class Pool(Protocol):
    """Where jobs run: this computer, or a cluster."""

    def run(self, jobs: Sequence[Job], keep_going: Callable[[], bool]) -> Iterator[tuple[int, Result]]:
        """Each job's index and result, as they come. `keep_going` is asked several times a second."""

    def close(self) -> None:
        """Ends whatever still runs."""
