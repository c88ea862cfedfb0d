"""Writes a vehicle file with some values changed, and its comments as they were."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from tierod.errors import InputError
from tierod.files.atomic import write_text
from tierod.files.text import read_text
from tierod.files.yaml_files import parse_yaml
from tierod.vehicle.loading import find_vehicle, parse_description


def write_changed(vehicle: str | Path, values: Mapping[str, Any], out: Path) -> None:
    """`values` go by dotted key. Nothing is written unless the result is a valid vehicle file."""
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 120
    try:
        document = yaml.load(read_text(find_vehicle(vehicle)).expandtabs(4))
    except YAMLError as error:
        raise InputError(f"{vehicle}: cannot be edited: {error}. Write that part in plain YAML.") from None
    _lower_keys(document)
    _keep_maps(document.get("drive") or {}, find_vehicle(vehicle).resolve().parent, out.resolve().parent)
    for key, value in values.items():
        _set(document, key.split("."), value)
    text = io.StringIO()
    yaml.dump(document, text)
    source = f"{out} (not written)"
    parse_description(parse_yaml(text.getvalue(), source), source)
    write_text(out, text.getvalue())


def _lower_keys(section: object) -> None:
    """The reader takes keys in any case, so a new value must replace the old one and not stand beside it."""
    if isinstance(section, CommentedMap):
        for position, (key, value) in enumerate(list(section.non_merged_items())):
            _lower_keys(value)
            if isinstance(key, str) and key != key.lower():
                comment = section.ca.items.pop(key, None)
                del section[key]
                section.insert(position, key.lower(), value)
                if comment:
                    section.ca.items[key.lower()] = comment


def _keep_maps(drive: dict[str, Any], old_folder: Path, new_folder: Path) -> None:
    """The pedal maps are named relative to the vehicle file, and stay where they are."""
    for key in ("accel_map", "brake_map"):
        if isinstance(drive.get(key), str) and not Path(drive[key]).is_absolute() and new_folder != old_folder:
            drive[key] = os.path.relpath((old_folder / drive[key]).resolve(), new_folder)


def _set(section: CommentedMap, path: list[str], value: Any) -> None:
    key, *inner = path
    if inner:
        if section.get(key) is None:
            section[key] = CommentedMap()
        _set(section[key], inner, value)
    else:
        section[key] = _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        row = CommentedSeq(map(_plain, value))
        row.fa.set_flow_style()
        return row
    return float(f"{value:.6g}") if isinstance(value, float) else value
