"""Layouts of the messages that a ROS 2 bag may hold without their definitions."""

import os
from pathlib import Path

from tierod.files.text import read_text
from tierod.resources import share_path


def _fields(kind: str, names: str) -> str:
    return "".join(f"{kind} {name}\n" for name in names.split())


_HEADER = "std_msgs/Header header\n"
_LAYOUTS = {
    "ackermann_msgs/msg/AckermannDrive": _fields(
        "float32", "steering_angle steering_angle_velocity speed acceleration jerk"
    ),
    "ackermann_msgs/msg/AckermannDriveStamped": _HEADER + "ackermann_msgs/AckermannDrive drive",
    # As on the wire from the ROS 2 driver of f1tenth/vesc.
    "vesc_msgs/msg/VescState": _fields("float64", "temp_fet temp_motor current_motor current_input avg_id avg_iq")
    + _fields("float64", "duty_cycle speed voltage_input charge_drawn charge_regen energy_drawn energy_regen")
    + _fields("int32", "displacement distance_traveled fault_code")
    + "float64 pid_pos_now\nint32 controller_id\n"
    + _fields("float64", "ntc_temp_mos1 ntc_temp_mos2 ntc_temp_mos3 avg_vd avg_vq"),
    "vesc_msgs/msg/VescStateStamped": _HEADER + "vesc_msgs/VescState state",
    "vesc_msgs/msg/VescImu": _fields("geometry_msgs/Vector3", "ypr linear_acceleration angular_velocity compass")
    + "geometry_msgs/Quaternion orientation",
    "vesc_msgs/msg/VescImuStamped": _HEADER + "vesc_msgs/VescImu imu",
}


def known_layouts() -> dict[str, str]:
    """With tierod's own, from an installed workspace or from the sources that a wheel or a checkout has."""
    shares = [Path(prefix) / "share" for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if prefix]
    files = [file for root in (*shares, share_path("src")) for file in root.glob("tierod_msgs/msg/*.msg")]
    return _LAYOUTS | {f"tierod_msgs/msg/{file.stem}": read_text(file) for file in files}
