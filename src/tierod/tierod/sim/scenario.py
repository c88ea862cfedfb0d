"""Everything that defines a simulated run."""

import math
import shlex
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from tierod.control.navigation import MANOEUVRES
from tierod.logs.scene import Scene
from tierod.logs.summary import RunInfo
from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.signals.path import Path
from tierod.sim.faults import parse_injection
from tierod.sim.perception.range_sensors import RangeSensors
from tierod.sim.perception.ray_casting import RayCaster
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.stage_checks import check_setup
from tierod.sim.world.loading import load_world
from tierod.vehicle.description import Vehicle
from tierod.vehicle.loading import load_car
from tierod.vehicle.overrides import with_values

EMPTY_WORLD_DURATION_S = 20.0
ENDLESS_ROAD_M = 1e6


@dataclass(frozen=True)
class Scenario:
    """The options of `tierod sim`, under the same names."""

    vehicle: str = "ecocar"
    track: str = "random:1"
    physics: str = "builtin"
    runtime: str = "lockstep"
    follower: str = "pure_pursuit"
    speed: float | None = None
    laps: int | None = None
    duration: float | None = None
    seed: int = 0
    gui: bool = False
    fault: tuple[str, ...] = ()
    convoy: bool = False
    hardware: str = ""
    """vesc or can puts that driver, and an emulator of its device, between the stack and the car."""
    vesc_config: str = ""
    set: tuple[str, ...] = ()
    """KEY=VALUE, for values that differ from the vehicle file's."""
    rays: str = ""
    """Which simulator casts the rays of the LiDARs and range finders. Empty is the one that moves the car."""

    def command(self) -> str:
        words = ["tierod", "sim"]
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default and option.name not in ("gui", "convoy"):
                for each in value if isinstance(value, tuple) else [value]:
                    words += [f"--{option.name.replace('_', '-')}", str(each)]
        return shlex.join(words + ["--convoy"] * self.convoy)


class RunSetup:
    """A scenario with its files read and its options checked. In a convoy, it is the following car's."""

    def __init__(self, scenario: Scenario, vehicle: Vehicle | None = None) -> None:
        """`vehicle` takes the place of the scenario's file."""
        self.scenario = scenario
        self.vehicle = with_values(vehicle or load_car(scenario.vehicle, scenario.vesc_config), scenario.set)
        self.world = load_world(scenario.track, self.vehicle)
        self.track = self.world.track
        self.injections = sorted(map(parse_injection, scenario.fault))
        self.manoeuvre = scenario.follower in MANOEUVRES
        check_setup(self)
        if scenario.speed is not None:
            self.vehicle.following.speed_mps = scenario.speed
        # A duration alone means as many laps as fit into it.
        self.laps = scenario.laps or (1 if scenario.duration is None else None)
        self.duration_s = scenario.duration or (None if self.track or self.manoeuvre else EMPTY_WORLD_DURATION_S)
        self.navigator = scenario.follower
        self.leader: RunSetup | None = None
        if scenario.convoy:
            self.leader = RunSetup(replace(scenario, convoy=False, fault=(), seed=scenario.seed ^ 1), self.vehicle)
            # The leader's run says when this one is over.
            self.navigator, self.manoeuvre, self.duration_s = "convoy", False, None
            abreast = self.road_pose(-self.vehicle.convoy.longitudinal_offset_m)
            start = (*abreast.point(0.0, self.vehicle.convoy.lateral_offset_m), abreast.yaw_rad)
            self.world = replace(self.world, start=start)

    @cached_property
    def path(self) -> Path:
        """What the follower is given: the centre line or, in an empty world, a line straight ahead."""
        return self.track.centre if self.track else Path([(0.0, 0.0), (ENDLESS_ROAD_M, 0.0)], closed=False)

    def road_pose(self, station_m: float) -> Pose:
        return Pose(0.0, *self.path.point_at(station_m), self.path.heading_at(station_m))

    def make_car(self, **gazebo_options: Any) -> tuple[SimulatedCar, RangeSensors]:
        """The caller closes the car's body."""
        vehicle, seed = self.vehicle, self.scenario.seed
        x_m, y_m, yaw_rad = self.world.start_pose
        start = (x_m, y_m, wrap_angle(yaw_rad + math.pi) if vehicle.following.speed_mps < 0 else yaw_rad)
        if self.scenario.physics == "gazebo":
            from tierod.sim.gazebo.body import GazeboBody

            world, own_rays = replace(self.world, start=start), self.scenario.rays == "builtin"
            gazebo = GazeboBody(vehicle, world, gui=self.scenario.gui, rays=not own_rays, **gazebo_options)
            caster = RayCaster(world, vehicle.sensors, gazebo.pose) if own_rays else None
            return SimulatedCar(vehicle, gazebo, seed), RangeSensors(vehicle.sensors, gazebo, seed, caster)
        body = BicycleBody(vehicle, start, self.world.hills)
        rays = RayCaster(self.world, vehicle.sensors, lambda: (body.state.x_m, body.state.y_m, body.state.yaw_rad))
        return SimulatedCar(vehicle, body, seed), RangeSensors(vehicle.sensors, rays, seed)

    def info(self) -> RunInfo:
        scenario = self.scenario
        return RunInfo(
            vehicle=self.vehicle.name,
            track=scenario.track,
            physics=scenario.physics,
            runtime=scenario.runtime,
            follower=self.navigator,
            seed=scenario.seed,
            speed_mps=self.vehicle.following.speed_mps,
            command=scenario.command(),
        )

    def scene(self) -> Scene | None:
        if self.track is None:
            return None
        outlines = [box.corners() for box in self.world.boxes]
        return Scene(self.track.centre.points, *self.track.edges(), self.track.centre.closed, outlines)
