"""Where a recorded car was, by the best source that the recording has, and how far from its path."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tierod.logs.bags.topic import Topic
from tierod.logs.recordings.recording import TRUTH, Recording
from tierod.logs.recordings.timeline import STALE_S, Timeline
from tierod.logs.scene import Scene
from tierod.logs.trace import Floats
from tierod.signals.path import Path, PathTracker

TOPICS = (TRUTH, "odom", "pose", "path", "sim/centre_line")
_MOST_PATHS = 200
_LOOP_GAP_M = 0.01
_LATCHED_WITHIN_S = 2.0


class Poses(NamedTuple):
    """The car's pose at each row of a timeline."""

    position: Any
    """x + iy for each row."""
    yaw_rad: Floats
    source: str
    """The topic that they rest on."""


class PathTracking(NamedTuple):
    """How the car kept to its path at each row, and the laps that it drove."""

    cross_track_m: Floats
    progress_m: Floats
    lap_rows: list[tuple[int, int]]
    scene: Scene | None
    note: str = ""


def best_poses(recording: Recording, timeline: Timeline) -> Poses:
    if truth := recording.own(TRUTH):
        return _held(truth, timeline, TRUTH)
    odometry, fixes = recording.own("odom"), recording.own("pose")
    if odometry and fixes:
        return _in_map_frame(odometry, fixes, timeline)
    return _held(odometry, timeline, "odom")


def path_tracking(recording: Recording, timeline: Timeline, poses: Poses, steered: NDArray[np.bool_]) -> PathTracking:
    """Against the path that was in force at each row where the stack steered."""
    tracking = PathTracking(np.full(len(steered), np.nan), np.full(len(steered), np.nan), [], None)
    topic = recording.own("path") or recording.own("sim/centre_line")
    if topic is None:
        return tracking
    if len(topic.messages) > _MOST_PATHS:
        return tracking._replace(note=f"The path was sent {len(topic.messages)} times, too often to measure against.")
    # What was latched before the recorder began arrives a moment after it.
    in_force = np.maximum(
        timeline.latest(topic), 0 if topic.received_s[0] < timeline.received_s[0] + _LATCHED_WITHIN_S else -1
    )
    longest, earlier = 0, None
    for index, message in enumerate(topic.messages):
        path, on_odometry = _path_of(message), message.header.frame_id.endswith("odom")
        if path is None or (poses.source == "odom" and not on_odometry):
            earlier = None
            continue
        if earlier is None or earlier.points != path.points:
            earlier, meter = path, _PathMeter(path, tracking)
        in_frame = _held(recording.own("odom"), timeline, "odom") if on_odometry and poses.source != "odom" else poses
        meter.add(np.flatnonzero((in_force == index) & steered), in_frame)
        if in_frame is poses and meter.rows >= longest:
            longest, tracking = meter.rows, tracking._replace(scene=Scene(path.points, (), (), path.closed))
    return tracking


class _PathMeter:
    """Fills in the rows that were driven along one path."""

    def __init__(self, path: Path, tracking: PathTracking) -> None:
        self._path, self._tracking = path, tracking
        self._tracker = PathTracker(path)
        self._last_row = self._lap_row = -2
        self._lap_from_m = 0.0
        self.rows = 0

    def add(self, rows: NDArray[np.intp], poses: Poses) -> None:
        rows = rows[np.isfinite(poses.position[rows] + poses.yaw_rad[rows])]
        self.rows += len(rows)
        for row, point, yaw_rad in zip(
            rows.tolist(), poses.position[rows].tolist(), poses.yaw_rad[rows].tolist(), strict=True
        ):
            if row != self._last_row + 1:  # an operator may have taken the car anywhere
                self._tracker, self._lap_row, self._lap_from_m = PathTracker(self._path), row, 0.0
            self._last_row = row
            position = self._tracker.locate(point.real, point.imag, yaw_rad)
            self._tracking.cross_track_m[row], self._tracking.progress_m[row] = position.offset_m, position.progress_m
            if self._path.closed and position.progress_m >= self._lap_from_m + self._path.length_m:
                self._tracking.lap_rows.append((self._lap_row, row))
                self._lap_row, self._lap_from_m = row, self._lap_from_m + self._path.length_m


def _path_of(message: Any) -> Path | None:
    points = [(each.pose.position.x, each.pose.position.y) for each in message.poses]
    try:
        return Path(points, closed=len(set(points)) > 2 and math.dist(points[0], points[-1]) < _LOOP_GAP_M)
    except ValueError:
        return None


def _held(topic: Topic | None, timeline: Timeline, source: str) -> Poses:
    if topic is None:
        nowhere = np.full(len(timeline.time_s), np.nan)
        return Poses(nowhere + 0j, nowhere, source)
    position, yaw_rad = topic.pose()
    latest, missing = timeline.latest(topic), np.where(timeline.fresh(topic), 0.0, np.nan)
    return Poses(position[latest] + missing * (1 + 1j), yaw_rad[latest] + missing, source)


def _in_map_frame(odometry: Topic, fixes: Topic, timeline: Timeline) -> Poses:
    """Each fix, carried on by odometry from the time that it was of."""
    (position, yaw_rad), (fix, fix_yaw_rad) = odometry.pose(), fixes.pose()
    arrived = np.maximum(np.searchsorted(odometry.received_s, fixes.received_s, side="right") - 1, 0)
    stamped = np.minimum(np.searchsorted(odometry.stamps_s, fixes.stamps_s - 1e-3), len(position) - 1)
    same_clock = np.abs(odometry.stamps_s[np.stack([arrived, stamped])] - fixes.stamps_s).max(axis=0) < STALE_S
    then = np.where(same_clock, stamped, arrived)
    now, newest = _held(odometry, timeline, "odom"), np.maximum(timeline.latest(fixes), 0)
    turn_rad = (fix_yaw_rad - yaw_rad[then])[newest]
    return Poses(
        fix[newest] + (now.position - position[then][newest]) * np.exp(1j * turn_rad), now.yaw_rad + turn_rad, "pose"
    )
