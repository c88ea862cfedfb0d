"""JSON files that carry the version of their format."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tierod.errors import InputError
from tierod.files.models import ModelT, parse_model
from tierod.files.text import MEGABYTE, read_text
from tierod.files.versions import refuse_newer

MAX_BYTES = 64 * MEGABYTE
MAX_DEPTH = 32

_STRING = re.compile(r'"[^"]*"')
_CURE = "Restore it, or move it away to go on without it."


def dump_versioned(content: Mapping[str, Any], version: int, indent: int | None = None) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain({"format": version, **content}), indent=indent, allow_nan=False) + "\n"


def load_versioned(model: type[ModelT], path: Path, version: int) -> ModelT:
    text = read_text(path, max_bytes=MAX_BYTES)
    if _depth(text) > MAX_DEPTH:
        raise InputError(f"{path}: is nested more than {MAX_DEPTH} deep. {_CURE}")
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid JSON: {error.msg}. {_CURE}") from None
    except ValueError:
        raise InputError(f"{path}: has a number with thousands of digits. {_CURE}") from None
    found = content.get("format") if isinstance(content, dict) else None
    refuse_newer(path, found, version)
    if found != version:
        raise InputError(f"{path}: was not written by tierod, as it states no format. {_CURE}")
    return parse_model(model, content, str(path))


def _depth(text: str) -> int:
    outside_strings = _STRING.sub("", text.replace("\\\\", "").replace('\\"', ""))
    codes = np.frombuffer(outside_strings.encode(), np.uint8)
    brackets = codes[np.isin(codes, list(b"[{]}"))]
    return int(np.cumsum(np.isin(brackets, list(b"[{")).astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0))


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
