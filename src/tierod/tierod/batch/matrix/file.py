"""What a batch file holds, with its ranges written out: 1..20, 0.4..0.8 step 0.1, random:1..1000."""

import re
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from tierod.errors import InputError
from tierod.files.models import Section, parse_model
from tierod.files.text import shorten
from tierod.files.versions import refuse_newer
from tierod.files.yaml_files import read_yaml
from tierod.vehicle.overrides import dotted_items

FORMAT = 1
NO_FAULT = "none"
MAX_RUNS = 50_000

_NUMBER = r"[-+]?[0-9]{1,19}(?:\.[0-9]{1,12})?"
_RANGE = rf"({_NUMBER}) *\.\. *({_NUMBER})(?: +step +({_NUMBER}))?"
_ALONE = re.compile(rf" *{_RANGE} *")
_IN_TEXT = re.compile(rf"(?<=[:@=]) *{_RANGE}(?= *(?:[,+]|$))")


def expand(given: object) -> list[Any]:
    """A list or a single value, with each range written out and each value once. Raises ValueError."""
    values: dict[str, Any] = {}
    count = 0
    for item in given if isinstance(given, list) else [given]:
        written = _written_out(item)
        count += len(written)
        _require_few(count, "the list")
        values |= {repr(value): value for value in written}
    if not values:
        raise ValueError("the list is empty. Give a value, or leave the key out.")
    return list(values.values())


def _written_out(item: object) -> list[Any]:
    if not isinstance(item, str):
        return [item]
    if alone := _ALONE.fullmatch(item):
        return [float(number) if "." in number else int(number) for number in _numbers(alone)]
    if _ALONE.fullmatch(item.replace("...", "..")) or re.fullmatch(r"[0-9]+ *- *[0-9]+", item):
        raise ValueError(f"{shorten(item)} is not a range. Write it with two dots, as in 1..20.")
    texts, written = [""], 0
    for found in _IN_TEXT.finditer(item):
        numbers = _numbers(found)
        _require_few(len(texts) * len(numbers), shorten(item))
        texts = [text + item[written : found.start()] + number for text in texts for number in numbers]
        written = found.end()
    return [text + item[written:] for text in texts]


def _numbers(found: re.Match[str]) -> list[str]:
    """In decimal arithmetic, so that 0.1..0.3 step 0.1 ends at 0.3."""
    text = shorten(found[0].strip())
    first, last, step = (Decimal(part or 1) for part in found.groups())
    if found[3] is None and (first % 1 or last % 1):
        raise ValueError(f"the range {text} needs a step. Write as in 0.4..0.8 step 0.1.")
    if last < first or step <= 0:
        raise ValueError(f"the range {text} is empty. Put the smaller end first, and keep the step above 0.")
    count = int((last - first) / step) + 1
    _require_few(count, f"the range {text}")
    return [f"{first + index * step:f}" for index in range(count)]


def _require_few(count: int, what: str) -> None:
    if count > MAX_RUNS:
        raise ValueError(f"{what} has {count} values, but a batch has at most {MAX_RUNS} runs. Split the batch.")


_Listed = BeforeValidator(expand)
_Name = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f]*$")]


class Limits(Section):
    """The most that a figure may be in a run that passes. All but the last are a summary's."""

    max_cross_track_m: float | None = Field(None, gt=0)
    rms_cross_track_m: float | None = Field(None, gt=0)
    mean_steering_error_deg: float | None = Field(None, gt=0)
    max_steering_error_deg: float | None = Field(None, gt=0)
    mean_speed_error_mps: float | None = Field(None, gt=0)
    mean_settled_speed_error_mps: float | None = Field(None, gt=0)
    max_speed_mps: float | None = Field(None, gt=0)
    max_lateral_acceleration_mps2: float | None = Field(None, gt=0)
    duration_s: float | None = Field(None, gt=0)
    detection_s: float | None = Field(None, gt=0)


class BatchFile(Section):
    """The keys of a batch file. Its lists are the axes of the matrix."""

    format: Literal[1] = 1
    vehicles: Annotated[list[_Name], _Listed] = Field(["ecocar"])
    tracks: Annotated[list[_Name], _Listed] = Field(["random:1"])
    followers: Annotated[list[_Name], _Listed] = Field(["pure_pursuit"])
    speeds: Annotated[list[float], _Listed] = Field([])
    faults: Annotated[list[_Name], _Listed] = Field([NO_FAULT])
    parameters: dict[str, Annotated[list[Any], _Listed]] = Field({})
    seeds: Annotated[list[Annotated[int, Field(ge=0, lt=2**63)]], _Listed] = Field([0])
    laps: int | None = Field(None, ge=1)
    duration_s: float | None = Field(None, gt=0)
    limits: Limits = Field(default_factory=Limits)
    files: Annotated[list[_Name], _Listed] = Field([])
    stall_s: float = Field(30.0, gt=0)
    timeout_s: float = Field(600.0, gt=0)

    @field_validator("parameters", mode="before")
    @classmethod
    def _flatten(cls, given: Any) -> Any:
        """Keys may be nested, as in a vehicle file."""
        if not isinstance(given, dict):
            return given
        flat, count = {}, 0
        for key, values in dotted_items(given):
            if key in flat:
                raise ValueError(f"{shorten(key, 80)} is given twice. Keep one of the two.")
            flat[key] = values
            with suppress(ValueError):  # which the check of that one list reports, with its key
                count += len(expand(values)) - 1
            if count > MAX_RUNS:
                raise ValueError(f"these give more than {MAX_RUNS} runs. Split the batch.")
        return flat

    @model_validator(mode="after")
    def _check_speed_is_given_once(self) -> "BatchFile":
        if self.speeds and "following.speed_mps" in self.parameters:
            raise ValueError("speeds and parameters.following.speed_mps both give the speed. Keep one of the two.")
        return self


def read_batch_file(path: Path) -> BatchFile:
    data = read_yaml(path)
    refuse_newer(path, data.get("format"), FORMAT)
    if "chassis" in data:
        raise InputError(f"{path}: is a vehicle file. Name it under vehicles in a batch file.")
    return parse_model(BatchFile, data, str(path))
