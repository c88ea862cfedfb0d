"""Marks the values of a vehicle file that may be changed while the car runs."""

from typing import Any

from pydantic import Field
from pydantic.fields import FieldInfo


def gain(default: float, description: str, **bounds: Any) -> Any:
    return Field(default, description=description, json_schema_extra={"gain": True}, **bounds)


def is_gain(field: FieldInfo) -> bool:
    return field.json_schema_extra == {"gain": True}
