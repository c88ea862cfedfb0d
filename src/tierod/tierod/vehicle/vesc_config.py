"""Reads an F1TENTH team's vesc.yaml, nested as in ROS 2 or flat as in ROS 1, and lays it over a vehicle."""

import math
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import Field, model_validator

from tierod.errors import InputError
from tierod.files.models import Section, parse_model
from tierod.files.text import FilePath, shorten
from tierod.files.yaml_files import read_yaml
from tierod.vehicle.description import require_vesc_car
from tierod.vehicle.sections.devices import LARGEST_ERPM, Vesc
from tierod.vehicle.simulation import VehicleFile

LARGEST_LOCK_RAD = 1.0
# A word in the name of the F1TENTH node that acts on a key. The other keys are ackermann_to_vesc's.
_READERS = {
    "driver": ("port", "speed_min", "speed_max", "servo_min", "servo_max", "brake_max"),
    "odom": ("wheelbase", "odom_frame", "base_frame", "publish_tf"),
    "interpolator": ("max_acceleration", "max_servo_speed"),
}


class VescConfig(Section):
    speed_to_erpm_gain: float = Field(ge=-LARGEST_ERPM, le=LARGEST_ERPM)
    speed_to_erpm_offset: float = Field(0, ge=-10_000, le=10_000)
    steering_angle_to_servo_gain: float = Field(ge=-100, le=100)
    steering_angle_to_servo_offset: float = Field(ge=0, le=1)
    port: str | None = Field(None, min_length=1)
    speed_min: float | None = Field(None, le=0)
    speed_max: float | None = Field(None, ge=0)
    servo_min: float = 0.0
    servo_max: float = 1.0
    brake_max: float | None = None
    wheelbase: float | None = Field(None, ge=0.02, le=5)
    odom_frame: str | None = Field(None, min_length=1)
    base_frame: str | None = Field(None, min_length=1)
    publish_tf: bool | None = None
    max_acceleration: float | None = Field(None, gt=0)
    max_servo_speed: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _check_together(self) -> "VescConfig":
        if abs(self.speed_to_erpm_gain) < 1:
            raise ValueError(f"speed_to_erpm_gain is {self.speed_to_erpm_gain:g}. It is some thousands on a 1:10 car.")
        if abs(self.steering_angle_to_servo_gain) < 0.01:
            raise ValueError("steering_angle_to_servo_gain is zero, or nearly. It is about -1.2 on a 1:10 car.")
        if not self.servo_range[0] < self.steering_angle_to_servo_offset < self.servo_range[1]:
            raise ValueError("steering_angle_to_servo_offset, straight ahead, must be between servo_min and servo_max.")
        if not self.over(Vesc()).top_speeds_mps[0]:
            key = "speed_max" if self.speed_to_erpm_gain > 0 else "speed_min"
            raise ValueError(f"{key} allows no speed forwards. It is in ERPM: speed_to_erpm_gain times the top speed.")
        return self

    @property
    def servo_range(self) -> list[float]:
        return [max(self.servo_min, 0.0), min(self.servo_max, 1.0)]

    @property
    def locks_rad(self) -> list[float]:
        """The angle at each end of `servo_range`."""
        offset, gain = self.steering_angle_to_servo_offset, self.steering_angle_to_servo_gain
        return [(position - offset) / gain for position in self.servo_range]

    def over(self, vesc: Vesc) -> Vesc:
        given = {
            "erpm_per_mps": self.speed_to_erpm_gain,
            "erpm_offset": self.speed_to_erpm_offset,
            "lowest_erpm": self.speed_min and max(self.speed_min, -LARGEST_ERPM),
            "highest_erpm": self.speed_max and min(self.speed_max, LARGEST_ERPM),
            # A team that never used the brake may have it at zero, but tierod stops the car with it.
            "max_brake_current_a": _least(vesc.max_brake_current_a, max(self.brake_max or 0, 0) or None),
            **self.model_dump(include={"port", "odom_frame", "base_frame", "publish_tf"}),
        }
        return vesc.model_copy(update={key: value for key, value in given.items() if value is not None})


def apply_vesc_config(vehicle: VehicleFile, path: FilePath) -> VehicleFile:
    """The file's measurements replace the vehicle's. Of two limits on speed or its change, the tighter holds."""
    config, _ = _read(path)
    data = vehicle.model_dump(exclude_none=True)
    chassis, body, limits, steering = (data[key] for key in ("chassis", "body", "limits", "steering"))
    vesc = config.over(vehicle.vesc)
    data["vesc"] = vesc.model_dump()
    forward_mps, reverse_mps = vesc.top_speeds_mps
    limits["max_speed_mps"] = min(limits["max_speed_mps"], forward_mps)
    limits["max_reverse_speed_mps"] = min(limits["max_reverse_speed_mps"], reverse_mps)
    limits["max_acceleration_mps2"] = _least(limits["max_acceleration_mps2"], config.max_acceleration)
    data["servo_map"] = data.get("servo_map", {}) | {"commands": config.servo_range, "angles_rad": config.locks_rad}
    if vehicle.steering.type == "servo":
        steering["offset_rad"] = 0.0  # the servo's offset has it
        steering["max_angle_rad"] = min(max(map(abs, config.locks_rad)), LARGEST_LOCK_RAD)
        steering["max_rate_radps"] = _least(steering["max_rate_radps"], config.max_servo_speed)
    if config.wheelbase:
        for key in ("cg_to_front_m", "cg_to_rear_m"):
            chassis[key] *= config.wheelbase / vehicle.chassis.wheelbase_m
        body["length_m"] += max(0.0, config.wheelbase - vehicle.chassis.wheelbase_m)
    merged = parse_model(VehicleFile, data, f"{vehicle.name} with {path}")
    require_vesc_car(merged)
    return merged


def describe_vesc_config(path: FilePath) -> list[str]:
    config, notes = _read(path)
    vesc = config.over(Vesc())
    right_rad, left_rad = sorted(config.locks_rad)
    forward_mps, reverse_mps = vesc.top_speeds_mps
    lines = [
        f"VESC configuration: ERPM = {vesc.erpm_per_mps:g} * speed + {vesc.erpm_offset:g}"
        + ", so the motor runs backwards" * (vesc.erpm_per_mps < 0),
        f"at most {forward_mps:.2f} m/s forwards and {reverse_mps:.2f} m/s in reverse, within the vehicle's own limits",
        f"servo = {config.steering_angle_to_servo_gain:g} * angle + {config.steering_angle_to_servo_offset:g}, "
        f"up to {left_rad:.3f} rad left and {-right_rad:.3f} rad right",
    ]
    rest = config.model_dump(exclude_none=True, include={"port", *_READERS["odom"], *_READERS["interpolator"]})
    if rest:
        lines.append(", ".join(f"{key} {value}" for key, value in rest.items()))
    if vesc.max_brake_current_a < vesc.full_current_a:
        lines.append(f"brake_max holds every stop, an emergency too, to {vesc.max_brake_current_a:g} A")
    if (vesc.odom_frame, vesc.base_frame) != ("odom", "base_link"):
        lines.append("the frames apply to the odometry only: the model and the follower keep odom and base_link")
    return lines + notes


def _read(path: FilePath) -> tuple[VescConfig, list[str]]:
    """With notes on what is not used."""
    found: dict[str, list[tuple[int, str, Any]]] = {}
    for place, value in _leaves(read_yaml(path), ()):
        found.setdefault(place[-1], []).append((_rank(place), shorten("/".join(place), 100), value))
    missing = [key for key in VescConfig.model_fields if key not in found]
    unused = [key for key in found if key not in VescConfig.model_fields]
    for key in unused:
        # A misspelt limit would otherwise be no limit.
        if key != "brake_min" and (near := get_close_matches(key.lower(), missing, 1, 0.88)):
            raise InputError(f"{path}: {found[key][0][1]} is not a key of a vesc.yaml. Did you mean {near[0]}?")
    values, notes = {}, []
    for key in [key for key in found if key in VescConfig.model_fields]:
        (rank, name, values[key]), *others = sorted(found[key], key=lambda each: each[0])
        for other_rank, other_name, _ in (other for other in others if other[2] != values[key]):
            if other_rank == rank:
                raise InputError(f"{path}: {name} and {other_name} differ. Keep one of the two.")
            notes.append(f"{other_name} differs from {name}, which is the one used")
        if values[key] is None:
            raise InputError(f"{path}: {name} has no value. Give it one, or remove the line.")
    if unused:
        notes.append(f"not used: {shorten(', '.join(unused), 400)}")
    return parse_model(VescConfig, values, str(path)), notes


def _leaves(mapping: dict[str, Any], place: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in mapping.items():
        inner = (*place, *(part for part in key.split("/") if part not in ("", "*", "**", "ros__parameters")))
        if isinstance(value, dict) and not (inner and inner[-1] in VescConfig.model_fields):
            yield from _leaves(value, inner)
        elif inner:
            yield inner, value


def _rank(place: tuple[str, ...]) -> int:
    """As in ROS, a node's own value comes before the one for all nodes. Another node's comes last."""
    *nodes, key = place
    reader = next((word for word, keys in _READERS.items() if key in keys), "ackermann")
    return 1 if not nodes else 0 if reader in nodes[-1] else 2


def _least(limit: float, other: float | None) -> float:
    return min(limit, math.inf if other is None else other)
