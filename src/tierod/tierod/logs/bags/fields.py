"""Where each type of message keeps each signal."""

import re

import numpy as np

from tierod.logs.bags.topic import Topic
from tierod.logs.trace import Floats

IMU, VESC_IMU, VESC_STATE = "sensor_msgs/msg/Imu", "vesc_msgs/msg/VescImuStamped", "vesc_msgs/msg/VescStateStamped"
ODOMETRY, POSE, FLOAT = "nav_msgs/msg/Odometry", "geometry_msgs/msg/PoseStamped", "std_msgs/msg/Float64"
_DRIVE = {"ackermann_msgs/msg/AckermannDriveStamped": "drive.steering_angle"}
_STEERING = "tierod_msgs/msg/SteeringReport"

# The first type that a bag has is taken. A field in <> is worked out by `read_field`.
FIELDS = {
    "ax_mps2": {IMU: "linear_acceleration.x", VESC_IMU: "imu.linear_acceleration.x"},
    "ay_mps2": {IMU: "linear_acceleration.y", VESC_IMU: "imu.linear_acceleration.y"},
    "yaw_rate_radps": {IMU: "angular_velocity.z", VESC_IMU: "imu.angular_velocity.z"},
    "speed_mps": {
        "tierod_msgs/msg/WheelSpeed": "speed_mps",
        ODOMETRY: "twist.twist.linear.x",
        "geometry_msgs/msg/TwistStamped": "twist.linear.x",
        "geometry_msgs/msg/TwistWithCovarianceStamped": "twist.twist.linear.x",
        VESC_STATE: "state.speed",
    },
    "steering_rad": {_STEERING: "angle_rad", "sensor_msgs/msg/JointState": "<steering>", **_DRIVE},
    "steering_cmd_rad": {_STEERING: "command_rad", **_DRIVE},
    "forward_speed_mps": dict.fromkeys((POSE, ODOMETRY), "<forward>"),
    "lateral_speed_mps": dict.fromkeys((POSE, ODOMETRY), "<lateral>"),
    "servo": {FLOAT: "data"},
    "throttle": {"tierod_msgs/msg/ThrottleOutput": "throttle"},
    "brake": {"tierod_msgs/msg/BrakeReport": "pressure_bar"},
}
VESC_IMU_UNITS = {"ax_mps2": "g", "ay_mps2": "g", "yaw_rate_radps": "deg/s"}
POSE_FIELDS = ("<forward>", "<lateral>")

_HALF_WINDOW_S = 0.03  # over which poses are differenced
_LONGEST_POSE_GAP_S = 0.25


def read_field(topic: Topic, field: str) -> Floats:
    if field in POSE_FIELDS:
        return _body_speeds(topic)[POSE_FIELDS.index(field)]
    if field == "<steering>":
        joints = sorted({name for message in topic.messages for name in message.name if _is_steered(name)})
        angles = [topic.field(f"position.{joint}") for joint in joints]
        return np.asarray(np.mean(angles, axis=0)) if angles else np.full(len(topic.messages), np.nan)
    return topic.field(field)


def _is_steered(joint: str) -> bool:
    return "steer" in joint.lower() and not re.search("steering_?wheel|column", joint.lower())


def _body_speeds(topic: Topic) -> tuple[Floats, Floats]:
    """Centred differences, which look ahead. That is right for a reference, and for nothing else."""
    place, yaw = topic.pose()
    time_s = topic.stamps_s if np.all(np.diff(topic.stamps_s) >= 0) else topic.received_s
    before = np.maximum(np.searchsorted(time_s, time_s - _HALF_WINDOW_S) - 1, 0)
    after = np.minimum(np.searchsorted(time_s, time_s + _HALF_WINDOW_S), len(time_s) - 1)
    span_s = time_s[after] - time_s[before]
    span_s[(span_s <= 0) | (span_s > 2 * _LONGEST_POSE_GAP_S)] = np.nan
    velocity = (place[after] - place[before]) / span_s * np.exp(-1j * yaw)
    return velocity.real, velocity.imag
