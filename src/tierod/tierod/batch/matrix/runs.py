"""From a batch file to its runs."""

import math
import platform
import re
import shlex
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import product
from pathlib import Path

from tierod.batch.matrix.file import MAX_RUNS, NO_FAULT, BatchFile, read_batch_file
from tierod.batch.matrix.inputs import Choice, Inputs, digest_of
from tierod.batch.matrix.sources import tierod_digest
from tierod.errors import InputError
from tierod.sim.faults import parse_injection
from tierod.sim.scenario import Scenario
from tierod.vehicle.loading import built_in_vehicles

_LIBRARIES = ("numpy", "scipy", "shapely")


@dataclass(frozen=True)
class Run:
    """One combination of the values in a batch file."""

    number: int
    settings: dict[str, object]
    """Its place in the matrix, by the results table's columns."""
    scenario: Scenario
    """With absolute paths."""
    command: str
    key: str
    """Changes with anything that could change the result."""


@dataclass(frozen=True)
class Batch:
    """A batch file, with its inputs and all its runs."""

    path: Path
    file: BatchFile
    inputs: Inputs
    runs: list[Run]
    tierod_digest: str

    @property
    def varied(self) -> list[str]:
        """The settings in which runs differ."""
        first = self.runs[0].settings
        return [name for name, value in first.items() if any(run.settings[name] != value for run in self.runs)]


def load_batch(path: Path) -> Batch:
    """Reads every file that the batch names. What only a simulator can judge is left to `check_jobs`."""
    file = read_batch_file(path)
    inputs = Inputs(path.absolute().parent.resolve())
    with _errors_of(path, "files"):
        inputs.add_files(file.files)
    with _errors_of(path, "vehicles"):
        vehicles = [inputs.vehicle(name) for name in file.vehicles]
    with _errors_of(path, "tracks"):
        tracks = list(dict.fromkeys(track for text in file.tracks for track in inputs.tracks(text)))
    with _errors_of(path, "followers"):
        followers = [inputs.follower(name) for name in file.followers]
    with _errors_of(path, "faults"):
        faults = list(dict.fromkeys(map(_injections, file.faults)))
    with _errors_of(path, "parameters"):
        parameters = [
            [(value, inputs.parameter(key, value)) for value in values] for key, values in file.parameters.items()
        ]
    speeds: list[float | None] = [*dict.fromkeys(file.speeds)] or [None]
    axes: list[Sized] = [vehicles, tracks, followers, speeds, faults, *parameters, file.seeds]
    sizes = list(map(len, axes))
    if math.prod(sizes) > MAX_RUNS:
        factors = " × ".join(str(size) for size in sizes if size > 1)
        raise InputError(
            f"{path}: has {factors} runs, but a batch has at most {MAX_RUNS}. Shorten a list, or split it."
        )

    code = tierod_digest()
    software = digest_of([code, platform.python_version(), *map(version, _LIBRARIES)])
    built_in, folder, runs = built_in_vehicles(), _as_typed(inputs.folder), list[Run]()
    cells = product(vehicles, tracks, followers, speeds, faults, product(*parameters), file.seeds)
    for number, (vehicle, track, follower, speed, fault, values, seed) in enumerate(cells, 1):
        changes: list[Choice] = [choice for _, choice in values]
        written = Scenario(
            vehicle=vehicle.written,
            track=track.written,
            follower=follower.written,
            speed=speed,
            laps=file.laps,
            duration=file.duration_s,
            seed=seed,
            fault=fault,
            set=tuple(choice.written for choice in changes),
        )
        command = written.command()
        digests = [choice.digest for choice in (track, follower, *changes)]
        key = digest_of([software, command, vehicle.digest, *digests])
        if folder and (any(digests) or vehicle.written not in built_in):
            command = f"(cd {folder} && {command})"
        settings: dict[str, object] = {
            "vehicle": vehicle.written,
            "track": track.written,
            "follower": follower.written,
            "speed_mps": speed,
            "fault": " + ".join(fault) or NO_FAULT,
            **{name: value for name, (value, _) in zip(file.parameters, values, strict=True)},
            "seed": seed,
        }
        scenario = replace(
            written, vehicle=vehicle.absolute, track=track.absolute, set=tuple(choice.absolute for choice in changes)
        )
        runs.append(Run(number, settings, scenario, command, key))
    return Batch(path, file, inputs, runs, code)


def _injections(text: str) -> tuple[str, ...]:
    if text.strip().lower() == NO_FAULT:
        return ()
    faults = tuple(part.strip() for part in re.split(r"\+(?= *[a-z])", text))
    for fault in faults:
        parse_injection(fault)
    return faults


def _as_typed(folder: Path) -> str:
    """Relative where it can be, so that a command from CI works in another checkout. Empty for the current one."""
    if not folder.is_relative_to(Path.cwd()):
        return shlex.quote(str(folder))
    return "" if folder == Path.cwd() else shlex.quote(f"./{folder.relative_to(Path.cwd())}")


@contextmanager
def _errors_of(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {key}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {key}: a file cannot be looked up: {error.strerror}. Check its name.") from None
