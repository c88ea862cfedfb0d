"""Where tierod's own files are, however it was installed."""

import os
from pathlib import Path

from tierod.errors import SetupError


def share_path(*parts: str) -> Path:
    """A path among the files that ship with tierod, named as from the root of a checkout: `share_path("config")`."""
    package = Path(__file__).resolve().parent
    if (package / "share").is_dir():  # a wheel
        return package.joinpath("share", *parts)
    for parent in package.parents:
        if parent / "src" / "tierod" / "tierod" == package:  # a checkout, or colcon's links to one
            return parent.joinpath(*parts)
        if (parent / "share" / "tierod" / "package.xml").is_file():  # a colcon installation
            return parent.joinpath("share", "tierod", *parts)
    raise SetupError(f"{package}: the files that ship with tierod are missing. Install it again.")


def cache_dir() -> Path:
    """The folder for what tierod can make again. It may not exist yet."""
    if chosen := os.environ.get("TIEROD_CACHE"):
        return Path(chosen).expanduser().absolute()
    xdg_cache = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (xdg_cache if xdg_cache.is_absolute() else Path.home() / ".cache") / "tierod"


def data_folder() -> Path:
    """The folder for what tierod cannot make again. It may not exist yet."""
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "tierod")
