"""Publishes what only a simulator knows, each topic only while someone listens."""

from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry as OdometryMessage
from rosgraph_msgs.msg import Clock

from tierod.nodes.support.base import VehicleNode
from tierod.nodes.support.records import set_stamp
from tierod.nodes.support.standard import fill_odometry, set_header
from tierod.records.reports import Odometry, Pose
from tierod.sim.plant.body import BodyState

MAP = "map"


class TruthPublishers:
    def __init__(self, node: VehicleNode, with_clock: bool) -> None:
        self._frame = node.frame("base_link")
        self._clock = node.advertise(Clock, "clock") if with_clock else None
        self._odometry = node.advertise(OdometryMessage, "sim/ground_truth")
        self._message = set_header(OdometryMessage(child_frame_id=self._frame), 0.0, MAP)
        self._drag = node.advertise(Vector3Stamped, "sim/debug/drag")
        self._rolling = node.advertise(Vector3Stamped, "sim/debug/rolling_resistance")

    def publish(self, state: BodyState, stamp_s: float) -> None:
        if self._clock and self._clock.get_subscription_count():
            clock = Clock()
            set_stamp(clock.clock, stamp_s)
            self._clock.publish(clock)
        if self._odometry.get_subscription_count():
            pose = Pose(stamp_s, state.x_m, state.y_m, state.yaw_rad)
            odometry = Odometry(pose, state.speed_mps, state.lateral_speed_mps, state.yaw_rate_radps)
            self._odometry.publish(fill_odometry(self._message, odometry))
        for publisher, force_n in ((self._drag, state.drag_n), (self._rolling, (state.rolling_n, 0.0))):
            if publisher.get_subscription_count():
                message = set_header(Vector3Stamped(), stamp_s, self._frame)
                message.vector.x, message.vector.y = map(float, force_n)
                publisher.publish(message)
