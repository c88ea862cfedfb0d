"""Calls one of the stack's services, where there is no `ros2` command."""

import os
import time
from collections.abc import Callable

from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger
from tierod_msgs.msg import VehicleStatus

from tierod.errors import TierodError
from tierod.nodes.core.node import NEWEST
from tierod.nodes.core.process import spinning
from tierod.records.status import STILL_STARTING, Answer

ABORT_S = 5.0
ASK_AGAIN_S = 0.2


class Caller(Node):
    def __init__(self, service: str, show: Callable[[str], None]) -> None:
        super().__init__(f"tierod_call_{os.getpid()}", start_parameter_services=False)
        self.client = self.create_client(Trigger, service)
        self.disengage = self.create_client(Trigger, "disengage")
        self.create_subscription(
            VehicleStatus, "vehicle/status", lambda it: show(it.reason) if it.calibrating else None, NEWEST
        )


def _is_early(reply: Future) -> bool:
    return STILL_STARTING in reply.result().message


def call(
    service: str, namespace: str, discovery_s: float, show: Callable[[str], None], interrupted: Callable[[], bool]
) -> Answer:
    """`show` is given a calibration's progress. An interruption aborts a calibration, by disengaging."""
    callers: list[Caller] = []

    def make_caller() -> Caller:
        callers.append(Caller(service, show))
        return callers[0]

    with spinning(make_caller, arguments=["--ros-args", "-r", f"__ns:=/{namespace.strip('/')}"]) as spin_once:
        caller = callers[0]
        deadline_s = time.monotonic() + discovery_s
        calibrating = "calibrate" in service
        # A calibration must not start before there is a way to abort it.
        while not caller.client.service_is_ready() or (calibrating and not caller.disengage.service_is_ready()):
            if interrupted() or time.monotonic() > deadline_s:
                missing = "disengage" if caller.client.service_is_ready() else service
                raise TierodError(
                    f"nothing offers {missing}. Start the stack, and check --namespace and ROS_DOMAIN_ID."
                )
            spin_once()
        while True:
            reply = caller.client.call_async(Trigger.Request())
            again_s = time.monotonic() + ASK_AGAIN_S
            while not interrupted() and (not reply.done() or (_is_early(reply) and time.monotonic() < again_s)):
                if not caller.client.service_is_ready():
                    raise TierodError(f"the node that offers {service} has ended without an answer.")
                spin_once()
            if interrupted() or not _is_early(reply) or time.monotonic() > deadline_s:
                break
        deadline_s, ask_at_s = time.monotonic() + ABORT_S, 0.0
        while calibrating and not reply.done() and time.monotonic() < deadline_s:
            # A request is lost if the modes node has not yet discovered this caller.
            if time.monotonic() >= ask_at_s:
                caller.disengage.call_async(Trigger.Request())
                ask_at_s = time.monotonic() + ASK_AGAIN_S
            spin_once()
        if not reply.done():
            raise TierodError(f"interrupted before {service} answered.")
        return Answer(reply.result().success, reply.result().message)
