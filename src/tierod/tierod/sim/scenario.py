"""Everything that defines a simulated run."""

import math
import shlex
from dataclasses import dataclass, fields
from functools import cached_property

from tierod.errors import InputError
from tierod.logs.scene import Scene
from tierod.logs.summary import RunInfo
from tierod.signals.path import Path
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.tracks import Track, load_track
from tierod.vehicle.description import Vehicle
from tierod.vehicle.loading import load_vehicle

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

    def command(self) -> str:
        words = ["tierod", "sim"]
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default:
                words += [f"--{option.name}", str(value)]
        return shlex.join(words)


class Stage:
    """A scenario with its files read and its options checked."""

    def __init__(self, scenario: Scenario, vehicle: Vehicle | None = None) -> None:
        """`vehicle` takes the place of the scenario's file."""
        self.scenario = scenario
        self.vehicle = vehicle.model_copy(deep=True) if vehicle else load_vehicle(scenario.vehicle)
        scale = self.vehicle.simulation.track
        self.track: Track | None = load_track(
            scenario.track, min_radius_m=scale.min_radius_m, road_width_m=scale.road_width_m
        )
        self._check_options()
        if scenario.speed is not None:
            self.vehicle.following.speed_mps = scenario.speed
        # A duration alone means as many laps as fit into it.
        self.laps = scenario.laps or (1 if scenario.duration is None else None)
        self.duration_s = scenario.duration or (None if self.track else EMPTY_WORLD_DURATION_S)

    @cached_property
    def path(self) -> Path:
        """What the follower is given: the centre line or, in an empty world, a line straight ahead."""
        return self.track.centre if self.track else Path([(0.0, 0.0), (ENDLESS_ROAD_M, 0.0)], closed=False)

    def make_car(self, epoch_s: float = 0.0) -> SimulatedCar:
        start = self.track.start_pose if self.track else (0.0, 0.0, 0.0)
        return SimulatedCar(self.vehicle, BicycleBody(self.vehicle, start), self.scenario.seed, epoch_s)

    def info(self) -> RunInfo:
        scenario = self.scenario
        return RunInfo(
            vehicle=self.vehicle.name,
            track=scenario.track,
            physics=scenario.physics,
            runtime=scenario.runtime,
            follower=scenario.follower,
            seed=scenario.seed,
            speed_mps=self.vehicle.following.speed_mps,
            command=scenario.command(),
        )

    def scene(self) -> Scene | None:
        if self.track is None:
            return None
        return Scene(self.track.centre.points, *self.track.edges(), self.track.centre.closed)

    def _check_options(self) -> None:
        scenario, top_mps = self.scenario, self.vehicle.limits.max_speed_mps
        if scenario.speed is not None and not 0 < scenario.speed <= top_mps:
            hint = f" If that is km/h, write {scenario.speed / 3.6:.3g}." if 0 < scenario.speed / 3.6 <= top_mps else ""
            raise InputError(
                f"speed is {scenario.speed:g} m/s, but {self.vehicle.name} takes above 0 and up to {top_mps:g}.{hint}"
            )
        if scenario.duration is not None and not 0 < scenario.duration < math.inf:
            raise InputError(f"duration is {scenario.duration:g}. Give a number of seconds above 0.")
        if scenario.laps is not None and scenario.laps < 1:
            raise InputError(f"laps is {scenario.laps}. Give 1 or more.")
        if (scenario.laps or 1) > 1 and not (self.track and self.track.centre.closed):
            raise InputError(f"laps is {scenario.laps}, but the track {scenario.track} is not a loop.")
