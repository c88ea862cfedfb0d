"""Keeps the stack's nodes running for `tierod up`: it shows their logs, and restarts the bridge."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

from tierod.errors import InputError
from tierod.processes.group import ProcessGroup
from tierod.stack.plan import BRIDGE, SIMULATOR, NodePlan, StackOptions
from tierod.stack.start import describe_exit, start_node

GLANCE_S = 0.1
RESTART_DELAY_S = 0.5


def run_stack(nodes: list[NodePlan], options: StackOptions, keep_going: Callable[[], bool]) -> int:
    """The exit status."""
    folder = Path(options.log_dir)
    echo = _Echo()
    try:
        with ProcessGroup(folder) as group:
            supervisor = _Supervisor(group, options, echo)
            for node in nodes:
                supervisor.start(node)
            print(f"Starting {len(nodes)} nodes, with logs in {folder}. Ctrl-C stops them.", flush=True)
            while keep_going():
                time.sleep(GLANCE_S)
                if status := supervisor.look():
                    return status
            return 0
    finally:
        echo.show_news()


class _Echo:
    """Shows what is added to the logs. The nodes write to files, so that a stalled terminal cannot stall them."""

    def __init__(self) -> None:
        self.shown_bytes: dict[Path, int] = {}

    def show_news(self) -> None:
        for path, shown in self.shown_bytes.items():
            try:
                if path.stat().st_size > shown:
                    with path.open("rb") as log:
                        log.seek(shown)
                        news = log.read()
                    self.shown_bytes[path] += len(news)
                    print(news.decode(errors="replace"), end="", file=sys.stderr, flush=True)
            except OSError:  # a log that was deleted, or a terminal that has gone, is no reason to stop the car
                continue


class _Supervisor:
    def __init__(self, group: ProcessGroup, options: StackOptions, echo: _Echo) -> None:
        self._group, self._options, self._echo = group, options, echo
        self._started: dict[str, NodePlan] = {}
        self._restarts: list[tuple[float, NodePlan]] = []

    def start(self, node: NodePlan) -> None:
        earlier = sum(each is node for each in self._started.values())
        label = f"{node.label}.{earlier + 1}" if earlier else node.label
        self._started[label] = node
        self._echo.shown_bytes[Path(self._options.log_dir, f"{label}.log")] = 0
        start_node(self._group, label, node, self._options)

    def look(self) -> int:
        """An exit status if the stack cannot go on, or 0."""
        ended = self._group.exited()
        self._echo.show_news()
        for label, status in ended.items():
            node = self._started[label]
            print(f"tierod: {describe_exit(node.label, status)}", file=sys.stderr, flush=True)
            # After any other loss the rest stay up, to stop the car and to say why.
            if status == InputError.exit_status:
                return status
            if node.name == SIMULATOR:
                return 1
            if node.name == BRIDGE:
                self._restarts.append((time.monotonic() + RESTART_DELAY_S, node))
        while self._restarts and self._restarts[0][0] <= time.monotonic():
            self.start(self._restarts.pop(0)[1])
        return 0
