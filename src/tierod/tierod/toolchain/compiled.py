"""The modules that a lockstep's time goes to, compiled by mypyc. Optional, and never used by a node.

The profile of a step is flat, so no single kernel would help. A build serves only the sources that it was made from.
"""

import os
import platform
import shutil
import sys
import sysconfig
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path

from tierod.errors import SetupError
from tierod.toolchain.cache import Build, build_once, cached_folder, is_built
from tierod.toolchain.constants import with_final_constants

SWITCH = "TIEROD_COMPILED"
"""Set to 0, it leaves a build unused."""

# Navigators are left out, since users subclass them. Records are no quicker compiled.
_BY_PACKAGE = {
    "signals": "angles cusum filters inputs lookup path timing",
    "vehicle.models": "bicycle forces mounting rack",
    "estimation": "angle_sensors attitude hall_wheel imu imu_bias imu_filters imu_setup map_pose odometry "
    "rack_position ticks wheel_sensors wheel_speed",
    "estimation.slip": "combined_tyre conditioning fused kernel observer part",
    "safety": "brake_monitor envelope gate health modes steering_monitor",
    "safety.motion": "asked effort_check grip inertial monitor pose_check speed_check turning_check wheel_check "
    "yaw_band",
    "control": "motion",
    "control.brake": "controllers pressure_loop",
    "control.following": "course follower speed_profile",
    "control.speed": "burn_and_coast controller ramp",
    "control.steering": "curvature rack_servo stepper",
    "hardware": "bridge",
    "logs": "driving_recorder status_events trace",
    "sim": "convoy_referee lockstep referee run",
    "sim.plant": "bicycle body car hydraulic_brake imu localisation stepper_rack wheel_encoder",
    "sim.world": "collisions",
}
MODULES = tuple(f"tierod.{package}.{name}" for package, names in _BY_PACKAGE.items() for name in names.split())
_LIBRARY = "tierod_lockstep"
_PACKAGE = Path(__file__).resolve().parents[1]
# The compiled code relies on the types of all that it uses.
_RELIED_ON = (
    "records",
    "signals",
    "vehicle",
    "estimation",
    "safety",
    "control",
    "calibration",
    "logs",
    "wiring",
    "sim",
)
_SETUP = f"""
import sys
from mypyc.build import mypycify
from setuptools import setup
options = ["--config-file=", "--follow-imports=silent", "--ignore-missing-imports", *sys.argv[2:]]
modules = mypycify(options, opt_level="1", debug_level="0", group_name="{_LIBRARY}")
setup(ext_modules=modules, packages=[], script_args=["build_ext", "--build-lib", sys.argv[1]])
"""


def why_not_compilable() -> str | None:
    """What is lacking, with the cure, or None if nothing is."""
    if not (find_spec("mypyc") and find_spec("setuptools")):
        return "compiling needs mypy and setuptools, as in the extra `fast`. Run: pip install mypy setuptools"
    if not (shutil.which("cc") and Path(sysconfig.get_path("include"), "Python.h").exists()):
        return (
            "compiling needs a C compiler and Python's headers. On Debian or Ubuntu: sudo apt install gcc python3-dev"
        )
    return None


def is_compiled() -> bool:
    """Whether there is a build of the sources as they are now."""
    return is_built(_folder())


def build_compiled() -> Path:
    folder = _folder()
    if not is_built(folder) and (reason := why_not_compilable()):
        raise SetupError(reason)
    build_once(folder, "compiling the lockstep simulator, which takes about two minutes", _build)
    return folder


def use_compiled() -> bool:
    """Makes later imports take the build, if there is one. Compiled and plain modules cannot be mixed, so this has no
    effect once one of them has been imported."""
    if any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return True
    if os.environ.get(SWITCH) == "0" or not sys.modules.keys().isdisjoint(MODULES) or not is_built(folder := _folder()):
        return False
    sys.meta_path.insert(0, _Finder(folder))
    return True


class _Finder:
    def __init__(self, folder: Path) -> None:
        self._files = {
            name: folder / (name.replace(".", "/") + EXTENSION_SUFFIXES[0]) for name in (*MODULES, f"{_LIBRARY}__mypyc")
        }

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return spec_from_file_location(name, self._files[name]) if name in self._files else None


def _folder() -> Path:
    sources = [path for package in _RELIED_ON for path in sorted((_PACKAGE / package).rglob("*.py"))]
    sources += [_PACKAGE / "hardware" / "bridge.py", Path(__file__), Path(__file__).with_name("constants.py")]
    return cached_folder("lockstep", [sys.version, platform.machine(), *(path.read_bytes() for path in sources)])


def _build(build: Build) -> None:
    shutil.copytree(_PACKAGE, build.scratch / "tierod", ignore=shutil.ignore_patterns("__pycache__", "share"))
    files = [name.replace(".", "/") + ".py" for name in MODULES]
    for name in (*files, "tierod/records/hardware.py"):
        path = build.scratch / name
        path.write_text(with_final_constants(path.read_text(encoding="utf-8")), encoding="utf-8")
    # Fused multiply-adds would round differently from Python.
    environment = {**os.environ, "CFLAGS": "-ffp-contract=off"}
    cure = "Simulation works without this step, only more slowly."
    build.run([sys.executable, "-c", _SETUP, build.folder, *files], environment, cure)
