"""Trigger services that may take their time without blocking the executor."""

from collections.abc import Awaitable, Callable

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from tierod.nodes.core.node import VehicleNode
from tierod.records.status import Answer


def serve(node: VehicleNode, name: str, answer: Callable[[], Awaitable[Answer]]) -> None:
    async def respond(request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = await answer()
        return response

    # In the node's default group, a waiting call would hold up the very callbacks that it waits for.
    node.create_service(Trigger, name, respond, callback_group=ReentrantCallbackGroup())


class Waiter:
    """Lets a service wait for a condition. The node calls `check` whenever that may have changed."""

    def __init__(self, node: VehicleNode) -> None:
        self._node = node
        self._waiting: dict[Future, tuple[Callable[[], bool], float]] = {}

    async def until(self, condition: Callable[[], bool], timeout_s: float) -> None:
        future = Future(executor=self._node.executor)
        self._waiting[future] = (condition, self._node.now() + timeout_s)
        await future

    def check(self) -> None:
        for future, (condition, deadline) in list(self._waiting.items()):
            if condition() or self._node.now() > deadline:
                del self._waiting[future]
                future.set_result(None)
