"""Times commands from `drive` to the hardware write, and surveys the traffic of a running stack."""

import json
import math
import socket
import struct
import time
from collections import Counter
from collections.abc import Iterable
from functools import partial

from ackermann_msgs.msg import AckermannDriveStamped
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

from tierod.hardware.sim_socket import LARGEST_DATAGRAM, SimulatorPort
from tierod.nodes.bench.traffic import Topic, Wiring
from tierod.nodes.messages.standard import drive_message
from tierod.nodes.messages.twins import message_type
from tierod.nodes.simulator import SimulatorNode
from tierod.records.commands import DriveCommand

# No multiple of the sensors' period, so that commands meet every phase of the stack's own work.
COMMAND_PERIOD_S = 0.0193
# A command is known at the hardware by its limit on the steering rate, one of these many.
MARKS, LEAST_MARK_RADPS, MARK_STEP_RADPS = 100, 0.1, 0.001
_SO_TIMESTAMPNS = 35
_TIMESPEC = struct.Struct("@ll")


class Stopwatch:
    """The kernel stamps each write as it is made, so it does not matter when this process reads it."""

    def __init__(self, node: Node, port: SimulatorPort, radps_per_unit: float) -> None:
        self._socket, self._radps_per_unit = port.socket, radps_per_unit
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        self._drive = node.create_publisher(AckermannDriveStamped, "drive", 10)
        self._sent_ns: dict[int, int] = {}
        self._commands = 0
        self.delays_s: list[float] = []
        node.create_timer(COMMAND_PERIOD_S, self._command)

    def peek(self) -> bool:
        """Notes the next write, if there is one, and leaves it to be read."""
        try:
            data, [(_, _, stamp)], _, _ = self._socket.recvmsg(LARGEST_DATAGRAM, 64, socket.MSG_PEEK)
        except BlockingIOError:
            return False
        _, (_, _, speed), *_ = json.loads(data)
        mark = round((speed * self._radps_per_unit - LEAST_MARK_RADPS) / MARK_STEP_RADPS)
        if mark in self._sent_ns:
            seconds, nanoseconds = _TIMESPEC.unpack(stamp)
            # A command that a newer one overtook has waited until now too.
            newest_ns = self._sent_ns[mark]
            for each in [each for each, sent_ns in self._sent_ns.items() if sent_ns <= newest_ns]:
                self.delays_s.append((seconds * 10**9 + nanoseconds - self._sent_ns.pop(each)) * 1e-9)
        return True

    def _command(self) -> None:
        self._commands += 1
        mark, weave_rad = self._commands % MARKS, 0.05 * math.sin(self._commands * COMMAND_PERIOD_S)
        command = DriveCommand(3.0, weave_rad, steering_rate_radps=LEAST_MARK_RADPS + mark * MARK_STEP_RADPS)
        message = drive_message(command, "base_link")
        self._sent_ns[mark] = time.time_ns()
        self._drive.publish(message)


class TimedSimulator(SimulatorNode):
    def __init__(self) -> None:
        super().__init__()
        steering = self.vehicle.stepper_steering
        rad_per_step = abs(steering.rack.geometry().centre_slope_rad_per_m * steering.stepper.travel_per_step_m)
        self.stopwatch = Stopwatch(self, self._socket, rad_per_step)

    def take_writes(self) -> None:
        while self.stopwatch.peek() and (actuation := self._socket.receive()):
            self.car.write(actuation)


class TimedChain(Node):
    """Stands at both ends of a chain of bare relays."""

    def __init__(self, namespace: str) -> None:
        super().__init__("stopwatch", namespace=namespace)
        self._port = SimulatorPort(namespace)
        self.stopwatch = Stopwatch(self, self._port, 1.0)
        self.create_timer(COMMAND_PERIOD_S, self._take_writes)

    def destroy_node(self) -> None:
        self._port.close()
        super().destroy_node()

    def _take_writes(self) -> None:
        while self.stopwatch.peek():
            self._port.receive()


class Survey:
    """Counts, by sender, the messages that the named nodes take from each other."""

    def __init__(self, node: Node, names: Iterable[str]) -> None:
        self._namespace = namespace = node.get_namespace()
        self._inputs = {name: dict(node.get_subscriber_names_and_types_by_node(name, namespace)) for name in names}
        self._outputs = {name: dict(node.get_publisher_names_and_types_by_node(name, namespace)) for name in names}
        self.counts: Counter[str] = Counter()
        for topic, [kind] in {key: value for each in self._inputs.values() for key, value in each.items()}.items():
            count = partial(self._count, topic)
            node.create_subscription(message_type(kind), topic, count, qos_profile_sensor_data, raw=True)

    def _count(self, topic: str, _: bytes) -> None:
        self.counts[topic] += 1

    def wirings(self, seconds: float, source: str) -> list[Wiring]:
        senders = Counter(topic for outputs in self._outputs.values() for topic in outputs)

        def topics(found: dict[str, list[str]], shared: bool) -> list[Topic]:
            rates = {name: self.counts[name] / seconds / (senders[name] if shared else 1) for name in found}
            return [
                Topic(name, found[name][0], rate_hz) for name, rate_hz in rates.items() if rate_hz and senders[name]
            ]

        return [
            Wiring(name, self._namespace, topics(inputs, False), topics(self._outputs[name], True), name == source)
            for name, inputs in self._inputs.items()
        ]
