"""Tracks to drive on: generated, or read from a centre-line file."""

from tierod.sim.tracks.csv_files import read_track, write_track
from tierod.sim.tracks.generator import generate_track
from tierod.sim.tracks.loading import load_track
from tierod.sim.tracks.options import TrackOptions
from tierod.sim.tracks.track import Track

__all__ = ["Track", "TrackOptions", "generate_track", "load_track", "read_track", "write_track"]
