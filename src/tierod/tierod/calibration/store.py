"""Calibrations on disk: one file for each part of each car, and the one before it."""

import math
import os
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar
from urllib.parse import quote

import yaml
from pydantic import AwareDatetime

from tierod.errors import InputError
from tierod.files import atomic
from tierod.files.models import Section, parse_model
from tierod.files.versions import refuse_newer
from tierod.files.yaml_files import read_yaml
from tierod.resources import data_folder
from tierod.vehicle.calibrations import BrakeCalibration, ImuCalibration, SteeringCalibration

FORMAT = 1
PARTS: dict[str, type[Section]] = {"steering": SteeringCalibration, "brake": BrakeCalibration, "imu": ImuCalibration}
C = TypeVar("C", bound=Section)


class CalibrationFile(Section):
    """What a calibration's file holds."""

    format: Literal[1]
    part: Literal["steering", "brake", "imu"]
    vehicle: str
    simulated: bool
    date: AwareDatetime
    values: dict[str, Any]


def default_folder() -> Path:
    return data_folder() / "calibrations"


def read_calibration(path: Path) -> tuple[CalibrationFile, Section]:
    data = read_yaml(path)
    refuse_newer(path, data.get("format"), FORMAT)
    file = parse_model(CalibrationFile, data, str(path))
    return file, parse_model(PARTS[file.part], file.values, f"{path}: values")


class CalibrationStore(Generic[C]):
    """Loads and saves one part's calibration."""

    def __init__(self, folder: Path, vehicle: str, simulated: bool, kind: type[C]) -> None:
        self._vehicle, self._kind = vehicle, kind
        self._part = next(part for part, each in PARTS.items() if each is kind)
        self.simulated = simulated
        own_folder = quote(vehicle, safe=" ").replace(".", "%2E")[:200]
        self.path = folder / ("simulated" if simulated else "real") / own_folder / f"{self._part}.yaml"
        self._date: datetime | None = None

    def age_s(self) -> float:
        """Of what was last loaded or saved."""
        return (datetime.now(timezone.utc) - self._date).total_seconds() if self._date else 0.0

    def load(self, misfit: Callable[[C], str] = lambda _: "") -> C | None:
        """None if there is no file. `misfit` says why values do not suit the car as it is described now."""
        if not os.path.lexists(self.path):
            return None
        file, values = read_calibration(self.path)
        if file.simulated != self.simulated:
            made_on, this = ("simulated", "real") if file.simulated else ("real", "simulated")
            raise InputError(f"{self.path}: it was made on a {made_on} car, and this is a {this} one.")
        if file.vehicle != self._vehicle or not isinstance(values, self._kind):
            raise InputError(f"{self.path}: it is for the {file.part} of {file.vehicle!r}.")
        if reason := misfit(values):
            raise InputError(f"{self.path}: {reason}.")
        self._date = file.date
        return values

    def save(self, values: C) -> None:
        date = datetime.now(timezone.utc).replace(microsecond=0)
        rest = {"simulated": self.simulated, "date": date.isoformat(), "values": values.model_dump(mode="json")}
        # Always quoted: PyYAML would leave a name such as 1e3 bare, and it would come back as a number.
        name = yaml.safe_dump(self._vehicle, default_style='"', width=math.inf)
        text = f"format: {FORMAT}\npart: {self._part}\nvehicle: {name}"
        text += yaml.safe_dump(rest, sort_keys=False, default_flow_style=None)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            # Copied, not moved: there is never a moment without a whole calibration under its proper name.
            if self.path.exists():
                atomic.write_bytes(self.path.with_suffix(".previous.yaml"), self.path.read_bytes())
        except OSError as error:
            raise InputError(f"{self.path}: cannot write: {error.strerror}. Set calibration_dir.") from error
        atomic.write_text(self.path, text)
        self._date = date
