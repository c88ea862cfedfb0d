"""Changes values of a vehicle for one run, given as KEY=VALUE."""

from collections.abc import Iterable, Iterator
from typing import Any

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.files.text import shorten
from tierod.files.yaml_files import parse_yaml
from tierod.vehicle.simulation import VehicleFile


def with_values(vehicle: VehicleFile, assignments: Iterable[str]) -> VehicleFile:
    """A copy, checked as a whole. Keys are dotted, and values are written as in a vehicle file."""
    values = parse_assignments(assignments)
    if not values:
        return vehicle.model_copy(deep=True)
    data = vehicle.model_dump()
    for name, value in values.items():
        *sections, key = name.split(".")
        place = data
        for section in sections:
            if not isinstance(place.get(section), dict):
                place[section] = {}
            place = place[section]
        place[key] = value
    return parse_model(VehicleFile, data, f"values set on {vehicle.name}")


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """By dotted key. A section that is given whole is split into its values."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        source = f"set {shorten(assignment, 80)}"
        value = parse_yaml(f"value: {text}", source)["value"]
        if value is None or not all(key.split(".")):
            raise InputError(f"{source}: is not of the form KEY=VALUE. Write it like chassis.mass_kg=180.")
        for name, leaf in dotted_items({key.lower(): value}):
            if name in values:
                raise InputError(f"{source}: {shorten(name, 80)} is set twice. Keep one of the two.")
            values[name] = leaf
    return values


def dotted_items(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict) and value:
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
