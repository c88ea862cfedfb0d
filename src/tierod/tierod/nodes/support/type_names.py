"""Finds a message's class by the name that the ROS graph gives it."""

import importlib
from typing import Any


def message_type(name: str) -> Any:
    package, _, kind = name.rpartition("/")
    return getattr(importlib.import_module(package.replace("/", ".")), kind)
