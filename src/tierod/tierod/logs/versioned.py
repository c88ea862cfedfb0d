"""JSON files that carry the version of their format."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tierod.errors import InputError
from tierod.files.models import ModelT, parse_model
from tierod.files.text import MEGABYTE, read_text, shorten

_CURE = "Restore it, or move it away to go on without it."


def dump_versioned(content: Mapping[str, Any], version: int, indent: int | None = None) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain({"format": version, **content}), indent=indent, allow_nan=False) + "\n"


def load_versioned(model: type[ModelT], path: Path, version: int) -> ModelT:
    try:
        content = json.loads(read_text(path, max_bytes=64 * MEGABYTE))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid JSON: {error.msg}. {_CURE}") from None
    except (RecursionError, ValueError):
        content = None
    if not isinstance(content, dict) or "format" not in content:
        raise InputError(f"{path}: was not written by tierod, as it states no format. {_CURE}")
    if content["format"] != version:
        found = shorten(repr(content["format"]))
        raise InputError(f"{path}: has format {found}, but this tierod reads {version}. Use the tierod that wrote it.")
    return parse_model(model, content, str(path))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
