"""Publishes the car's URDF and its links' transforms, so that RViz needs no robot_state_publisher."""

import math
from collections.abc import Mapping
from xml.etree import ElementTree

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from tierod.nodes.core.node import LATCHED, VehicleNode
from tierod.nodes.messages.standard import set_header
from tierod.vehicle.urdf import robot_description


class ModelPublishers:
    def __init__(self, node: VehicleNode) -> None:
        urdf = robot_description(node.vehicle, prefix=node.frame(""))
        node.advertise(String, "robot_description", LATCHED).publish(String(data=urdf))
        joints = [_Joint(element) for element in ElementTree.fromstring(urdf).findall("joint")]
        self._turning = [joint for joint in joints if joint.axis]
        # The springs' travel is not measured, so they are shown at rest.
        still = [joint.transform(0.0, 0.0) for joint in joints if not joint.axis]
        node.advertise(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=still))

    def transforms(self, angles_rad: Mapping[str, float], stamp_s: float) -> list[TransformStamped]:
        return [joint.transform(angles_rad[joint.name], stamp_s) for joint in self._turning]


class _Joint:
    """In the car's URDF, a joint that turns has an unturned origin and the axis y or z."""

    def __init__(self, element: ElementTree.Element) -> None:
        tags = {child.tag: child.attrib for child in element}
        self.name = element.attrib["name"]
        self.axis = _numbers(tags["axis"]["xyz"]) if element.get("type") in ("revolute", "continuous") else None
        self._rpy = _numbers(tags["origin"].get("rpy", "0 0 0"))
        self._message = set_header(TransformStamped(child_frame_id=tags["child"]["link"]), 0.0, tags["parent"]["link"])
        place = self._message.transform.translation
        place.x, place.y, place.z = _numbers(tags["origin"]["xyz"])

    def transform(self, angle_rad: float, stamp_s: float) -> TransformStamped:
        rpy = [angle_rad * share for share in self.axis] if self.axis else self._rpy
        sr, sp, sy = (math.sin(angle / 2) for angle in rpy)
        cr, cp, cy = (math.cos(angle / 2) for angle in rpy)
        turn = self._message.transform.rotation
        turn.x, turn.y = sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy
        turn.z, turn.w = cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy
        return set_header(self._message, stamp_s, self._message.header.frame_id)


def _numbers(text: str) -> list[float]:
    return [float(word) for word in text.split()]
