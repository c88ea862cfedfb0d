"""Command lines for bubblewrap, which gives a program its own processes, network and, if wanted, system files."""

import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

_OWN_PROCESSES = ("--unshare-pid", "--die-with-parent", "--proc", "/proc")
_HOST_FILES = ("--dev-bind", "/", "/")
_SYSTEM_FOLDERS = ("bin", "etc", "lib", "lib64", "sbin", "usr", "var/cache")
_PROBE_TIMEOUT_S = 20.0


@cache
def why_unusable() -> str | None:
    if not shutil.which("bwrap"):
        return "bubblewrap is not installed. On Debian or Ubuntu: sudo apt install bubblewrap"
    try:
        probe = subprocess.run([*on_host(own_network=True), "true"], capture_output=True, timeout=_PROBE_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        return f"bubblewrap did not start within {_PROBE_TIMEOUT_S:.0f} s. Try again."
    if probe.returncode == 0:
        return None
    return (
        f"bubblewrap cannot make namespaces here ({probe.stderr.decode(errors='replace').strip()}). "
        "Allow it user namespaces, or install Gazebo 11 itself."
    )


def on_host(*, own_network: bool) -> list[str]:
    """What to put before a command that sees this machine's files."""
    return ["bwrap", *_HOST_FILES, *_isolation(own_network)]


def in_root(root: Path, *, writable: Path, readable: Sequence[Path], own_network: bool) -> list[str]:
    """What to put before a command that sees the system in `root`, and ours only at the paths given."""
    command = ["bwrap"]
    # Folder by folder, so that the top stays writable and can take mount points.
    for name in _SYSTEM_FOLDERS:
        command += ["--ro-bind-try", str(root / name), f"/{name}"]
    command += ["--tmpfs", "/tmp", "--tmpfs", "/usr/local", "--dev", "/dev", "--dev-bind-try", "/dev/dri", "/dev/dri"]
    for path in (Path("/etc/passwd"), Path("/sys"), *readable):
        command += ["--ro-bind-try", str(path), str(path)]
    return [*command, "--bind", str(writable), str(writable), "--chdir", str(writable), *_isolation(own_network)]


def _isolation(own_network: bool) -> list[str]:
    return [*_OWN_PROCESSES, *(["--unshare-net"] if own_network else []), "--"]
