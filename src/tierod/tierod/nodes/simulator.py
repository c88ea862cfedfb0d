"""The simulator node. It stands for the car itself, so it is a process apart from the bridge."""

import shutil
import time
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Path
from rclpy.parameter import Parameter
from std_msgs.msg import Bool

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClockSource
from tierod.hardware.sim_socket import SimulatorPort, simulation_file
from tierod.nodes.core.channels import DirectLink
from tierod.nodes.core.event_loop import spinner
from tierod.nodes.core.node import LATCHED, VehicleNode
from tierod.nodes.core.parameters import declare_option, declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.core.services import serve
from tierod.nodes.messages.standard import path_message, set_header, set_pose
from tierod.nodes.simulation.fault_services import FaultServices
from tierod.nodes.simulation.perception import PerceptionPublishers
from tierod.nodes.simulation.truth import MAP, LeaderDetections, TruthPublishers
from tierod.records.hardware import SIMULATORS, Signals
from tierod.records.reports import Pose
from tierod.records.status import Answer
from tierod.sim.backends import BACKENDS
from tierod.sim.emulators.wire import EmulatedPort, make_emulator
from tierod.sim.faults import has_heartbeat
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, STEPS_PER_STATUS
from tierod.sim.plant.leader_sensor import true_pose
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.world.collisions import Collisions, cars_touch
from tierod.wiring import topics
from tierod.wiring.snapshot import JOURNAL_TOPIC

# Lost time is made up a little at a time, since the nodes could not react to a rush of steps.
MOST_STEPS_AT_ONCE = 2
LONGEST_DEBT_S = 0.1
RECORDER_WAIT_S = 20.0
REPLAYED_FROM = [*(topic.name for topic in (*topics.READINGS, topics.STATUS, topics.POSE)), JOURNAL_TOPIC, "sim/faults"]
STEPS_PER_HEARTBEAT = STEPS_PER_STATUS // 2


class SimulatorNode(VehicleNode):
    def __init__(self, **node_options: Any) -> None:
        super().__init__("simulator", tunes=("simulation",), **node_options)
        track = declare_option(self, "track", "empty")
        seed = declare_option(self, "seed")
        gui = declare_option(self, "gui")
        rays = declare_option(self, "rays")
        leader_namespace = declare_setting(self, "leader_namespace", "", "Simulate a leader too, in this namespace.")
        physics = "builtin" if self.emulated else SIMULATORS.get(self.hardware, self.hardware)
        scenario = Scenario(track=track, physics=physics, seed=seed, gui=gui, rays=rays, convoy=bool(leader_namespace))
        setup = RunSetup(scenario, self.vehicle_file)
        pace = declare_option(self, "real_time_factor")
        if not 0 < pace <= 1:
            raise InputError(f"parameter real_time_factor is {pace:g}, but must be above 0 and at most 1.")
        # Bound even beside an emulator, so that a second simulator is refused.
        self._socket = SimulatorPort(self.get_namespace())
        camera = self._can_render(BACKENDS[physics].renders)
        self.car, self._range_sensors = setup.make_car(camera, declare_option(self, "gazebo_ros"))
        # The car's clock starts at the system time, so that stamps make sense with or without use_sim_time.
        self.car.epoch_s = time.time()
        self._wire = self._plug_in_emulator(seed) if self.emulated else self._socket
        self._link = self.shared.links[self.get_namespace()] = DirectLink()
        serve(self, "sim/press_button", self._press_button)
        self._collisions = Collisions(setup.world, self.vehicle.body)
        self._touching = False
        self._collision = self.advertise(Bool, "sim/collision", LATCHED)
        self._collision.publish(Bool(data=False))
        self._truth = TruthPublishers(self, with_clock=True)
        self._perception = PerceptionPublishers(self, camera)
        self._fault_services = FaultServices(self, self.car.faults)
        self._send_signals = self.sender(topics.Topic("sim/signals", Signals))
        self._estop = self.advertise(Bool, "estop") if self.vehicle.safety.estop_timeout_s else None
        self._fixes = self.advertise(PoseWithCovarianceStamped, "pose")
        centre_line = path_message(setup.path, self.car.stamp_s, MAP)
        if setup.track:
            self.advertise(Path, "sim/centre_line", LATCHED).publish(centre_line)
        if (
            declare_setting(self, "publish_path", False, "Give the follower the centre line to drive.")
            and not setup.leader
        ):
            self.advertise(Path, "path", LATCHED).publish(centre_line)
        self.step_period_s = STEP_S / pace
        self._next_step_at = time.monotonic()
        self._shared_clock = SimClockSource(self.get_namespace())
        self.pacing = self.timer(self.step_period_s, self._keep_pace)
        self._powered = not declare_option(self, "record")
        if not self._powered:
            self._started_at, self._recorder_watch = time.monotonic(), self.timer(0.2, self._wait_for_recorder)
        self._engaged = False
        self.leader: SimulatorNode | None = None
        if setup.leader:
            self.leader = self._add_leader(leader_namespace, setup.leader.scenario.seed)
            self._spin_leader = spinner(self.leader)
            self._detections = LeaderDetections(self, self.car, self.leader.car, seed)

    @property
    def _port(self) -> DirectLink | EmulatedPort | SimulatorPort:
        return self._link if self._link.on_reading else self._wire

    def make_leader(self, **node_options: Any) -> "SimulatorNode":
        return SimulatorNode(**node_options)

    def destroy_node(self) -> None:
        if self.leader:
            self.leader.destroy_node()
        self.car.body.close()
        self._shared_clock.close()
        self._wire.close()
        self._socket.close()
        super().destroy_node()

    def take_writes(self) -> None:
        while actuation := self._port.receive():
            self.car.write(actuation)
            self._engaged = actuation.active

    def step(self) -> None:
        self.take_writes()
        self._fault_services.announce()
        sensors = self.car.step()
        self._shared_clock.advance(STEP_S, self.car.stamp_s)
        if self._powered:
            self._port.send(sensors, self.car.time_s)
        if self.leader:
            # The leader's nodes hear nothing of their car until this one is ready to follow it.
            self.leader._powered = self.leader._powered or (self._engaged and self._detections.heard)
            self.leader.step()
            self._detections.publish()
        if self.car.fix:
            self._publish_fix(self.car.fix)
        if self.car.steps % STEPS_PER_SAMPLE == 0:
            self._truth.publish(self.car.body.state, self.car.stamp_s)
            self._watch_for_collisions()
        if (
            self._estop
            and self.car.steps % STEPS_PER_HEARTBEAT == 0
            and has_heartbeat(self.vehicle_file, self.car.faults)
        ):
            self._estop.publish(Bool(data=False))
        if self.car.steps % STEPS_PER_STATUS == 0:
            self._send_signals(self.car.signals, self.car.time_s)
            self._range_sensors.watch(self._perception.wanted())
        for reading in self._range_sensors.readings(self.car.time_s):
            self._perception.publish(reading, self.car.epoch_s + reading.time_s)

    def _wait_for_recorder(self) -> None:
        """The car stays off until then, so that the recording holds the whole drive."""
        names = (self.resolve_topic_name(name) for name in REPLAYED_FROM)
        listeners = ([each.node_name for each in self.get_subscriptions_info_by_topic(name)] for name in names)
        if all("recorder_tap" in each for each in listeners) or time.monotonic() - self._started_at > RECORDER_WAIT_S:
            self._powered = True
            self._recorder_watch.cancel()

    def _plug_in_emulator(self, seed: int) -> EmulatedPort:
        link = simulation_file(self.get_namespace(), "port")
        return EmulatedPort(make_emulator(self.hardware, self.vehicle_file), link, self.car.faults, seed)

    async def _press_button(self) -> Answer:
        self.car.button_presses += 1
        return Answer(True, "pressed the autopilot button")

    def _add_leader(self, namespace: str, seed: int) -> "SimulatorNode":
        """A second node in this process, with this one's parameters. It steps when this one does."""
        parameters = {**self._parameter_overrides, "seed": Parameter("seed", value=seed)}
        del parameters["leader_namespace"]
        parameters.pop("record", None)
        leader = self.make_leader(
            namespace=namespace, use_global_arguments=False, parameter_overrides=list(parameters.values())
        )
        leader.destroy_timer(leader.pacing)
        leader._powered = False
        leader.car.epoch_s = self.car.epoch_s
        return leader

    def _can_render(self, renders: bool) -> bool:
        wanted = declare_option(self, "camera")
        if not (wanted and renders and self.vehicle.sensors.camera):
            return False
        if not shutil.which("Xvfb"):
            self.get_logger().warning("The camera is off, because it needs Xvfb. Run: sudo apt install xvfb")
        return bool(shutil.which("Xvfb"))

    def _watch_for_collisions(self) -> None:
        state = self.car.body.state
        box = self._collisions.hit(state.x_m, state.y_m, state.yaw_rad)
        hit = f"a {box.kind}" if box else ""
        if self.leader and cars_touch(self.vehicle.body, true_pose(self.car), true_pose(self.leader.car)):
            hit = "the leader"
        if hit and not self._touching:
            self.get_logger().warning(f"The car hit {hit}.", throttle_duration_sec=1.0)
        if bool(hit) != self._touching:
            self._touching = bool(hit)
            self._collision.publish(Bool(data=self._touching))

    def _keep_pace(self) -> None:
        if self.leader:
            self._spin_leader(0)
        self._next_step_at = max(self._next_step_at, time.monotonic() - LONGEST_DEBT_S)
        for _ in range(MOST_STEPS_AT_ONCE):
            if self._next_step_at > time.monotonic() or not self._shared_clock.may_advance():
                break
            if self.leader and not self.leader._shared_clock.may_advance():
                break
            self._next_step_at += self.step_period_s
            self.step()

    def _publish_fix(self, fix: Pose) -> None:
        message = set_header(PoseWithCovarianceStamped(), fix.stamp_s, MAP)
        set_pose(message.pose.pose, fix)
        truth = self.vehicle_file.simulation.localisation
        message.pose.covariance[[0, 7, 35]] = [*[truth.position_noise_m**2] * 2, truth.heading_noise_rad**2]
        self._fixes.publish(message)


def main() -> None:
    run_node(SimulatorNode, shared_memory=True)


if __name__ == "__main__":
    main()
