"""Shows a vehicle file's values as ROS parameters, and lets its gains be set while the car runs."""

from array import array
from collections.abc import Iterator
from difflib import get_close_matches
from operator import attrgetter
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.stack.options import OPTIONS, StackOptions
from tierod.vehicle.sections.tunable import is_gain
from tierod.vehicle.simulation import VehicleFile

T = TypeVar("T")


def declare_setting(node: Node, name: str, default: T, description: str) -> T:
    """A parameter that is read once. Typing is dynamic, so that `50` will do for a float."""
    descriptor = ParameterDescriptor(description=description, dynamic_typing=True, read_only=True)
    value = node.declare_parameter(name, default, descriptor).value
    try:
        return TypeAdapter(type(default)).validate_python(str(value) if isinstance(default, str) else value)
    except ValidationError:
        raise InputError(f"parameter {name} is {value!r}, but must be a {type(default).__name__}.") from None


def declare_option(node: Node, name: str, default: object = None) -> Any:
    """One of the start options. A node that is started by hand may have another `default`."""
    return declare_setting(node, name, getattr(StackOptions, name) if default is None else default, OPTIONS[name].help)


class VehicleParameters:
    """Any value may be overridden at the start. Gains under `tunes` may be set later, too."""

    def __init__(self, node: Node, vehicle: VehicleFile, role: str, tunes: tuple[str, ...]) -> None:
        self._source = f"parameters of {node.get_name()}"
        # rclpy has no public view of overrides that are not declared, and a misspelt one must not pass in silence.
        overrides = [each for each in node._parameter_overrides.values() if _is_of_vehicle(each.name)]
        self.vehicle = self._with_values(vehicle, overrides)
        self._gains: dict[str, tuple[BaseModel, str]] = {}
        for name, section, key in _leaves(self.vehicle):
            if name.startswith(("simulation.", "sensors.")) and "simulation" not in tunes:
                continue
            if name.startswith("slip.") and role != "slip":
                continue
            field = type(section).model_fields[key]
            if is_gain(field) and name.startswith(tunes):
                self._gains[name] = (section, key)
            descriptor = ParameterDescriptor(
                description=field.description or "", dynamic_typing=True, read_only=name not in self._gains
            )
            node.declare_parameter(name, getattr(section, key), descriptor, ignore_override=True)
        node.add_on_set_parameters_callback(self._on_set)

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        gains = [each for each in parameters if each.name in self._gains]
        try:
            checked = self._with_values(self.vehicle, gains) if gains else self.vehicle
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        for gain in gains:
            setattr(*self._gains[gain.name], attrgetter(gain.name)(checked))
        return SetParametersResult(successful=True)

    def _with_values(self, vehicle: VehicleFile, parameters: list[Parameter]) -> VehicleFile:
        data: dict[str, Any] = vehicle.model_dump(exclude_none=True)
        for parameter in parameters:
            *sections, key = parameter.name.split(".")
            place = data
            for section in sections:
                if not isinstance(place.get(section), dict):
                    place[section] = {}
                place = place[section]
            place[key] = list(parameter.value) if isinstance(parameter.value, array) else parameter.value
        return parse_model(VehicleFile, data, self._source)


def _is_of_vehicle(name: str) -> bool:
    """Or meant to be. A name unlike any section's may be for another node that shares the parameter file."""
    section, dot, _ = name.partition(".")
    return section in VehicleFile.model_fields or bool(
        dot and get_close_matches(section, VehicleFile.model_fields, 1, 0.8)
    )


def _leaves(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, BaseModel, str]]:
    for key, value in section:
        if isinstance(value, BaseModel):
            yield from _leaves(value, f"{prefix}{key}.")
        elif isinstance(value, dict):
            for name, inner in value.items():
                yield from _leaves(inner, f"{prefix}{key}.{name}.") if isinstance(inner, BaseModel) else ()
        elif value is not None:
            yield prefix + key, section, key
