"""The follower node: it drives along whatever arrives on `path`."""

from ackermann_msgs.msg import AckermannDriveStamped
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from tierod.control.following.follower import Follower
from tierod.control.navigation import load_navigator
from tierod.nodes.core.node import NEWEST, SupervisedNode
from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import (
    drive_message,
    read_odometry,
    read_path,
    read_pose,
    read_scan,
    transform_message,
)
from tierod.records.reports import MotionVerdict
from tierod.records.status import VehicleStatus
from tierod.vehicle.models.bicycle import SteadyCornering


class FollowerNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("follower", tunes=("following", "convoy"))
        navigator = declare_setting(self, "navigator", "pure_pursuit", "A built-in navigator, or module:Class.")
        self._follower = Follower(self.vehicle, load_navigator(navigator, self.vehicle))
        self._cornering = SteadyCornering(self.vehicle.chassis, self.vehicle.tyres)
        self._map_frame = declare_setting(self, "map_frame", "map", "The frame of the fixes on pose.")
        publish_tf = declare_setting(self, "publish_map_tf", False, "True if no other node publishes map to odom.")
        self._tf = self.advertise(TFMessage, "/tf") if publish_tf else None
        self._drive = self.advertise(AckermannDriveStamped, "drive")
        if "path" in self._follower.inputs:
            self.subscribe_surely(Path, "path", self._on_path)
        if "scan" in self._follower.inputs:
            self.subscribe(LaserScan, "scan", self._on_scan, NEWEST)
        if "leader" in self._follower.inputs:
            self.subscribe(PoseStamped, "leader/pose", self._on_leader)
        self.subscribe(PoseWithCovarianceStamped, "pose", self._on_fix, along="odom")
        self.subscribe(Odometry, "odom", self._on_odometry, NEWEST)
        self.listen(MotionVerdict, "motion/verdict", self._follower.on_verdict)
        self.supervise(self._follower)

    def on_status(self, status: VehicleStatus, now: float) -> None:
        super().on_status(status, now)
        self._follower.on_status(status, now)

    def _on_path(self, message: Path) -> None:
        frame, odom = message.header.frame_id.lstrip("/"), self.frame("odom")
        try:
            path = read_path(message)
            if path and frame not in (self._map_frame, odom, "odom"):
                raise ValueError(f"its frame is {frame!r}, but must be {self._map_frame!r} or {odom!r}")
        except ValueError as error:
            self._follower.refuse_path(f"path refused: {error}")
            self.get_logger().warning(f"path refused: {error}", throttle_duration_sec=5.0)
        else:
            self._follower.on_path(path, on_map=frame == self._map_frame)

    def _on_scan(self, message: LaserScan) -> None:
        try:
            self._follower.on_scan(read_scan(message), self.now())
        except ValueError as error:
            self.get_logger().warning(f"scan ignored: {error}", throttle_duration_sec=5.0)

    def _on_fix(self, message: PoseWithCovarianceStamped) -> None:
        if message.header.frame_id.lstrip("/") != self._map_frame:
            refusal = f"pose ignored: its frame is {message.header.frame_id!r}, not {self._map_frame!r}"
            self.get_logger().warning(refusal, throttle_duration_sec=5.0)
            return
        self._follower.on_fix(read_pose(message), self.now())
        if self._tf and self._follower.map_pose.watchdog.heard:
            transform = transform_message(self._follower.map_pose.odom_origin, self._map_frame, self.frame("odom"))
            self._tf.publish(TFMessage(transforms=[transform]))

    def _on_leader(self, message: PoseStamped) -> None:
        if message.header.frame_id.lstrip("/") in (self.frame("base_link"), "base_link"):
            self._follower.on_leader(read_pose(message), self.now())
        else:
            refusal = f"leader/pose ignored: its frame is {message.header.frame_id!r}, not {self.frame('base_link')!r}"
            self.get_logger().warning(refusal, throttle_duration_sec=5.0)

    def _on_odometry(self, message: Odometry) -> None:
        odometry = read_odometry(message)
        command = self._follower.on_odometry(odometry, self.now())
        if command is None:
            return
        if command.curvature_per_m is not None:  # the message has no field for it
            command.steering_rad = self._cornering.steering_angle(command.curvature_per_m, odometry.speed_mps)
        self._drive.publish(drive_message(command, self.frame("base_link")))


def main() -> None:
    run_node(FollowerNode)


if __name__ == "__main__":
    main()
