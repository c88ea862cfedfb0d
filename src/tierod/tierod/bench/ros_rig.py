"""Runs programs for a benchmark on ROS nodes, beside nodes in this process."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from tierod.errors import TierodError
from tierod.nodes.core.node import VehicleNode
from tierod.nodes.core.process import spinning
from tierod.processes.group import ProcessGroup
from tierod.records.status import Mode, VehicleStatus
from tierod.stack.plan import private_environment
from tierod.wiring.topics import STATUS

LONGEST_START_S = 90.0
POLL_PERIOD_S = 0.5


@dataclass
class Rig:
    node: Any
    """The first."""
    group: ProcessGroup
    folder: Path
    spin_once: Callable[[], None]
    status: VehicleStatus | None = None

    def run_for(self, seconds: float) -> None:
        end_s = time.monotonic() + seconds
        self.run_until(lambda: time.monotonic() > end_s, seconds + LONGEST_START_S)
        if self.status and self.status.faults:
            raise TierodError(f"the benchmark's car stopped: {self.status.reason}")

    def run_until(self, condition: Callable[[], object], timeout_s: float = LONGEST_START_S) -> None:
        deadline_s = time.monotonic() + timeout_s
        while not condition():
            self.spin_once()
            if time.monotonic() > deadline_s:
                ended = [self.group.log_tail(name, 3) for name in self.group.exited()]
                raise TierodError(f"the benchmark's nodes did not start. {' '.join(ended)}")

    def wait_until_engaged(self) -> None:
        self.node.listen(STATUS, lambda status, _: setattr(self, "status", status))
        self.run_until(lambda: self.status and self.status.mode == Mode.AUTONOMOUS)


@contextmanager
def rig(*makers: Callable[[], Any], arguments: list[str]) -> Iterator[Rig]:
    os.environ.update(private_environment(), OPENBLAS_NUM_THREADS="1")
    nodes = []

    def make(make_node: Callable[[], Any]) -> Any:
        nodes.append(make_node())
        return nodes[-1]

    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tierod-")))
        spin_once = cleanup.enter_context(spinning(*(partial(make, each) for each in makers), arguments=arguments))
        yield Rig(nodes[0], cleanup.enter_context(ProcessGroup(folder)), folder, spin_once)


def onlooker(namespace: str) -> AbstractContextManager[Rig]:
    def make_node() -> VehicleNode:
        node = VehicleNode("bench")
        node.every(POLL_PERIOD_S, lambda: None)
        return node

    return rig(make_node, arguments=["--ros-args", "-r", f"__ns:={namespace}", "-p", "vehicle:=ecocar"])
