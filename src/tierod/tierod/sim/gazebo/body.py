"""A car's body and its sensors in Gazebo, in lock step."""

import math
import tempfile
from collections.abc import Collection
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Protocol

from tierod.errors import TierodError
from tierod.records.perception import Reading
from tierod.sim.gazebo import protocol
from tierod.sim.gazebo.link import Link, Server
from tierod.sim.gazebo.model import write_world
from tierod.sim.gazebo.sensors import GazeboSensor
from tierod.sim.gazebo.server import GazeboServer
from tierod.sim.gazebo.tyres import Tyres
from tierod.sim.plant.body import BodyState, Efforts, true_mass_kg
from tierod.sim.plant.car import STEP_S
from tierod.sim.world.world import World
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.forces import drag_force, rolling_force
from tierod.vehicle.simulation import VehicleFile

SETTLING_STEPS = 150


class Launcher(Protocol):
    """Starts a Gazebo server."""

    def __call__(self, folder: Path, world_file: Path, *, rendering: bool, gui: bool) -> Server: ...


class GazeboBody:
    """Starts Gazebo, which lives until `close`.

    Without `camera`, nothing is rendered and the camera gives nothing. Without `rays`, the other sensors give nothing.
    """

    def __init__(
        self,
        vehicle: VehicleFile,
        world: World,
        *,
        gui: bool = False,
        camera: bool = False,
        rays: bool = True,
        launcher: Launcher = GazeboServer,
    ) -> None:
        self._resistance, self._mass_kg = vehicle.resistance, true_mass_kg(vehicle)
        self._radius_m, self._cg_ahead_m = vehicle.wheels.radius_m, vehicle.chassis.cg_to_rear_m
        self._tyres = Tyres(vehicle)
        mounts = vehicle.sensors.by_name()
        self._sensors = [
            GazeboSensor(name, mount) for name, mount in mounts.items() if (camera if name == "camera" else rays)
        ]
        self._watched: list[tuple[int, GazeboSensor]] = []
        self._readings: list[Reading] = []
        self._wheels = [protocol.WheelState()] * 4
        self._steps = 0
        self.state = BodyState(*world.start_pose)
        with ExitStack() as resources:
            folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="tierod-gazebo-")))
            self._link = resources.enter_context(closing(Link(folder / "socket")))
            world_file = write_world(folder, vehicle, world, self._sensors, folder / "socket")
            server = launcher(folder, world_file, rendering=camera and "camera" in mounts, gui=gui)
            resources.callback(server.close)
            resources.callback(self._link.close)  # first, since that is what ends Gazebo at once
            self._link.accept(server)
            self._settle()
            self._resources = resources.pop_all()

    def step(self, efforts: Efforts, dt_s: float) -> None:
        if dt_s != STEP_S:
            raise ValueError(f"Gazebo takes steps of {STEP_S} s, not {dt_s} s.")
        state = self.state
        before_s, now_s = self._steps * STEP_S, (self._steps + 1) * STEP_S
        self._steps += 1
        due = [(bit, sensor) for bit, sensor in self._watched if sensor.is_due(before_s, now_s)]
        lateral_mps = state.lateral_speed_mps + self._cg_ahead_m * state.yaw_rate_radps
        state.drag_n = drag_force(self._resistance, state.speed_mps, lateral_mps)
        rolling_n = rolling_force(self._resistance, self._mass_kg, state.speed_mps * state.yaw_rate_radps)
        wheels = self._tyres.commands(self._wheels, efforts.drive_nm, efforts.brake_nm + rolling_n * self._radius_m)
        steering_rad = efforts.left_rad, efforts.right_rad
        command = protocol.pack_command(sum(bit for bit, _ in due), steering_rad, state.drag_n, wheels)
        self._take(self._link.exchange(command))
        state.rolling_n = 0.0 if state.at_rest else -math.copysign(rolling_n, state.speed_mps)
        self._readings += [sensor.decode(self._link.reading(), now_s) for _, sensor in due]

    def pose(self) -> tuple[float, ...]:
        """x, y, yaw, height, roll and pitch of base_link."""
        return self.state.x_m, self.state.y_m, self.state.yaw_rad, *self._attitude

    def watch(self, sensors: Collection[str]) -> None:
        self._watched = [(1 << index, sensor) for index, sensor in enumerate(self._sensors) if sensor.name in sensors]

    def readings(self, time_s: float) -> list[Reading]:
        readings, self._readings = self._readings, []
        return readings

    def close(self) -> None:
        self._resources.close()

    def _settle(self) -> None:
        """Lets the car sink onto its tyres and springs before its time begins."""
        for _ in range(SETTLING_STEPS):
            self.step(Efforts(brake_nm=self._mass_kg * GRAVITY_MPS2 * self._radius_m), STEP_S)
        self._steps = 0
        self.state.rear_left_rad = self.state.rear_right_rad = 0.0

    def _take(self, new: protocol.State) -> None:
        if not math.isfinite(sum(new.pose) + sum(new.velocity)):
            raise TierodError("Gazebo's physics diverged. Check the masses and inertias in the vehicle file.")
        state = self.state
        speed, lateral_speed, yaw_rate = new.velocity
        state.x_m, state.y_m, state.yaw_rad = new.pose
        state.change_velocity(speed, lateral_speed, yaw_rate, STEP_S)
        state.steering_rad = sum(new.steering_rad) / 2
        state.rear_left_rad += new.wheels[2].angle_rad - self._wheels[2].angle_rad
        state.rear_right_rad += new.wheels[3].angle_rad - self._wheels[3].angle_rad
        state.at_imu = new.felt_mps2, new.rate_radps
        self._wheels, self._attitude = new.wheels, new.attitude
