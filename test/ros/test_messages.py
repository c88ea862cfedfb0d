import struct

import pytest
import tierod_msgs.msg
from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
from geometry_msgs.msg import TransformStamped
from rclpy.serialization import deserialize_message, serialize_message
from tf2_msgs.msg import TFMessage

from tierod.resources import share_path


def test_an_ackermann_command_has_the_standard_layout_on_the_wire():
    drive = AckermannDrive(steering_angle=1.0, steering_angle_velocity=2.0, speed=3.0, acceleration=4.0, jerk=5.0)
    message = AckermannDriveStamped(drive=drive)
    message.header.stamp.sec = 7
    message.header.frame_id = "car"
    assert struct.unpack_from("<iII4s5f", serialize_message(message), 4) == (7, 0, 4, b"car\0", 1, 2, 3, 4, 5)


def test_transforms_survive_the_wire():
    message = TFMessage(transforms=[TransformStamped(child_frame_id="base_link")])
    assert deserialize_message(serialize_message(message), TFMessage) == message


@pytest.mark.parametrize("name", sorted(path.stem for path in share_path("src", "tierod_msgs", "msg").glob("*.msg")))
def test_every_message_of_this_checkout_is_built(name):
    kind = getattr(tierod_msgs.msg, name)
    assert deserialize_message(serialize_message(kind()), kind) == kind()
