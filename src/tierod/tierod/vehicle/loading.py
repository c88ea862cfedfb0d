"""Finds and reads vehicle files."""

from pathlib import Path
from typing import Any

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.files.problems import did_you_mean
from tierod.files.versions import refuse_newer
from tierod.files.yaml_files import read_yaml
from tierod.resources import share_path
from tierod.vehicle.description import FORMAT, Description
from tierod.vehicle.models.pedal_maps import read_pedal_map
from tierod.vehicle.simulation import VehicleFile


def built_in_vehicles() -> dict[str, Path]:
    return {path.stem: path for path in sorted(share_path("config").glob("*.yaml"))}


def find_vehicle(name_or_path: str | Path) -> Path:
    built_in = built_in_vehicles()
    if name_or_path in built_in:
        return built_in[str(name_or_path)]
    try:
        Path(name_or_path).lstat()
    except (FileNotFoundError, ValueError):
        raise InputError(
            f"{name_or_path}: no such vehicle.{did_you_mean(Path(name_or_path).name, built_in)} "
            f"Give a YAML file, or one of: {', '.join(built_in)}."
        ) from None
    except OSError as error:
        raise InputError.of_path(error) from None
    return Path(name_or_path)


def load_vehicle(name_or_path: str | Path) -> VehicleFile:
    """A built-in vehicle by its name, or a file that describes a car fully enough to drive it."""
    return parse_model(VehicleFile, _read(name_or_path), str(name_or_path))


def load_car(name_or_path: str | Path, vesc_config: str) -> VehicleFile:
    """A vehicle, with the values of a vesc.yaml if one is named."""
    vehicle = load_vehicle(name_or_path)
    if not vesc_config:
        return vehicle
    from tierod.vehicle.vesc_config import apply_vesc_config

    return apply_vesc_config(vehicle, Path(vesc_config))


def load_description(name_or_path: str | Path) -> Description:
    """Like `load_vehicle`, but a file with only a name and a chassis will do."""
    return parse_description(_read(name_or_path), str(name_or_path))


def parse_description(data: dict[str, Any], source: str) -> Description:
    drivable = any(key in data for key in VehicleFile.model_fields.keys() - Description.model_fields.keys())
    return parse_model(VehicleFile if drivable else Description, data, source)


def _read(name_or_path: str | Path) -> dict[str, Any]:
    data = read_yaml(find_vehicle(name_or_path))
    refuse_newer(name_or_path, data.get("format"), FORMAT)
    drive = data.get("drive")
    for key in ("accel_map", "brake_map") if isinstance(drive, dict) else ():
        if isinstance(data["drive"].get(key), str):
            data["drive"][key] = str(find_vehicle(name_or_path).resolve().parent / data["drive"][key])
            read_pedal_map(data["drive"][key], braking=key == "brake_map")
    return data
