"""Navigators and helpers for the tests of `tierod batch`."""

import csv
import os
import subprocess
import sys
from pathlib import Path

from support.processes import descendants

# The parameter following.max_offset_m, which so short a run does not feel, tells it how to misbehave.
UNRULY = """
import ctypes, os, pathlib, subprocess, sys, time
from tierod.control.following.path_steering import PurePursuit

class Unruly(PurePursuit):
    made = 0

    def __init__(self, vehicle):
        super().__init__(vehicle)
        Unruly.made += 1
        self.trick = int(vehicle.following.max_offset_m)

    def step(self, seen):
        print("chatter \\x00\\x1b[31m<&]]>")
        if Unruly.made > 1:
            raise RuntimeError("an earlier run shows through")
        if self.trick == 11:
            raise ValueError("=1+1 <b>")
        if self.trick == 12:
            os._exit(0)
        if self.trick == 13:
            ctypes.string_at(0)
        if self.trick == 15:
            sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(60)"]
            stray = subprocess.Popen(sleeper, start_new_session=True)
            pathlib.Path(os.environ["TIEROD_TEST_FOLDER"], "pid.part").write_text(str(stray.pid))
            os.chdir(os.environ["TIEROD_TEST_FOLDER"])
            os.rename("pid.part", "hanging")
        if self.trick in (14, 15):
            while True:
                ctypes.PyDLL(None).sleep(60)  # in C, and holding the interpreter's lock
        return super().step(seen)
"""
WELL, RAISES, EXITS, SEGFAULTS, HANGS, HANGS_WITH_A_CHILD = range(10, 16)


def unruly_batch(folder, tricks, more=""):
    (folder / "unruly.py").write_text(UNRULY)
    file = folder / "batch.yaml"
    file.write_text(
        "tracks: straight\nduration_s: 1\nfollowers: unruly:Unruly\n"
        f"parameters:\n  following.max_offset_m: {list(tricks)}\n{more}"
    )
    return file


def start_batch(folder, *options):
    """In a process group of its own, as from a shell."""
    return subprocess.Popen(
        [sys.executable, "-m", "tierod", "batch", "batch.yaml", "--out", "out", *options],
        cwd=folder,
        env=os.environ | {"TIEROD_TEST_FOLDER": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def below(pid):
    """Processes come and go while they are listed."""
    while True:
        try:
            return set(descendants(pid))
        except (FileNotFoundError, ProcessLookupError):
            continue


def rows_of(out):
    with Path(out, "results.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
