"""A message type's full definition, in the form that MCAP calls ros2msg."""

import os
import re
from pathlib import Path

_SEPARATOR = "=" * 80
# A field whose type is a message. The names of primitive types are in lower case.
_NESTED = re.compile(r"^[ \t]*(?:(\w+)/)?(?:msg/)?([A-Z]\w*)(?:\[[^\]]*\])?[ \t]+\w", re.MULTILINE)


def full_definition(kind: str) -> str:
    """Of `package/msg/Name`, followed by every type that it contains. Raises LookupError if one is not installed."""
    texts: dict[str, str] = {}

    def add(package: str, name: str) -> None:
        if f"{package}/{name}" not in texts:
            texts[f"{package}/{name}"] = text = _installed_text(package, name)
            for other_package, other_name in _NESTED.findall(text):
                add(other_package or package, other_name)

    add(kind.partition("/")[0], kind.rpartition("/")[2])
    (_, own), *others = texts.items()
    return own + "".join(f"\n{_SEPARATOR}\nMSG: {name}\n{text}" for name, text in others)


def _installed_text(package: str, name: str) -> str:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        file = Path(prefix, "share", package, "msg", f"{name}.msg")
        if file.is_file():
            return file.read_text(encoding="utf-8", errors="replace")
    raise LookupError(f"{package}/msg/{name}.msg is not under AMENT_PREFIX_PATH")
