"""Refuses a scenario whose options do not suit each other, its vehicle or its world."""

import math
from typing import TYPE_CHECKING

from tierod.control.navigation import MANOEUVRES
from tierod.errors import InputError
from tierod.sim.faults import require_possible
from tierod.toolchain.gazebo import require_gazebo

if TYPE_CHECKING:
    from tierod.sim.scenario import RunSetup

PHYSICS = ("builtin", "gazebo")


def check_setup(setup: "RunSetup") -> None:
    scenario = setup.scenario
    _check_speed(setup)
    for injection in setup.injections:
        require_possible(injection.name, setup.vehicle, emulated=bool(scenario.hardware))
    _check_convoy(setup)
    _check_hardware(setup)
    _check_rays(setup)
    if setup.manoeuvre and setup.track:
        raise InputError(f"{scenario.follower} follows no track, and needs open ground. Give --track empty.")
    if scenario.physics not in PHYSICS:
        raise InputError(f"physics is {scenario.physics!r}. Give one of: {', '.join(PHYSICS)}.")
    if scenario.physics == "gazebo":
        if setup.world.hills:
            raise InputError("hills are only in the built-in simulator. Leave out hills, or Gazebo.")
        require_gazebo()
    elif scenario.gui:
        raise InputError("gui shows Gazebo's window, but the built-in simulator was chosen.")
    if scenario.duration is not None and not 0 < scenario.duration < math.inf:
        raise InputError(f"duration is {scenario.duration:g}. Give a number of seconds above 0.")
    if setup.injections and scenario.duration is not None and setup.injections[-1].time_s > scenario.duration:
        raise InputError(f"the fault {setup.injections[-1].name} would come after the duration has ended.")
    if scenario.laps is not None and scenario.laps < 1:
        raise InputError(f"laps is {scenario.laps}. Give 1 or more.")
    if (scenario.laps or 1) > 1 and not (setup.track and setup.track.centre.closed):
        raise InputError(f"laps is {scenario.laps}, but the track {scenario.track} is not a loop.")


def _check_hardware(setup: "RunSetup") -> None:
    scenario = setup.scenario
    if scenario.hardware and (scenario.runtime != "ros" or scenario.physics != "builtin" or scenario.convoy):
        raise InputError("an emulated device takes --runtime ros, the built-in simulator and a single car.")


def _check_rays(setup: "RunSetup") -> None:
    scenario = setup.scenario
    if scenario.rays not in ("", *PHYSICS):
        raise InputError(f"rays is {scenario.rays!r}. Give one of: {', '.join(PHYSICS)}.")
    if scenario.rays == "gazebo" and scenario.physics != "gazebo":
        raise InputError("rays is gazebo, but Gazebo does not move this car. Choose Gazebo, or leave out rays.")


def _check_convoy(setup: "RunSetup") -> None:
    scenario, vehicle = setup.scenario, setup.vehicle
    if scenario.follower == "convoy":
        raise InputError("the follower convoy needs a leader. Give --convoy, and name the leader's follower.")
    if not scenario.convoy:
        if any(injection.name == "leader_lost" for injection in setup.injections):
            raise InputError("the fault leader_lost needs a leader. Give --convoy.")
        return
    if scenario.physics == "gazebo":
        raise InputError("a convoy runs only in the built-in simulator. Leave out convoy, or Gazebo.")
    if (scenario.speed or vehicle.following.speed_mps) < 0:
        raise InputError("a convoy drives only forwards. Give a positive speed.")
    least_m, range_m = vehicle.body.length_m + vehicle.convoy.least_gap_m, vehicle.simulation.leader_sensor.range_m
    if not least_m < vehicle.convoy.longitudinal_offset_m < range_m:
        raise InputError(
            f"{scenario.vehicle}: convoy.longitudinal_offset_m is {vehicle.convoy.longitudinal_offset_m:g}. Give "
            f"more than the body's length and least gap, {least_m:g}, and less than the sensor's {range_m:g} m."
        )


def _check_speed(setup: "RunSetup") -> None:
    speed, top_mps, back_mps = (
        setup.scenario.speed,
        setup.vehicle.limits.max_speed_mps,
        setup.vehicle.limits.max_reverse_speed_mps,
    )
    if speed is not None and not (speed and -back_mps <= speed <= top_mps):
        hint = f" If that is km/h, write {speed / 3.6:.3g}." if 0 < speed / 3.6 <= top_mps else ""
        raise InputError(
            f"speed is {speed:g} m/s, but {setup.vehicle.name} takes up to {top_mps:g}, or {back_mps:g} in reverse "
            f"as a negative number, and not 0.{hint}"
        )
    if speed and speed < 0 and setup.scenario.follower in (*MANOEUVRES, "corridor"):
        raise InputError(f"{setup.scenario.follower} drives only forwards. Give a positive speed.")
