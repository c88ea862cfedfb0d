"""Converts between the stack's records and standard ROS messages."""

import math
from array import array
from typing import Any

import numpy as np
from ackermann_msgs.msg import AckermannDriveStamped
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path as PathMessage
from sensor_msgs.msg import Imu, LaserScan

from tierod.nodes.messages.twins import set_stamp, stamp_seconds
from tierod.records.commands import DriveCommand
from tierod.records.hardware import ImuSample
from tierod.records.perception import Scan
from tierod.records.reports import Odometry, Pose
from tierod.signals.path import Path


def set_header(message: Any, stamp_s: float, frame: str) -> Any:
    set_stamp(message.header.stamp, stamp_s)
    message.header.frame_id = frame
    return message


def set_pose(message: Any, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x_m), float(pose.y_m)
    _set_yaw(message.orientation, pose.yaw_rad)


def read_pose(stamped: Any) -> Pose:
    """From an Odometry, a PoseStamped or a PoseWithCovarianceStamped."""
    pose = stamped.pose if isinstance(stamped, PoseStamped) else stamped.pose.pose
    position, q = pose.position, pose.orientation
    yaw_rad = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return Pose(stamp_seconds(stamped.header.stamp), position.x, position.y, yaw_rad)


def transform_message(pose: Pose, parent: str, child: str) -> TransformStamped:
    message = set_header(TransformStamped(child_frame_id=child), pose.stamp_s, parent)
    message.transform.translation.x, message.transform.translation.y = float(pose.x_m), float(pose.y_m)
    _set_yaw(message.transform.rotation, pose.yaw_rad)
    return message


def fill_odometry(message: OdometryMessage, odometry: Odometry) -> OdometryMessage:
    """The caller keeps one message, with its frames and covariances, since making one is slow."""
    set_stamp(message.header.stamp, odometry.pose.stamp_s)
    set_pose(message.pose.pose, odometry.pose)
    twist = message.twist.twist
    twist.linear.x, twist.linear.y = float(odometry.speed_mps), float(odometry.lateral_speed_mps)
    twist.angular.z = float(odometry.yaw_rate_radps)
    return message


def read_odometry(message: OdometryMessage) -> Odometry:
    twist = message.twist.twist
    return Odometry(read_pose(message), twist.linear.x, twist.linear.y, twist.angular.z)


def blank_imu(frame: str) -> Imu:
    message = set_header(Imu(), 0.0, frame)
    message.orientation_covariance[0] = -1.0  # the message's sign for "no orientation"
    return message


def fill_imu(message: Imu, sample: ImuSample) -> Imu:
    set_stamp(message.header.stamp, sample.stamp_s)
    force, rate = message.linear_acceleration, message.angular_velocity
    force.x, force.y, force.z = map(float, sample.acceleration_mps2)
    rate.x, rate.y, rate.z = map(float, sample.rate_radps)
    return message


def read_imu(message: Imu) -> ImuSample:
    force, rate = message.linear_acceleration, message.angular_velocity
    return ImuSample(stamp_seconds(message.header.stamp), (force.x, force.y, force.z), (rate.x, rate.y, rate.z))


def read_scan(message: LaserScan) -> Scan:
    """Raises ValueError for limits that would discard every range, and so make any road look free."""
    if not message.range_min < message.range_max:
        raise ValueError(f"its range_max is {message.range_max:g}, but must be above range_min, {message.range_min:g}")
    ranges_m = np.array(message.ranges, dtype=float)
    finite = np.isfinite(ranges_m)
    # Some drivers mark a missing return with zero, or with a range beyond their reach.
    missing = finite & ((ranges_m <= 0) | (ranges_m > message.range_max))
    ranges_m[finite & (ranges_m < message.range_min)] = np.nan
    ranges_m[missing] = np.inf
    angles_rad = message.angle_min + message.angle_increment * np.arange(len(ranges_m), dtype=float)
    return Scan(stamp_seconds(message.header.stamp), angles_rad, ranges_m)


def drive_message(command: DriveCommand, frame: str) -> AckermannDriveStamped:
    message = set_header(AckermannDriveStamped(), command.stamp_s, frame)
    drive = message.drive
    limits = (command.acceleration_mps2, command.jerk_mps3, command.steering_rate_radps)
    # Rounded as on the wire, so that the sender knows its own message when that comes back.
    values = array("f", (command.speed_mps, command.steering_rad, *limits))
    drive.speed, drive.steering_angle, drive.acceleration, drive.jerk, drive.steering_angle_velocity = values
    return message


def read_drive(message: AckermannDriveStamped) -> DriveCommand:
    drive = message.drive
    return DriveCommand(
        drive.speed,
        drive.steering_angle,
        drive.acceleration,
        drive.jerk,
        drive.steering_angle_velocity,
        stamp_s=stamp_seconds(message.header.stamp),
    )


def path_message(path: Path, stamp_s: float, frame: str) -> PathMessage:
    """A loop ends with its first point again."""
    message = set_header(PathMessage(), stamp_s, frame)
    points = [*path.points, path.points[0]] if path.closed else path.points
    station_m = 0.0
    for index, point in enumerate(points):
        station_m += math.dist(point, points[max(0, index - 1)])
        pose = PoseStamped(header=message.header)
        set_pose(pose.pose, Pose(stamp_s, *point, path.heading_at(station_m)))
        message.poses.append(pose)
    return message


def _set_yaw(quaternion: Any, yaw_rad: float) -> None:
    quaternion.z, quaternion.w = math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)
