"""What a part was made from. Each node publishes its own, so that a recording can be replayed."""

import json
from typing import Any, Literal

from tierod.errors import InputError
from tierod.files.models import Section, parse_model
from tierod.files.versions import refuse_newer

TOPIC, JOURNAL_TOPIC = "vehicle/config", "vehicle/journal"
NOT_REPLAYED = ("bridge", "modes")
"""The car did what it did in the recorded modes, so a replay keeps those."""


class Snapshot(Section):
    """It is stored in recordings, as JSON."""

    format: Literal[1] = 1
    part: str
    vehicle: dict[str, Any]
    calibration: dict[str, Any] | None = None
    navigator: str = ""
    map_frame: str = "map"
    imu_optional: bool = False


def read_snapshot(text: str, source: str) -> Snapshot:
    try:
        values = json.loads(text)
    except ValueError as error:
        raise InputError(f"{source}: is no JSON: {error}") from None
    refuse_newer(source, values.get("format") if isinstance(values, dict) else None, 1)
    return parse_model(Snapshot, values, source)
