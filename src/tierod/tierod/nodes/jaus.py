"""The jaus node: lets a JAUS client command the car through the gate, and ask how it is doing."""

from typing import Any

from ackermann_msgs.msg import AckermannDriveStamped
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from tierod_msgs.msg import MotionProfile, ProfileStep

from tierod.errors import InputError
from tierod.jaus.component import Component
from tierod.jaus.control import Client
from tierod.jaus.driver import MODE_SERVICES, Orders
from tierod.jaus.emergency import Echoes
from tierod.jaus.frames import JausId
from tierod.jaus.udp import DEFAULT_ADDRESS, Port
from tierod.nodes.core.node import BEST_EFFORT, RELIABLE, SupervisedNode
from tierod.nodes.core.parameters import declare_option, declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import drive_message, set_header
from tierod.records.status import STATUS_PERIOD_S, VehicleStatus
from tierod.signals.timing import Watchdog
from tierod.wiring import topics
from tierod.wiring.spec import Queue

TICK_S = 0.01  # as on Odin
LOG_GAP_S = 1.0


class JausNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("jaus")
        address = declare_option(self, "jaus_address", DEFAULT_ADDRESS)
        own_id = JausId.parse(declare_setting(self, "jaus_id", "1.1.33.1", "Subsystem, node, component and instance."))
        timeout_s = declare_setting(self, "jaus_timeout_s", 1.0, "A client that is silent for so long loses control.")
        if not 0.1 <= timeout_s <= 10:
            raise InputError(f"parameter jaus_timeout_s is {timeout_s:g}. Give seconds, from 0.1 to 10.")
        self._component = Component(self.vehicle, own_id, timeout_s)
        self._port = Port(address, self.vehicle.safety.command_timeout_s)
        self._drive = self.advertise(AckermannDriveStamped, "drive")
        self._profile = self.advertise(MotionProfile, "motion_profile")
        self._estop = self.advertise(Bool, "estop")
        self._send_signals = self.sender(topics.SIGNALS)
        self._callers = {name: self.create_client(Trigger, name) for name in (*MODE_SERVICES.values(), "reset_faults")}
        self._last_call: tuple[str, Any] = ("", None)
        self._just_called, self._just_logged = Watchdog(STATUS_PERIOD_S), Watchdog(LOG_GAP_S)
        self._logged_controller: Client | None = None
        self._logged_refusals = 0
        car = self._component.car
        self.listen(topics.ODOM, car.on_odometry, Queue.NEWEST)
        self.listen(topics.STEERING_REPORT, car.on_steering, Queue.NEWEST)
        if self.vehicle.wheel_encoder.sensors > 1:
            self.listen(topics.WHEEL_FEEDBACK, car.on_wheels, Queue.NEWEST)
        self._echoes = [self._hear_others_estop(qos) for qos in (RELIABLE, BEST_EFFORT)]
        self.supervise(self._component)
        self.every(TICK_S, self._tick)
        self.get_logger().info(f"JAUS component {own_id} listens on {address}")
        if not self._port.is_loopback:
            self.get_logger().warning(f"JAUS has no authentication: whoever reaches {address} can drive an engaged car")

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        self._component.on_status(status, now)

    def _hear_others_estop(self, qos: QoSProfile) -> Echoes:
        echoes = Echoes()

        def hear(message: Bool) -> None:
            if not echoes.is_own(message.data, self.now()):
                self._component.emergency.on_others_estop(message.data)

        self.subscribe(Bool, "estop", hear, qos)
        return echoes

    def _tick(self) -> None:
        now = self.now()
        self._port.serve(self._component.on_datagram, now)
        orders = self._component.take_orders(now)
        if orders.profile:
            self.report_health()  # the modes node must know that the car depends on this node before it does
        self._publish(orders, now)
        if not self._just_logged.fresh(now):
            self._log_change(now)

    def _publish(self, orders: Orders, now: float) -> None:
        if orders.estop is not None:
            for echoes in self._echoes:
                echoes.expect(orders.estop, now)
            self._estop.publish(Bool(data=orders.estop))
        if orders.profile is not None:
            profile = MotionProfile(steps=[ProfileStep(**step._asdict()) for step in orders.profile])
            self._profile.publish(set_header(profile, orders.profile_stamp_s, self.frame("base_link")))
        if orders.drive:
            self._drive.publish(drive_message(orders.drive, self.frame("base_link")))
        if orders.signals:
            self._send_signals(orders.signals, now)
        if orders.service:
            self._call(orders.service, now)

    def _call(self, service: str, now: float) -> None:
        """Clients see the outcome in the mode. Only the last call is remembered, in case none is ever answered."""
        last_service, last_reply = self._last_call
        if service == last_service and self._just_called.fresh(now):
            return
        if last_service:
            self._callers[last_service].remove_pending_request(last_reply)
        self._just_called.feed(now)
        self._last_call = service, self._callers[service].call_async(Trigger.Request())

    def _log_change(self, now: float) -> None:
        component, (service, reply) = self._component, self._last_call
        if component.controller != self._logged_controller:
            self._logged_controller = component.controller
            self.get_logger().info(f"JAUS control: {component.controller or 'nobody'}")
        elif service and reply.done() and not reply.result().success:
            self._last_call = ("", None)
            self.get_logger().warning(f"JAUS called {service}: {reply.result().message}")
        elif component.refused != self._logged_refusals:
            self._logged_refusals = component.refused
            self.get_logger().warning(f"{component.refusal} ({component.refused} so far)")
        else:
            return
        self._just_logged.feed(now)


def main() -> None:
    run_node(JausNode)


if __name__ == "__main__":
    main()
