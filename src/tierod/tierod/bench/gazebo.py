"""Gazebo against Jensen's equations, against the built-in simulator, and against the clock."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from tierod.bench.figures import Effort, Figure
from tierod.bench.laps import worst
from tierod.control.navigation import load_navigator
from tierod.sim.gazebo.body import GazeboBody
from tierod.sim.lockstep import Lockstep
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.body import Body, BodyState, Efforts
from tierod.sim.plant.car import STEP_S
from tierod.sim.run import simulate
from tierod.sim.scenario import RunSetup, Scenario
from tierod.sim.world.world import World
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.sections.chassis import Resistance
from tierod.vehicle.simulation import VehicleFile

TORQUE_NM = 50.0
PRESSURE_BAR = 10.0
STEERING_RAD = 0.1
SPEED_MPS = 5.0


def run(effort: Effort) -> Iterator[Figure]:
    vehicle = load_vehicle("ecocar")
    yield from equations(vehicle)
    yield from agreement(vehicle)
    seeds = range(1, 1 + effort.count(5, 1))
    laps = [simulate(Scenario(track=f"random:{seed}", physics="gazebo", speed=SPEED_MPS, seed=seed)) for seed in seeds]
    error_m = worst(laps, "max_cross_track_m")
    yield Figure(f"{len(laps)} generated tracks: largest cross-track error", error_m, "m", at_most=0.35)
    sensors, seconds = set(vehicle.sensors.by_name()), effort.count(30, 3)
    for name, watched, rays, target in (
        ("no sensors", set(), "gazebo", 5),
        ("planar LiDAR", {"scan"}, "gazebo", None),
        ("both LiDARs and the range finders", sensors - {"camera"}, "gazebo", 1),
        ("all sensors, with the camera", sensors, "gazebo", 1),
        ("built-in rays for all LiDARs and range finders, full VLP-16", sensors - {"camera"}, "builtin", 1),
    ):
        speed = _speed(watched, rays, seconds)
        yield Figure(f"Speed among barriers, {name}", speed, "times real time", at_least=target)


def hold(body: Body, efforts: Efforts, seconds: float) -> list[BodyState]:
    """The state after each step."""
    states = []
    for _ in range(round(seconds / STEP_S)):
        body.step(efforts, STEP_S)
        states.append(replace(body.state))
    return states


def equations(vehicle: VehicleFile) -> Iterator[Figure]:
    """Each force alone, on a car of the file's own mass, as the equations have it."""
    bare = vehicle.model_copy(deep=True)
    bare.simulation.mass_factor = 1.0
    bare.resistance = Resistance.model_validate({"rolling_coefficients": [0.0]})
    radius_m, mass_kg = vehicle.wheels.radius_m, _rolling_mass_kg(vehicle)
    braking_mps2 = PRESSURE_BAR * vehicle.hydraulic_brake.deceleration_mps2_per_bar
    with closing(GazeboBody(bare, World())) as body:
        driven = hold(body, Efforts(drive_nm=TORQUE_NM), 6)
        braked = hold(body, Efforts(brake_nm=braking_mps2 * mass_kg * radius_m), 1.5)
    yield _off("Acceleration by 50 Nm, against (2.4)", _acceleration(driven), TORQUE_NM / radius_m / mass_kg)
    yield _off("Deceleration by 10 bar, against (2.5)", -_acceleration(braked), braking_mps2)

    air = bare.resistance = vehicle.resistance.model_copy(update={"rolling_coefficients": [0.0]})
    bare.drive.driven_wheels = "rear"  # one driven wheel would leave the car at an angle to the air
    with closing(GazeboBody(bare, World())) as body:
        hold(body, Efforts(drive_nm=2 * TORQUE_NM), 6)
        coasted = hold(body, Efforts(), 3)[100:]
    drag_n = 0.5 * air.air_density_kg_per_m3 * air.drag_areas_m2[0] * coasted[len(coasted) // 2].speed_mps ** 2
    yield _off("Deceleration by drag, against (2.7)", -_acceleration(coasted), drag_n / mass_kg)


def agreement(vehicle: VehicleFile) -> Iterator[Figure]:
    """Both simulators get the same efforts, with no controller to hide a difference."""
    with closing(GazeboBody(vehicle, World())) as body:
        step, circle, stop = zip(
            _manoeuvres(body, vehicle), _manoeuvres(BicycleBody(vehicle, (0, 0, 0)), vehicle), strict=True
        )
    gap_radps = max(abs(a.yaw_rate_radps - b.yaw_rate_radps) for a, b in zip(*step, strict=True))
    yield Figure("Steering step: largest difference in yaw rate", 100 * gap_radps / step[1][-1].yaw_rate_radps, "%")
    radii_m = [states[-1].speed_mps / states[-1].yaw_rate_radps for states in circle]
    yield _off("Circle: difference in radius", radii_m[0], radii_m[1], at_most=None)
    distances_m = [sum(state.speed_mps for state in states) * STEP_S for states in stop]
    yield _off("Braking: difference in distance", distances_m[0], distances_m[1], at_most=None)


def _manoeuvres(body: Body, vehicle: VehicleFile) -> tuple[list[BodyState], list[BodyState], list[BodyState]]:
    mass_kg, radius_m = _rolling_mass_kg(vehicle), vehicle.wheels.radius_m
    launch = Efforts(drive_nm=mass_kg * radius_m)
    hold(body, launch, SPEED_MPS)
    hold(body, Efforts(), 1)
    brake_nm = PRESSURE_BAR * vehicle.hydraulic_brake.deceleration_mps2_per_bar * mass_kg * radius_m
    stop = hold(body, Efforts(brake_nm=brake_nm), 3)
    hold(body, launch, SPEED_MPS)
    hold(body, Efforts(), 1)
    # As fast as the rack turns, with both wheels about one centre.
    steps = math.ceil(STEERING_RAD / vehicle.steering.max_rate_radps / STEP_S)
    turns = [_steered(vehicle, STEERING_RAD * (step + 1) / steps) for step in range(steps)]
    step = [state for turn in turns for state in hold(body, turn, STEP_S)] + hold(body, turns[-1], 1)
    return step, hold(body, _steered(vehicle, 2 * STEERING_RAD), 5), stop


def _steered(vehicle: VehicleFile, angle_rad: float) -> Efforts:
    wheelbase_m, half_track_m = vehicle.chassis.wheelbase_m, vehicle.wheels.front_track_m / 2
    radius_m = wheelbase_m / math.tan(angle_rad)
    return Efforts(math.atan2(wheelbase_m, radius_m - half_track_m), math.atan2(wheelbase_m, radius_m + half_track_m))


def _speed(sensors: set[str], rays: str, seconds: float) -> float:
    """Of the whole stack in lockstep, without Gazebo's start."""
    setup = RunSetup(Scenario(track="challenge1:1", physics="gazebo", rays=rays, speed=SPEED_MPS))
    car, range_sensors = setup.make_car(camera="camera" in sensors)
    with closing(car.body):
        stack = Lockstep(setup.vehicle, car, load_navigator(setup.scenario.follower, setup.vehicle))
        stack.follower.on_path(setup.path, on_map=True)
        range_sensors.watch(sensors)
        began_s = time.perf_counter()
        while car.time_s < seconds:
            stack.step()
            range_sensors.readings(car.time_s)
        return seconds / (time.perf_counter() - began_s)


def _rolling_mass_kg(vehicle: VehicleFile) -> float:
    return vehicle.chassis.mass_kg + 4 * vehicle.wheels.inertia_kgm2 / vehicle.wheels.radius_m**2


def _acceleration(states: Sequence[BodyState]) -> float:
    return (states[-1].speed_mps - states[0].speed_mps) / ((len(states) - 1) * STEP_S)


def _off(name: str, measured: float, expected: float, *, at_most: float | None = 2) -> Figure:
    return Figure(name, 100 * abs(measured / expected - 1), "%", at_most=at_most)
