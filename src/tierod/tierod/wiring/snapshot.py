"""What a part was made from. Each node publishes its own, so that a recording can be replayed."""

from typing import Any, Literal

from tierod.files.models import Section

TOPIC = "vehicle/config"


class Snapshot(Section):
    """It is stored in recordings, as JSON."""

    format: Literal[1] = 1
    part: str
    vehicle: dict[str, Any]
    calibration: dict[str, Any] | None = None
    navigator: str = ""
    map_frame: str = "map"
    imu_optional: bool = False
