"""Keeps each result as it comes, so that a batch can go on from where it was cut off."""

import fcntl
import json
import os
from collections.abc import Collection
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path

from pydantic import TypeAdapter

from tierod.batch.execution.messages import Result
from tierod.batch.matrix.file import MAX_RUNS
from tierod.errors import InputError
from tierod.files.atomic import write_bytes
from tierod.files.text import MEGABYTE
from tierod.files.versions import refuse_newer

JOURNAL_FILE = "journal.jsonl"
FORMAT = 1
MAX_BYTES = 2000 * MEGABYTE

_KIND = "tierod batch journal"
_RESULT = TypeAdapter(Result)


class Journal:
    """A batch's results on disk: a line for the format, then one for each. A damaged line costs only its own run."""

    def __init__(self, folder: Path) -> None:
        """Until `close`, no other batch can use the folder."""
        self._path = folder / JOURNAL_FILE
        try:
            with ExitStack() as cleanup:
                folder.mkdir(parents=True, exist_ok=True)
                _lock(folder, cleanup)
                self.results = read_journal(self._path)
                self._cleanup = cleanup.pop_all()
        except OSError as error:
            cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{folder}: cannot keep the batch there: {cause}. Choose another with --out.") from None

    def begin(self, reused: Collection[str], pending: Collection[str]) -> None:
        """Writes the file anew, by keys. Some results of other runs stay, for when a change is taken back."""
        others = [key for key in self.results if key not in reused and key not in pending][-MAX_RUNS:]
        self.results = {key: self.results[key] for key in (*others, *reused)}
        head = json.dumps({"kind": _KIND, "format": FORMAT}).encode() + b"\n"
        write_bytes(self._path, head + b"".join(_line(*each) for each in self.results.items()))

    def add(self, key: str, result: Result) -> None:
        self.results[key] = result
        try:
            with self._path.open("ab") as file:
                file.write(_line(key, result))
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}. Mend that, and resume.") from None

    def close(self) -> None:
        self._cleanup.close()


def read_journal(path: Path) -> dict[str, Result]:
    if not path.exists() or not path.stat().st_size:
        return {}
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES // MEGABYTE} MB, the limit for a journal. Move it away.")
    results = {}
    with path.open("rb") as file:
        _check_head(file.readline(1000), path)
        for line in file:
            with suppress(ValueError, TypeError, KeyError, RecursionError):
                entry = json.loads(line)
                results[str(entry["key"])] = _RESULT.validate_python(entry["result"])
    return results


def _check_head(line: bytes, path: Path) -> None:
    head = None
    with suppress(ValueError, RecursionError):
        head = json.loads(line)
    is_ours = isinstance(head, dict) and head.get("kind") == _KIND
    version = head.get("format") if head and is_ours else None
    refuse_newer(path, version, FORMAT)
    if version != FORMAT:
        raise InputError(f"{path}: is not the journal of a batch. Move it away, or choose another folder with --out.")


def _line(key: str, result: Result) -> bytes:
    return json.dumps({"key": key, "result": asdict(result)}).encode() + b"\n"


def _lock(folder: Path, cleanup: ExitStack) -> None:
    fd = os.open(folder, os.O_RDONLY)
    cleanup.callback(os.close, fd)
    try:
        fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{folder}: another batch is at work there. Wait for it, or give another --out.") from None
    except OSError:
        pass  # some network file systems have no locks
