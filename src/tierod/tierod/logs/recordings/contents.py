"""What a recording holds besides its messages."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import yaml
from pydantic import FiniteFloat, TypeAdapter, ValidationError

from tierod.files.versions import refuse_newer

if TYPE_CHECKING:
    from tierod.vehicle.description import Vehicle

FORMAT = 1
# The names of MCAP metadata records: the first in each file, and the last of a recording that was closed.
ABOUT, ENDING = "tierod", "tierod_ending"


class Stream(NamedTuple):
    """A topic, as MCAP's ros2 profile describes one."""

    topic: str
    type: str
    definition: str
    offered_qos: str = ""


@dataclass(frozen=True)
class About:
    """The car that was recorded.

    The numbers repeat what reading needs of `vehicle_file`, so that a recording outlives that file's format.
    """

    namespace: str
    hardware: str
    vehicle: str
    vehicle_file: str
    wheel_lag_s: FiniteFloat
    encoder_offset_m: FiniteFloat
    steering_offset_rad: FiniteFloat
    cg_to_rear_m: FiniteFloat
    full_brake_bar: FiniteFloat
    """0 for a brake without hydraulics."""

    @classmethod
    def of(cls, vehicle: "Vehicle", namespace: str, hardware: str) -> "About":
        return cls(
            namespace.strip("/"),
            hardware,
            vehicle.name,
            yaml.safe_dump(vehicle.model_dump(mode="json", exclude_none=True), sort_keys=False),
            vehicle.wheel_encoder.time_constant_s,
            vehicle.encoder_offset_m,
            vehicle.steering.offset_rad,
            vehicle.chassis.cg_to_rear_m,
            vehicle.brake.max_pressure_bar if vehicle.brake.type == "hydraulic" else 0.0,
        )

    def to_record(self) -> dict[str, str]:
        return {"format": str(FORMAT)} | {field.name: str(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_record(cls, record: Mapping[str, str], path: Path) -> "About | None":
        """None if the record is damaged."""
        refuse_newer(path, record.get("format"), FORMAT)
        try:
            return TypeAdapter(cls).validate_python(record)
        except ValidationError:
            return None
