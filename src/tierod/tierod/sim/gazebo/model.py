"""Writes the files that Gazebo starts from: the car, and the world with its physics."""

from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from tierod.sim.gazebo.sensors import GazeboSensor
from tierod.sim.gazebo.tyres import Tyres
from tierod.sim.gazebo.world_file import world_sdf
from tierod.sim.plant.car import STEP_S
from tierod.sim.world.world import World
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile
from tierod.vehicle.urdf import robot_description

SUBSTEPS = 5
# The brush model limits the grip. ODE's own limit ignores load transfer, so it only catches what happens within a step.
FRICTION_HEADROOM = 1.5

# The direct solver: the iterative one needs hundreds of passes for a heavy body on light wheels.
_PHYSICS = f"""
<gravity>0 0 {-GRAVITY_MPS2}</gravity>
<physics type="ode">
  <max_step_size>{STEP_S / SUBSTEPS}</max_step_size>
  <real_time_update_rate>0</real_time_update_rate>
  <ode>
    <solver><type>world</type></solver>
    <constraints><cfm>1e-10</cfm><erp>0.5</erp><contact_surface_layer>0</contact_surface_layer></constraints>
  </ode>
</physics>
"""
_MANIFEST = '<?xml version="1.0"?><model><name>car</name><sdf version="1.6">car.urdf</sdf></model>'


def write_world(
    folder: Path, vehicle: VehicleFile, world: World, sensors: Sequence[GazeboSensor], socket: Path
) -> Path:
    tyres = Tyres(vehicle)
    settings = {
        "socket": str(socket),
        "start": " ".join(map(str, world.start_pose)),
        "substeps": SUBSTEPS,
        "gravity": GRAVITY_MPS2,
        "friction": FRICTION_HEADROOM * tyres.friction,
        "tyre_spring": tyres.spring_n_per_m,
        "tyre_damper": tyres.damper_ns_per_m,
        "sensors": [sensor.description() for sensor in sensors],
    }
    model = folder / "car"
    model.mkdir()
    (model / "model.config").write_text(_MANIFEST)
    (model / "car.urdf").write_text(robot_description(vehicle, gazebo=settings), encoding="utf-8")
    file = folder / "run.world"
    file.write_text(world_sdf(world, f"{_PHYSICS}<include><uri>{escape(str(model))}</uri></include>"), encoding="utf-8")
    return file
