"""The one decoder of users' text files."""

import codecs
import os
import re
import select
import stat
from contextlib import suppress
from pathlib import Path

from tierod.errors import InputError

FilePath = str | os.PathLike[str]

MEGABYTE = 1_000_000

_START_BYTES = 64_000
_WAIT_FOR_WRITER_MS = 2000
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_AS_WINDOWS_1252 = "tierod.as_windows_1252"
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TIDIED = {
    "\r\r\n": "\n",  # from a CSV writer on Windows that translated its line ends twice
    "\r\n": "\n",
    "\r": "\n",
    "\ufeff": "",
    "\u200b": "",
    "\u00a0": " ",
    "\u202f": " ",
    "\u2212": "-",
}


def read_text(path: FilePath, *, max_bytes: int = 16 * MEGABYTE) -> str:
    """The file's text, with plain line ends, spaces and minus signs, however it was saved."""
    data = _read_bytes(path, max_bytes)
    encoding = _wide_encoding(data)
    if encoding is None and b"\0" in data:
        raise InputError(f"{path}: is not a text file. If it is a spreadsheet, export it as CSV.")
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", errors=_AS_WINDOWS_1252)
    except UnicodeDecodeError:
        raise InputError(f"{path}: is cut short or is not valid {encoding}. Save it as UTF-8.") from None
    return _tidied(text)


def read_start(path: FilePath) -> str:
    """Enough of a file to tell its kind. Empty for what is not a readable file, so a pipe is not used up."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                data = file.read(_START_BYTES)
            return _tidied(data.decode(_wide_encoding(data) or "utf-8", errors="replace"))
    return ""


def printable(text: str) -> str:
    """Without what XML forbids, or a terminal would act on."""
    return _UNPRINTABLE.sub("\ufffd", _COLOUR_CODE.sub("", text))


def shorten(text: str, width: int = 40) -> str:
    """A user's text made fit to stand in a one-line message."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:width])
    return shown + "..." if len(text) > width else shown


def _tidied(text: str) -> str:
    for odd, plain in _TIDIED.items():
        text = text.replace(odd, plain)
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


def _open_without_hanging(path: FilePath, flags: int) -> int:
    """A plain open would wait for ever on a named pipe that nothing writes to."""
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    waiting = select.poll()
    waiting.register(descriptor, select.POLLIN)
    waiting.poll(_WAIT_FOR_WRITER_MS)
    os.set_blocking(descriptor, True)
    return descriptor


def _read_bytes(path: FilePath, max_bytes: int) -> bytes:
    try:
        with open(path, "rb", opener=_open_without_hanging) as file:
            status = os.fstat(file.fileno())
            # Pipes report no size, so the read is limited as well.
            data = file.read(max_bytes + 1) if status.st_size <= max_bytes else None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except PermissionError:
        raise InputError(f"{path}: you may not read it. Check its permissions.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{shorten(str(path), 200)}: is not a possible name for a file. Correct it.") from None
    if not data and stat.S_ISFIFO(status.st_mode):
        raise InputError(f"{path}: is a pipe that is empty, or that was read once already. Save it as a file.")
    if data is None or len(data) > max_bytes:
        raise InputError(
            f"{path}: is larger than {max_bytes / MEGABYTE:g} MB, the limit for this kind of file. "
            "Check that it is the right one."
        )
    return data


def _decode_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Keys and numbers are ASCII in every code page, so a wrong guess can only change names and comments."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _decode_as_windows_1252)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in most odd or most even bytes.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
