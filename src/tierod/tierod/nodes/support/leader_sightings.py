"""Publishes what a simulated car sees of its leader."""

from geometry_msgs.msg import PoseStamped

from tierod.nodes.support.base import VehicleNode
from tierod.nodes.support.standard import set_header, set_pose
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.plant.leader_sensor import LeaderSensor


class LeaderSightings:
    def __init__(self, node: VehicleNode, car: SimulatedCar, leader: SimulatedCar, seed: int) -> None:
        self._sensor = LeaderSensor(node.vehicle.simulation.leader_sensor, car, leader, seed)
        self._publisher = node.advertise(PoseStamped, "leader/pose")
        self._frame = node.frame("base_link")

    @property
    def heard(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def publish(self) -> None:
        if sighting := self._sensor.sense():
            message = set_header(PoseStamped(), sighting.stamp_s, self._frame)
            set_pose(message.pose, sighting)
            self._publisher.publish(message)
