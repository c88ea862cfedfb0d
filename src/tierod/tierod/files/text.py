"""The one decoder of users' text files."""

import codecs
import os
from pathlib import Path

from tierod.errors import InputError

FilePath = str | os.PathLike[str]

MEGABYTE = 1_000_000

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
    for odd, plain in _TIDIED.items():
        text = text.replace(odd, plain)
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


def shorten(text: str, width: int = 40) -> str:
    """A user's text made fit to stand in a one-line message."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:width])
    return shown + "..." if len(text) > width else shown


def _read_bytes(path: FilePath, max_bytes: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            # Pipes report no size, so the read is limited as well.
            data = file.read(max_bytes + 1) if os.fstat(file.fileno()).st_size <= max_bytes else None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except PermissionError:
        raise InputError(f"{path}: you may not read it. Check its permissions.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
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
