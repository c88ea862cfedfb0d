"""Everything that defines a simulated run."""

import math
import shlex
from dataclasses import dataclass, fields, replace
from functools import cached_property

from tierod.control.navigation import MANOEUVRES, check_speed
from tierod.errors import InputError
from tierod.logs.scene import Scene
from tierod.logs.summary import RunInfo
from tierod.records.reports import Pose
from tierod.signals.angles import wrap_angle
from tierod.signals.path import Path
from tierod.sim.backends import BACKENDS, BackendOptions
from tierod.sim.faults import parse_injection, require_possible
from tierod.sim.perception.range_sensors import RangeSensors
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.world.loading import load_world
from tierod.vehicle.loading import load_car
from tierod.vehicle.overrides import with_values
from tierod.vehicle.simulation import VehicleFile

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
    """Puts this driver, and an emulator of its device, between the stack and the car."""
    vesc_config: str = ""
    set: tuple[str, ...] = ()
    """KEY=VALUE, for values that differ from the vehicle file's."""
    rays: str = ""
    """Which simulator casts the rays of the LiDARs and range finders. Empty is the one that moves the car."""

    def backend_options(self) -> BackendOptions:
        return BackendOptions(self.gui, self.rays, convoy=self.convoy)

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

    def __init__(self, scenario: Scenario, vehicle: VehicleFile | None = None) -> None:
        """`vehicle` takes the place of the scenario's file."""
        self.scenario = scenario
        self.vehicle = with_values(vehicle or load_car(scenario.vehicle, scenario.vesc_config), scenario.set)
        self.world = load_world(scenario.track, self.vehicle)
        self.track = self.world.track
        self.injections = sorted(map(parse_injection, scenario.fault))
        self.manoeuvre = scenario.follower in MANOEUVRES
        _check(self)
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

    def make_car(self, camera: bool = False, gazebo_ros: bool = False) -> tuple[SimulatedCar, RangeSensors]:
        """The caller closes the car's body."""
        vehicle, seed = self.vehicle, self.scenario.seed
        x_m, y_m, yaw_rad = self.world.start_pose
        start = (x_m, y_m, wrap_angle(yaw_rad + math.pi) if vehicle.following.speed_mps < 0 else yaw_rad)
        options = replace(self.scenario.backend_options(), camera=camera, gazebo_ros=gazebo_ros)
        body, sources = BACKENDS[self.scenario.physics].start(vehicle, replace(self.world, start=start), options)
        return SimulatedCar(vehicle, body, seed), RangeSensors(vehicle.sensors, sources, seed)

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


def _check(setup: RunSetup) -> None:
    scenario = setup.scenario
    check_speed(scenario.speed, setup.vehicle)
    if scenario.speed and scenario.speed < 0 and scenario.follower in (*MANOEUVRES, "corridor"):
        raise InputError(f"{scenario.follower} drives only forwards. Give a positive speed.")
    for injection in setup.injections:
        require_possible(injection.name, setup.vehicle, emulated=bool(scenario.hardware))
    _check_convoy(setup)
    if setup.manoeuvre and setup.track:
        raise InputError(f"{scenario.follower} follows no track, and needs open ground. Give --track empty.")
    for name, value in (("physics", scenario.physics), ("rays", scenario.rays or scenario.physics)):
        if value not in BACKENDS:
            raise InputError(f"{name} is {value!r}. Give one of: {', '.join(BACKENDS)}.")
    if scenario.runtime not in ("lockstep", "ros"):
        raise InputError(f"runtime is {scenario.runtime!r}. Give lockstep or ros.")
    if scenario.hardware and (scenario.runtime != "ros" or scenario.physics != "builtin" or scenario.convoy):
        raise InputError("an emulated device takes --runtime ros, the built-in simulator and a single car.")
    BACKENDS[scenario.physics].check(setup.world, scenario.backend_options())
    if scenario.duration is not None and not 0 < scenario.duration < math.inf:
        raise InputError(f"duration is {scenario.duration:g}. Give a number of seconds above 0.")
    if setup.injections and scenario.duration is not None and setup.injections[-1].time_s > scenario.duration:
        raise InputError(f"the fault {setup.injections[-1].name} would come after the duration has ended.")
    if scenario.laps is not None and scenario.laps < 1:
        raise InputError(f"laps is {scenario.laps}. Give 1 or more.")
    if (scenario.laps or 1) > 1 and not (setup.track and setup.track.centre.closed):
        raise InputError(f"laps is {scenario.laps}, but the track {scenario.track} is not a loop.")


def _check_convoy(setup: RunSetup) -> None:
    scenario, vehicle = setup.scenario, setup.vehicle
    if scenario.follower == "convoy":
        raise InputError("the follower convoy needs a leader. Give --convoy, and name the leader's follower.")
    if not scenario.convoy:
        if any(injection.name == "leader_lost" for injection in setup.injections):
            raise InputError("the fault leader_lost needs a leader. Give --convoy.")
        return
    if (scenario.speed or vehicle.following.speed_mps) < 0:
        raise InputError("a convoy drives only forwards. Give a positive speed.")
    least_m, range_m = vehicle.body.length_m + vehicle.convoy.least_gap_m, vehicle.simulation.leader_sensor.range_m
    if not least_m < vehicle.convoy.longitudinal_offset_m < range_m:
        raise InputError(
            f"{scenario.vehicle}: convoy.longitudinal_offset_m is {vehicle.convoy.longitudinal_offset_m:g}. Give "
            f"more than the body's length and least gap, {least_m:g}, and less than the sensor's {range_m:g} m."
        )
