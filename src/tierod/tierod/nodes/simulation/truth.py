"""Publishes what only a simulator knows: the true state, and what a car sees of its leader."""

from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry as OdometryMessage
from rosgraph_msgs.msg import Clock

from tierod.nodes.core.node import VehicleNode
from tierod.nodes.messages.standard import fill_odometry, set_header, set_pose
from tierod.nodes.messages.twins import set_stamp
from tierod.records.reports import Odometry, Pose
from tierod.sim.plant.body import BodyState
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.plant.leader_sensor import LeaderSensor

MAP = "map"


class TruthPublishers:
    """Publishes the car's true state, and its clock."""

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


class LeaderDetections:
    """Publishes what a simulated car sees of its leader."""

    def __init__(self, node: VehicleNode, car: SimulatedCar, leader: SimulatedCar, seed: int) -> None:
        self._sensor = LeaderSensor(node.vehicle_file.simulation.leader_sensor, car, leader, seed)
        self._publisher = node.advertise(PoseStamped, "leader/pose")
        self._frame = node.frame("base_link")

    @property
    def heard(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def publish(self) -> None:
        if detection := self._sensor.sense():
            message = set_header(PoseStamped(), detection.stamp_s, self._frame)
            set_pose(message.pose, detection)
            self._publisher.publish(message)
