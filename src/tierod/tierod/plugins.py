"""Loads a class that is named as module:Class, from an installed package or from the current folder."""

import importlib
import sys
from pathlib import Path
from typing import Any

from tierod.errors import InputError


def load_plugin(target: str, what: str) -> Any:
    module_name, _, class_name = target.partition(":")
    if not module_name.startswith("tierod.") and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        return getattr(importlib.import_module(module_name), class_name)
    except Exception as error:  # it may be a team's own code
        raise InputError(f"{what} cannot be loaded: {type(error).__name__}: {error}") from error
