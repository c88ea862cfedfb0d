"""How closely the suv's controllers follow a track on a plant that others wrote."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from tierod.bench.figures import Effort, Figure
from tierod.bench.laps import CIRCUIT, worst
from tierod.logs.summary import Summary
from tierod.sim.perception.range_sensors import RangeSensors
from tierod.sim.perception.ray_casting import RayCaster
from tierod.sim.plant.car import SimulatedCar
from tierod.sim.referee import Referee
from tierod.sim.run import run_in_lockstep
from tierod.sim.scenario import RunSetup, Scenario
from tierod.vehicle.loading import load_vehicle

VAN = Path(__file__).with_name("commonroad_van.yaml")


def run(effort: Effort) -> Iterator[Figure]:
    if find_spec("vehiclemodels") is None:
        return
    tracks = [f"random:{seed}" for seed in range(1, 1 + effort.count(3, 1))]
    if effort.data and not effort.quick:
        tracks.append(str(effort.data / CIRCUIT))
    for follower in ("pure_pursuit", "stanley"):
        laps = effort.map(lap, [Scenario(track=it, follower=follower, seed=seed) for seed, it in enumerate(tracks)])
        name = f"CommonRoad's multi-body van, {follower}: largest cross-track error"
        yield Figure(name, worst(laps, "max_cross_track_m"), "m", at_most=0.4)


def lap(scenario: Scenario) -> Summary:
    """The van takes the place of the scenario's vehicle and physics."""
    van = load_vehicle(VAN)
    van.following = load_vehicle("suv").following
    setup = _MultiBodyStage(scenario, van)
    referee = Referee(setup, None)
    run_in_lockstep(setup, referee)
    return referee.finish()


class _MultiBodyStage(RunSetup):
    def make_car(self, camera: bool = False, gazebo_ros: bool = False) -> tuple[SimulatedCar, RangeSensors]:
        from tierod.bench.commonroad_body import CommonRoadBody

        body, sensors, seed = CommonRoadBody(self.world.start_pose), self.vehicle.sensors, self.scenario.seed
        rays = RayCaster(self.world, sensors, lambda: (body.state.x_m, body.state.y_m, body.state.yaw_rad))
        return SimulatedCar(self.vehicle, body, seed), RangeSensors(sensors, [rays], seed)
