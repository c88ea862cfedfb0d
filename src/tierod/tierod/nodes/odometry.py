"""The odometry node: `odom`, its transform, and the joint states."""

from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import Imu, JointState
from tf2_msgs.msg import TFMessage

from tierod.estimation.odometry import DeadReckoning
from tierod.nodes.support.base import SupervisedNode
from tierod.nodes.support.parameters import declare_setting
from tierod.nodes.support.running import run_node
from tierod.nodes.support.standard import fill_odometry, read_imu, set_header, transform_message
from tierod.records.reports import Odometry, SteeringReport, WheelSpeed

JOINTS = (
    "front_left_steering",
    "front_right_steering",
    "front_left_wheel",
    "front_right_wheel",
    "rear_left_wheel",
    "rear_right_wheel",
)
# Nominal, for filters such as robot_localization: x, y, z, roll, pitch and yaw. Fuse the twist; the pose drifts.
POSE_VARIANCES = (1.0, 1.0, 1e6, 1e6, 1e6, 0.1)
TWIST_VARIANCES = (0.02, 0.01, 1e6, 1e6, 1e6, 1e-4)


class OdometryNode(SupervisedNode):
    def __init__(self) -> None:
        super().__init__("odometry")
        self._reckoning = DeadReckoning(self.vehicle)
        self._message = set_header(OdometryMessage(child_frame_id=self.frame("base_link")), 0.0, self.frame("odom"))
        self._message.pose.covariance[::7] = POSE_VARIANCES
        self._message.twist.covariance[::7] = TWIST_VARIANCES
        self._odom = self.advertise(OdometryMessage, "odom")
        self._joints = self.advertise(JointState, "joint_states")
        publish_tf = declare_setting(self, "publish_tf", True, "False if another node publishes odom to base_link.")
        self._tf = self.advertise(TFMessage, "/tf") if publish_tf else None
        self.subscribe(Imu, "imu/data", lambda message: self._reckoning.on_imu(read_imu(message), self.now()))
        self.listen(SteeringReport, "steering/report", self._reckoning.on_steering)
        self.listen(WheelSpeed, "wheel/speed", self._on_wheel_speed)
        self.supervise(self._reckoning)

    def _on_wheel_speed(self, wheel: WheelSpeed, now: float) -> None:
        odometry = self._reckoning.on_wheel_speed(wheel, now)
        if odometry is None:
            return
        self._odom.publish(fill_odometry(self._message, odometry))
        if self._tf and self._tf.get_subscription_count():
            transform = transform_message(odometry.pose, self._message.header.frame_id, self._message.child_frame_id)
            self._tf.publish(TFMessage(transforms=[transform]))
        if self._joints.get_subscription_count():
            self._joints.publish(self._joint_states(odometry))

    def _joint_states(self, odometry: Odometry) -> JointState:
        steering, radius_m = self._reckoning.steering, self.vehicle.wheels.radius_m
        message = JointState(
            name=JOINTS,
            position=[steering.left_rad, steering.right_rad, *[self._reckoning.distance_m / radius_m] * 4],
            velocity=[*[steering.rate_radps] * 2, *[odometry.speed_mps / radius_m] * 4],
        )
        return set_header(message, odometry.pose.stamp_s, "")


def main() -> None:
    run_node(OdometryNode)


if __name__ == "__main__":
    main()
