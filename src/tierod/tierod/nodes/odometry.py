"""The odometry node: `odom`, the joint states, and the car's model and transforms."""

from functools import partial

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from tierod.nodes.core.parameters import declare_setting
from tierod.nodes.core.part_node import PartNode
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.codecs import Codec
from tierod.nodes.messages.model import ModelPublishers
from tierod.nodes.messages.standard import fill_odometry, set_header, transform_message
from tierod.records.reports import Odometry, Pose
from tierod.wiring.topics import ODOM, Topic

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


class OdometryNode(PartNode):
    def __init__(self) -> None:
        super().__init__("odometry")
        self._reckoning = self.make_part()
        vesc = self.vehicle.vesc
        odom, base = (self.frame(name.lstrip("/")) for name in (vesc.odom_frame, vesc.base_frame))
        self._message = set_header(OdometryMessage(child_frame_id=base), 0.0, odom)
        self._message.pose.covariance[::7] = POSE_VARIANCES
        self._message.twist.covariance[::7] = TWIST_VARIANCES
        self._joints = self.advertise(JointState, "joint_states")
        self._tf = self.advertise(TFMessage, "/tf")
        self._odom_tf = declare_setting(
            self, "publish_tf", vesc.publish_tf, "False if another node publishes odom to base_link."
        )
        publish_model = declare_setting(self, "publish_model", True, "False if you run a robot_state_publisher.")
        self._model = ModelPublishers(self) if publish_model else None
        self.part.watchers[ODOM].append(self._publish_model)
        self.connect()

    def codec(self, topic: Topic) -> Codec:
        codec = super().codec(topic)
        return codec._replace(write=partial(fill_odometry, self._message)) if topic is ODOM else codec

    def _publish_model(self, odometry: Odometry, now: float) -> None:
        if self._tf.get_subscription_count():
            self._tf.publish(TFMessage(transforms=self._transforms(odometry.pose)))
        if self._joints.get_subscription_count():
            self._joints.publish(self._joint_states(odometry))

    def _transforms(self, pose: Pose) -> list[TransformStamped]:
        transforms = []
        if self._odom_tf:
            transforms.append(transform_message(pose, self._message.header.frame_id, self._message.child_frame_id))
        if self._model:
            transforms += self._model.transforms(dict(zip(JOINTS, self._joint_angles(), strict=True)), pose.stamp_s)
        return transforms

    def _joint_angles(self) -> list[float]:
        steering = self._reckoning.steering
        return [steering.left_rad, steering.right_rad, *[self._reckoning.distance_m / self.vehicle.wheels.radius_m] * 4]

    def _joint_states(self, odometry: Odometry) -> JointState:
        steering, radius_m = self._reckoning.steering, self.vehicle.wheels.radius_m
        message = JointState(
            name=JOINTS,
            position=self._joint_angles(),
            velocity=[*[steering.rate_radps] * 2, *[odometry.speed_mps / radius_m] * 4],
        )
        return set_header(message, odometry.pose.stamp_s, "")


def main() -> None:
    run_node(OdometryNode)


if __name__ == "__main__":
    main()
