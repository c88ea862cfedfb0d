"""Makes a Debian 11 file tree with Gazebo 11 in the cache, for distributions that have no Gazebo Classic."""

import os
import platform
import shlex
import shutil
import subprocess
from pathlib import Path

from tierod.errors import SetupError
from tierod.toolchain import sandbox
from tierod.toolchain.cache import Build, build_once, cached_folder, is_built

_SUITE = "bullseye"
_PACKAGES = "gazebo,gazebo-plugin-base,libgazebo-dev,g++,pkg-config"
_KEYRING_FOLDER = Path("/usr/share/keyrings")
# Newer releases move an old release's keys to the second file.
_KEYRING_NAMES = ("debian-archive-keyring", "debian-archive-removed-keys")
_MIRROR_VARIABLE = "TIEROD_DEBIAN_MIRROR"
# mmdebstrap works as other users, who cannot enter a private home; and /tmp may be held in memory.
_WORK_FOLDER = "/var/tmp"
_NEEDED_BYTES = 5e9  # the tree exists twice until it is unpacked
_CLEAN_UP_S = 60.0


def folder() -> Path:
    return cached_folder("gazebo", [_SUITE, _PACKAGES, platform.machine()])


def tree() -> Path:
    return folder() / "root"


def why_not_possible() -> str | None:
    """Why the tree cannot be made or used here, with the cure, or None if it can."""
    if platform.machine() != "x86_64":
        return f"Debian 11 is used for Gazebo only on x86_64, and this is {platform.machine()}. Install Gazebo 11."
    needs = {"bubblewrap": bool(shutil.which("bwrap"))}
    if not is_built(folder()):
        needs["mmdebstrap"] = bool(shutil.which("mmdebstrap"))
        needs["debian-archive-keyring"] = bool(_keyrings())
        needs["uidmap"] = os.geteuid() == 0 or bool(shutil.which("newuidmap"))
    if missing := [package for package, found in needs.items() if not found]:
        return f"Gazebo's Debian root needs more packages. On Debian or Ubuntu: sudo apt install {' '.join(missing)}"
    return sandbox.why_unusable()


def make() -> None:
    if reason := why_not_possible():
        raise SetupError(reason)
    build_once(folder(), "making a Debian 11 root with Gazebo, which takes a few minutes and 2.1 GB", _bootstrap)


def mirror() -> str:
    """The Debian mirror that this machine's apt uses, unless the user names one."""
    if chosen := os.environ.get(_MIRROR_VARIABLE):
        return chosen
    if found := _ask("apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"):
        return found[0]
    raise SetupError(
        f"apt knows no Debian mirror. On Debian, run `sudo apt update`; elsewhere, set {_MIRROR_VARIABLE} to the "
        "address of one."
    )


def _bootstrap(build: Build) -> None:
    for place in (build.folder, _WORK_FOLDER):
        if shutil.disk_usage(place).free < _NEEDED_BYTES:
            raise SetupError(
                f"{place}: making Gazebo's Debian root needs {_NEEDED_BYTES / 1e9:.0f} GB free. Make room."
            )
    root = build.folder / tree().name
    root.mkdir()
    source = f"deb [signed-by={','.join(_keyrings())}] {mirror()} {_SUITE} main"
    # In this mode even root's mounts are private, so an interruption leaves none behind.
    options = ["--mode=unshare", "--variant=apt", f"--include={_PACKAGES}"]
    options += ["--dpkgopt=force-unsafe-io"]  # an interrupted tree is discarded, so nothing need be synced
    pack = ["mmdebstrap", *options, _SUITE, "-", source]
    # Going through tar makes every file the user's own, so that the cache can be deleted.
    unpack = ["tar", "--extract", "--file=-", "--no-same-owner", "--no-same-permissions", "--exclude=./dev/*"]
    pipeline = f"cd / && TMPDIR={_WORK_FOLDER} {shlex.join(pack)} | {shlex.join([*unpack, f'--directory={root}'])}"
    build.run(
        ["bash", "-o", "pipefail", "-c", pipeline],
        {**_apt_proxies(), **os.environ},
        f"If the mirror no longer has {_SUITE}, set {_MIRROR_VARIABLE} to Debian's archive of old releases. "
        "An ordinary user needs a line in /etc/subuid and /etc/subgid. Then run the command again.",
        stop_grace_s=_CLEAN_UP_S,
    )
    # Without this, gzserver waits in silence and then quits.
    (root / "etc" / "hosts").write_text("127.0.0.1 localhost\n")


def _keyrings() -> list[str]:
    """Debian 13 names them .pgp, and may keep .gpg as a link."""
    paths = [_KEYRING_FOLDER / f"{name}.{suffix}" for name in _KEYRING_NAMES for suffix in ("gpg", "pgp")]
    found = {path.stem: str(path) for path in reversed(paths) if path.is_file() and path.stat().st_size}
    return sorted(found.values())


def _apt_proxies() -> dict[str, str]:
    """mmdebstrap does not read the machine's apt settings."""
    lines = _ask("apt-config", "shell", "http_proxy", "Acquire::http::Proxy", "https_proxy", "Acquire::https::Proxy")
    settings = (shlex.split(line)[0].partition("=") for line in lines)
    return {name: value for name, _, value in settings if "://" in value}


def _ask(*command: str) -> list[str]:
    if not shutil.which(command[0]):
        return []
    return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
