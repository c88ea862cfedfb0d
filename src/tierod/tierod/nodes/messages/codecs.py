"""The ROS message of each topic in the wiring table. It is the record's twin, unless it is listed here."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ackermann_msgs.msg import AckermannDriveStamped
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import Imu, LaserScan
from std_msgs.msg import Bool, String
from tierod_msgs.msg import MotionProfile

from tierod.nodes.messages import standard
from tierod.nodes.messages.twins import Twin, stamp_seconds
from tierod.records.commands import DriveCommand, Profile, ProfileStep
from tierod.records.reports import Framed
from tierod.wiring import topics
from tierod.wiring.topics import Topic


class Codec(NamedTuple):
    """Turns a message into a record, and back. `read` may raise ValueError."""

    message_type: Any
    read: Callable[[Any], Any]
    write: Callable[[Any], Any] = repr


def codec_for(topic: Topic, frame_prefix: str = "") -> Codec:
    """Each keeps one message to write into, since making one takes longer than filling it."""
    if topic in (topics.DRIVE, topics.TELEOP):
        write = partial(standard.drive_message, frame=f"{frame_prefix}base_link")
        return Codec(AckermannDriveStamped, standard.read_drive, write)
    if topic in (topics.RAW_IMU, topics.IMU):
        return Codec(Imu, standard.read_imu, partial(standard.fill_imu, standard.blank_imu(f"{frame_prefix}imu_link")))
    if topic is topics.ODOM:
        return Codec(Odometry, standard.read_odometry, partial(standard.fill_odometry, Odometry()))
    if topic in _READ_ONLY:
        return _READ_ONLY[topic]
    if topic.record is str:
        return Codec(String, lambda message: message.data.split())
    twin: Twin[Any] = Twin(topic.record)
    return Codec(twin.message_type, twin.to_record, partial(twin.fill, twin.message_type()))


def _read_twist(twist: Twist, stamp_s: float = 0.0) -> DriveCommand:
    return DriveCommand.from_twist(twist.linear.x, twist.angular.z, stamp_s)


def _read_profile(message: MotionProfile) -> Profile:
    steps = [ProfileStep(*(getattr(step, name) for name in ProfileStep._fields)) for step in message.steps]
    return Profile(stamp_seconds(message.header.stamp), steps)


def _framed(read: Callable[[Any], object]) -> Callable[[Any], Framed]:
    return lambda message: Framed(message.header.frame_id.lstrip("/"), read(message))


STAMPED_TWIST = Codec(TwistStamped, lambda message: _read_twist(message.twist, stamp_seconds(message.header.stamp)))
_READ_ONLY = {
    topics.CMD_VEL: Codec(Twist, _read_twist),
    topics.PROFILE: Codec(MotionProfile, _read_profile),
    topics.ESTOP: Codec(Bool, lambda message: message.data),
    topics.PATH: Codec(Path, _framed(lambda path: [(at.pose.position.x, at.pose.position.y) for at in path.poses])),
    topics.POSE: Codec(PoseWithCovarianceStamped, _framed(standard.read_pose)),
    topics.LEADER: Codec(PoseStamped, _framed(standard.read_pose)),
    topics.SCAN: Codec(LaserScan, standard.read_scan),
}
