"""What can be chosen about a random track. The names are those of Jensen 2018, table 2.2."""

from pydantic import Field

from tierod.files.models import Section


class TrackOptions(Section):
    """Lengths are in metres. One that is left out follows from the vehicle, or from `size`."""

    seed: int = Field(default=0, ge=0)
    size: float | None = Field(default=None, gt=0)
    diff: float = Field(default=1.0, gt=0, le=100)
    points: int = Field(default=10, ge=3, le=1000)
    maxdisp: float | None = Field(default=None, ge=0)
    mindist: float | None = Field(default=None, ge=0)
    roadwidth: float | None = Field(default=None, gt=0)
