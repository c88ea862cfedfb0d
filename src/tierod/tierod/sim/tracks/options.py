"""What can be chosen about a track and its barriers."""

from pydantic import Field

from tierod.files.models import Section


class TrackOptions(Section):
    """Those of Jensen 2018, table 2.2. Lengths are in metres; one left out follows from the vehicle or `size`."""

    seed: int = Field(default=0, ge=0)
    size: float | None = Field(default=None, gt=0)
    diff: float = Field(default=1.0, gt=0, le=100)
    points: int = Field(default=10, ge=3, le=1000)
    maxdisp: float | None = Field(default=None, ge=0)
    mindist: float | None = Field(default=None, ge=0)
    roadwidth: float | None = Field(default=None, gt=0)


class BarrierOptions(Section):
    """Table 2.5's, and the hills' grade. Lengths are in metres; one that is left out follows from the vehicle."""

    seed: int = Field(default=0, ge=0)
    hills: float = Field(default=0.0, ge=0, le=0.3)
    barriers: bool = True
    gaps: int | None = Field(default=None, ge=0, le=10000)
    gap_width: float | None = Field(default=None, gt=0)
    gap_std: float | None = Field(default=None, ge=0)


class RandomWorldOptions(TrackOptions, BarrierOptions):
    """One seed serves the track and its gaps."""
