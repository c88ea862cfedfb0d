"""The simulator node. It stands for the car itself, so it is a process apart from the bridge."""

import os
import time

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path
from rosgraph_msgs.msg import Clock

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClockSource
from tierod.hardware.sim_socket import SimulatorPort
from tierod.nodes.support.base import LATCHED, VehicleNode
from tierod.nodes.support.parameters import declare_setting
from tierod.nodes.support.records import set_stamp
from tierod.nodes.support.running import run_node
from tierod.nodes.support.standard import fill_odometry, path_message, set_header, set_pose
from tierod.records.reports import Odometry, Pose
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE
from tierod.sim.scenario import Scenario, Stage

MAP = "map"
# Lost time is made up a little at a time, since the nodes could not react to a rush of steps.
MOST_STEPS_AT_ONCE = 2
LONGEST_DEBT_S = 0.1
NICENESS = 3


class SimulatorNode(VehicleNode):
    def __init__(self) -> None:
        super().__init__("simulator", tunes=("simulation",))
        track = declare_setting(self, "track", "empty", "random:SEED, straight, empty or a centre-line file.")
        seed = declare_setting(self, "seed", 0, "For the sensors' noise.")
        stage = Stage(Scenario(track=track, seed=seed), self.vehicle)
        self._port = SimulatorPort(self.get_namespace())
        # The car's clock starts at the system time, so that stamps make sense with or without use_sim_time.
        self.car = stage.make_car(epoch_s=time.time())
        self._clock_publisher = self.advertise(Clock, "clock")
        self._fixes = self.advertise(PoseWithCovarianceStamped, "pose")
        self._truth = self.advertise(OdometryMessage, "sim/ground_truth")
        self._truth_message = set_header(OdometryMessage(child_frame_id=self.frame("base_link")), 0.0, MAP)
        centre_line = path_message(stage.path, self.car.stamp_s, MAP)
        if stage.track:
            self.advertise(Path, "sim/centre_line", LATCHED).publish(centre_line)
        if declare_setting(self, "publish_path", False, "Give the follower the centre line to drive."):
            self.advertise(Path, "path", LATCHED).publish(centre_line)
        pace = declare_setting(self, "real_time_factor", 1.0, "Below 1, the simulation runs slower than the clock.")
        if not 0 < pace <= 1:
            raise InputError(f"parameter real_time_factor is {pace:g}, but must be above 0 and at most 1.")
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
        sensors = self.car.step()
        self._shared_clock.advance(STEP_S)
        self._port.send(sensors)
        if self.car.fix:
            self._publish_fix(self.car.fix)
        if self.car.steps % STEPS_PER_SAMPLE == 0:
            self._publish_truth()

    def _keep_pace(self) -> None:
        if self.car.steps == 0:
            # When the processor is short, the car's time should slow down before the nodes that drive it do.
            # Not before now, or nodes started from this process would inherit it.
            os.nice(NICENESS)
        self._next_step_at = max(self._next_step_at, time.monotonic() - LONGEST_DEBT_S)
        for _ in range(MOST_STEPS_AT_ONCE):
            if self._next_step_at > time.monotonic():
                break
            self._next_step_at += self._step_period_s
            self.step()

    def _publish_fix(self, fix: Pose) -> None:
        message = set_header(PoseWithCovarianceStamped(), fix.stamp_s, MAP)
        set_pose(message.pose.pose, fix)
        truth = self.vehicle.simulation.localisation
        message.pose.covariance[[0, 7, 35]] = [*[truth.position_noise_m**2] * 2, truth.heading_noise_rad**2]
        self._fixes.publish(message)

    def _publish_truth(self) -> None:
        if self._clock_publisher.get_subscription_count():
            clock = Clock()
            set_stamp(clock.clock, self.car.stamp_s)
            self._clock_publisher.publish(clock)
        if self._truth.get_subscription_count():
            state = self.car.body.state
            pose = Pose(self.car.stamp_s, state.x_m, state.y_m, state.yaw_rad)
            odometry = Odometry(pose, state.speed_mps, state.lateral_speed_mps, state.yaw_rate_radps)
            self._truth.publish(fill_odometry(self._truth_message, odometry))


def main() -> None:
    run_node(SimulatorNode)


if __name__ == "__main__":
    main()
