"""The joystick node: `joy` to `teleop`."""

from typing import Any

from ackermann_msgs.msg import AckermannDriveStamped
from sensor_msgs.msg import Joy
from std_srvs.srv import Trigger

from tierod.control.joystick import Joystick, JoystickSettings
from tierod.files.models import parse_model
from tierod.nodes.core.node import SupervisedNode
from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import drive_message
from tierod.records.status import VehicleStatus

REPEAT_S = 0.04


class JoystickNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("joystick")
        values = {
            name: declare_setting(self, name, field.default, field.description or "")
            for name, field in JoystickSettings.model_fields.items()
        }
        self._joystick = Joystick(parse_model(JoystickSettings, values, f"parameters of {self.get_name()}"))
        self._complaint = ""
        self._teleop = self.advertise(AckermannDriveStamped, "teleop")
        self._callers = {name: self.create_client(Trigger, name) for name in ("engage", "pause")}
        self.subscribe(Joy, "joy", self._on_joy)
        self.supervise(self._joystick)
        self.every(REPEAT_S, self._publish)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        self._joystick.standing = status.standing

    def _on_joy(self, message: Joy) -> None:
        service = self._joystick.on_joy(message.axes, message.buttons, self.now())
        self._publish()
        # A request is never left waiting, or it could engage the car long after the press.
        if service and self._callers[service].service_is_ready():
            self._callers[service].call_async(Trigger.Request()).add_done_callback(self._on_answer)
        elif service:
            self.get_logger().warning(f"nothing offers {service}: the modes node is not running")

    def _on_answer(self, future: Any) -> None:
        self.get_logger().info(future.result().message)

    def _publish(self) -> None:
        now = self.now()
        if command := self._joystick.command(now):
            self._teleop.publish(drive_message(command, self.frame("base_link")))
        before, self._complaint = self._complaint, self._joystick.complaint(now)
        if self._complaint not in ("", before):
            self.get_logger().warning(self._complaint)


def main() -> None:
    run_node(JoystickNode)


if __name__ == "__main__":
    main()
