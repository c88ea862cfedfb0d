"""The simulators that can move a car, behind one interface."""

from dataclasses import dataclass
from typing import ClassVar

from tierod.errors import InputError, SetupError
from tierod.sim.perception.range_sensors import SensorSource
from tierod.sim.perception.ray_casting import RayCaster
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.body import Body
from tierod.sim.world.world import World
from tierod.toolchain.gazebo import require_gazebo
from tierod.vehicle.simulation import VehicleFile


@dataclass(frozen=True)
class BackendOptions:
    """What a run asks of its simulator."""

    gui: bool = False
    rays: str = ""
    camera: bool = False
    gazebo_ros: bool = False
    convoy: bool = False


class Backend:
    """The built-in simulator. Another back end is a subclass, and a line in BACKENDS and in SIMULATORS."""

    renders: ClassVar[bool] = False
    """Whether it has a camera. Images need shared memory, so the simulator node then stays out of a single process."""

    def check(self, world: World, options: BackendOptions) -> None:
        """Refuses what this simulator cannot do, or says how to install it."""
        if options.gui:
            raise InputError("gui shows Gazebo's window, but the built-in simulator was chosen.")
        if options.rays not in ("", "builtin"):
            other = options.rays.title()
            raise InputError(f"rays is {options.rays}, but it does not move this car. Choose {other}, or no rays.")

    def start(self, vehicle: VehicleFile, world: World, options: BackendOptions) -> tuple[Body, list[SensorSource]]:
        """The car's body at the world's start, and what sees the world for it. The caller closes the body."""
        body = BicycleBody(vehicle, world.start_pose, world.hills)
        return body, [RayCaster(world, vehicle.sensors, lambda: (body.state.x_m, body.state.y_m, body.state.yaw_rad))]


class Gazebo(Backend):
    """Gazebo Classic, with tierod's model plugin."""

    renders = True

    def check(self, world: World, options: BackendOptions) -> None:
        from tierod.sim.gazebo.server import gazebo_ros_is_installed

        if options.convoy:
            raise InputError("a convoy runs only in the built-in simulator. Leave out convoy, or Gazebo.")
        if world.hills:
            raise InputError("hills are only in the built-in simulator. Leave out hills, or Gazebo.")
        require_gazebo()
        if options.gazebo_ros and not gazebo_ros_is_installed():
            raise SetupError("gazebo_ros is not installed. Install ros-humble-gazebo-ros, or leave gazebo_ros:=false.")

    def start(self, vehicle: VehicleFile, world: World, options: BackendOptions) -> tuple[Body, list[SensorSource]]:
        from tierod.sim.gazebo.body import GazeboBody
        from tierod.sim.gazebo.server import GazeboRosServer, GazeboServer

        own_rays, launcher = options.rays == "builtin", GazeboRosServer if options.gazebo_ros else GazeboServer
        body = GazeboBody(vehicle, world, gui=options.gui, camera=options.camera, rays=not own_rays, launcher=launcher)
        return body, [body, RayCaster(world, vehicle.sensors, body.pose)] if own_rays else [body]


BACKENDS = {"builtin": Backend(), "gazebo": Gazebo()}
