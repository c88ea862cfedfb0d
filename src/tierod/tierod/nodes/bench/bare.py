"""The baseline: a plain rclpy node that carries messages and does nothing with them.

Its one argument is a `Wiring` as JSON.
"""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

from tierod.hardware.sim_socket import SimulatedHardware
from tierod.nodes.bench.traffic import Topic, Wiring
from tierod.nodes.messages.twins import message_type
from tierod.records.hardware import Actuation, SteeringOutput


class BareNode(Node):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring.name, namespace=wiring.namespace)
        self._outputs = [
            (self.create_publisher(message_type(out.type), out.name, 10), message_type(out.type)())
            for out in wiring.outputs
        ]
        if wiring.relay:
            car = None if wiring.outputs else SimulatedHardware(wiring.namespace)
            self._subscribe(wiring.inputs[0], _writing_to(car) if car else self._outputs[0][0].publish)
            return
        # Like the stack's own, it sends when its busiest input arrives. Only the source of all messages has a timer.
        busiest = None if wiring.source else max(wiring.inputs, key=lambda topic: topic.rate_hz)
        rate_hz = busiest.rate_hz if busiest else max(out.rate_hz for out in wiring.outputs)
        self._shares = [out.rate_hz / rate_hz for out in wiring.outputs]
        self._owed = [0.0] * len(self._shares)
        if wiring.source:
            self.create_timer(1 / rate_hz, self._send)
        for topic in wiring.inputs:
            self._subscribe(topic, self._send if topic is busiest else lambda _: None)

    def _subscribe(self, topic: Topic, callback: Callable[[Any], None]) -> None:
        self.create_subscription(message_type(topic.type), topic.name, callback, qos_profile_sensor_data)

    def _send(self, _: object = None) -> None:
        for index, (publisher, message) in enumerate(self._outputs):
            self._owed[index] += self._shares[index]
            while self._owed[index] >= 1:
                self._owed[index] -= 1
                publisher.publish(message)


def _writing_to(car: SimulatedHardware) -> Callable[[Any], None]:
    return lambda message: car.write(Actuation(steering=SteeringOutput(speed=message.drive.steering_angle_velocity)))


if __name__ == "__main__":
    rclpy.init(args=[])
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(BareNode(Wiring.from_json(json.loads(sys.argv[1]))))
