"""One run on ROS nodes. The simulator and its referee stay in this process, and the stack runs as its children."""

import os
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from std_srvs.srv import Trigger

from tierod.errors import TierodError
from tierod.nodes.core.process import spinning
from tierod.nodes.recording.driving_log import feed
from tierod.nodes.simulator import SimulatorNode
from tierod.processes.group import ProcessGroup, describe_status
from tierod.sim.convoy_referee import ConvoyReferee
from tierod.sim.plant.car import STEPS_PER_STATUS
from tierod.sim.referee import Referee
from tierod.sim.stack_view import TRACED, StackView
from tierod.stack.names import SIMULATOR
from tierod.stack.options import StackOptions
from tierod.stack.plan import node_arguments, plan_nodes, private_environment, start_nodes
from tierod.wiring import topics
from tierod.wiring.part import Handler
from tierod.wiring.spec import Queue

LONGEST_START_S = 90.0
POLL_PERIOD_S = 0.1
STEPS_PER_ENGAGE = 10 * STEPS_PER_STATUS


class RefereedSimulator(SimulatorNode):
    def __init__(self, referee: Referee, view: StackView, **node_options: Any) -> None:
        self._referee = referee
        super().__init__(**node_options)
        self._view = view
        self._unheard: set[str] = set()
        feed(referee.recorder, self)
        self._pause = self.create_client(Trigger, "pause")
        self._engage = self.create_client(Trigger, "engage")
        view.watch(self._watch, TRACED)

    def make_leader(self, **node_options: Any) -> SimulatorNode:
        assert isinstance(self._referee, ConvoyReferee)
        return RefereedSimulator(self._referee.leader, StackView(), **node_options)

    def step(self) -> None:
        self.car.may_engage = not self._unheard  # or the trace would miss the first commands
        super().step()
        if self.leader and isinstance(self._referee, ConvoyReferee):
            self._referee.see_leader(self.leader.car, self.car)
        self._referee.observe(self.car, self._view)
        # Behind a real driver no car engages itself.
        if self.emulated and not (self._referee.started or self._unheard) and self.car.steps % STEPS_PER_ENGAGE == 0:
            self._engage.call_async(Trigger.Request())
        if self._referee.wants_pause and self._view.status.speed_enabled and self.car.steps % STEPS_PER_STATUS == 0:
            self._pause.call_async(Trigger.Request())

    def _watch(self, topic: topics.Topic, show: Handler) -> None:
        def take(record: object, now: float) -> None:
            self._unheard.discard(topic.name)
            show(record, now)

        self._unheard.add(topic.name)
        self.listen(topic, take, Queue.IN_ORDER if topic is topics.STATUS else Queue.NEWEST)


def run_on_ros(options: StackOptions, referee: Referee, keep_going: Callable[[], bool]) -> None:
    # A domain that the user chose is theirs to watch. In one of ours, a namespace keeps two runs apart by chance too.
    namespace = "" if os.environ.get("ROS_DOMAIN_ID") else f"run{os.getpid()}"
    os.environ.update(private_environment())
    view = StackView()
    with ExitStack() as cleanup:
        scratch = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tierod-"))
        # A run is the same for everyone, so it ignores this user's stored calibrations.
        options = replace(options, namespace=namespace, calibration_dir=scratch)
        nodes = {node.label: node for node in plan_nodes(options)}
        arguments = node_arguments(nodes.pop(SIMULATOR), options)
        spin_once = cleanup.enter_context(spinning(lambda: RefereedSimulator(referee, view), arguments=arguments))
        group = cleanup.enter_context(ProcessGroup(Path(scratch)))
        start_nodes(group, nodes.values(), options)
        began_s = time.monotonic()
        while not referee.finished and keep_going():
            poll_at = time.monotonic() + POLL_PERIOD_S
            try:
                while time.monotonic() < poll_at:
                    spin_once()
            except TierodError as error:
                referee.abandon("error", str(error))
            for name, status in group.exited().items():
                referee.note_crash(f"the {name} node {describe_status(status)}. {group.log_tail(name, 3)}".strip())
            if not referee.started and time.monotonic() - began_s > LONGEST_START_S:
                referee.abandon("error", f"The car did not engage: {view.status.reason or 'no node answered'}.")
