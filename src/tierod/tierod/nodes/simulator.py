"""The simulator node. It stands for the car itself, so it is a process apart from the bridge."""

import shutil
import time

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Path
from std_msgs.msg import Bool

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClockSource
from tierod.hardware.sim_socket import SimulatorPort
from tierod.nodes.support.base import LATCHED, VehicleNode
from tierod.nodes.support.fault_services import FaultServices
from tierod.nodes.support.parameters import declare_setting
from tierod.nodes.support.perception import PerceptionPublishers
from tierod.nodes.support.running import run_node
from tierod.nodes.support.standard import path_message, set_header, set_pose
from tierod.nodes.support.truth import MAP, TruthPublishers
from tierod.records.hardware import SIMULATORS, Signals
from tierod.records.reports import Pose
from tierod.sim.gazebo.server import GazeboRosServer, GazeboServer
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, STEPS_PER_STATUS
from tierod.sim.scenario import Scenario, Stage
from tierod.sim.world.collisions import Collisions

# Lost time is made up a little at a time, since the nodes could not react to a rush of steps.
MOST_STEPS_AT_ONCE = 2
LONGEST_DEBT_S = 0.1


class SimulatorNode(VehicleNode):
    def __init__(self) -> None:
        super().__init__("simulator", tunes=("simulation",))
        track = declare_setting(self, "track", "empty", "random:SEED, straight, empty or a centre-line file.")
        seed = declare_setting(self, "seed", 0, "For the sensors' noise.")
        gui = declare_setting(self, "gui", False, "Open Gazebo's window.")
        stage = Stage(
            Scenario(track=track, physics=SIMULATORS.get(self.hardware, self.hardware), seed=seed, gui=gui),
            self.vehicle,
        )
        pace = declare_setting(self, "real_time_factor", 1.0, "Below 1, the simulation runs slower than the clock.")
        if not 0 < pace <= 1:
            raise InputError(f"parameter real_time_factor is {pace:g}, but must be above 0 and at most 1.")
        self._port = SimulatorPort(self.get_namespace())
        camera = self._can_render()
        through_ros = declare_setting(self, "gazebo_ros", False, "Start Gazebo through gazebo_ros.")
        self.car, self._eyes = stage.make_car(camera=camera, launcher=GazeboRosServer if through_ros else GazeboServer)
        # The car's clock starts at the system time, so that stamps make sense with or without use_sim_time.
        self.car.epoch_s = time.time()
        self._collisions = Collisions(stage.world, self.vehicle.body)
        self._touching = False
        self._collision = self.advertise(Bool, "sim/collision", LATCHED)
        self._collision.publish(Bool(data=False))
        self._truth = TruthPublishers(self, with_clock=True)
        self._perception = PerceptionPublishers(self, camera)
        self._fault_services = FaultServices(self, self.car.faults)
        self._send_signals = self.sender(Signals, "sim/signals")
        self._fixes = self.advertise(PoseWithCovarianceStamped, "pose")
        centre_line = path_message(stage.path, self.car.stamp_s, MAP)
        if stage.track:
            self.advertise(Path, "sim/centre_line", LATCHED).publish(centre_line)
        if declare_setting(self, "publish_path", False, "Give the follower the centre line to drive."):
            self.advertise(Path, "path", LATCHED).publish(centre_line)
        self._step_period_s = STEP_S / pace
        self._next_step_at = time.monotonic()
        self._shared_clock = SimClockSource(self.get_namespace())
        self.every(self._step_period_s, self._keep_pace)

    def destroy_node(self) -> None:
        self.car.body.close()
        self._shared_clock.close()
        self._port.close()
        super().destroy_node()

    def step(self) -> None:
        while actuation := self._port.receive():
            self.car.write(actuation)
        self._fault_services.announce()
        sensors = self.car.step()
        self._shared_clock.advance(STEP_S)
        self._port.send(sensors)
        if self.car.fix:
            self._publish_fix(self.car.fix)
        if self.car.steps % STEPS_PER_SAMPLE == 0:
            self._truth.publish(self.car.body.state, self.car.stamp_s)
            self._watch_for_collisions()
        if self.car.steps % STEPS_PER_STATUS == 0:
            self._send_signals(self.car.signals)
            self._eyes.watch(self._perception.wanted())
        for reading in self._eyes.readings(self.car.time_s):
            self._perception.publish(reading, self.car.epoch_s + reading.time_s)

    def _can_render(self) -> bool:
        wanted = declare_setting(self, "camera", True, "In Gazebo, false spares the camera's start-up and memory.")
        if not (wanted and self.hardware == "gazebo" and self.vehicle.sensors.camera):
            return False
        if not shutil.which("Xvfb"):
            self.get_logger().warning("The camera is off, because it needs Xvfb. Run: sudo apt install xvfb")
        return bool(shutil.which("Xvfb"))

    def _watch_for_collisions(self) -> None:
        state = self.car.body.state
        box = self._collisions.hit(state.x_m, state.y_m, state.yaw_rad)
        if box and not self._touching:
            self.get_logger().warning(f"The car hit a {box.kind}.", throttle_duration_sec=1.0)
        if bool(box) != self._touching:
            self._touching = bool(box)
            self._collision.publish(Bool(data=self._touching))

    def _keep_pace(self) -> None:
        self._next_step_at = max(self._next_step_at, time.monotonic() - LONGEST_DEBT_S)
        for _ in range(MOST_STEPS_AT_ONCE):
            if self._next_step_at > time.monotonic() or not self._shared_clock.may_advance():
                break
            self._next_step_at += self._step_period_s
            self.step()

    def _publish_fix(self, fix: Pose) -> None:
        message = set_header(PoseWithCovarianceStamped(), fix.stamp_s, MAP)
        set_pose(message.pose.pose, fix)
        truth = self.vehicle.simulation.localisation
        message.pose.covariance[[0, 7, 35]] = [*[truth.position_noise_m**2] * 2, truth.heading_noise_rad**2]
        self._fixes.publish(message)


def main() -> None:
    run_node(SimulatorNode)


if __name__ == "__main__":
    main()
