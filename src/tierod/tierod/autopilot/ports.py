"""What the autopilot's logic needs of the world around it. No call may wait."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from tierod.autopilot.conf import ConfNode
from tierod.records.status import Answer

T_co = TypeVar("T_co", covariant=True)


class Job(Protocol[T_co]):
    """Work whose result comes later."""

    def done(self) -> bool: ...

    def result(self) -> T_co: ...


class Processes(Protocol):
    """What the autopilot needs of the team's nodes."""

    def read(self) -> Job[Sequence[ConfNode]]: ...

    def launch(self, nodes: Sequence[ConfNode]) -> Job[Path]: ...

    def end(self) -> Job[None]: ...

    def exits(self) -> dict[str, str]: ...


class Car(Protocol):
    """What the autopilot needs of the stack."""

    def engage(self) -> Job[Answer]: ...

    def pause(self) -> None: ...

    def tell(self, spoken: str, written: str) -> None:
        """To the people in the car, unless `spoken` is empty, and to the log."""
