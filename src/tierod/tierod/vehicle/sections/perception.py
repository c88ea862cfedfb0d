"""The `sensors` section: what a simulated car sees its world with. The stack itself needs none of them."""

import math
from typing import Annotated

from pydantic import Field, model_validator

from tierod.files.models import Section

Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,30}$")]


class Mount(Section):
    """Where a sensor is on the car."""

    position_m: list[float] = Field(min_length=3, max_length=3, description="Forward, left and up from base_link.")
    yaw_rad: float = Field(0.0, ge=-2 * math.pi, le=2 * math.pi, description="Where it looks; 0 is straight ahead.")
    rate_hz: float = Field(10.0, ge=0.5, le=100, description="Readings per second.")


class RaySensor(Mount):
    """A sensor that measures ranges."""

    min_range_m: float = Field(0.1, gt=0, description="Anything nearer is not measured.")
    max_range_m: float = Field(30.0, gt=0, le=500, description="Nor is anything further.")
    noise_m: float = Field(0.01, ge=0, le=1, description="Standard deviation of a range.")

    @model_validator(mode="after")
    def _check_ranges(self) -> "RaySensor":
        if self.max_range_m <= self.min_range_m:
            raise ValueError("max_range_m must be above min_range_m.")
        return self

    def azimuths_rad(self) -> list[float]:
        return [0.0]

    def elevations_rad(self) -> list[float]:
        return [0.0]


class PlanarLidar(RaySensor):
    """A LiDAR with one plane of beams."""

    samples: int = Field(361, ge=2, le=10000, description="Beams, with one at each edge of the field of view.")
    field_of_view_rad: float = Field(4.712, gt=0, le=2 * math.pi, description="Centred on where it looks.")

    def azimuths_rad(self) -> list[float]:
        return [self.field_of_view_rad * (beam / (self.samples - 1) - 0.5) for beam in range(self.samples)]


class SpinningLidar(RaySensor):
    """A LiDAR with several rings of beams."""

    samples: int = Field(180, ge=4, le=10000, description="Beams in one turn of each ring. A VLP-16 has 1875.")
    gazebo_samples: int | None = Field(
        None, ge=4, le=10000, description="Takes the place of `samples` where Gazebo casts the rays, which is slow."
    )
    rings: int = Field(16, ge=2, le=128, description="Numbered from the lowest.")
    vertical_field_of_view_rad: float = Field(0.5236, gt=0, lt=math.pi, description="From the lowest ring to the top.")

    def azimuths_rad(self) -> list[float]:
        return [2 * math.pi * (beam / self.samples - 0.5) for beam in range(self.samples)]

    def elevations_rad(self) -> list[float]:
        return [self.vertical_field_of_view_rad * (ring / (self.rings - 1) - 0.5) for ring in range(self.rings)]


class Camera(Mount):
    """A pinhole camera."""

    width_px: int = Field(640, ge=16, le=4096, description="Of the image.")
    height_px: int = Field(480, ge=16, le=4096, description="Of the image.")
    field_of_view_rad: float = Field(1.4, gt=0, lt=3, description="From the left edge to the right.")
    pitch_rad: float = Field(0.0, ge=-math.pi / 2, le=math.pi / 2, description="Positive looks down.")


class Perception(Section):
    """The sensors that a simulated car has for navigation."""

    scan: PlanarLidar | None = None
    points: SpinningLidar | None = None
    ranges: dict[Name, RaySensor] = Field(default_factory=dict, max_length=32)
    camera: Camera | None = None

    def by_name(self) -> dict[str, Mount]:
        """`scan`, `points`, `camera` and `range_NAME`, for those that the car has. Each has a frame NAME_link."""
        single = {"scan": self.scan, "points": self.points, "camera": self.camera}
        mounts: dict[str, Mount] = {name: mount for name, mount in single.items() if mount}
        return mounts | {f"range_{name}": mount for name, mount in self.ranges.items()}
