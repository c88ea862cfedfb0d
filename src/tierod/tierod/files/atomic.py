"""Writes a file whole or not at all, so that a failure never damages the one that was there."""

import contextlib
import os
import shutil
from pathlib import Path

from tierod.errors import InputError
from tierod.files.text import FilePath


def write_text(path: FilePath, text: str) -> None:
    """Writes UTF-8, and makes the folders that are missing."""
    write_bytes(path, text.encode("utf-8", errors="replace"))


def write_bytes(path: FilePath, data: bytes) -> None:
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced by a file
        else:
            _replace(Path(os.path.realpath(path)), data)
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{path}: cannot be written, as one of its folders is a file. Choose another place.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another place.") from None


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".tierod-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            if target.exists():
                os.close(os.open(target, os.O_WRONLY))  # renaming alone would get round a read-only file
                with contextlib.suppress(OSError):  # FAT, as on a USB stick, has no modes
                    shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
    # The new name survives a power cut only once the folder is synced, which not every file system can do.
    with contextlib.suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
