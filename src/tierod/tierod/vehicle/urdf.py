"""A vehicle's URDF, from the xacro in urdf/."""

import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xacro
import yaml

from tierod.resources import share_path
from tierod.vehicle.description import Vehicle
from tierod.vehicle.sections.perception import Camera


def robot_description(vehicle: Vehicle, prefix: str = "", gazebo: Mapping[str, Any] | None = None) -> str:
    """`prefix` goes before each link's name. With `gazebo`, the car has its true mass and its Gazebo tags."""
    # xacro evaluates text, so the vehicle's free-form name stays out of it.
    car = vehicle.model_dump(mode="json", exclude={"name", "slip"})
    car["chassis"] |= {"yaw_inertia_kgm2": vehicle.chassis.inertia_kgm2, "cg_height_m": vehicle.chassis.height_m}
    car["imu"]["position_m"] = vehicle.imu_position_m
    values = {
        "car": car,
        "prefix": prefix,
        "gazebo": None if gazebo is None else dict(gazebo),
        "mounts": _mounts(vehicle),
    }
    with tempfile.TemporaryDirectory(prefix="tierod-") as folder:
        file = Path(folder, "values.yaml")
        file.write_text(yaml.safe_dump(values))
        document = xacro.process_file(str(share_path("urdf", "car.urdf.xacro")), mappings={"values": str(file)})
    return str(document.documentElement.toprettyxml(indent="  "))


def _mounts(vehicle: Vehicle) -> list[dict[str, str]]:
    mounts = [_mount("imu", vehicle.imu_position_m, vehicle.imu.rotation_rad)]
    mounts.append(_mount("imu_aligned", vehicle.imu_position_m, [0.0, 0.0, 0.0]))
    for name, sensor in vehicle.sensors.by_name().items():
        pitch_rad = sensor.pitch_rad if isinstance(sensor, Camera) else 0.0
        mounts.append(_mount(name, sensor.position_m, (0.0, pitch_rad, sensor.yaw_rad)))
    if vehicle.sensors.camera:
        # REP 103: an image's frame has z forward, x right and y down.
        mounts.append(_mount("camera_optical", (0, 0, 0), (-math.pi / 2, 0, -math.pi / 2), parent="camera_link"))
    return mounts


def _mount(name: str, xyz: Sequence[float], rpy: Sequence[float], parent: str = "base_link") -> dict[str, str]:
    return {"name": name, "parent": parent, "xyz": " ".join(map(str, xyz)), "rpy": " ".join(map(str, rpy))}
