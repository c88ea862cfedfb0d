"""How large a recording and its files may grow."""

from dataclasses import dataclass

from tierod.errors import InputError


@dataclass(frozen=True)
class Limits:
    max_gb: float = 20.0
    min_free_gb: float = 1.0
    # A file's index stays in memory until the file ends, and FAT takes no file above 4 GB.
    part_s: float = 600.0
    part_gb: float = 0.5

    def __post_init__(self) -> None:
        if not self.max_gb > 0:
            raise InputError(f"the recording's greatest size is {self.max_gb:g} GB. Give a size above 0.")
        if not self.min_free_gb >= 0:
            raise InputError(f"the space to leave free is {self.min_free_gb:g} GB. Give 0 or more.")
